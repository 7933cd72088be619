"""Calendar months and years."""

import calendar
import datetime as dt
import re
from typing import NamedTuple

from .errors import Refusal

YEAR_PATTERN = "[12][0-9]{3}"
MONTH_PATTERN = f"{YEAR_PATTERN}-(?:0[1-9]|1[0-2])"


class Month(NamedTuple):
    year: int
    month: int

    @classmethod
    def parse(cls, text: str) -> "Month":
        if re.fullmatch(MONTH_PATTERN, text) is None:
            raise Refusal(f"{text!r} is not a month. Write it as 2026-06.")
        return cls(int(text[:4]), int(text[5:]))

    @classmethod
    def of(cls, day: dt.date) -> "Month":
        return cls(day.year, day.month)

    @property
    def first_day(self) -> dt.date:
        return dt.date(self.year, self.month, 1)

    @property
    def last_day(self) -> dt.date:
        return dt.date(self.year, self.month, calendar.monthrange(self.year, self.month)[1])

    def plus(self, months: int) -> "Month":
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, month + 1)

    def since(self, earlier: "Month") -> int:
        return (self.year - earlier.year) * 12 + self.month - earlier.month

    def through(self, last: "Month") -> list["Month"]:
        return [self.plus(step) for step in range(last.since(self) + 1)]

    def __str__(self) -> str:
        return f"{self.year:04d}-{self.month:02d}"


class Year(NamedTuple("Year", [("year", int)])):
    """A calendar year. As a tuple it sorts just before its January."""

    __slots__ = ()

    def __new__(cls, year: int, _month: int = 0) -> "Year":  # released pickles give both
        return super().__new__(cls, year)

    @classmethod
    def parse(cls, text: str) -> "Year":
        if re.fullmatch(YEAR_PATTERN, text) is None:
            raise Refusal(f"{text!r} is not a year. Write it as 2027.")
        return cls(int(text))

    @property
    def january(self) -> Month:
        return Month(self.year, 1)

    @property
    def first_day(self) -> dt.date:
        return dt.date(self.year, 1, 1)

    @property
    def last_day(self) -> dt.date:
        return dt.date(self.year, 12, 31)

    def __str__(self) -> str:
        return f"{self.year:04d}"


def parse_period(text: str) -> Month | Year:
    """`2026-06`, or `2027` for an announcement."""
    return Year.parse(text) if re.fullmatch(YEAR_PATTERN, text) else Month.parse(text)


def describe_months(months: list[Month]) -> str:
    """Name sorted months, with runs shortened: `2019-01 to 2019-06, 2020-03`."""
    runs: list[list[Month]] = []
    for month in months:
        if runs and month.since(runs[-1][-1]) == 1:
            runs[-1].append(month)
        else:
            runs.append([month])
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
