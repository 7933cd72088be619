"""Building a month from the store's current inputs, without writing anything."""

from dataclasses import dataclass

import sqlalchemy as sa

from ....core.market.credit_risk import FIXING_TENOR_MONTHS, WINDOW_MONTHS
from ....core.market.data import MarketData
from ....core.market.rows import MacroValue, Row, SpreadInput
from ....core.months import Month, Year
from ....core.review.build import BuiltMonth, build_month
from ....core.review.dossier import SourceFile
from ....core.review.release import Release
from ....core.series.rules import CurveRule, MonthRules
from ....infra.database.published_ufrs import standing_rows
from ....infra.database.row_codec import snapshot
from ....infra.database.spread_inputs import spread_rows
from ....infra.database.stored_inputs import StoredFile, current_rows, inputs_version, stored_files
from ....infra.database.tables import INPUT_ROWS, input_files
from ....infra.digests import sha256
from ....infra.store import Store
from .stored import read_sources, rules_and_data
from .withdrawals import KIND_OF_INSTRUMENT, withdrawers


@dataclass(frozen=True)
class Evaluation:
    built: BuiltMonth
    data: MarketData  # all that was loaded, which is more than was used
    files: list[SourceFile]
    suppliers: list[str]  # who brought or withdrew the month's own data, as opposed to history and macro
    origins: dict[Row, int]  # each loaded row's file
    inputs_version: int
    standing: frozenset[Row] = frozenset()  # the UFRs that the series has published, which come in no file

    def is_current(self, connection: sa.Connection) -> bool:
        """False once an ingest, a withdrawal or a publication has touched what these rules read."""
        if standing_rows(connection, self.built.rules) != self.standing:
            return False
        unmoved = inputs_version(connection) == self.inputs_version
        return unmoved or load_rows(connection, self.built.rules) == self.origins

    def has_inputs_of(self, release: Release) -> bool:
        return sha256(snapshot(self.built.used_rows)) == release.inputs_sha256


def evaluate(store: Store, rules: MonthRules) -> Evaluation:
    with store.database.read() as connection:
        origins, version = load_rows(connection, rules), inputs_version(connection)
        stored = stored_files(connection, input_files.c.id.in_(set(origins.values())))
        withdrew = withdrawers(connection, rules)
        standing = frozenset(standing_rows(connection, rules))
    data = MarketData([*origins, *standing])
    built = build_month(rules, data)
    used: dict[int, list[Row]] = {}
    for row in built.used_rows - standing:
        used.setdefault(origins[row], []).append(row)
    files = [file for file in stored if file.id in used]
    own = [file for file in files if any(_is_of(rules.month, row) for row in used[file.id])]
    return Evaluation(
        built,
        data,
        sorted(
            (_source(file, len(used[file.id])) for file in files), key=lambda file: (file.name, file.sha256)
        ),
        sorted({name for file in own for name in file.suppliers} | withdrew),
        origins,
        version,
        standing,
    )


def inputs_have_changed(store: Store, release: Release) -> bool:
    """Whether its rules would use other rows today than the ones that it was built from."""
    rules, _ = rules_and_data(read_sources(store, release))
    return not evaluate(store, rules).has_inputs_of(release)


def load_rows(connection: sa.Connection, rules: MonthRules) -> dict[Row, int]:
    """The current rows that these rules could read, each with the id of its file."""
    month = rules.month
    if isinstance(month, Year):
        return current_rows(connection, "macro")
    wanted: dict[tuple[str, Month | None], set[str]] = {("adjustments", month): set(rules.curves)}
    for rule in rules.curves.values():
        kind = KIND_OF_INSTRUMENT.get(rule.instrument, "quotes")
        wanted.setdefault((kind, _first_month_read(rule, month)), set()).add(rule.selection.currency)
    rows = current_rows(connection, "macro")
    for (kind, first), currencies in wanted.items():
        rows |= current_rows(connection, kind, currencies, first, month)
    if derived := {rule.selection.currency for rule in rules.curves.values() if rule.cra_bp == "input"}:
        fixings = INPUT_ROWS["quotes"].c.tenor_months == FIXING_TENOR_MONTHS
        rows |= current_rows(connection, "quotes", derived, month.plus(1 - WINDOW_MONTHS), month, fixings)
    return rows | spread_rows(connection, month) if rules.spreads else rows


def _first_month_read(rule: CurveRule, month: Month) -> Month | None:
    if any(fit.implementation.reads_month_ends(fit.options) for fit in rule.fits):
        return None
    return month.plus(-max((fit.ufr.months_read() for fit in rule.fits if fit.ufr), default=0))


def _is_of(month: Month, row: Row) -> bool:
    """Any macro row may decide an announcement, so all of them are its own. So are a month's transitions."""
    if isinstance(row, SpreadInput):
        return True
    return isinstance(month, Year) if isinstance(row, MacroValue) else Month.of(row.date) == month


def _source(file: StoredFile, rows_used: int) -> SourceFile:
    return SourceFile(file.name, file.sha256, file.kind, rows_used, tuple(file.warnings))
