"""Working off what the database says is due: each piece by one worker, and again later if it fails."""

import datetime as dt
import logging
from collections.abc import Callable
from dataclasses import dataclass

from ....core.errors import Refusal, Unavailable
from ....core.text import printable
from ....infra.clock import now
from ....infra.database.leases import lease
from ....infra.database.work import Item, Kind, abandon_work, finish_work, pending_work, record_failure
from ....infra.service_settings import ServiceSettings
from ....infra.store import Store

LONGEST_BACK_OFF_SECONDS = 24 * 3600
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    """Items of one lane are done in order, by one worker at a time. An outage stops the lane."""

    name: str
    kinds: tuple[Kind, ...]
    step: Callable[[Store, Item], None]
    lane: Callable[[Item], str] = lambda item: ""
    merges: bool = False  # whether doing one item of a lane does all that were waiting in it
    is_ready: Callable[[Store, Item], bool] = lambda store, item: True
    # For work that may do harm when repeated: how many sweeps to wait after each failure, and then give up.
    # An item that waits holds up no other. Without this, it is tried at every sweep until it is done.
    back_off_sweeps: tuple[int, ...] = ()

    def pending(self, store: Store) -> list[Item]:
        with store.database.read() as connection:
            items = pending_work(connection, *self.kinds)
        waiting = {item.id for item in items if (time := self.retry_at(item)) and time > now()}
        return [item for item in items if item.id not in waiting and self.is_ready(store, item)]

    def retry_at(self, item: Item) -> dt.datetime | None:
        """None if it need not wait."""
        if not (item.failed_at and (sweeps := self.back_off_sweeps[: item.attempts])):
            return None
        seconds = min(sweeps[-1] * ServiceSettings.read().sweep_seconds, LONGEST_BACK_OFF_SECONDS)
        return item.failed_at + dt.timedelta(seconds=seconds)


def work_off(store: Store, job: Job, step: Callable[[Store, Item], None] | None = None) -> list[str]:
    """Try each piece once, those that come meanwhile too, and return what failed. `step` wraps the job's."""
    tried: set[int] = set()
    closed: set[str] = set()  # lanes that are another worker's, or have met an outage
    failed = []

    def untried() -> list[Item]:
        return [item for item in job.pending(store) if item.id not in tried and job.lane(item) not in closed]

    while items := untried():
        lane = job.lane(items[0])
        with lease(store.database, f"{job.name} {lane}") as is_ours:
            if not is_ours:
                closed.add(lane)  # its holder looks again when it has finished
            items = [item for item in untried() if job.lane(item) == lane][: None if job.merges else 1]
            tried.update(item.id for item in items)
            if items and (error := _attempt(store, job, step or job.step, items)):
                failed.append(str(error))
                if isinstance(error, Unavailable) and not job.back_off_sweeps:
                    closed.add(lane)
    return failed


def _attempt(
    store: Store, job: Job, step: Callable[[Store, Item], None], items: list[Item]
) -> Exception | None:
    item = items[0]
    try:
        step(store, item)
    except Exception as error:  # a fault in one piece of work must not stop the rest
        is_expected = isinstance(error, Refusal)
        why = str(error) if is_expected else f"{item.kind} {item.subject} failed: {error!r}"
        why = store.database.storable(printable(why, "?", lines=True))  # it may quote the name of a file
        is_last = 0 < len(job.back_off_sweeps) <= item.attempts
        if is_last or why != item.failure:
            then = (
                f"It is given up, after {item.attempts + 1} attempts."
                if is_last
                else "It will be tried again."
            )
            log.warning("%s %s", why, then, exc_info=not is_expected)
        with store.database.write() as connection:
            (abandon_work if is_last else record_failure)(connection, item, why)
        return error
    with store.database.write() as connection:
        finish_work(connection, items)
    return None
