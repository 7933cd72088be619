"""The demo's flows: the sample files in, and releases out."""

from dataclasses import replace
from pathlib import Path

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from ..core.months import parse_period
from ..core.review.release import Release, Status
from ..infra.readers import read_bytes
from ..infra.store import Store, open_store
from .steps.demo_store import DEMO_PREPARER, DEMO_SUPERVISOR
from .steps.inputs.ingest import ingest, read_arrivals
from .steps.releases.build import build
from .steps.releases.decide import approve
from .steps.releases.publish import publish
from .steps.rule_books.editions import propose

NOTE = "Approved by the demo itself. No person has reviewed this release."
_PURPOSE = "The built-in rule book, with the impact of the method that applies from January 2027."
DERIVED = "derived-real-rate-2027.csv"
CAVEAT = "This expected real rate of 1.20% is derived, and is not EIOPA's."

ingest_task = task(cache_policy=NO_CACHE)(ingest)
build_task = task(cache_policy=NO_CACHE)(build)
_propose_task = task(cache_policy=NO_CACHE)(propose)
approve_task = task(cache_policy=NO_CACHE)(approve)
publish_task = task(cache_policy=NO_CACHE)(publish)


@flow(name="demo-ingest")
def ingest_samples(files: list[tuple[Path, dict[str, str]]]) -> None:
    with open_store() as store:
        for path, options in files:
            [arrival] = read_arrivals([(path.name, read_bytes(path))], options)
            if path.name == DERIVED:  # as a warning, it goes wherever the figure does
                arrival = replace(arrival, read=replace(arrival.read, warnings=(CAVEAT,)))
            ingest_task(store, [arrival], DEMO_PREPARER)


@flow(name="demo-edition", flow_run_name="{series} rules")
def publish_edition(series: str) -> Release:
    with open_store() as store:
        return _approved(store, _propose_task(store, series, _PURPOSE, DEMO_PREPARER).release)


@flow(name="demo-release", flow_run_name="{series} {month}")
def release_sample(series: str, month: str, approved: bool) -> Release:
    with open_store() as store:
        release = build_task(store, series, parse_period(month), DEMO_PREPARER, automatic=True).release
        return _approved(store, release) if approved or release.status is Status.APPROVED else release


def _approved(store: Store, release: Release) -> Release:
    """The demo signs for its own data only."""
    if release.status is Status.IN_REVIEW and release.contributors == [DEMO_PREPARER]:
        release = approve_task(store, release.series, release.month, DEMO_SUPERVISOR, NOTE, release.digest)
    return publish_task(store, release.id) if release.status is Status.APPROVED else release
