"""What an upload or a withdrawal would change: which stored values, and which drafts and published months."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.market.row_changes import RowChange, largest_first, place_of
from ....core.market.rows import KINDS, MacroValue, Row, key_of
from ....core.months import Month
from ....core.review.policy import Verdict
from ....core.review.reading import windows
from ....core.review.release import DRAFTS, Release, Status
from ....infra.database.releases import find_releases
from ....infra.database.row_codec import read_snapshot
from ....infra.database.stored_inputs import StoredFile, current_rows, rows_of_file
from ....infra.database.tables import input_files
from ....infra.store import Store
from ..releases.changes import changes_since, verdict_on
from ..releases.evaluate import WhatIf, evaluate
from ..releases.stored import read_sources
from ..rule_books.in_force import book_in_force, books_in_force
from .ingest import Arrival

MOST_BUILDS = 6  # published months that one page works out again
MOST_ROWS_COMPARED = 50_000  # a larger file is history, and is not compared row by row

Keyed = dict[tuple[Any, ...], Row]


class Preview(NamedTuple):
    new_rows: int  # those whose key has no value yet
    changes: list[RowChange] | None  # of the values that are stored; None if they were not compared
    touched: list[Release]  # the drafts, approvals and releases in force that would have other inputs
    verdicts: Mapping[int, Verdict] = {}  # by id: what would then follow for each approval among those
    unexamined: int = 0  # older published months that may read the new rows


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
    what_if = WhatIf({change.old for change in changes if change.old}, arriving)
    return Preview(len(arriving) - len(changes), largest_first(changes), *_effects(store, what_if))


def unused_rows(store: Store, arrival: Arrival) -> list[str]:
    """A sentence for each row that looks like a correction, and that a series would not use."""
    read = arrival.read
    if read.kind == "macro" or len(read.rows) > MOST_ROWS_COMPARED:
        return []
    with store.database.read() as connection:
        stored = _stored_around(connection, read.kind, read.rows)
    places = set(map(place_of, stored.values()))
    suspects = {
        row for key, row in _keyed(read.rows).items() if stored.get(key) != row and place_of(row) in places
    }
    months = sorted({Month.of(row.date) for row in suspects if not isinstance(row, MacroValue)})
    found = []
    for book in books_in_force(store)[0].values() if months else ():
        for rules in map(book.rules_for, filter(book.curves_in, months[-MOST_BUILDS:])):
            if any(window.holds(row) for window in windows(rules) for row in suspects):
                unused = evaluate(store, rules, WhatIf(arriving=read.rows)).unused
                found += [str(each) for each in unused if each.row in suspects]
    return list(dict.fromkeys(found))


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
    what_if = WhatIf(*({row for change in changes if (row := change[side])} for side in (0, 1)))
    effects = _effects(store, what_if, readings[0])
    return Preview(0, largest_first(changes) if is_compared else None, *effects)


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


def _effects(
    store: Store, what_if: WhatIf, withdrawn: StoredFile | None = None
) -> tuple[list[Release], dict[int, Verdict], int]:
    """A release is touched if it has what would leave, or if the changes since its build would be others."""
    with store.database.read() as connection:
        in_force = (*DRAFTS, Status.APPROVED, Status.PUBLISHED)
        releases = find_releases(connection, statuses=in_force, with_announcements=True)
    rows = [*what_if.leaving, *what_if.arriving]
    # A macro series may set a UFR that is decided in the year before its own.
    days = (Month(row.year - 1, 1).first_day if isinstance(row, MacroValue) else row.date for row in rows)
    first_day = min(days, default=None)
    touched, verdicts, published_seen = [], {}, 0
    for release in sorted(releases, key=lambda release: release.period, reverse=True):
        may_read = first_day is not None and first_day <= release.period.last_day
        if not (may_read or withdrawn):
            continue
        with suppress(Refusal):  # the release is damaged, or its rule book is: its own page says so
            sources = read_sources(store, release)
            gone = [file.name for file in sources.files if withdrawn and file.sha256 == withdrawn.sha256]
            if release.status is Status.APPROVED:
                then = changes_since(store, release, what_if=what_if)
                verdicts[release.id] = verdict_on(
                    store, release, replace(then, withdrawn=gone or then.withdrawn)
                )
            if gone or any(row in what_if.leaving for row in read_snapshot(sources.inputs)):
                touched.append(release)
            elif may_read and _reads_any(store, release, rows):
                published_seen += release.status is Status.PUBLISHED
                if release.status is not Status.PUBLISHED or published_seen <= MOST_BUILDS:
                    touched += [release] * _would_differ(store, release, what_if)
    return touched, verdicts, max(published_seen - MOST_BUILDS, 0)


def _would_differ(store: Store, release: Release, what_if: WhatIf) -> bool:
    """Putting back what a release was published with does not touch it."""
    then = changes_since(store, release, what_if=what_if)
    is_put_back = release.status is Status.PUBLISHED and not (then.inputs or then.unused)
    return not is_put_back and then != changes_since(store, release)


def _reads_any(store: Store, release: Release, rows: Sequence[Row]) -> bool:
    read = windows(book_in_force(store, release.series).rules_for(release.period))
    return any(window.holds(row) for window in read for row in rows)
