"""Holds: an approval does not go out while the policy stops it.

The audit trail records each hold. One that is still on record at the time of release ends only with a fresh
approval.
"""

from typing import NamedTuple

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.review.policy import OUTLASTED
from ....core.review.release import Release, Status
from ....infra.database import audit
from ....infra.database.releases import find_publications
from ....infra.database.work import Kind, add_work
from ....infra.store import Store
from .changes import HELD, HOLD_ENDED, verdict_on, was_held

REMEDY = "Call it back (reject it) and build it again, or put the inputs and rules back as they were."


class Hold(NamedTuple):
    release: Release
    reasons: tuple[str, ...]  # sentences, which may quote figures that are not public

    def refusal(self) -> Refusal:
        remedy = "" if self.reasons == (OUTLASTED,) else f" {REMEDY}"
        return Refusal(f"{self.release} is approved, but held.{remedy}", self.reasons)


def hold_of(store: Store, release: Release) -> Hold | None:
    reasons = verdict_on(store, release).stops if release.status is Status.APPROVED else ()
    return Hold(release, tuple(reasons)) if reasons else None


def holds(store: Store) -> list[Hold]:
    return [hold for release in _approved(store) if (hold := hold_of(store, release))]


def note_holds(store: Store) -> list[Hold]:
    """Record each hold that has begun or ended since this last ran, and return those that stand."""
    if not _approved(store):
        return []
    holds(store)  # the slow part, which is remembered, before taking the lock
    with store.database.write() as connection:
        return [hold for release in _approved(store) if (hold := noted_hold(store, connection, release))]


def noted_hold(store: Store, connection: sa.Connection, release: Release) -> Hold | None:
    """Hold the write lock. A new hold is due a notice, and the end of one a publication."""
    hold, is_recorded = hold_of(store, release), was_held(connection, release)
    if hold and not is_recorded:
        audit.record(connection, audit.ITSELF, HELD, str(release), draft=release.digest, why=hold.reasons)
        add_work(connection, Kind.HELD, release.id)
    elif is_recorded and not hold:
        audit.record(connection, audit.ITSELF, HOLD_ENDED, str(release), draft=release.digest)
        add_work(connection, Kind.APPROVED, release.id)
    return hold


def _approved(store: Store) -> list[Release]:
    with store.database.read() as connection:
        return find_publications(connection, statuses=[Status.APPROVED])
