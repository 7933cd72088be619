"""The steps as Prefect tasks. Each opens the store from the settings, so that it can run anywhere."""

from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..core.months import Month
from ..core.review.release import Release
from ..infra.readers import read_bytes
from ..infra.store import open_store
from .steps.build import Built, build
from .steps.decide import approve
from .steps.ingest import Ingested, ingest, read_arrivals
from .steps.publish import publish


@task(name="ingest", cache_policy=NO_CACHE)
def ingest_file(path: Path, options: dict[str, str], by: str) -> Ingested:
    with open_store() as store:
        return ingest(store, read_arrivals([(path.name, read_bytes(path))], options), by)[0]


@task(name="build", task_run_name="build {series} {month}", cache_policy=NO_CACHE)
def build_draft(series: str, month: str, by: str) -> Built:
    with open_store() as store:
        return build(store, series, Month.parse(month), by, automatic=True)


@task(name="approve", task_run_name="approve {series} {month}", cache_policy=NO_CACHE)
def approve_draft(series: str, month: str, by: str, note: str, digest: str) -> Release:
    with open_store() as store:
        return approve(store, series, Month.parse(month), by, note, digest)


@task(name="publish", cache_policy=NO_CACHE)
def publish_release(release_id: int) -> Release:
    with open_store() as store:
        return publish(store, release_id)
