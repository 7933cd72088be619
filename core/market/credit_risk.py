"""EIOPA's credit risk adjustment (CRA), from a year of three-month interbank and overnight-index fixings."""

from dataclasses import dataclass
from math import floor
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ..errors import MissingInput
from ..months import Month
from ..options import Options
from .calendars import Calendar, business_days
from .data import MarketData
from .rows import Quote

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


@dataclass(frozen=True)
class DerivedCra:
    half_spread_bp: float
    cra_bp: int
    fixings: tuple[Quote, ...]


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
    cra_bp = min(max(floor(share_bp + 0.5), rule.lowest_bp), rule.highest_bp)
    return DerivedCra(share_bp, cra_bp, (*interbank.values(), *overnight.values()))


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
