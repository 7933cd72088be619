"""What every UFR rule is given, and what it answers. Per cents are Decimals: real data sits on the limits."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, NamedTuple

from pydantic import Field

from ..market.macro import Macro
from ..months import Month
from ..options import Options
from .standing import Citation, PublishedUfrs

Percent = Annotated[Decimal, Field(ge=-10, lt=100)]
StepBp = Annotated[Decimal, Field(ge=Decimal("0.001"), le=10_000)]
Year = Annotated[int, Field(ge=1900, le=2399)]


class Reason(StrEnum):
    START = "starting value"
    ANNOUNCED = "announced"
    PUBLISHED = "as published for the year"
    STEPPED = "stepped towards the benchmark"
    WITHIN_CAP = "unchanged: the gap is below the cap"
    RESET = "reset to the benchmark"
    CAPPED = "moved towards the benchmark by the cap"
    WITHIN_THRESHOLD = "unchanged: the gap is within the threshold"
    AVERAGE = "moving average"
    SUM = "sum of components"
    FIXED = "fixed"


class Revision(NamedTuple):
    """One year of a UFR's history."""

    year: int
    benchmark_pct: Decimal | None
    ufr_pct: Decimal
    reason: Reason


class Held(NamedTuple):
    """A year whose published UFR stands, though today's inputs give another or none."""

    year: int
    ufr_pct: Decimal
    rule_pct: Decimal | None


@dataclass(frozen=True)
class UfrDecision:
    ufr_pct: Decimal
    reason: Reason
    benchmark_pct: Decimal | None = None
    rule_pct: Decimal | None = None  # what the rule itself gives, where the inputs let it run
    arithmetic: tuple[tuple[str, str], ...] = ()  # (label, figure), in the order of the calculation
    history: tuple[Revision, ...] = ()  # by the year in which each applies
    forwards_pct: tuple[tuple[Month, float], ...] = ()  # the window of a moving average
    impossible: str = ""  # why no data could lead its rule to the announced value
    held: tuple[Held, ...] = ()
    announcement: Citation | None = None

    @property
    def previous_pct(self) -> Decimal | None:
        """Under a yearly rule, the UFR of the year before."""
        is_known = len(self.history) > 1 and self.history[-2].year == self.history[-1].year - 1
        return self.history[-2].ufr_pct if is_known else None

    @property
    def ufr(self) -> float:
        return float(self.ufr_pct / 100)


@dataclass(frozen=True)
class UfrInputs:
    month: Month
    area: str
    macro: Macro
    announced_pct: Callable[[int], Decimal | None]  # by the year in which it applies
    # (months, start year) -> the market's one-year forward rate at each month-end
    month_end_forwards: Callable[[list[Month], int], list[float]]
    standing: PublishedUfrs | None = None


class UfrRule(Options):
    area: str | None = None  # whose data it reads; by default the curve's currency
    announced_pct: dict[int, Percent] = Field(default_factory=dict)
    announced_in_inputs: bool = False  # whether `announced_ufr_pct` rows of the area count as well
    reference: str = ""
    # Under another month's rules: the year whose UFR is taken, in place of the month's own.
    of_year: Year | None = Field(default=None, exclude_if=lambda year: year is None)

    def heeds(self, year: int) -> bool:
        """Whether a value that was announced or published for that year counts."""
        return True

    def describe(self) -> str:
        """The rule in a sentence or two."""
        raise NotImplementedError

    def run(self, inputs: UfrInputs) -> UfrDecision:
        """Raises MissingInput, saying what to supply, if the inputs do not allow it."""
        raise NotImplementedError

    def months_read(self) -> int:
        """How many earlier months of quotes it needs."""
        return 0


def percent(value: Decimal | float) -> str:
    """A per cent for people: two to six decimals."""
    digits = f"{value:z.6f}".rstrip("0")
    return digits + "0" * (2 - len(digits.partition(".")[2])) + "%"
