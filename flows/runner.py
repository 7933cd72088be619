"""Running the flow runs that Prefect has scheduled for our deployments.

Prefect's own runner starts a new Python for each run, which spends seconds on imports at every link of the
chain from a file to its draft. This one runs them in threads of the worker.
"""

import logging
import threading
from typing import Any, cast
from uuid import UUID

from prefect import Flow, State
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, DeploymentFilterId
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import SetStateStatus
from prefect.exceptions import FailedRun
from prefect.flow_engine import run_flow
from prefect.states import Cancelled, Crashed, Pending

from ..core.errors import Refusal
from ..infra.clock import now
from ..infra.service_settings import ServiceSettings
from .service import deployments

log = logging.getLogger(__name__)


class Runner:
    def __init__(self, settings: ServiceSettings, client: SyncPrefectClient) -> None:
        self.client, self._deployments = client, deployments(settings)
        self._flows: dict[UUID, Flow[[], State[Any]]] = {}
        self._running: dict[UUID, FlowRun] = {}  # by deployment

    def deploy(self) -> None:
        """Create or update the deployments, with their triggers and schedules."""
        self._flows = {cast(UUID, each.apply()): flow for flow, each in self._deployments.items()}

    def deploy_if_lost(self) -> None:
        """A server that comes back with an empty or an older database answers, but schedules nothing."""
        ours = DeploymentFilter(id=DeploymentFilterId(any_=list(self._flows)))
        if len(self.client.read_deployments(deployment_filter=ours)) < len(self._deployments):
            self.deploy()
            log.warning("Prefect had lost the deployments, and they are deployed again.")

    def start_due_runs(self) -> None:
        """One of each deployment at a time. It does all that is due, so others that wait are skipped."""
        flows = self._flows  # which `deploy` may replace meanwhile
        idle = [deployment for deployment in flows if deployment not in self._running]
        chosen: dict[UUID, FlowRun] = {}
        try:
            for scheduled in self.client.get_scheduled_flow_runs_for_deployments(idle, now()) if idle else ():
                # Only one worker's request to make a run pending is accepted.
                if (
                    self.client.set_flow_run_state(scheduled.id, Pending()).status
                    is not SetStateStatus.ACCEPT
                ):
                    continue
                run = self.client.read_flow_run(scheduled.id)
                assert run.deployment_id is not None
                if (first := chosen.setdefault(run.deployment_id, run)) is not run:
                    skipped: State[Any] = Cancelled(
                        name="Skipped", message=f"Run {first.name} does its work."
                    )
                    self.client.set_flow_run_state(run.id, skipped, force=True)
        finally:
            self._running.update(chosen)
            for deployment in chosen:
                threading.Thread(target=self._run, args=(deployment, flows[deployment]), daemon=True).start()

    def abandon_runs(self) -> None:
        for run in list(self._running.values()):
            self.client.set_flow_run_state(run.id, Crashed(message="The worker was stopped."))

    def _run(self, deployment: UUID, flow: Flow[[], State[Any]]) -> None:
        try:
            run_flow(flow, self._running[deployment])
        except FailedRun:
            pass  # each piece of work that failed has been logged, once
        except Refusal as refusal:
            log.warning("The %s flow stopped: %s", flow.name, refusal)
        except Exception as error:  # the next event or sweep starts it again
            log.warning("The %s flow stopped: %r", flow.name, error)
        finally:
            del self._running[deployment]
