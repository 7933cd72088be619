"""What 1 bp on one quote, or on the UFR, does to the value of cash flows: by building the curve again."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ..errors import Refusal
from ..liabilities import curve_from_spot_rates, value_liabilities
from ..market.calendars import Calendar
from ..market.data import MarketData
from ..market.payments import Payments, times_and_amounts
from ..market.rows import Bond, PricedFlow, Row, tenor_label
from ..market.selection import Prices
from ..market.yields import yields_to_maturity
from ..months import Month
from ..series.ingredients import Ingredients, gather
from ..series.variants import make_variants
from .build import BuiltCurve

UFR = "UFR"
BUMP_PCT = 0.01


def sensitivities(
    payments: Payments, curve: BuiltCurve, variant: str, calendar: Calendar, *, fitted: bool = False
) -> dict[str, float]:
    """The change in value by tenor, or by a bond's id, and for the UFR if the rule has one.

    The value is that on the yearly rates before their rounding, which would be a tenth of the bump. Only the
    quote day's price moves, and all that the rule derives from it follows: alpha, an LLFR, a moving average.
    With `fitted`, the value is that on the method's own curve.
    """
    if curve.variants[variant].curve is None:
        raise Refusal(f"{variant} is a shock to rounded rates, with no fit to repeat. Ask for base or va.")
    columns = dict(zip(("time", "amount"), times_and_amounts(payments), strict=True))
    years = np.arange(1.0, curve.rule.maturities + 1)

    def value(ingredients: Ingredients) -> float:
        va_bp = curve.va_bp if variant.startswith("va") else None
        refitted = make_variants(ingredients, va_bp, shocked="shock" in variant)[variant].curve
        assert refitted is not None
        used = refitted if fitted else curve_from_spot_rates(years, refitted.spot(years))
        return value_liabilities(columns, used).present_value

    built, rows = curve.ingredients, curve.ingredients.used_rows
    before, changes = value(built), {}
    for label, bumped in _bumps(built.prices):
        data = MarketData(bumped.get(row, row) for row in rows)
        changes[label] = value(gather(curve.rule, Month.of(curve.date), data, calendar)) - before
    if any(built.ufrs):
        ufrs = tuple(ufr and replace(ufr, ufr_pct=ufr.ufr_pct + Decimal(str(BUMP_PCT))) for ufr in built.ufrs)
        changes[UFR] = value(replace(built, ufrs=ufrs)) - before
    return changes


def _bumps(prices: Prices) -> Iterator[tuple[str, Mapping[Row, Row]]]:
    """Each instrument's rows, and what they become with 1 bp on its rate or its annually compounded yield."""
    if prices.quotes:
        for quote in prices.quotes:
            given = prices.row_behind(quote)  # a judgement, if it replaced the quote
            yield tenor_label(quote.tenor_months), {given: given._replace(rate_pct=quote.rate_pct + BUMP_PCT)}
        return
    held = prices.instruments()
    growths = np.exp(yields_to_maturity(held).continuous) + BUMP_PCT / 100
    for name, cash_flows, growth in zip(held.ids, held.cash_flows, growths, strict=True):
        price = float(cash_flows @ growth**-held.times)
        bumped: dict[Row, Row] = {}
        for row in prices.rows:
            if isinstance(row, Bond) and row.id == name:
                bumped[row] = row._replace(dirty_price=price, clean_price=None, yield_pct=None)
            elif isinstance(row, PricedFlow) and row.id == name:
                bumped[row] = row._replace(price=price)
        yield name, bumped
