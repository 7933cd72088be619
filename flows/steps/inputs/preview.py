"""What an upload or a withdrawal would change: which stored values, and which drafts and published months."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.market.data import MarketData
from ....core.market.row_changes import RowChange, largest_first
from ....core.market.rows import KINDS, DefaultProbability, MacroValue, Row, SpreadInput, Transition, key_of
from ....core.months import Month, Year
from ....core.review.build import build_month
from ....core.review.release import DRAFTS, Release, Status
from ....core.series.ingredients import gather
from ....core.series.rules import MonthRules
from ....infra.database.releases import Sources, find_releases, sources_of
from ....infra.database.row_codec import read_snapshot
from ....infra.database.stored_inputs import StoredFile, current_rows, rows_of_file
from ....infra.database.tables import input_files
from ....infra.rule_books import load_series
from ....infra.store import Store
from ..releases.evaluate import load_rows
from ..releases.stored import SPREADS
from .ingest import Arrival

# Only a fit shows which earlier days a method reads. Past this many releases, choosing the prices must do.
MOST_BUILDS = 6
MOST_ROWS_COMPARED = 50_000  # on a stored file's page, which should open at once

Keyed = dict[tuple[Any, ...], Row]


class Preview(NamedTuple):
    new_rows: int  # those whose key has no value yet
    changes: list[RowChange] | None  # of the values that are stored; None if they were not compared
    touched: list[Release]  # the drafts, approvals and releases in force that would have other inputs


def preview_ingest(store: Store, arrivals: Sequence[Arrival]) -> Preview:
    """Ask before they are stored. Of two files with one key, the later counts, as in `ingest`."""
    arriving: list[Row] = []
    changes = []
    with store.database.read() as connection:
        for kind in {arrival.read.kind for arrival in arrivals}:
            incoming = _keyed(row for each in arrivals if each.read.kind == kind for row in each.read.rows)
            for key, stored in _stored_around(connection, kind, incoming.values()).items():
                if incoming.get(key) == stored:
                    del incoming[key]
                elif key in incoming:
                    changes.append(RowChange(stored, incoming[key]))
            arriving += incoming.values()
        touched = _touched(store, connection, [change.old for change in changes if change.old], arriving)
    return Preview(len(arriving) - len(changes), largest_first(changes), touched)


def preview_withdrawal(store: Store, readings: Sequence[StoredFile]) -> Preview:
    """`readings` are one file, which may have been read with several sets of options."""
    changes: set[RowChange] = set()
    others = input_files.c.id.not_in([file.id for file in readings])
    is_compared = sum(file.row_count for file in readings) <= MOST_ROWS_COMPARED
    with store.database.read() as connection:
        for file in readings if is_compared else ():
            rows = list(rows_of_file(connection, file))
            now, then = (_stored_around(connection, file.kind, rows, *only) for only in ((), (others,)))
            changes |= {RowChange(row, then.get(key)) for key, row in now.items() if then.get(key) != row}
        leaving, arriving = ([row for change in changes if (row := change[side])] for side in (0, 1))
        touched = _touched(store, connection, leaving, arriving, readings[0].sha256)
    return Preview(0, largest_first(changes) if is_compared else None, touched)


def _keyed(rows: Iterable[Row]) -> Keyed:
    return {(type(row), *key_of(row)): row for row in rows}


def _stored_around(
    connection: sa.Connection, kind: str, rows: Collection[Any], *conditions: sa.ColumnElement[bool]
) -> Keyed:
    """The current rows of the same currencies and months."""
    fields = KINDS[kind]._fields
    currencies = {row.currency for row in rows} if "currency" in fields else None
    days = {row.date for row in rows} if "date" in fields else None
    first, last = (Month.of(min(days)), Month.of(max(days))) if days else (None, None)
    return _keyed(current_rows(connection, kind, currencies, first, last, *conditions))


def _touched(
    store: Store, connection: sa.Connection, leaving: Sequence[Row], arriving: Sequence[Row], digest: str = ""
) -> list[Release]:
    """Those that have a row which leaves or a file of this digest, or would take a row which arrives."""
    gone, by_month = set(leaving), _by_first_month_read(arriving)
    first = min([*by_month, *_by_first_month_read(leaving)], default=None)
    in_force = (*DRAFTS, Status.APPROVED, Status.PUBLISHED)
    releases = find_releases(connection, statuses=in_force, with_announcements=True)
    touched, builds = [], 0
    for release in sorted(releases, key=lambda release: release.month, reverse=True):
        may_read = first is not None and first.first_day <= release.month.last_day
        if not (may_read or digest) or not (sources := sources_of(connection, release)):
            continue
        own = set(read_snapshot(sources.inputs))
        if any(file.sha256 == digest for file in sources.files) or not own.isdisjoint(gone):
            touched.append(release)
        elif rows := [row for row in _within_reach(release, by_month) if row not in own]:
            builds += 1
            if _would_use(connection, _rules_of(store, sources), rows, thoroughly=builds <= MOST_BUILDS):
                touched.append(release)
    return touched


def _by_first_month_read(rows: Iterable[Row]) -> dict[Month, list[Row]]:
    """A macro series may set a UFR that is decided in the year before its own."""
    by_month: dict[Month, list[Row]] = defaultdict(list)
    month_of = cache(Month.of)
    for row in rows:
        by_month[Month(row.year - 1, 1) if isinstance(row, MacroValue) else month_of(row.date)].append(row)
    return by_month


def _within_reach(release: Release, arriving: dict[Month, list[Row]]) -> Iterator[Row]:
    """Its own month's rows, macro series and transitions; and if it is not public yet, history too."""
    for month, rows in arriving.items():
        if month == release.month or (month < release.month and release.status is not Status.PUBLISHED):
            yield from rows
            continue
        if month.month == 1 and month.year <= release.month.year:
            yield from (row for row in rows if isinstance(row, MacroValue))
        if month < release.month and SPREADS in release.files:
            yield from (row for row in rows if isinstance(row, Transition | DefaultProbability))


def _rules_of(store: Store, sources: Sources) -> MonthRules:
    """A release's own. If they are from before its series had fundamental spreads, those are today's."""
    rules = MonthRules.read(json.loads(sources.rules), "The stored rules")
    if rules.spreads is None:
        with suppress(Refusal):
            today = load_series(rules.series.name, store.home).rules_for(rules.month)
            return rules.model_copy(update={"spreads": today.spreads})
    return rules


def _would_use(connection: sa.Connection, rules: MonthRules, rows: list[Row], *, thoroughly: bool) -> bool:
    read = {None, *rules.currencies_read}
    if rules.spreads is None:
        rows = [row for row in rows if not isinstance(row, SpreadInput)]
    if not (rows := [row for row in rows if getattr(row, "currency", None) in read]):
        return False
    data = MarketData((_keyed(load_rows(connection, rules)) | _keyed(rows)).values())
    if thoroughly or isinstance(rules.month, Year) or any(isinstance(row, SpreadInput) for row in rows):
        return not build_month(rules, data).used_rows.isdisjoint(rows)
    for rule in rules.curves.values():
        with suppress(Refusal):
            if not gather(rule, rules.month, data, rules.fixings_calendar).used_rows.isdisjoint(rows):
                return True
    return False
