"""The worker process: it watches the inbox, emits the events, and runs the flows."""

import importlib
import logging
import os
import signal
import threading
import time
import uuid
from collections.abc import Callable
from functools import partial

from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient

from ..core.errors import Refusal
from ..core.text import printable
from ..infra.database.leases import give_up_leases
from ..infra.database.workers import BEAT, note_alive
from ..infra.documents.pdf import require_typesetter
from ..infra.inbox import Inbox
from ..infra.logs import show_own_log_only
from ..infra.service_settings import ServiceSettings
from ..infra.storage.folder import FolderStorage
from ..infra.store import Store
from .dispatch import Dispatcher
from .runner import Runner
from .steps.inputs.inbox import record_arrivals

POLL_SECONDS = 0.5
S3_POLL_SECONDS = 2  # each listing is paid for
DEPLOYMENTS_POLL_SECONDS = 5
RETRY_SECONDS = 3
TIDY_SECONDS = 2
PATIENCE_SECONDS = 60

log = logging.getLogger("longcurve.worker")
stopping = threading.Event()
_troubles: dict[str, str] = {}  # by what keeps failing: why, for the review page


def main() -> None:
    show_own_log_only(logging.INFO, timed=True)
    settings, store = ServiceSettings.read(), Store()
    inbox = Inbox(store.storage, settings.inbox_quiet_seconds)
    pause = POLL_SECONDS if isinstance(store.storage, FolderStorage) else S3_POLL_SECONDS
    _keep("Giving a sign of life", _Pulse(store).beat, POLL_SECONDS)
    _keep("Watching the inbox", partial(_watch, store, inbox), pause)
    _warm_up()
    with get_client(sync_client=True) as client:
        runner, dispatcher = Runner(settings, client), Dispatcher(store, settings, client)
        _wait_for_prefect(client)
        _persist("Deploying the flows", runner.deploy)
        signal.signal(signal.SIGTERM, lambda *_: stopping.set())
        _keep("Emitting events", dispatcher.dispatch, POLL_SECONDS)
        _keep("Asking Prefect for runs", runner.start_due_runs, POLL_SECONDS)
        _keep("Checking the deployments", runner.deploy_if_lost, DEPLOYMENTS_POLL_SECONDS)
        log.info("The flows are deployed. Watching %s", store.storage.location("inbox"))
        stopping.wait()
        # Every step can be cut short and run again, so nothing is waited for, not even a store that is down.
        for tidy in (runner.abandon_runs, lambda: give_up_leases(store.database)):
            _thread(partial(_persist, "Stopping", tidy)).join(TIDY_SECONDS)
        os._exit(0)


class _Pulse:
    """Tells the database that this worker is alive: now and then, and when its troubles change."""

    def __init__(self, store: Store) -> None:
        self._store, self._name = store, uuid.uuid4().hex
        self._told: list[str] | None = None
        self._told_at = 0.0

    def beat(self) -> None:
        troubles = sorted(_troubles.copy().values())
        if troubles != self._told or time.monotonic() - self._told_at > BEAT.total_seconds():
            with self._store.database.write() as connection:
                note_alive(connection, self._name, troubles)
            self._told, self._told_at = troubles, time.monotonic()


def _watch(store: Store, inbox: Inbox) -> None:
    record_arrivals(store, inbox.finished_files())
    inbox.require_readable()


def _warm_up() -> None:
    """Load what a draft needs while Prefect starts, and not when the first one is due."""
    for module in ("holidays.countries", "scipy.optimize", "longcurve.infra.documents.report"):
        importlib.import_module(module)
    try:
        require_typesetter()
    except Refusal as refusal:
        log.warning("No draft can be made as yet. %s", refusal)


def _wait_for_prefect(client: SyncPrefectClient) -> None:
    complain_at = time.monotonic() + PATIENCE_SECONDS
    while error := client.api_healthcheck():
        if time.monotonic() > complain_at:
            _troubles["Prefect"] = f"Prefect does not answer ({error!r}). Nothing is done until it does."
            log.warning("%s", _troubles["Prefect"])
            complain_at += 10 * PATIENCE_SECONDS
        time.sleep(POLL_SECONDS / 2)
    _troubles.pop("Prefect", None)


def _keep(what: str, do: Callable[[], None], pause_seconds: float) -> None:
    def repeat() -> None:
        while not stopping.is_set():
            _persist(what, do)
            time.sleep(pause_seconds)

    _thread(repeat)


def _persist(what: str, do: Callable[[], None]) -> None:
    """Until it succeeds. An outage is logged when it starts and when it ends, and is a trouble meanwhile."""
    while True:
        try:
            do()
        except Exception as error:
            if stopping.is_set():
                return
            why = printable(str(error) if isinstance(error, Refusal) else repr(error), "?", lines=True)
            is_new, _troubles[what] = what not in _troubles, f"{what} failed, and is tried again: {why}"
            if is_new:
                log.warning("%s", _troubles[what])
            time.sleep(RETRY_SECONDS)
        else:
            if _troubles.pop(what, None):
                log.info("%s works again", what)
            return


def _thread(target: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=target, daemon=True)
    thread.start()
    return thread


if __name__ == "__main__":
    main()
