"""Solvency II's interest rate shocks. The factors are data, in the rule books."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..market.instruments import Floats
from ..options import Options

Direction = Literal["up", "down"]

# Values by maturity in years: linear in between, and flat beyond the first and the last.
ByMaturity = Annotated[dict[int, float], Field(min_length=1)]


def at_maturities(values_pct: dict[int, float], years: Floats) -> Floats:
    maturities = sorted(values_pct)
    return np.interp(years, maturities, [values_pct[maturity] / 100 for maturity in maturities])


class PrintedRateShocks(Options):
    """Articles 166 and 167 of Delegated Regulation (EU) 2015/35: shocks to the rounded rates."""

    applies_to: Literal["printed-rates"]
    reference: str
    up_pct: ByMaturity
    down_pct: ByMaturity
    least_rise_pct: float

    def apply(self, direction: Direction, years: Floats, rates: Floats) -> Floats:
        if direction == "up":
            rise = at_maturities(self.up_pct, years) * abs(rates)
            return rates + np.maximum(self.least_rise_pct / 100, rise)
        return np.where(rates < 0, rates, rates * (1 - at_maturities(self.down_pct, years)))


class MarketRateShocks(Options):
    """From 2027: shocks to the market's rates and to the UFR, ahead of the extrapolation."""

    applies_to: Literal["market-rates"]
    reference: str
    up_relative_pct: ByMaturity
    up_absolute_pct: ByMaturity
    down_relative_pct: ByMaturity
    down_absolute_pct: ByMaturity
    floor_pct: ByMaturity
    ufr_bp: float


Shocks = Annotated[PrintedRateShocks | MarketRateShocks, Field(discriminator="applies_to")]


@dataclass(frozen=True)
class MarketShock:
    factors: MarketRateShocks
    direction: Direction

    def rates(self, years: Floats, rates: Floats) -> Floats:
        table = self.factors
        if self.direction == "up":
            relative, absolute = table.up_relative_pct, table.up_absolute_pct
            return rates * (1 + at_maturities(relative, years)) + at_maturities(absolute, years)
        relative, absolute = table.down_relative_pct, table.down_absolute_pct
        return rates * (1 - at_maturities(relative, years)) - at_maturities(absolute, years)

    def ufr(self, ufr: float) -> float:
        return ufr + self.factors.ufr_bp / 10_000 * (1 if self.direction == "up" else -1)

    @property
    def floor_pct(self) -> dict[int, float] | None:
        return self.factors.floor_pct if self.direction == "down" else None
