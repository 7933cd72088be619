"""What the rules that revise once a year have in common: a path from a starting value."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from operator import not_
from typing import ClassVar, Literal, NamedTuple

from pydantic import Field

from ..errors import MissingInput
from ..market.macro import Macro
from .rule import Held, Percent, Reason, Revision, UfrDecision, UfrInputs, UfrRule, Year, percent
from .standing import PublishedUfrs, agrees

_ORIGIN = {"rule", "area", "start_year", "start_pct"}
_NOT_OF_THE_CALCULATION = {"announced_pct", "announced_in_inputs", "reference", "of_year"}


class Range(NamedTuple):
    """While next year's figure lies between the two, the UFR stays as it is."""

    figure: str
    lowest_pct: Decimal
    highest_pct: Decimal
    keeps: str | None = None  # if it is not the UFR: what stays, as the start of a sentence


class AnnualRule(UfrRule):
    start_year: Year
    start_pct: Percent | Literal["benchmark", "announced"]
    afresh: bool = Field(default=False, exclude_if=not_)  # from the start, by the rule alone

    # How many years after its own a revision comes into force.
    lag_years: ClassVar[int] = 0

    def benchmark(self, macro: Macro, area: str, year: int) -> tuple[Decimal, list[tuple[str, str]]]:
        """The year's benchmark in per cent, and the arithmetic behind it. Raises MissingInput."""
        raise NotImplementedError

    def revise(self, previous_pct: Decimal, benchmark_pct: Decimal) -> tuple[Decimal, Reason]:
        raise NotImplementedError

    def limit(self) -> tuple[str, str]:
        """What the gap is held against, as a line of the arithmetic."""
        raise NotImplementedError

    def smallest_move_pct(self) -> Decimal:
        raise NotImplementedError

    def forbids(self, earlier_pct: Decimal, ufr_pct: Decimal, years: int) -> str | None:
        """If no benchmarks lead from the one to the other in so many years, what the rule does allow."""
        raise NotImplementedError

    def outlook(self, macro: Macro, area: str, year: int, ufr_pct: Decimal) -> list[Range]:
        """What would keep the UFR of `year` for the year after, as far as the data can say."""
        raise NotImplementedError

    def heeds(self, year: int) -> bool:
        return not self.afresh or year <= self.start_year + self.lag_years

    def is_same_as(self, other: UfrRule | None) -> bool:
        """Whether both work out the same UFR from any data."""
        left_out = _NOT_OF_THE_CALCULATION
        return other is not None and self.model_dump(exclude=left_out) == other.model_dump(exclude=left_out)

    def continues(self, earlier: UfrRule | None) -> bool:
        """Whether it carries on from an earlier rule's UFRs, and has no other start of its own."""
        return earlier is not None and self.model_dump(include=_ORIGIN) == earlier.model_dump(include=_ORIGIN)

    def path(self, macro: Macro, area: str) -> list[Revision]:
        """From the start to the last year with data, by the rule's own years."""
        # A benchmark can be known up to two years beyond the data that it is derived from.
        years = range(self.start_year, (macro.last_year() or self.start_year) + 3)
        known = [year for year in years if self._benchmark_or_none(macro, area, year) is not None]
        path, _, missing = self._path(macro, area, max(known, default=self.start_year + 1), lambda year: None)
        if missing:
            raise missing
        return path

    def run(self, inputs: UfrInputs) -> UfrDecision:
        year = inputs.month.year - self.lag_years
        path, held, missing = self._path(
            inputs.macro,
            inputs.area,
            year,
            lambda own: inputs.announced_pct(own + self.lag_years),
            inputs.standing,
        )
        if not path or path[-1].year != year:
            raise missing or MissingInput(f"The UFR rule starts in {self.start_year + self.lag_years}.")
        history = tuple(row._replace(year=row.year + self.lag_years) for row in path)
        now = path[-1]
        decision = UfrDecision(now.ufr_pct, now.reason, now.benchmark_pct, history=history, held=held)
        previous_pct = decision.previous_pct
        if previous_pct is None or now.benchmark_pct is None or year <= self.start_year:
            own_pct = self.start_pct if year == self.start_year else None
            rule_pct = own_pct if isinstance(own_pct, Decimal) else None
            return replace(decision, rule_pct=rule_pct, impossible=self._impossible(history))
        rule_pct, _ = self.revise(previous_pct, now.benchmark_pct)
        arithmetic: tuple[tuple[str, str], ...] = (
            *self.benchmark(inputs.macro, inputs.area, year)[1],
            ("Benchmark", percent(now.benchmark_pct)),
            (f"UFR in {inputs.month.year - 1}", percent(previous_pct)),
            ("Gap", percent(now.benchmark_pct - previous_pct)),
            self.limit(),
            (f"UFR in {inputs.month.year} by the rule", percent(rule_pct)),
        )
        if now.reason is Reason.PUBLISHED:
            arithmetic += ((f"Published for {inputs.month.year}, and so kept", percent(now.ufr_pct)),)
        if now.reason is not Reason.ANNOUNCED:
            rule_pct = now.ufr_pct  # nothing contradicts it
        return replace(decision, rule_pct=rule_pct, arithmetic=arithmetic)

    def _impossible(self, history: tuple[Revision, ...]) -> str:
        """The years before the rule's start are free."""
        now = history[-1]
        if now.reason is not Reason.ANNOUNCED or len(history) < 2:
            return ""
        earlier = history[-2]
        if earlier.year < self.start_year + self.lag_years or agrees(now.ufr_pct, earlier.ufr_pct):
            return ""
        if (allowed := self.forbids(earlier.ufr_pct, now.ufr_pct, now.year - earlier.year)) is None:
            return ""
        return (
            f"The announced UFR, {percent(now.ufr_pct)}, cannot follow {percent(earlier.ufr_pct)} of "
            f"{earlier.year}: its rule allows only {allowed}."
        )

    def _path(
        self,
        macro: Macro,
        area: str,
        last_year: int,
        announced_pct: Callable[[int], Decimal | None],
        standing: PublishedUfrs | None = None,
    ) -> tuple[list[Revision], tuple[Held, ...], MissingInput | None]:
        """The years that have a value, and what is missing if the last has none. None is carried forward."""
        first_year = self.start_year
        while announced_pct(first_year - 1) is not None and first_year > min(self.start_year, last_year) - 10:
            first_year -= 1
        path: list[Revision] = []
        held, missing = [], None
        for year in range(first_year, last_year + 1):
            previous = path[-1].ufr_pct if path and path[-1].year == year - 1 else None
            announced = announced_pct(year)
            try:
                revision = self._revision(macro, area, year, previous)
            except MissingInput as error:
                revision, missing = None, missing or error
            benchmark_pct, rule_pct = (revision.benchmark_pct, revision.ufr_pct) if revision else (None, None)
            published = standing.instead_of(year + self.lag_years, rule_pct, announced) if standing else None
            if standing and published is not None:
                # Revised data moves the year before too, which would show as a change that never was.
                stated = standing.previous(year + self.lag_years) if announced_pct(year - 1) is None else None
                if stated is not None and previous not in (None, stated):
                    path[-1] = path[-1]._replace(ufr_pct=stated, reason=Reason.PUBLISHED)
                revision = Revision(year, benchmark_pct, published, Reason.PUBLISHED)
                held.append(Held(year + self.lag_years, published, rule_pct))
            elif announced is not None and announced != rule_pct:
                reason = (
                    revision.reason if revision and agrees(announced, revision.ufr_pct) else Reason.ANNOUNCED
                )
                revision = Revision(year, benchmark_pct, announced, reason)
            if revision:
                path.append(revision)
                missing = None
        return path, tuple(held), missing

    def _revision(self, macro: Macro, area: str, year: int, previous_pct: Decimal | None) -> Revision:
        if year == self.start_year and self.start_pct == "benchmark":
            benchmark_pct = self.benchmark(macro, area, year)[0]
            return Revision(year, benchmark_pct, benchmark_pct, Reason.START)
        if year == self.start_year and isinstance(self.start_pct, Decimal):
            return Revision(year, self._benchmark_or_none(macro, area, year), self.start_pct, Reason.START)
        if year == self.start_year:
            raise MissingInput(f"The UFR rule starts from the value announced for {year + self.lag_years}.")
        if year < self.start_year or previous_pct is None:
            raise MissingInput(f"The UFR rule has no value for {year - 1 + self.lag_years} to revise.")
        benchmark_pct = self.benchmark(macro, area, year)[0]
        return Revision(year, benchmark_pct, *self.revise(previous_pct, benchmark_pct))

    def _benchmark_or_none(self, macro: Macro, area: str, year: int) -> Decimal | None:
        try:
            return self.benchmark(macro, area, year)[0]
        except MissingInput:
            return None
