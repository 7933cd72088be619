"""Business days. A calendar tells whether a quote day is late enough, and when a release is due."""

import datetime as dt
import re
from functools import cache
from itertools import count, islice
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator

from ..months import Month

_NAMED = ("TARGET", "US", "CA", "GB", "weekdays", "US-government", "CA-government")
_MOST_CLOSING_DAYS = 12  # in one month, so that every month keeps some business days


def _known_calendar(name: str) -> str:
    if name in _NAMED:
        return name
    import holidays

    country, has_region, region = name.partition("-")
    regions = holidays.list_supported_countries().get(country)
    if regions is None:
        raise ValueError(f"it should be a country's code, such as CZ, or one of {', '.join(_NAMED)}")
    if has_region and region not in regions:
        raise ValueError(f"the regions of {country} are: {', '.join(regions) or 'none'}")
    return name


def _closing_days(given: Any) -> tuple[str, ...]:
    if not isinstance(given, list | tuple):
        raise ValueError('it should be a list, such as ["2026-12-31", "12-24"]')
    days = sorted(set(map(str, given)))
    for day in days:
        try:
            if not re.fullmatch("([0-9]{4}-)?[0-9]{2}-[0-9]{2}", day):
                raise ValueError
            dt.date.fromisoformat(f"2000-{day}"[-10:])  # 2000 has a 29 February
        except ValueError:
            raise ValueError(f"{day} is no date, such as 2026-12-31, or 12-31 for every year") from None
        if sum(each[:-3] in (day[:-3], day[-5:-3]) for each in days) > _MOST_CLOSING_DAYS:
            raise ValueError(f"the month of {day} has more than {_MOST_CLOSING_DAYS} closing days")
    return tuple(days)


# One of the names above, a country's code, or a country's and a region's, as in DE-HE.
Calendar = Annotated[str, AfterValidator(_known_calendar)]
ClosingDays = Annotated[tuple[str, ...], BeforeValidator(_closing_days)]
# US and CA are the bond markets'. They were once these, by which older releases keep their CRA.
FORMER: dict[Calendar, Calendar] = {"US": "US-government", "CA": "CA-government"}


class BusinessCalendar(NamedTuple):
    """A calendar, and the further days on which the publisher is closed."""

    name: Calendar
    closing_days: tuple[str, ...] = ()  # as 2026-12-31, or as 12-31 for every year


def is_business_day(day: dt.date, calendar: Calendar | BusinessCalendar) -> bool:
    if isinstance(calendar, BusinessCalendar):
        is_closed = str(day) in calendar.closing_days or str(day)[5:] in calendar.closing_days
        return not is_closed and is_business_day(day, calendar.name)
    if calendar not in _NAMED:
        return day in _working_days(calendar, day.year)
    return day.weekday() < 5 and day not in _holidays(calendar, day.year)


def business_days(month: Month, calendar: Calendar | BusinessCalendar) -> list[dt.date]:
    days = (month.first_day.replace(day=number) for number in range(1, month.last_day.day + 1))
    return [day for day in days if is_business_day(day, calendar)]


def business_days_left(day: dt.date, calendar: Calendar | BusinessCalendar) -> int:
    """How many business days of its month come after `day`."""
    later = (day.replace(day=number) for number in range(day.day + 1, Month.of(day).last_day.day + 1))
    return sum(is_business_day(each, calendar) for each in later)


def deadline(month: Month, business_day: int, calendar: Calendar | BusinessCalendar) -> dt.date:
    """The given business day after the month's end."""
    days = (day for later in count(1) for day in business_days(month.plus(later), calendar))
    return next(islice(days, business_day - 1, None))


@cache
def _working_days(calendar: Calendar, year: int) -> frozenset[dt.date]:
    """By the country's own weekend and public holidays."""
    import holidays

    country, _, region = calendar.partition("-")
    closed = holidays.country_holidays(country, subdiv=region or None, years=year)
    days = range(dt.date(year, 1, 1).toordinal(), dt.date(year, 12, 31).toordinal() + 1)
    # Markets stay shut on a weekend day that offices work in exchange for a bridge day.
    return frozenset(filter(closed.is_working_day, map(dt.date.fromordinal, days))) - closed.weekend_workdays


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
