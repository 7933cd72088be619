import datetime as dt

import pytest
import QuantLib as ql  # noqa: N813

from longcurve.core.market.calendars import business_days, is_business_day
from longcurve.core.months import Month

TREASURIES = ql.UnitedStates(ql.UnitedStates.GovernmentBond)


def differences(calendar, theirs, first_year, last_year):
    ordinals = range(dt.date(first_year, 1, 1).toordinal(), dt.date(last_year, 12, 31).toordinal() + 1)
    days = map(dt.date.fromordinal, ordinals)
    return [
        str(day)
        for day in days
        if is_business_day(day, calendar) != theirs.isBusinessDay(ql.Date.from_date(day))
    ]


@pytest.mark.parametrize(
    ("calendar", "theirs", "first_year", "differing"),
    [
        ("US", TREASURIES, 1986, ["2001-09-12"]),  # QuantLib lacks that closure
        ("CA", ql.Canada(ql.Canada.Settlement), 1990, []),
        ("GB", ql.UnitedKingdom(ql.UnitedKingdom.Settlement), 1990, []),
        ("TARGET", ql.TARGET(), 1999, []),
    ],
)
def test_against_quantlib(calendar, theirs, first_year, differing):
    assert differences(calendar, theirs, first_year, 2060) == differing


def test_treasuries_trade_on_new_years_eve_before_a_saturday():
    assert [business_days(Month(year, 12), "US")[-1].day for year in (2021, 2027)] == [31, 31]


def test_the_days_that_earlier_releases_were_built_with_are_kept():
    assert len(differences("US-government", TREASURIES, 2005, 2035)) == 34
    assert is_business_day(dt.date(2026, 8, 3), "CA-government")
