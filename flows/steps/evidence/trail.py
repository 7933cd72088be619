"""The audit trail, filtered, and as a table."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.months import Month, Year, parse_period
from ....core.review.release import Status
from ....infra.clock import iso
from ....infra.database.audit import Entry
from ....infra.database.releases import find_publications
from .grounds import grounds_of


def matching(connection: sa.Connection, trail: Sequence[Entry], about: str = "", **more: Any) -> list[Entry]:
    """Those for which `is_match` holds. If `about` is a month, all that the month rests on is about it."""
    months = months_named(connection, about)
    grounds = {entry.id for month in months for entry in grounds_of(connection, *month, trail).entries}
    return [entry for entry in trail if is_match(entry, "" if entry.id in grounds else about, **more)]


def is_match(
    entry: Entry,
    about: str = "",
    who: str = "",
    action: str = "",
    since: dt.date | None = None,
    until: dt.date | None = None,
) -> bool:
    """`about` is words in what the entry names, or in its details."""
    words = about.strip().casefold()
    return (
        who in ("", entry.actor)
        and action in ("", entry.action)
        and (since or dt.date.min) <= entry.at.date() <= (until or dt.date.max)
        and any(words in str(text).casefold() for text in (entry.subject, *entry.details.values()))
    )


def trail_table(entries: Iterable[Entry]) -> Table:
    """Oldest first. `detail` is the very text that the digest covers."""
    rows: list[list[Cell]] = [
        [each.id, iso(each.at), each.actor, each.action, each.subject, each.detail, each.sha256, each.reason]
        for each in sorted(entries)
    ]
    return Table(["entry", "at", "actor", "action", "subject", "detail", "sha256", "reason"], rows)


def months_named(connection: sa.Connection, about: str) -> list[tuple[str, Month | Year]]:
    """The drafted month or year that "SERIES MONTH" names. A month alone names that of every series."""
    *name, last = about.split() or [""]
    try:
        period = parse_period(last)
    except Refusal:
        return []
    every = {draft.series for draft in find_publications(connection, None, period, list(Status))}
    return [
        (series, period) for series in sorted(every) if " ".join(name).casefold() in ("", series.casefold())
    ]
