"""A month's fundamental spreads, from its curves and its inputs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ...curves.curve import Curve
from ...errors import MissingInput, Refusal
from ...market.data import MarketData
from ...market.instruments import Floats
from ...market.rows import BASIC_RATE, CORPORATE_SECTORS, GOVERNMENT, SPREAD_MATURITIES, STEPS, Row
from ...market.transitions import Matrix, matrix_of, rows_in_force
from ...months import Month
from . import arithmetic
from .file import PROBABILITY_DECIMALS, Spread
from .rule import SpreadRule


@dataclass(frozen=True)
class MonthSpreads:
    """Those that the inputs allow. A currency or a government has all of its rows, or none."""

    rows: list[Spread] = field(default_factory=list)
    matrices: dict[str, Matrix] = field(default_factory=dict)  # by sector
    problems: list[tuple[str, Refusal]] = field(default_factory=list)  # by area; "" if it stops them all
    used_rows: set[Row] = field(default_factory=set)


def month_spreads(
    rule: SpreadRule, month: Month, curves: Mapping[str, Curve], data: MarketData
) -> MonthSpreads:
    """`curves` are the base curves, by currency."""
    spreads = MonthSpreads()
    ltas = _Averages(data, month, spreads.used_rows)
    try:
        _add_matrices(spreads, ltas, data, month)
    except Refusal as refusal:
        spreads.problems.append(("", refusal))
        spreads.used_rows.update(ltas.rows.values())  # they are why it was tried
        return spreads
    sectors = {
        sector: (_printed_probabilities(matrix), arithmetic.expected_losses(matrix.values, rule))
        for sector, matrix in spreads.matrices.items()
    }
    for currency in (name for name in curves if name not in rule.left_out):
        try:
            spreads.rows.extend(_corporates(rule, month, currency, curves[currency], sectors, ltas))
        except Refusal as refusal:
            spreads.problems.append((currency, refusal))
    governments = sorted({area for area, sector, *_ in ltas.rows if sector == GOVERNMENT})
    governments.sort(key=len, reverse=True)  # EUR before the countries
    if not governments:
        spreads.problems.append(
            ("", MissingInput(f"There are no long-term spreads of governments for {month}."))
        )
    for area in governments:
        try:
            spreads.rows.extend(_government(rule, month, area, ltas))
        except Refusal as refusal:
            spreads.problems.append((area, refusal))
    return spreads


def missing_inputs(
    rule: SpreadRule, month: Month, currencies: Iterable[str], data: MarketData
) -> list[Refusal]:
    """Known before any curve is built."""
    spreads, ltas = month_spreads(rule, month, {}, data), _Averages(data, month, set())
    problems = [problem for _, problem in spreads.problems]
    for currency in (name for name in currencies if ltas.rows and name not in rule.left_out):
        try:
            for sector in CORPORATE_SECTORS:
                ltas.corporate(currency, sector, rule)
        except MissingInput as missing:
            problems.append(missing)
    return [problem for problem in problems if isinstance(problem, MissingInput)]


class _Averages:
    """The month's long-term average spreads, in per cent. It notes which rows are read."""

    def __init__(self, data: MarketData, month: Month, used: set[Row]) -> None:
        self.rows, self.used = data.long_term_spreads(month), used

    def of(self, area: str, sector: str, step: int | None = None) -> Floats:
        rows = [row for years in SPREAD_MATURITIES if (row := self.rows.get((area, sector, step, years)))]
        self.used.update(rows)
        if gaps := sorted(set(SPREAD_MATURITIES) - {row.maturity for row in rows}):
            what = f"{area} {sector}" + ("" if step is None else f" {step}")
            raise MissingInput(
                f"The long-term spreads lack {what}" + f" at {gaps[0]} years" * bool(rows) + "."
            )
        return np.array([row.spread_pct for row in rows])

    def corporate(self, currency: str, sector: str, rule: SpreadRule) -> Floats:
        is_own = currency in (*rule.own_corporate_spreads, rule.base_currency)
        area = currency if is_own else rule.base_currency
        found = np.column_stack([self.of(area, sector, step) for step in STEPS])
        return found if is_own else arithmetic.borrowed_ltas_pct(found, self.of(currency, BASIC_RATE), rule)


def _add_matrices(spreads: MonthSpreads, ltas: _Averages, data: MarketData, month: Month) -> None:
    if not ltas.rows:
        raise MissingInput(f"There are no long-term spreads for {month}.")
    for sector in CORPORATE_SECTORS:
        if not (rows := rows_in_force(data.matrix_rows, sector, month)):
            raise MissingInput(
                f"There are no {sector} transitions or default probabilities by {month.last_day}."
            )
        spreads.used_rows.update(rows)
        spreads.matrices[sector] = matrix_of(rows)


def _printed_probabilities(matrix: Matrix) -> list[list[str]]:
    probabilities = arithmetic.default_probabilities(matrix.values)
    return [[f"{value:.{PROBABILITY_DECIMALS}f}" for value in row] for row in probabilities]


def _corporates(
    rule: SpreadRule,
    month: Month,
    currency: str,
    curve: Curve,
    sectors: Mapping[str, tuple[list[list[str]], arithmetic.Losses]],
    ltas: _Averages,
) -> list[Spread]:
    date, spot_rates, rows = month.last_day, curve.spot(arithmetic.YEARS), []
    for sector, (probabilities, losses) in sectors.items():
        parts = arithmetic.default_and_downgrade_bp(losses, spot_rates)
        total = arithmetic.corporate_spread_bp(*parts, ltas.corporate(currency, sector, rule), rule)
        figures = np.stack([*parts, total], axis=2).astype(int).tolist()
        rows += [
            Spread(
                date, currency, sector, step, years, probabilities[years - 1][step], *figures[years - 1][step]
            )
            for step, years in product(STEPS, SPREAD_MATURITIES)
        ]
    return rows


def _government(rule: SpreadRule, month: Month, area: str, ltas: _Averages) -> Iterable[Spread]:
    spreads_bp = arithmetic.government_spread_bp(area, ltas.of(area, GOVERNMENT), rule)
    return [
        Spread(month.last_day, area, GOVERNMENT, None, years, None, None, None, int(spread_bp))
        for years, spread_bp in zip(SPREAD_MATURITIES, spreads_bp, strict=True)
    ]
