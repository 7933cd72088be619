"""EIOPA's credit risk adjustment (CRA): from a year of three-month fixings, or scaled by the level of rates.

    from fixings:  CRA = share mean(interbank rate - overnight-index rate)
    scaled:        CRA = anchor scale / (a percentile of the group's scales)
                   scale = sum(quote - theta) / sum(base currency's quote - theta)

The sums are over the short tenors that both currencies have. Theta is the lowest of the base currency's
quotes there, or 0 if none is negative. Either CRA is rounded to whole basis points, within the corridor.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import floor
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..errors import MissingInput
from ..months import Month
from ..options import Options
from .calendars import Calendar, business_days
from .data import MarketData
from .rows import Quote, Row

FIXING_TENOR_MONTHS = 3
WINDOW_MONTHS = 12


class CraRule(Options):
    share_pct: float = Field(gt=0, le=100)
    lowest_bp: int = Field(ge=0, le=1000)
    highest_bp: int = Field(ge=0, le=1000)
    least_days_pct: float = Field(gt=0, le=100)

    @model_validator(mode="after")
    def _is_a_corridor(self) -> Self:
        if self.lowest_bp > self.highest_bp:
            raise ValueError(f"lowest_bp, {self.lowest_bp}, is above highest_bp, {self.highest_bp}")
        return self


class CraScaling(Options):
    """A group of currencies without fixings, whose CRAs follow the level of their rates."""

    currencies: tuple[Annotated[str, Field(pattern="^[A-Z]{3}$")], ...] = Field(min_length=1)
    base_currency: str = Field(pattern="^[A-Z]{3}$")
    longest_tenor_years: int = Field(ge=1)
    percentile: float = Field(ge=0, le=100)  # of the group's scales
    anchor_bp: float = Field(gt=0, le=1000)  # the CRA of a currency at that percentile


@dataclass(frozen=True)
class DerivedCra:
    half_spread_bp: float  # the CRA before the rounding and the corridor
    cra_bp: float
    fixings: tuple[Quote, ...]
    other_rows: tuple[Row, ...] = ()  # what a borrowed or scaled CRA reads
    origin: str = "the fixings give"
    arithmetic: str = ""  # for the public, so it gives no quote


def derive_cra(
    rule: CraRule, data: MarketData, currency: str, month: Month, calendar: Calendar, source: str = ""
) -> DerivedCra:
    """A share of the mean spread over the past year's trading days, within the corridor, in whole bp."""
    window = month.plus(1 - WINDOW_MONTHS).through(month)
    interbank = _fixings(data, currency, "ibor", window, source)
    if not interbank:
        raise MissingInput(f"There are no 3M ibor fixings for {currency} from {window[0]} to {month}.")
    overnight = _fixings(data, currency, "ois", window, source)
    trading_days = [day.toordinal() for each in window for day in business_days(each, calendar)]
    spreads_bp = {
        position: (interbank[day].rate_pct - overnight[day].rate_pct) * 100
        for position, day in enumerate(trading_days)
        if day in interbank and day in overnight
    }
    if len(spreads_bp) * 100 < rule.least_days_pct * len(trading_days):
        raise MissingInput(
            f"{currency} has both 3M ibor and 3M ois fixings on {len(spreads_bp)} of the {len(trading_days)} "
            f"trading days from {window[0]} to {month}; the CRA needs {rule.least_days_pct:g}% of them."
        )
    filled_bp = np.interp(range(len(trading_days)), list(spreads_bp), list(spreads_bp.values()))
    share_bp = round(float(filled_bp.mean()) * rule.share_pct / 100, 9)
    cra_bp, result = _settled(rule, share_bp)
    arithmetic = (
        f"From {window[0]} to {month}, the three-month {currency} interbank rate was on average "
        f"{filled_bp.mean():.2f} bp above the overnight-index rate, and {rule.share_pct:g}% of that is "
        f"{result}"
    )
    return DerivedCra(share_bp, cra_bp, (*interbank.values(), *overnight.values()), arithmetic=arithmetic)


def scale_cra(
    rule: CraRule, scaling: CraScaling, currency: str, quotes: Mapping[str, Sequence[Quote]]
) -> DerivedCra:
    """`quotes` are those of the liquid tenors, before any CRA, of the group and of the base currency."""
    scales = {name: _scale(scaling, name, quotes) for name in scaling.currencies}
    anchor_scale = float(np.percentile(list(scales.values()), scaling.percentile))
    if anchor_scale <= 0:
        raise MissingInput(f"The rates of {', '.join(scales)} are too low to scale a CRA by.")
    scaled_bp = round(scaling.anchor_bp * scales[currency] / anchor_scale, 9)
    cra_bp, result = _settled(rule, scaled_bp)
    listed = ", ".join(f"{name} {scale:.4f}" for name, scale in scales.items())
    arithmetic = (
        f"The CRA of {currency} is scaled. Up to {scaling.longest_tenor_years} years, the group's rates are "
        f"these multiples of the {scaling.base_currency} rates: {listed}. Percentile {scaling.percentile:g} "
        f"of those is {anchor_scale:.4f}, and {scaling.anchor_bp:g} bp × {scales[currency]:.4f} / "
        f"{anchor_scale:.4f} is {result}"
    )
    rows = tuple(quote for own in quotes.values() for quote in own)
    return DerivedCra(scaled_bp, cra_bp, (), rows, "scaling gives", arithmetic)


def _scale(scaling: CraScaling, currency: str, quotes: Mapping[str, Sequence[Quote]]) -> float:
    base, years = scaling.base_currency, scaling.longest_tenor_years
    own_pct, base_pct = (
        {row.tenor_months: row.rate_pct for row in quotes[name]} for name in (currency, base)
    )
    shared = [tenor for tenor in own_pct if tenor in base_pct and tenor <= years * 12]
    if not shared:
        raise MissingInput(f"{currency} and {base} share no liquid tenor up to {years} years.")
    theta = min(0, *(base_pct[tenor] for tenor in shared))
    own_sum, base_sum = (sum(rates[tenor] - theta for tenor in shared) for rates in (own_pct, base_pct))
    if base_sum <= 0:
        raise MissingInput(f"The {base} rates are flat and not above 0, so {currency} has no scale.")
    return own_sum / base_sum


def _settled(rule: CraRule, unrounded_bp: float) -> tuple[int, str]:
    """The CRA, and the end of the sentence that explains it."""
    cra_bp = min(max(floor(unrounded_bp + 0.5), rule.lowest_bp), rule.highest_bp)
    corridor = f"{rule.lowest_bp} to {rule.highest_bp} bp"
    return cra_bp, f"{unrounded_bp:.2f} bp. Rounded, and kept within {corridor}, that is {cra_bp} bp."


def _fixings(
    data: MarketData, currency: str, instrument: str, window: list[Month], source: str
) -> dict[int, Quote]:
    """By day. Longer swaps from `source` do not hide a month's unlabelled fixings."""
    if not any(data.months(currency, instrument, label) for label in (source, "")):
        return {}

    def of(month: Month, label: str) -> dict[int, Quote]:
        return {
            day.toordinal(): row
            for day, rows in data.days(currency, instrument, month, label).items()
            for row in rows
            if isinstance(row, Quote) and row.tenor_months == FIXING_TENOR_MONTHS
        }

    return {day: row for month in window for day, row in (of(month, source) or of(month, "")).items()}
