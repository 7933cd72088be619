"""What an upload or a withdrawal would change: which stored values, and which drafts and published months."""

import json
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.market.data import MarketData
from ....core.market.row_changes import RowChange, largest_first
from ....core.market.rows import MacroValue, Row, key_of
from ....core.months import Month, Year
from ....core.review.build import build_month
from ....core.review.release import DRAFTS, Release, Status
from ....core.series.ingredients import gather
from ....core.series.rules import MonthRules
from ....infra.database.releases import Sources, find_releases, sources_of
from ....infra.database.row_codec import read_snapshot
from ....infra.database.stored_inputs import StoredFile, current_rows, rows_of_file
from ....infra.database.tables import input_files
from ....infra.store import Store
from ..releases.evaluate import load_rows
from .ingest import Arrival

# Only a fit shows which earlier days a method reads. Past this many releases, choosing the prices must do.
MOST_BUILDS = 6

Keyed = dict[tuple[Any, ...], Row]


class Preview(NamedTuple):
    new_rows: int  # those whose key has no value yet
    changes: list[RowChange]  # of the values that are stored
    touched: list[Release]  # the drafts, approvals and releases in force that would have other inputs


def preview_ingest(store: Store, arrivals: Sequence[Arrival]) -> Preview:
    """Ask before they are stored. Of two files with one key, the later counts."""
    incoming: Keyed = {}
    stored: Keyed = {}
    with store.database.read() as connection:
        for arrival in arrivals:
            incoming |= _keyed(arrival.read.rows)
            stored |= _stored_around(connection, arrival.read.kind, arrival.read.rows)
        differing = [
            RowChange(stored.get(key), row) for key, row in incoming.items() if stored.get(key) != row
        ]
        changes = largest_first(change for change in differing if change.old)
        return Preview(len(differing) - len(changes), changes, _touched(connection, differing))


def preview_withdrawal(store: Store, readings: Sequence[StoredFile]) -> Preview:
    """`readings` are one file, which may have been read with several sets of options."""
    changes: set[RowChange] = set()
    others = input_files.c.id.not_in([file.id for file in readings])
    with store.database.read() as connection:
        for file in readings:
            rows = list(rows_of_file(connection, file))
            now, then = (_stored_around(connection, file.kind, rows, *only) for only in ((), (others,)))
            changes |= {RowChange(row, then.get(key)) for key, row in now.items() if then.get(key) != row}
        return Preview(0, largest_first(changes), _touched(connection, changes, readings[0].sha256))


def _keyed(rows: Iterable[Row]) -> Keyed:
    return {(type(row), *key_of(row)): row for row in rows}


def _stored_around(
    connection: sa.Connection, kind: str, rows: Sequence[Any], *conditions: sa.ColumnElement[bool]
) -> Keyed:
    """The current rows of the same currencies and months."""
    currencies = {row.currency for row in rows if "currency" in row._fields} or None
    days = {row.date for row in rows if "date" in row._fields}
    first, last = (Month.of(min(days)), Month.of(max(days))) if days else (None, None)
    return _keyed(current_rows(connection, kind, currencies, first, last, *conditions))


def _touched(connection: sa.Connection, changes: Collection[RowChange], digest: str = "") -> list[Release]:
    replaced = {change.old for change in changes if change.old}
    arriving: dict[Month, list[Row]] = {}
    for change in changes:
        if change.new:
            arriving.setdefault(_first_read_in(change.new), []).append(change.new)
    first = min((_first_read_in(change.row) for change in changes), default=None)
    in_force = (*DRAFTS, Status.APPROVED, Status.PUBLISHED)
    releases = find_releases(connection, statuses=in_force, with_announcements=True)
    touched, builds = [], 0
    for release in sorted(releases, key=lambda release: release.month, reverse=True):
        may_read = first is not None and first.first_day <= release.month.last_day
        if not (may_read or digest) or not (sources := sources_of(connection, release)):
            continue
        if any(file.sha256 == digest for file in sources.files) or not replaced.isdisjoint(
            read_snapshot(sources.inputs) if replaced else ()
        ):
            touched.append(release)
        elif rows := _within_reach(release, arriving):
            builds += 1
            if _would_use(connection, sources, rows, thoroughly=builds <= MOST_BUILDS):
                touched.append(release)
    return touched


def _first_read_in(row: Row) -> Month:
    """A macro series may set a UFR that is decided in the year before its own."""
    return Month(row.year - 1, 1) if isinstance(row, MacroValue) else Month.of(row.date)


def _within_reach(release: Release, arriving: dict[Month, list[Row]]) -> list[Row]:
    """Its own month's rows and macro series; and if it is not public yet, history that it may have lacked."""
    return [
        row
        for month, rows in arriving.items()
        if month.first_day <= release.month.last_day
        for row in rows
        if month == release.month or isinstance(row, MacroValue) or release.status is not Status.PUBLISHED
    ]


def _would_use(connection: sa.Connection, sources: Sources, rows: list[Row], *, thoroughly: bool) -> bool:
    rules = MonthRules.read(json.loads(sources.rules), "The stored rules")
    read = {None, *rules.curves, *(rule.selection.currency for rule in rules.curves.values())}
    if not (rows := [row for row in rows if getattr(row, "currency", None) in read]):
        return False
    data = MarketData((_keyed(load_rows(connection, rules)) | _keyed(rows)).values())
    if thoroughly or isinstance(rules.month, Year):
        return not build_month(rules, data).used_rows.isdisjoint(rows)
    for rule in rules.curves.values():
        with suppress(Refusal):
            if not gather(rule, rules.month, data, rules.series.calendar).used_rows.isdisjoint(rows):
                return True
    return False
