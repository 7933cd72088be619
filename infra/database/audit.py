"""The audit trail. Entries are only added, and each one's digest covers the digest before it."""

import datetime as dt
import json
from typing import Any, NamedTuple

import sqlalchemy as sa

from ..clock import iso, now
from ..digests import canonical_json, sha256
from .facts import Fact, get_fact, set_fact
from .tables import audit

ITSELF = "longcurve"  # the actor of what was noticed, rather than done by someone


class Entry(NamedTuple):
    id: int
    at: dt.datetime
    actor: str
    action: str
    subject: str
    detail: str  # JSON
    sha256: str

    @property
    def details(self) -> dict[str, Any]:
        """Empty if the entry is damaged, which `chain_problems` names."""
        try:
            return dict(json.loads(self.detail))
        except (ValueError, TypeError):
            return {}

    @property
    def reason(self) -> str:
        """As plain text: a person's note, or why Longcurve held, refused or set aside."""
        details = self.details
        reason = details.get("note") or details.get("why") or ""
        return "\n".join(map(str, reason)) if isinstance(reason, list) else str(reason)

    def follows(self, previous_sha256: str) -> bool:
        """Whether its digest is that of its fields and of the entry before it."""
        return self.sha256 == _digest(self, previous_sha256)


def record(connection: sa.Connection, actor: str, action: str, subject: str, **detail: Any) -> Entry:
    """Call this within the write transaction of what it records."""
    last_id, last_sha256 = head(connection)
    entry = Entry(last_id + 1, now(), actor, action, subject, canonical_json(detail), "")
    entry = entry._replace(sha256=_digest(entry, last_sha256))
    connection.execute(audit.insert().values(entry._asdict()))
    set_fact(connection, Fact.AUDIT_HEAD, f"{entry.id} {entry.sha256}")
    return entry


def entries(
    connection: sa.Connection,
    *conditions: sa.ColumnElement[bool],
    before: int | None = None,
    most: int | None = None,
) -> list[Entry]:
    """Newest first."""
    query = sa.select(audit).where(*conditions).order_by(audit.c.id.desc()).limit(most)
    if before is not None:
        query = query.where(audit.c.id < before)
    return [Entry(*row) for row in connection.execute(query)]


def has_action(*actions: str) -> sa.ColumnElement[bool]:
    return audit.c.action.in_(actions)


def is_about(subject: str) -> sa.ColumnElement[bool]:
    return audit.c.subject == subject


def is_by_someone() -> sa.ColumnElement[bool]:
    return audit.c.actor != ITSELF


def latest(connection: sa.Connection, subject: str | None, *actions: str) -> Entry | None:
    """The newest entry with one of these actions, on this subject or on any."""
    about = sa.true() if subject is None else is_about(subject)
    return next(iter(entries(connection, about, has_action(*actions), most=1)), None)


def chain_problems(connection: sa.Connection) -> list[str]:
    problems = []
    last_id, last_sha256 = 0, ""
    for entry in reversed(entries(connection)):
        if entry.id != last_id + 1:
            problems.append(_missing(last_id + 1, entry.id - 1))
        elif not entry.follows(last_sha256):
            problems.append(f"audit entry {entry.id} ({entry.action} {entry.subject}) has been altered")
        last_id, last_sha256 = entry.id, entry.sha256
    head_id, head_sha256 = head(connection)
    if head_id > last_id:
        problems.append(_missing(last_id + 1, head_id))
    elif (head_id, head_sha256) != (last_id, last_sha256):
        problems.append(f"audit entry {last_id} is not the one that the trail should end with")
    return problems


def head(connection: sa.Connection) -> tuple[int, str]:
    """The last entry's number and digest."""
    number, _, digest = (get_fact(connection, Fact.AUDIT_HEAD) or "0").partition(" ")
    return int(number) if number.isdecimal() else 0, digest


def _digest(entry: Entry, previous_sha256: str) -> str:
    fields = [entry.id, iso(entry.at), entry.actor, entry.action, entry.subject, entry.detail]
    return sha256(canonical_json([previous_sha256, *fields]))


def _missing(first: int, last: int) -> str:
    return (
        f"audit entry {first} is missing" if first == last else f"audit entries {first} to {last} are missing"
    )
