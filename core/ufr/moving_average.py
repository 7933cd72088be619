"""The Dutch rule (Kasperski, equation 70): the ten-year mean of a distant one-year forward rate."""

from decimal import ROUND_HALF_UP, Decimal
from math import fsum
from typing import Literal

from pydantic import Field

from ..market.instruments import LONGEST_TENOR_YEARS
from .rule import Reason, UfrDecision, UfrInputs, UfrRule, percent


class MovingAverageRule(UfrRule):
    rule: Literal["moving-average"] = "moving-average"
    forward_year: int = Field(ge=0, lt=LONGEST_TENOR_YEARS)
    months: int = Field(ge=1, le=1200)
    ends: Literal["this-month", "previous-month"]
    round_to_pct: Decimal | None = Field(None, ge=Decimal("1e-8"), le=1)

    def months_read(self) -> int:
        return self.months - (self.ends == "this-month")

    def run(self, inputs: UfrInputs) -> UfrDecision:
        first = inputs.month.plus(-self.months_read())
        window = first.through(first.plus(self.months - 1))
        forwards_pct = [rate * 100 for rate in inputs.month_end_forwards(window, self.forward_year)]
        ufr_pct = mean_pct = round(Decimal(fsum(forwards_pct) / self.months), 12)
        arithmetic = [
            (f"Month-ends, {window[0]} to {window[-1]}", str(self.months)),
            ("Sum of their forward rates", percent(fsum(forwards_pct))),
            ("Mean", percent(mean_pct)),
        ]
        if self.round_to_pct:
            ufr_pct = (mean_pct / self.round_to_pct).to_integral_value(ROUND_HALF_UP) * self.round_to_pct
            arithmetic.append((f"Rounded to {self.round_to_pct:f}%", percent(ufr_pct)))
        window_pct = tuple(zip(window, forwards_pct, strict=True))
        return UfrDecision(ufr_pct, Reason.AVERAGE, mean_pct, ufr_pct, tuple(arithmetic), (), window_pct)

    def describe(self) -> str:
        rounding = f"rounded to {self.round_to_pct:f}%" if self.round_to_pct else "not rounded"
        last = "this month" if self.ends == "this-month" else "the previous month"
        return (
            f"The UFR is the mean, over {self.months} month-ends up to {last}, of "
            f"the market's one-year forward rate that starts in year {self.forward_year}. It is {rounding}."
        )
