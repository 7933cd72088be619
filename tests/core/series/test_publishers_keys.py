"""The keys that make a series its publisher's own, none of which moves a rate."""

import datetime as dt

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.calendars import business_days, deadline, is_business_day
from longcurve.core.market.data import MarketData
from longcurve.core.months import Month
from longcurve.core.review.build import build_month
from longcurve.core.series.figures import parameter_differences
from longcurve.core.series.rules import MonthRules
from longcurve.infra.rule_books import load_file
from support.dossiers import EIOPA, book, read_rows

JUNE = Month(2026, 6)


@pytest.fixture
def extended(own, tmp_path):
    return lambda text: load_file(own(f'extends = "eiopa"\n{text}'), tmp_path)


def test_the_lead_comes_first_with_its_countries(extended):
    names = ["EUR", "EUR-GR", "CZK", "USD"]
    assert extended('lead = "CZK"').series.lead_first(names) == ["CZK", "EUR", "EUR-GR", "USD"]
    assert extended('lead = "EUR"').series.lead_first(names[::-1]) == ["EUR-GR", "EUR", "USD", "CZK"]
    assert book("eiopa").series.lead_first(names) == names


def test_a_lead_that_only_leaves_out_is_not_inherited(own, tmp_path):
    own('extends = "eiopa"\nlead = "CZK"', "czech.toml")
    assert load_file(own('extends = "czech"\nonly = ["EUR"]'), tmp_path).series.lead is None


def test_a_countrys_calendar_with_closing_days(extended):
    calendar = extended('calendar = "CZ"\nclosing_days = [2026-07-03, "12-31"]').series.business_calendar
    # 3 July is closed, and 6 July is Jan Hus Day.
    assert [deadline(JUNE, 5, each).day for each in ("TARGET", "CZ", calendar)] == [7, 8, 9]
    assert [business_days(Month(year, 12), calendar)[-1].day for year in (2026, 2027)] == [30, 30]
    assert deadline(Month(2027, 6), 2, calendar) == dt.date(2027, 7, 2)


def test_a_region_and_another_weekend():
    corpus_christi, friday = dt.date(2026, 6, 4), dt.date(2026, 6, 12)
    assert [is_business_day(corpus_christi, each) for each in ("DE", "DE-HE")] == [True, False]
    assert [is_business_day(friday, each) for each in ("DE", "SA")] == [True, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('lead = "CZX"', "lead: unknown key 'CZX'. Did you mean 'CZK'"),
        ('calendar = "Czechia"', "a country's code, such as CZ"),
        ('calendar = "DE-XX"', "the regions of DE are: BB"),
        ('closing_days = "12-31"', "should be a list"),
        ('closing_days = ["31-12"]', "31-12 is no date"),
        ('closing_days = ["2026-7-3"]', "2026-7-3 is no date"),
        (f"closing_days = {[f'02-{day}' for day in range(10, 29)]}", "more than 12 closing days"),
        ("rules.fit_for_use_years = 0", "fit_for_use_years = 0"),
    ],
)
def test_a_slip_is_refused(extended, text, message):
    with pytest.raises(Refusal, match=message):
        extended(text)


def test_they_are_stored_only_when_set_and_change_no_figure(extended):
    text = 'lead = "CZK"\nclosing_days = ["06-30"]\nrules.fit_for_use_years = 60'
    plain, keyed = (each.rules_for(JUNE, "EUR") for each in (book("eiopa"), extended(text)))
    for key in ('"lead"', '"closing_days"', '"fit_for_use_years"'):
        assert key in keyed.model_dump_json()
        assert key not in plain.model_dump_json()
    assert MonthRules.model_validate_json(keyed.model_dump_json()) == keyed

    before, after = (build_month(rules, MarketData(read_rows(*EIOPA))) for rules in (plain, keyed))
    assert before.points == after.points
    assert parameter_differences(before.parameters, after.parameters) == []
    stated = {row.variant: row.value for row in after.parameters if row.parameter == "fit_for_use_years"}
    assert stated == {"base": "60", "va": "60"}
    assert book("bund").rules_for(JUNE).curves["EUR"].fit_for_use_years == 60
