"""Business days. A calendar tells whether a quote day is late enough, and when a release is due."""

import datetime as dt
from functools import cache
from typing import Literal

from ..months import Month

Calendar = Literal["TARGET", "US", "CA", "GB", "weekdays"]


def is_business_day(day: dt.date, calendar: Calendar) -> bool:
    return day.weekday() < 5 and day not in _holidays(calendar, day.year)


def business_days(month: Month, calendar: Calendar) -> list[dt.date]:
    days = (month.first_day.replace(day=number) for number in range(1, month.last_day.day + 1))
    return [day for day in days if is_business_day(day, calendar)]


def business_days_left(day: dt.date, calendar: Calendar) -> int:
    """How many business days of its month come after `day`."""
    later = (day.replace(day=number) for number in range(day.day + 1, Month.of(day).last_day.day + 1))
    return sum(is_business_day(each, calendar) for each in later)


def deadline(month: Month, business_day: int, calendar: Calendar) -> dt.date:
    """The given business day after the month's end."""
    return [*business_days(month.plus(1), calendar), *business_days(month.plus(2), calendar)][
        business_day - 1
    ]


@cache
def _holidays(calendar: Calendar, year: int) -> frozenset[dt.date]:
    if calendar == "weekdays":
        return frozenset()
    import holidays  # slow to import, and a month that ends with a quote never asks

    if calendar == "TARGET":
        return frozenset(holidays.financial_holidays("XECB", years=year))
    if calendar == "GB":
        return frozenset(holidays.country_holidays("GB", subdiv="ENG", years=year))
    # The bond markets close on the government's holidays, and on Good Friday, which TARGET has too.
    good_friday = {day for day in _holidays("TARGET", year) if day.weekday() == 4 and day.month in (3, 4)}
    return frozenset(holidays.country_holidays(calendar, years=year, categories="government")) | good_friday
