"""Business days. A calendar tells whether a quote day is late enough, and when a release is due."""

import datetime as dt
from functools import cache
from typing import Literal

from ..months import Month

Calendar = Literal["TARGET", "US", "CA", "GB", "weekdays", "US-government", "CA-government"]
# US and CA are the bond markets'. They were once these, by which older releases keep their CRA.
FORMER: dict[Calendar, Calendar] = {"US": "US-government", "CA": "CA-government"}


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
    if calendar == "US":
        return _treasury_holidays(year)
    if calendar == "CA":
        family_day = {_monday(year, 2, 3)} if year >= 2008 else set()
        return _holidays("CA-government", year) | family_day | {_monday(year, 8, 1)}  # the civic holiday
    closed = holidays.country_holidays(calendar[:2], years=year, categories="government")
    return frozenset(closed) | set(filter(_is_good_friday, _holidays("TARGET", year)))


def _treasury_holidays(year: int) -> frozenset[dt.date]:
    """The full closes that SIFMA recommends. Its record starts in 1996."""
    import holidays

    if year < 1996:
        # As since then, New Year's Day and Veterans Day on a Saturday close no Friday.
        government = _holidays("US-government", year) - {dt.date(year, 12, 31), dt.date(year, 11, 10)}
        return government | set(filter(_is_good_friday, holidays.financial_holidays("XNYS", years=year)))
    # The jobs report comes on a month's first Friday, and Treasuries then trade even on Good Friday.
    closed = holidays.financial_holidays("XSIF", years=year)
    return frozenset(day for day in closed if not (_is_good_friday(day) and day.day <= 7))


def _is_good_friday(holiday: dt.date) -> bool:
    return holiday.weekday() == 4 and holiday.month in (3, 4)


def _monday(year: int, month: int, nth: int) -> dt.date:
    first = dt.date(year, month, 1)
    return first + dt.timedelta(days=-first.weekday() % 7, weeks=nth - 1)
