"""Building a month or an announcement from the store's current inputs, without writing anything."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from sys import maxsize
from typing import NamedTuple

import sqlalchemy as sa

from ....core.market.data import MarketData
from ....core.market.rows import Row, key_of
from ....core.months import Month
from ....core.review.build import BuiltMonth, build_month
from ....core.review.dossier import SourceFile
from ....core.review.judgements import carried_rows
from ....core.review.reading import carried_windows, windows
from ....core.review.release import Release
from ....core.review.unused_corrections import Delivery, UnusedCorrection, unused_corrections
from ....core.series.rules import MonthRules
from ....infra.clock import now
from ....infra.database.published_ufrs import standing_rows
from ....infra.database.row_codec import snapshot
from ....infra.database.stored_inputs import StoredFile, inputs_version, stored_files
from ....infra.database.tables import input_files
from ....infra.database.windows import rows_in
from ....infra.digests import sha256
from ....infra.store import Store
from .suppliers import suppliers_of

_NOT_STORED = 0  # in place of a file's id


class WhatIf(NamedTuple):
    """A change of inputs that has not been made."""

    leaving: Collection[Row] = ()
    arriving: Collection[Row] = ()


@dataclass(frozen=True)
class Evaluation:
    built: BuiltMonth
    data: MarketData  # all that was loaded, which is more than was used
    files: list[SourceFile]
    suppliers: list[str]  # who may not approve it, for bringing or withdrawing its data
    origins: dict[Row, int]  # each loaded row's file
    inputs_version: int
    standing: frozenset[Row] = frozenset()  # the UFRs that the series has published, which come in no file
    unused: Sequence[UnusedCorrection] = ()

    def is_current(self, connection: sa.Connection) -> bool:
        """False once an ingest, a withdrawal or a publication has touched what these rules read."""
        if standing_rows(connection, self.built.rules) != self.standing:
            return False
        unmoved = inputs_version(connection) == self.inputs_version
        return unmoved or load_rows(connection, self.built.rules) == self.origins

    def has_inputs_of(self, release: Release) -> bool:
        return sha256(snapshot(self.built.used_rows)) == release.inputs_sha256


def evaluate(store: Store, rules: MonthRules, what_if: WhatIf | None = None) -> Evaluation:
    with store.database.read() as connection:
        origins, version = (
            load_rows(connection, rules, what_if.arriving if what_if else ()),
            inputs_version(connection),
        )
        stored = stored_files(connection, input_files.c.id.in_(set(origins.values())))
        standing = frozenset(standing_rows(connection, rules))
    if what_if:
        origins = _supposing(what_if, rules, origins)
    data = MarketData([*origins, *standing]).for_series(rules.series.name)
    built = build_month(rules, data)
    used: dict[int, list[Row]] = {}
    for row in built.used_rows - standing:
        used.setdefault(origins[row], []).append(row)
    files = [(file, used[file.id]) for file in stored if file.id in used]
    with store.database.read() as connection:
        suppliers = suppliers_of(connection, rules, files, carried_rows(built))
    sources = [
        SourceFile(each.name, each.sha256, each.kind, len(rows), tuple(each.warnings)) for each, rows in files
    ]
    sources.sort(key=lambda file: (file.name, file.sha256))
    return Evaluation(
        built, data, sources, suppliers, origins, version, standing, _unused(built, origins, stored)
    )


def load_rows(connection: sa.Connection, rules: MonthRules, arriving: Collection[Row] = ()) -> dict[Row, int]:
    """The current rows that these rules could read, were `arriving` stored too, each with its file's id."""
    rows = rows_in(connection, windows(rules))
    return rows | rows_in(connection, carried_windows(rules, [*rows, *arriving]))


def _supposing(what_if: WhatIf, rules: MonthRules, origins: dict[Row, int]) -> dict[Row, int]:
    read = windows(rules) | carried_windows(rules, [*origins, *what_if.arriving])
    arriving = {(type(row), key_of(row)): row for row in what_if.arriving if any(w.holds(row) for w in read)}
    kept = {
        row: file_id
        for row, file_id in origins.items()
        if row not in what_if.leaving and arriving.get((type(row), key_of(row)), row) == row
    }
    return dict.fromkeys(arriving.values(), _NOT_STORED) | kept


def _unused(built: BuiltMonth, origins: dict[Row, int], files: list[StoredFile]) -> list[UnusedCorrection]:
    if not isinstance(month := built.rules.period, Month):
        return []
    deliveries = {file.id: Delivery(file.sequence, file.ingested_at) for file in files}
    deliveries[_NOT_STORED] = Delivery(maxsize, now())
    return unused_corrections(month, built.used_rows, {row: deliveries[own] for row, own in origins.items()})
