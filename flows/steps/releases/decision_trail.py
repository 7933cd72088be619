"""What the audit trail says has become of each draft, to hold the database's own columns against."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ....core.review.release import PUBLIC, Release, Status
from ....infra.clock import iso
from ....infra.database.audit import Entry

CALLED_BACK = "called back"
# In format 1 of the store, a rejection and its entry each read the clock.
_SAME_MOMENT = dt.timedelta(seconds=10)
_STATUSES_AFTER = {
    "approved": (Status.APPROVED, *PUBLIC),
    "recovered": (Status.APPROVED, *PUBLIC),
    "rejected": (Status.REJECTED,),
    CALLED_BACK: (Status.REJECTED,),
}


@dataclass
class Life:
    built: Entry
    decision: Entry | None = None  # the latest
    published: Entry | None = None
    is_replaced: bool = False


def lives(entries: Iterable[Entry]) -> dict[int, Life]:
    """By the release's id. An entry is about the newest draft of the name that is its subject."""
    found: dict[int, Life] = {}
    newest: dict[str, Life] = {}
    for entry in sorted(entries):
        life = newest.get(entry.subject)
        if life and entry.action in ("built", "dropped draft"):
            life.is_replaced = True
        if entry.action == "built":
            newest[entry.subject] = found[entry.details.get("release_id", 0)] = Life(entry)
        elif life and entry.action in _STATUSES_AFTER:
            life.decision = entry
        elif life and entry.action == "published":
            life.published = entry
    return found


def departures(release: Release, life: Life) -> Iterator[str]:
    """Where the database's row says something that the trail does not."""
    decision = life.decision
    statuses = _STATUSES_AFTER[decision.action] if decision else (life.built.details.get("status"),)
    agrees = {"its status": release.status in ((Status.REPLACED,) if life.is_replaced else statuses)}
    stated = decision.details if decision else {}
    release_at = stated.get("release_at")
    agrees["its time of release"] = (release.release_at and iso(release.release_at)) == release_at
    # A recovered release has the people, time and note of its manifest, which it is held against.
    if not (decision and decision.action == "recovered"):
        agrees["who prepared it"] = release.prepared_by == life.built.actor
        agrees["who decided"] = release.decided_by == (decision and decision.actor)
        agrees["when it was decided"] = _same_moment(release.decided_at, decision.at if decision else None)
        agrees["the decision's note"] = release.note == stated.get("note")
    last = decision or life.built
    for what in (what for what, is_same in agrees.items() if not is_same):
        yield f"{release}: the database and audit entry {last.id} ({last.action}) differ on {what}"
    outings = (release.publishing_since, life.published.at if life.published else None)
    if release_at and any(moment and iso(moment) < release_at for moment in outings):
        yield f"{release}: it went out before {release_at}, the time that audit entry {last.id} approves"


def _same_moment(first: dt.datetime | None, second: dt.datetime | None) -> bool:
    return abs(first - second) < _SAME_MOMENT if first and second else first == second
