"""Figures that are possible, but more likely in the wrong unit."""

from collections.abc import Iterator, Sequence, Set
from operator import attrgetter
from typing import Any

from ....core.review.findings import Doubt
from ..kinds import ADJUSTMENTS, BONDS, LONG_TERM_SPREADS, MACRO, QUOTES, Layout

# As decimals, rates of -3% to 15% fall in this span. No real swap curve does: the flattest
# behind EIOPA's publications, the yen's of June 2016, ran from -0.16% to 0.17%.
_SMALL_PCT = (-0.03, 0.15)
# The same for long-term spreads, of which the highest that EIOPA had in 2022 was 17%.
_SMALL_SPREAD_PCT = (-0.05, 0.25)
# Adjustments are whole basis points.
_SMALL_BP = (-1.0, 1.0)


def unit_warnings(layout: Layout, rows: Sequence[Any]) -> Iterator[str]:
    if layout is QUOTES:
        low, high = _SMALL_PCT
        credible = {row.currency for row in rows if not low < row.rate_pct < high}
        small = [row for row in rows if row.currency not in credible]
        if any(figures := [row.rate_pct for row in small]):
            currencies = ", ".join(dict.fromkeys(row.currency for row in small))
            yield _warning(f"rates for {currencies}", figures, "%", " Decimals go under rate_decimal.")
    elif layout is MACRO:
        figures = [float(row.value) for row in rows if row.indicator.endswith("_pct")]
        if _all_within(figures, _SMALL_PCT):
            yield _warning("rates", figures, "%")
    elif layout is BONDS:
        yield from _column_warnings(rows, ("coupon_pct", "yield_pct"), _SMALL_PCT, "%")
    elif layout is LONG_TERM_SPREADS:
        yield from _column_warnings(rows, ("spread_pct",), _SMALL_SPREAD_PCT, "%")
    elif layout is ADJUSTMENTS:
        yield from _column_warnings(rows, ("cra_bp", "va_bp"), _SMALL_BP, " bp")


def tenor_warnings(tenor_months: Set[int]) -> Iterator[str]:
    """No market quotes 12, 24 and 36 years but not 10 or 20."""
    if {12 * 12, 24 * 12, 36 * 12} <= tenor_months and tenor_months.isdisjoint({6, 10 * 12, 20 * 12}):
        public = "The tenors are read as years, but look like months."
        yield Doubt(f"{public} If they are, use --as time_unit=months.", public)


def _column_warnings(
    rows: Sequence[Any], names: Sequence[str], span: tuple[float, float], sign: str
) -> Iterator[str]:
    for name in names:
        figures = [figure for figure in map(attrgetter(name), rows) if figure is not None]
        if _all_within(figures, span):
            yield _warning(f"values of {name}", figures, sign)


def _all_within(figures: Sequence[float], span: tuple[float, float]) -> bool:
    return any(figures) and span[0] < min(figures) and max(figures) < span[1]


def _warning(what: str, figures: Sequence[float], sign: str, advice: str = "") -> Doubt:
    span = f"{min(figures):g}{sign} to {max(figures):g}{sign}"
    public = f"The {what} all look a hundred times too small"
    return Doubt(f"{public} ({span}). Check their unit.{advice}", f"{public}.")
