"""EIOPA's rule: once a year, a step of exactly 15 bp towards the benchmark, or none."""

from decimal import Decimal
from math import ceil, floor
from typing import Literal

from pydantic import Field

from ..errors import MissingInput
from ..market.macro import Macro
from .annual import AnnualRule, Range
from .expectations import DATA_LAG_YEARS, RealRateRule, expected_inflation_pct
from .rule import Reason, StepBp, percent


class StepRule(AnnualRule):
    rule: Literal["step"] = "step"
    cap_bp: StepBp
    real_rate: RealRateRule = Field(default_factory=lambda: RealRateRule.model_validate({}))

    def revise(self, previous_pct: Decimal, benchmark_pct: Decimal) -> tuple[Decimal, Reason]:
        """It is not a clamp: a gap smaller than the cap moves nothing."""
        gap_pct, cap_pct = benchmark_pct - previous_pct, self.cap_bp / 100
        if abs(gap_pct) < cap_pct:
            return previous_pct, Reason.WITHIN_CAP
        return previous_pct + cap_pct.copy_sign(gap_pct), Reason.STEPPED

    def smallest_move_pct(self) -> Decimal:
        return self.cap_bp / 100

    def forbids(self, earlier_pct: Decimal, ufr_pct: Decimal, years: int) -> str | None:
        allowed_pct = [earlier_pct + steps * self.cap_bp / 100 for steps in range(-years, years + 1)]
        if ufr_pct in allowed_pct:
            return None
        if years > 1:
            return (
                f"steps of {self.cap_bp:f} bp, from {percent(allowed_pct[0])} to {percent(allowed_pct[-1])}"
            )
        return "{}, {} or {}".format(*map(percent, allowed_pct))

    def benchmark(self, macro: Macro, area: str, year: int) -> tuple[Decimal, list[tuple[str, str]]]:
        real_pct, real_arithmetic = self.real_rate.expected_pct(macro, area, year, self.start_year)
        inflation_pct, inflation_arithmetic = expected_inflation_pct(macro, area, year)
        return real_pct + inflation_pct, [
            *real_arithmetic,
            ("Expected real rate", percent(real_pct)),
            *inflation_arithmetic,
            ("Expected inflation", percent(inflation_pct)),
        ]

    def outlook(self, macro: Macro, area: str, year: int, ufr_pct: Decimal) -> list[Range]:
        """Expected inflation is taken to stay as it is."""
        try:
            centre_pct = ufr_pct - expected_inflation_pct(macro, area, year)[0]
        except MissingInput:
            return []
        # The rounded real rates that leave a gap below the cap.
        cap_pct, unit_pct = self.cap_bp / 100, self.real_rate.rounding_bp / 100
        lowest_pct = (floor((centre_pct - cap_pct) / unit_pct) + 1) * unit_pct
        highest_pct = (ceil((centre_pct + cap_pct) / unit_pct) - 1) * unit_pct
        if lowest_pct > highest_pct:
            return []
        ranges = [Range(f"Expected real rate for {year + 1}", lowest_pct, highest_pct)]
        if derived := self.real_rate.derivation(macro, area, year, self.start_year):
            now_pct, _ = self.real_rate.expected_pct(macro, area, year, self.start_year)
            figure = f"Real rate of {year + 1 - DATA_LAG_YEARS}"
            keeps = f"The expected real rate for {year + 1} is {percent(now_pct)} again"
            ranges.append(Range(figure, *derived.next_rates_pct(lowest_pct, highest_pct, now_pct, unit_pct)))
            ranges.append(Range(figure, *derived.next_rates_pct(now_pct, now_pct, now_pct, unit_pct), keeps))
        return ranges

    def limit(self) -> tuple[str, str]:
        return "Cap", percent(self.cap_bp / 100)

    def describe(self) -> str:
        return (
            "The benchmark for a year is the expected real rate plus expected inflation. If it is at least "
            f"{self.cap_bp:f} bp above or below last year's UFR, the UFR moves by exactly {self.cap_bp:f} bp "
            "towards it, from January. Otherwise the UFR stays."
        )
