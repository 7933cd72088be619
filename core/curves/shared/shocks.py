"""Solvency II's interest rate shocks. The factors are data, in the rule books."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ...market.instruments import Floats
from ...options import Options

Direction = Literal["up", "down"]
Size = Annotated[float, Field(ge=0, le=1000)]  # the direction gives the sign
FloorPct = Annotated[float, Field(gt=-100, le=100)]


def at_maturities(rows_pct: Iterable[tuple[float, ...]], years: Floats) -> list[Floats]:
    """Each column of (maturity, per cents…) rows as decimals: linear in between, and flat beyond the ends."""
    maturities, *columns_pct = zip(*sorted(rows_pct), strict=True)
    return [np.interp(years, maturities, column_pct) / 100 for column_pct in columns_pct]


class PrintedRateShocks(Options):
    """Articles 166 and 167 of Delegated Regulation (EU) 2015/35: shocks to the rounded rates."""

    applies_to: Literal["printed-rates"]
    reference: str
    factors: list[tuple[Size, Size, Size]] = Field(min_length=1)  # maturity, up and down in per cent
    least_rise_pct: Size
    decimals: int = Field(ge=2, le=10)  # of the rates that they start from, and of the result

    def apply(self, direction: Direction, years: Floats, rates: Floats) -> Floats:
        up, down = at_maturities(self.factors, years)
        if direction == "up":
            return rates + np.maximum(self.least_rise_pct / 100, up * abs(rates))
        return np.where(rates < 0, rates, rates * (1 - down))


class MarketRateShocks(Options):
    """From 2027: shocks to the market's rates and to the UFR, ahead of the extrapolation."""

    applies_to: Literal["market-rates"]
    reference: str
    # maturity, then in per cent: up relative, up absolute, down relative, down absolute
    factors: list[tuple[Size, Size, Size, Size, Size]] = Field(min_length=1)
    floor_pct: dict[int, FloorPct] = Field(min_length=1)  # by maturity, for the down curve
    ufr_bp: Size


Shocks = Annotated[PrintedRateShocks | MarketRateShocks, Field(discriminator="applies_to")]


@dataclass(frozen=True)
class MarketShock:
    table: MarketRateShocks
    direction: Direction

    def rates(self, years: Floats, rates: Floats) -> Floats:
        up_relative, up_absolute, down_relative, down_absolute = at_maturities(self.table.factors, years)
        if self.direction == "up":
            return rates * (1 + up_relative) + up_absolute
        return rates * (1 - down_relative) - down_absolute

    def ufr(self, ufr: float) -> float:
        return ufr + self.table.ufr_bp / 10_000 * (1 if self.direction == "up" else -1)

    @property
    def floor_pct(self) -> dict[int, float] | None:
        return self.table.floor_pct if self.direction == "down" else None
