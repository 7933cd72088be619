"""The service's flows, and the events and schedules that start them.

An event only wakes a flow, which then does what the database says is due. So one that is delivered twice
finds nothing to do, and what a lost one was about is still there for the sweep.
"""

import logging
from typing import Any

from prefect import Flow, State, flow, task
from prefect.cache_policies import NO_CACHE
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron
from prefect.states import Completed, Failed
from prefect.types.entrypoint import EntrypointType

from ..core.errors import Refusal
from ..infra.database.work import Item, Kind
from ..infra.service_settings import ServiceSettings
from ..infra.store import Store, open_store
from .steps.background import jobs
from .steps.background.attempts import Job, work_off
from .steps.due.schedule import plan_month
from .steps.inputs.fetch import fetch
from .steps.inputs.inbox import forget_removed_files

log = logging.getLogger(__name__)


@flow(name="fetch")
def fetch_flow() -> State[Any]:
    """Download the feeds, and ingest what is new in them."""
    with open_store() as store:
        problems = [f"Feed {each.name}: {each.problem}" for each in fetch(store) if each.problem]
    for problem in problems:
        log.warning("%s", problem)
    return Failed(message="\n".join(problems)) if problems else Completed()


@flow(name="ingest")
def ingest_flow() -> State[Any]:
    """Take the files that have arrived in the inbox."""
    return _run(jobs.INGEST)


@flow(name="survey")
def survey_flow() -> State[Any]:
    """Find the months that the inputs complete or change."""
    return _run(jobs.SURVEY)


@flow(name="build")
def build_flow() -> State[Any]:
    """Draft the months that are complete."""
    return _run(jobs.BUILD)


@flow(name="publish")
def publish_flow() -> State[Any]:
    """Publish what is approved, once its time of release has come."""
    return _run(jobs.PUBLISH)


@flow(name="notify")
def notify_flow() -> State[Any]:
    """Send the notices."""
    return _run(jobs.ANNOUNCE, jobs.DELIVER)


@flow(name="monthly-publication")
def monthly_flow() -> State[Any]:
    """Build what is due with what there is, report what is late, and propose next year's UFRs."""
    with open_store() as store:
        plan_month(store)
    return _run(jobs.SURVEY, jobs.BUILD, jobs.ANNOUNCE, jobs.DELIVER)


@flow(name="sweep")
def sweep_flow() -> State[Any]:
    """Do whatever was missed, or failed before."""
    state = _run(*jobs.JOBS)
    with open_store() as store:
        forget_removed_files(store)
        store.storage.clear_leftovers()
    return state


TRIGGERED: dict[Flow[[], State[Any]], Job] = {
    ingest_flow: jobs.INGEST,
    survey_flow: jobs.SURVEY,
    build_flow: jobs.BUILD,
    publish_flow: jobs.PUBLISH,
    notify_flow: jobs.ANNOUNCE,
}


def event_name(kind: Kind) -> str:
    return f"longcurve.{kind.replace(' ', '-')}"


def event_resource(settings: ServiceSettings) -> str:
    return f"longcurve.store.{settings.deployment_name}"


def deployments(settings: ServiceSettings) -> dict[Flow[[], State[Any]], RunnerDeployment]:
    try:
        monthly = Cron(settings.schedule, timezone="UTC")
    except ValueError:
        raise Refusal(
            f"LONGCURVE_SCHEDULE is {settings.schedule!r}, and not a cron line like '0 7 * * *'."
        ) from None
    starts: dict[Flow[[], State[Any]], dict[str, Any]] = {
        fetch_flow: {"schedule": monthly},
        monthly_flow: {"schedule": monthly},
        sweep_flow: {"interval": settings.sweep_seconds},
    }
    for triggered, job in TRIGGERED.items():
        events = {event_name(kind) for kind in job.kinds}
        starts[triggered] = {
            "triggers": [
                DeploymentEventTrigger(expect=events, match={"prefect.resource.id": event_resource(settings)})
            ]
        }
    return {
        each: RunnerDeployment.from_flow(
            each, settings.deployment_name, entrypoint_type=EntrypointType.MODULE_PATH, **start
        )
        for each, start in starts.items()
    }


def _run(*to_do: Job) -> State[Any]:
    with open_store() as store:
        failed = [why for job in to_do for why in _as_tasks(store, job)]
    return Failed(message="\n".join(failed)) if failed else Completed()


def _as_tasks(store: Store, job: Job) -> list[str]:
    def run_task(store: Store, item: Item) -> None:
        about = "" if item.kind is Kind.NOTICE else item.subject
        named = task(name=job.name, task_run_name=_literal(f"{item.kind} {about}"), cache_policy=NO_CACHE)
        named(lambda: job.step(store, item))()

    return work_off(store, job, run_task)


def _literal(name: str) -> str:
    """Prefect formats a run's name, and a file's may hold braces."""
    return name.replace("{", "{{").replace("}", "}}").strip()
