"""Whether the service is doing its work, as the database shows it. A worker that is gone cannot say so."""

import datetime as dt
from dataclasses import dataclass

import sqlalchemy as sa

from ....core.review.release import Release, Status
from ....infra.clock import now
from ....infra.database.releases import find_publications, get_release
from ....infra.database.work import Item, Kind, abandoned_work
from ....infra.database.workers import last_workers
from ....infra.store import Store
from .jobs import JOBS
from .notify import STALE_AFTER, title_of

# A publication takes seconds, and a draft some more.
PUBLISHING_TIME = dt.timedelta(minutes=1)
WORKING_TIME = dt.timedelta(minutes=15)


@dataclass(frozen=True)
class Health:
    at: dt.datetime
    worker_seen_at: dt.datetime | None  # None if there has never been one
    has_worker: bool
    troubles: list[str]  # what the living workers cannot do
    oldest_due: tuple[dt.datetime, Kind] | None  # since when it has been due, and what it is
    overdue: list[tuple[dt.datetime, Release]]  # approvals that are not out, each with its time
    lost_notices: list[str]  # those given up in the last days, and why

    @property
    def oldest_due_age(self) -> dt.timedelta:
        return self.at - self.oldest_due[0] if self.oldest_due else dt.timedelta()

    @property
    def longest_overdue(self) -> dt.timedelta:
        return max((self.at - time for time, _ in self.overdue), default=dt.timedelta())

    @property
    def needs_attention(self) -> bool:
        is_behind = self.oldest_due_age > WORKING_TIME or self.longest_overdue > PUBLISHING_TIME
        return bool(is_behind or self.troubles or self.lost_notices or not self.has_worker)


def health(store: Store) -> Health:
    due, moment = [(job, item) for job in JOBS for item in job.pending(store)], now()
    with store.database.read() as connection:
        workers = last_workers(connection)
        times = [(job.retry_at(item) or _due_since(connection, item), item.kind) for job, item in due]
        approved = find_publications(connection, statuses=[Status.APPROVED])
        lost = abandoned_work(connection, Kind.NOTICE, moment - STALE_AFTER)
    alive = [worker for worker in workers if worker.is_alive]
    return Health(
        at=moment,
        worker_seen_at=workers[0].seen_at if workers else None,
        has_worker=bool(alive),
        troubles=sorted({trouble for worker in alive for trouble in worker.troubles}),
        oldest_due=min(times, default=None),
        overdue=[(_time_of(release), release) for release in approved if release.is_due(moment)],
        lost_notices=[f"{title_of(item)}: {item.failure}" for item in lost],
    )


def _due_since(connection: sa.Connection, item: Item) -> dt.datetime:
    if item.kind is not Kind.APPROVED:
        return item.created_at
    release = get_release(connection, int(item.subject))
    return max(item.created_at, _time_of(release)) if release.status is Status.APPROVED else item.created_at


def _time_of(release: Release) -> dt.datetime:
    """When it is to be out."""
    return max(filter(None, (release.prepared_at, release.decided_at, release.release_at)))
