"""Naming a wrong quote."""

import datetime as dt
import re

import pytest

from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Quote
from longcurve.core.months import Month
from longcurve.core.review.checks.slip_model import find_suspects
from longcurve.core.review.findings import Check, Severity, grouped
from longcurve.core.review.trial import try_months
from support import SAMPLE
from support.dossiers import EIOPA, book, built, read_rows

ROWS = read_rows(*EIOPA)
MAY_29, JUNE_30 = dt.date(2026, 5, 29), dt.date(2026, 6, 30)


def slipped(rows, day, slips_bp, currency="EUR"):
    return [
        row._replace(rate_pct=row.rate_pct + slips_bp.get(row.tenor_months // 12, 0) / 100)
        if isinstance(row, Quote) and row[:2] == (day, currency)
        else row
        for row in rows
    ]


def suspects(rows, currency="EUR", series="eiopa", month="2026-06"):
    [trial] = try_months(book(series), [Month.parse(month)], MarketData(rows), currency)
    return [
        each
        for each in trial.findings
        if (each.check, each.severity) == (Check.SUSPECT_QUOTE, Severity.WARNING)
    ]


def rates_pct(currency, day):
    return {
        row.tenor_months: row.rate_pct
        for row in ROWS
        if isinstance(row, Quote) and row[:2] == (day, currency)
    }


def test_two_digits_swapped_in_the_euros_last_quote():
    rows = slipped(ROWS, JUNE_30, {20: 27})
    euro, _ = found = suspects(rows, None)
    assert [group.curves for group in grouped(found)] == [["EUR", "DKK"]]
    assert euro.tenor == "20Y"
    gap_bp, rate_bp, fund_pct = map(float, re.findall(r"[-+]?\d+\.\d+", euro.message))
    wrong, right = (built("eiopa", "2026-06", own, "EUR").curves["EUR"].base for own in (rows, ROWS))
    assert gap_bp == pytest.approx(27, abs=1.5)
    effects_bp = (wrong.spot(range(1, 151)) - right.spot(range(1, 151))) * 10_000
    assert rate_bp == pytest.approx(effects_bp.max(), rel=0.05)
    assert f"the {effects_bp.argmax() + 1}-year rate most" in euro.message
    assert "either" not in euro.message
    assert fund_pct == pytest.approx(-16, abs=1)


@pytest.mark.parametrize("currency", ["EUR", "USD", "GBP", "JPY", "CHF", "SEK", "AUD", "NOK"])
def test_a_slip_of_25_bp_in_any_quote_but_the_first_is_named(currency):
    may, june = rates_pct(currency, MAY_29), rates_pct(currency, JUNE_30)
    assert find_suspects(june, may, 1, 3)[0].score < 3
    for tenor in list(june)[1:]:
        for slip_pct in (0.25, -0.25):
            found = find_suspects({**june, tenor: june[tenor] + slip_pct}, may, 1, 3)
            assert tenor in [each.tenor_months for each in found if each.score > 3], (tenor, slip_pct)
            assert len(found) <= (1 if len(june) > 5 else 2)


@pytest.mark.parametrize(
    "slips_bp", [{1: 50}, {7: -10}, {5: 25, 15: -25}, {8: 25, 9: 25}, {3: 20, 10: 900, 20: -30}, {10: 5000}]
)
def test_the_wrong_quotes_are_named_and_no_other(slips_bp):
    found = suspects(slipped(ROWS, JUNE_30, slips_bp))
    assert {each.tenor for each in found} == {f"{years}Y" for years in slips_bp}


def test_many_wrong_quotes_do_not_excuse_each_other():
    assert suspects(slipped(ROWS, JUNE_30, {years: 15 * (-1) ** years for years in range(1, 21)}))


def test_the_effect_is_given_where_it_is_largest():
    [finding] = suspects(slipped(ROWS, JUNE_30, {7: 50}))
    assert re.search(r"moves the 7-year rate most, by \+5\d\.\d bp", finding.message)


def test_either_month_may_be_wrong_where_both_fit():
    [finding] = suspects(slipped(ROWS, MAY_29, {20: 12}))
    assert "A slip in the 20Y quote of 2026-05 fits as well, so either may be wrong." in finding.message


def test_last_months_slip_is_not_blamed_on_this_month():
    [finding] = suspects(slipped(ROWS, MAY_29, {10: 50}))
    assert finding.tenor == ""
    assert finding.message.startswith("The 10Y quote of 2026-05 looks wrong")


@pytest.mark.parametrize(
    ("lacking", "basis"), [({9}, "its level, since 2026-05 lacks it"), (range(21), "its level alone")]
)
def test_a_tenor_without_a_last_month_is_judged_by_its_level(lacking, basis):
    rows = [
        row for row in ROWS if not (isinstance(row, Quote) and row.date == MAY_29 and row[3] // 12 in lacking)
    ]
    assert suspects(rows) == []
    [finding] = suspects(slipped(rows, JUNE_30, {9: 15}))
    assert finding.tenor == "9Y"
    assert basis in finding.message


def test_a_longer_wait_allows_more():
    may, june = rates_pct("EUR", MAY_29), rates_pct("EUR", JUNE_30)
    june[240] += 0.08
    scores = [find_suspects(june, may, months, 3)[0].score for months in (1, 12)]
    assert scores[0] > 3 > scores[1]


def test_a_slip_on_an_earlier_day_that_the_curve_averages_is_named():
    rows = read_rows(SAMPLE / "committee-quotes.csv")
    last = [row for row in rows if row.date == dt.date(2022, 3, 31)]
    rows += [row._replace(date=dt.date(2022, 3, day)) for day in (25, 28, 29, 30) for row in last]
    assert suspects(rows, "EUR", "committee", "2022-03") == []
    [finding] = suspects(slipped(rows, dt.date(2022, 3, 28), {40: 25}), "EUR", "committee", "2022-03")
    assert finding.tenor == "40Y"
    assert finding.message.startswith("On 2022-03-28")
