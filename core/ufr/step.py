"""EIOPA's rule: once a year, a step of exactly 15 bp towards the benchmark, or none."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from ..market.macro import Macro
from .annual import AnnualRule
from .expectations import RealRateRule, expected_inflation_pct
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

    def benchmark(self, macro: Macro, area: str, year: int) -> tuple[Decimal, list[tuple[str, str]]]:
        real_pct, real_arithmetic = self.real_rate.expected_pct(macro, area, year, self.start_year)
        inflation_pct, inflation_arithmetic = expected_inflation_pct(macro, area, year)
        return real_pct + inflation_pct, [
            *real_arithmetic,
            ("Expected real rate", percent(real_pct)),
            *inflation_arithmetic,
            ("Expected inflation", percent(inflation_pct)),
        ]

    def limit(self) -> tuple[str, str]:
        return "Cap", percent(self.cap_bp / 100)

    def describe(self) -> str:
        return (
            "The benchmark for a year is the expected real rate plus expected inflation. If it is at least "
            f"{self.cap_bp:f} bp above or below last year's UFR, the UFR moves by exactly {self.cap_bp:f} bp "
            "towards it, from January. Otherwise the UFR stays."
        )
