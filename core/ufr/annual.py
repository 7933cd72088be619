"""What the rules that revise once a year have in common: a path from a starting value."""

from collections.abc import Callable
from decimal import Decimal
from typing import ClassVar, Literal

from ..errors import MissingInput
from ..market.macro import Macro
from .rule import Percent, Reason, Revision, UfrDecision, UfrInputs, UfrRule, Year, percent


class AnnualRule(UfrRule):
    start_year: Year
    start_pct: Percent | Literal["benchmark", "announced"]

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

    def path(self, macro: Macro, area: str) -> list[Revision]:
        """From the start to the last year with data, by the rule's own years."""
        # A benchmark can be known up to two years beyond the data that it is derived from.
        years = range(self.start_year, (macro.last_year() or self.start_year) + 3)
        known = [year for year in years if self._benchmark_or_none(macro, area, year) is not None]
        path, missing = self._path(macro, area, max(known, default=self.start_year + 1), lambda year: None)
        if missing:
            raise missing
        return path

    def run(self, inputs: UfrInputs) -> UfrDecision:
        year = inputs.month.year - self.lag_years
        path, missing = self._path(
            inputs.macro, inputs.area, year, lambda own: inputs.announced_pct(own + self.lag_years)
        )
        if not path or path[-1].year != year:
            raise missing or MissingInput(f"The UFR rule starts in {self.start_year + self.lag_years}.")
        history = tuple(row._replace(year=row.year + self.lag_years) for row in path)
        now = path[-1]
        previous = path[-2] if len(path) > 1 and path[-2].year == year - 1 else None
        if previous is None or now.benchmark_pct is None or year <= self.start_year:
            own_pct = self.start_pct if year == self.start_year else None
            rule_pct = own_pct if isinstance(own_pct, Decimal) else None
            return UfrDecision(now.ufr_pct, now.reason, now.benchmark_pct, rule_pct, history=history)
        rule_pct, _ = self.revise(previous.ufr_pct, now.benchmark_pct)
        arithmetic = (
            *self.benchmark(inputs.macro, inputs.area, year)[1],
            ("Benchmark", percent(now.benchmark_pct)),
            (f"UFR in {inputs.month.year - 1}", percent(previous.ufr_pct)),
            ("Gap", percent(now.benchmark_pct - previous.ufr_pct)),
            self.limit(),
            (f"UFR in {inputs.month.year} by the rule", percent(rule_pct)),
        )
        return UfrDecision(now.ufr_pct, now.reason, now.benchmark_pct, rule_pct, arithmetic, history)

    def _path(
        self, macro: Macro, area: str, last_year: int, announced_pct: Callable[[int], Decimal | None]
    ) -> tuple[list[Revision], MissingInput | None]:
        """The years that have a value, and what is missing if the last has none. None is carried forward."""
        first_year = self.start_year
        while announced_pct(first_year - 1) is not None and first_year > min(self.start_year, last_year) - 10:
            first_year -= 1
        path: list[Revision] = []
        missing = None
        for year in range(first_year, last_year + 1):
            previous = path[-1].ufr_pct if path and path[-1].year == year - 1 else None
            announced = announced_pct(year)
            try:
                revision = self._revision(macro, area, year, previous)
            except MissingInput as error:
                revision, missing = None, missing or error
            if announced is not None and (revision is None or revision.ufr_pct != announced):
                revision = Revision(year, revision and revision.benchmark_pct, announced, Reason.ANNOUNCED)
            if revision:
                path.append(revision)
                missing = None
        return path, missing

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
