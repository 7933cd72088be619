"""Drafting a range of months at once, on local processes or on a Dask cluster."""

from collections.abc import Callable
from typing import Any, NamedTuple

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner

from ..core.errors import Refusal, Unavailable
from ..core.months import Month
from ..core.review.findings import Severity, grouped
from ..core.review.release import Release, Status
from ..infra.settings import Settings
from ..infra.store import open_store
from .steps.releases.build import build

CONNECT_SECONDS = 15


class Backfilled(NamedTuple):
    month: Month
    release: Release | None
    outcome: str
    problems: list[str]


@task(name="backfill-month", task_run_name="build {series} {month}", cache_policy=NO_CACHE)
def backfill_month(settings: Settings, series: str, month: str, by: str) -> Backfilled:
    """The settings travel with the task, so that a worker cannot build into a store of its own."""
    with open_store(settings) as store:
        built = build(store, series, Month.parse(month), by, automatic=True)
    blocking = [str(group) for group in grouped(built.findings, Severity.BLOCKING)]
    problems = blocking if built.release.status is Status.BLOCKED else []
    return Backfilled(built.release.as_month, built.release, built.outcome.value, problems)


def backfill(
    settings: Settings,
    series: str,
    months: list[Month],
    by: str,
    runner: TaskRunner[Any],
    progress: Callable[[int, int], None],
) -> list[Backfilled]:
    """A month that is done costs only a check, so running this again resumes it."""

    # It has no parameters because Prefect would store them, and the settings may hold a password.
    @flow(name="backfill", flow_run_name=f"{series} {months[0]} to {months[-1]}", task_runner=runner)
    def backfill_months() -> list[Backfilled]:
        futures = {backfill_month.submit(settings, series, str(month), by): month for month in months}
        for done, _ in enumerate(as_completed(list(futures)), 1):
            progress(done, len(months))
        return [_result(month, future.result) for future, month in futures.items()]

    return backfill_months()


def local_processes(workers: int) -> TaskRunner[Any]:
    return ProcessPoolTaskRunner(max_workers=workers)


def dask_cluster(address: str) -> TaskRunner[Any]:
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise Refusal('--scheduler needs an extra: in the checkout, pip install ".[dask]".') from None
    try:
        Client(address, timeout=CONNECT_SECONDS).close()  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise Unavailable(f"The Dask scheduler at {address} cannot be reached: {error}") from None
    return DaskTaskRunner(address=address)


def _result(month: Month, result: Callable[[], Backfilled]) -> Backfilled:
    try:
        return result()
    except Exception as error:  # a lost worker too: one bad month does not stop the rest
        return Backfilled(month, None, "failed", [str(error) if isinstance(error, Refusal) else repr(error)])
