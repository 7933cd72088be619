"""The long-term rate (LTR) rule: follow 20-year growth of nominal GDP, but only past a threshold."""

from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ..errors import MissingInput, Refusal
from ..market.macro import Macro
from .annual import AnnualRule, Range
from .rule import Reason, StepBp, percent

GROWTH_YEARS = 20


class ThresholdRule(AnnualRule):
    rule: Literal["threshold"] = "threshold"
    threshold_pct: Decimal = Field(ge=0, le=1000)
    cap_bp: StepBp | None = None

    lag_years: ClassVar[int] = 1  # LTR(t) needs the GDP of year t

    def revise(self, previous_pct: Decimal, benchmark_pct: Decimal) -> tuple[Decimal, Reason]:
        """Equation 2 of the paper. An exact tie moves nothing."""
        gap_pct = benchmark_pct - previous_pct
        if abs(gap_pct) <= self.threshold_pct:
            return previous_pct, Reason.WITHIN_THRESHOLD
        if self.cap_bp is not None and abs(gap_pct) > self.cap_bp / 100:
            return previous_pct + (self.cap_bp / 100).copy_sign(gap_pct), Reason.CAPPED
        return benchmark_pct, Reason.RESET

    def smallest_move_pct(self) -> Decimal:
        return self.threshold_pct if self.cap_bp is None else min(self.threshold_pct, self.cap_bp / 100)

    def forbids(self, earlier_pct: Decimal, ufr_pct: Decimal, years: int) -> str | None:
        move_pct = abs(ufr_pct - earlier_pct)
        if self.cap_bp is not None and move_pct > years * self.cap_bp / 100:
            return f"moves of up to {self.cap_bp:f} bp a year"
        # Two resets in opposite directions can end anywhere.
        if years > 1 or not move_pct or move_pct > self.threshold_pct or move_pct * 100 == self.cap_bp:
            return None
        capped = f", or of exactly {self.cap_bp:f} bp" if self.cap_bp else ""
        return f"no move, or one of more than {self.threshold_pct:f} percentage points{capped}"

    def benchmark(self, macro: Macro, area: str, year: int) -> tuple[Decimal, list[tuple[str, str]]]:
        """Equation 1: g(t) = (GDP(t) / GDP(t - 20))^(1/20) - 1, unless the growth itself is given."""
        if (given := macro.value(area, "benchmark_growth_pct", year)) is not None:
            return given, []
        now, before = (self._gdp(macro, area, each, year) for each in (year, year - GROWTH_YEARS))
        growth_pct = ((now / before) ** (Decimal(1) / GROWTH_YEARS) - 1) * 100
        # Ten decimals shed the root's last-digit error, so that a true tie stays a tie.
        return round(growth_pct, 10), [
            (f"Nominal GDP of {area} in {year}", f"{now:,f}"),
            (f"Nominal GDP of {area} in {year - GROWTH_YEARS}", f"{before:,f}"),
        ]

    def outlook(self, macro: Macro, area: str, year: int, ufr_pct: Decimal) -> list[Range]:
        """The GDP of `year` sets the rate for the year after: equation 1, solved for that GDP."""
        limits_pct = (ufr_pct - self.threshold_pct, ufr_pct + self.threshold_pct)
        ranges = [Range(f"Yearly growth of nominal GDP, {year - GROWTH_YEARS} to {year}", *limits_pct)]
        last, base = (macro.value(area, "nominal_gdp", each) for each in (year - 1, year - GROWTH_YEARS))
        if last and base:
            lowest_pct, highest_pct = (
                (base * max(1 + limit_pct / 100, Decimal(0)) ** GROWTH_YEARS / last - 1) * 100
                for limit_pct in limits_pct
            )
            ranges.append(Range(f"Growth of nominal GDP in {year} alone", lowest_pct, highest_pct))
        return ranges

    def limit(self) -> tuple[str, str]:
        return "Threshold", percent(self.threshold_pct)

    def describe(self) -> str:
        cap = f", but by no more than {self.cap_bp:f} bp" if self.cap_bp else ""
        return (
            f"The benchmark is the yearly growth of nominal GDP over the past {GROWTH_YEARS} years. If it is "
            f"more than {self.threshold_pct:f} percentage points from last year's rate, the rate moves to "
            f"the benchmark{cap}. Otherwise it stays. Each year's GDP sets the rate for the year after."
        )

    @staticmethod
    def _gdp(macro: Macro, area: str, year: int, benchmark_year: int) -> Decimal:
        gdp = macro.value(area, "nominal_gdp", year)
        if gdp is None:
            raise MissingInput(
                f"Supply nominal_gdp for {area} in {year}, or benchmark_growth_pct for {benchmark_year}."
            )
        if gdp <= 0:
            raise Refusal(f"The nominal_gdp of {area} in {year} must be positive, not {gdp}.")
        return gdp
