"""Holds: an approval does not go out once an input is withdrawn, or new data would change a figure.

Whether a release is held follows from the store as it stands, so a hold ends when the inputs are as they
were. The audit trail's entries on holds only say what has been noticed and told.
"""

from functools import lru_cache
from typing import NamedTuple

import sqlalchemy as sa

from ....core.errors import Refusal, Unavailable
from ....core.review.release import Release, Status
from ....infra.database import audit
from ....infra.database.releases import find_releases, get_release
from ....infra.database.work import Kind, add_work
from ....infra.store import Store
from .build import figure_changes
from .evaluate import evaluate
from .stored import MANIFEST, read_record, read_sources, rules_and_data
from .withdrawals import withdrawn_inputs

HELD, HOLD_ENDED = "held", "ended hold"
REMEDY = "Call it back (reject it) and build it again, or put the inputs back as they were."


class Hold(NamedTuple):
    release: Release
    reasons: tuple[str, ...]  # sentences, which may quote figures that are not public

    def refusal(self) -> Refusal:
        return Refusal(f"{self.release} is approved, but held. {REMEDY}", self.reasons)


def hold_of(store: Store, release: Release) -> Hold | None:
    """Under the write lock, the answer stays true until that is given up."""
    if release.status is not Status.APPROVED or release.publishing_since:
        return None
    with store.database.read() as connection:
        state = audit.head(connection)
    reasons = _reasons(store, release.id, state)
    return Hold(release, reasons) if reasons else None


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
    hold = hold_of(store, release)
    last = audit.latest(connection, str(release), "approved", "recovered", HELD, HOLD_ENDED)
    was_held = last is not None and last.action == HELD
    if hold and not was_held:
        audit.record(connection, audit.ITSELF, HELD, str(release), draft=release.digest, why=hold.reasons)
        add_work(connection, Kind.HELD, release.id)
    elif was_held and not hold:
        audit.record(connection, audit.ITSELF, HOLD_ENDED, str(release), draft=release.digest)
        add_work(connection, Kind.APPROVED, release.id)
    return hold


def _approved(store: Store) -> list[Release]:
    with store.database.read() as connection:
        return find_releases(connection, statuses=[Status.APPROVED], with_announcements=True)


@lru_cache(maxsize=256)
def _reasons(store: Store, release_id: int, _state: tuple[int, str]) -> tuple[str, ...]:
    """Whatever could change the answer adds an audit entry, so it is remembered until the next one."""
    try:
        with store.database.read() as connection:
            release = get_release(connection, release_id)
            if not _has_waited(connection, release):
                return ()
            withdrawn = withdrawn_inputs(connection, release)
        reasons = [f"It was built from {name}, which has been withdrawn." for name in withdrawn]
        if changes := _figures_that_would_change(store, release):
            more = f", and {len(changes) - 1:,} more" if changes[1:] else ""
            reasons.append(f"Today's inputs give other figures: {changes[0]}{more}.")
        # A database that was restored from a backup may not know that it has gone out.
        if reasons and store.storage.read(release.public_key(MANIFEST)) == (release.manifest or "").encode():
            return ()
    except Unavailable:
        raise
    except Refusal as refusal:
        return (f"It cannot be held against today's inputs. {refusal}",)
    return tuple(reasons)


def _has_waited(connection: sa.Connection, release: Release) -> bool:
    """Not so if it goes out at once, on the inputs that stood when the approver was warned of them."""
    if release.release_at and release.decided_at and release.release_at > release.decided_at:
        return True
    approval = audit.latest(connection, str(release), "approved")
    change = audit.latest(
        connection, None, "ingested", "withdrew", "published"
    )  # a published UFR is an input
    return approval is None or change is None or change.id > approval.id


def _figures_that_would_change(store: Store, release: Release) -> list[str]:
    rules, _ = rules_and_data(read_sources(store, release))
    evaluation = evaluate(store, rules)
    if evaluation.has_inputs_of(release):
        return []
    return figure_changes(read_record(store, release), evaluation.built)
