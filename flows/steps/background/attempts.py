"""Working off what the database says is due: each piece by one worker, and again later if it fails."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from ....core.errors import Refusal, Unavailable
from ....core.text import printable
from ....infra.database.leases import lease
from ....infra.database.work import Item, Kind, finish_work, pending_work, record_failure
from ....infra.store import Store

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

    def pending(self, store: Store) -> list[Item]:
        with store.database.read() as connection:
            items = pending_work(connection, *self.kinds)
        return [item for item in items if self.is_ready(store, item)]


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
            if items and (error := _attempt(store, step or job.step, items)):
                failed.append(str(error))
                if isinstance(error, Unavailable):
                    closed.add(lane)
    return failed


def _attempt(store: Store, step: Callable[[Store, Item], None], items: list[Item]) -> Exception | None:
    item = items[0]
    try:
        step(store, item)
    except Exception as error:  # a fault in one piece of work must not stop the rest
        is_expected = isinstance(error, Refusal)
        why = str(error) if is_expected else f"{item.kind} {item.subject} failed: {error!r}"
        why = printable(why, "?", lines=True)  # it may quote the name of a file
        if why != item.failure:
            log.warning("%s It will be tried again.", why, exc_info=not is_expected)
            with store.database.write() as connection:
                record_failure(connection, item, why)
        return error
    with store.database.write() as connection:
        finish_work(connection, items)
    return None
