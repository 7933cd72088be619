"""Macro series, as the UFR rules read them."""

from collections.abc import Iterable
from decimal import Decimal

from .rows import MacroValue

EVERY_AREA = "all"
_ISO_CODES = {"UK": "GB"}


class Macro:
    """Looks up values, and remembers in `used` each row that it gave out."""

    def __init__(self, rows: Iterable[MacroValue]) -> None:
        self._series: dict[tuple[str, str], dict[int, MacroValue]] = {}
        for row in rows:
            self._series.setdefault((_ISO_CODES.get(row.area, row.area), row.indicator), {})[row.year] = row
        self.used: set[MacroValue] = set()
        self.real_rates_pct: dict[
            tuple[tuple[str, ...], int], Decimal
        ] = {}  # by countries and year, once derived

    def value(self, area: str, indicator: str, year: int) -> Decimal | None:
        row = self._row(area, indicator, year)
        if row is None:
            return None
        self.used.add(row)
        return row.value

    def peek(self, area: str, indicator: str, year: int) -> Decimal | None:
        """A value that does not count as used."""
        row = self._row(area, indicator, year)
        return None if row is None else row.value

    def standing(self, area: str, indicator: str, year: int) -> MacroValue | None:
        """The latest row up to `year`, for a figure that holds until it is replaced."""
        for series in self._of(area, indicator):
            if earlier := [given for given in series if given <= year]:
                self.used.add(series[max(earlier)])
                return series[max(earlier)]
        return None

    def last_year(self) -> int | None:
        return max((year for series in self._series.values() for year in series), default=None)

    def _row(self, area: str, indicator: str, year: int) -> MacroValue | None:
        return next((series[year] for series in self._of(area, indicator) if year in series), None)

    def _of(self, area: str, indicator: str) -> list[dict[int, MacroValue]]:
        return [self._series.get((name, indicator), {}) for name in (_ISO_CODES.get(area, area), EVERY_AREA)]
