"""Each check fails on the input that it is there for, and on real data none does."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from longcurve.core.market.rows import Adjustment, MacroValue, Quote
from longcurve.core.review.checks import check_curves
from longcurve.core.review.findings import Check, Severity
from support.dossiers import EIOPA, built, dossier, read_rows, record

ROWS = [row for row in read_rows(*EIOPA) if row[1] in ("EUR", "all")]
JUNE_30 = dt.date(2026, 6, 30)
JUNE = [row for row in ROWS if isinstance(row, Quote) and row.date == JUNE_30]
MAY = [row for row in ROWS if isinstance(row, Quote) and row.date != JUNE_30]
OTHERS = [row for row in ROWS if row not in JUNE]


def failed(findings):
    return {(each.check, each.severity): each for each in findings if each.severity is not Severity.PASSED}


def june(rows, **overrides):
    return failed(built("eiopa", "2026-06", rows, "EUR", **overrides).findings)


def moved(years, by_pct):
    return [
        quote._replace(rate_pct=quote.rate_pct + by_pct * (quote.tenor_months == 12 * years))
        for quote in JUNE
    ]


def without(*years):
    return [quote for quote in JUNE if quote.tenor_months // 12 not in years]


def test_real_data_passes():
    assert june(ROWS) == {}


@pytest.mark.parametrize("years", [1, 2, 10, 20])
def test_a_quote_far_from_its_neighbours_blocks(years):
    finding = june(OTHERS + moved(years, 10.5))[Check.OUTLIER, Severity.BLOCKING]
    assert f"The {years}Y quote" in finding.message
    assert 1000 == finding.limit < finding.measured


def test_a_kink_warns():
    assert set(june(OTHERS + moved(7, 0.5))) == {(Check.KINK, Severity.WARNING)}


def test_up_to_a_fifth_of_the_tenors_may_be_missing_but_not_the_last():
    assert "4Y, 6Y, 9Y" in june(OTHERS + without(4, 6, 9))[Check.MISSING_TENORS, Severity.WARNING].message
    assert set(june(OTHERS + without(4, 6, 9, 11))) == {(Check.INPUTS, Severity.BLOCKING)}
    assert "lacks 20Y" in june(OTHERS + without(20))[Check.INPUTS, Severity.BLOCKING].message


def test_a_day_that_lacks_too_much_is_passed_over_for_an_earlier_one():
    earlier = [
        quote._replace(date=dt.date(2026, 6, day), rate_pct=day / 10) for day in (25, 26) for quote in JUNE
    ]
    month = built("eiopa", "2026-06", OTHERS + without(20) + earlier, "EUR")
    assert month.curves["EUR"].variants["base"].spot_rates[0] == 0.025
    assert "2026-06-26" in failed(month.findings)[Check.QUOTE_DAY, Severity.WARNING].message


@pytest.mark.parametrize(("day", "early"), [(28, False), (29, False), (27, True)])
def test_the_quote_day_is_held_against_the_calendar(day, early):
    """The 29th of March 2024 was Good Friday."""
    quotes = [
        Quote(dt.date(2024, 3, day), "EUR", "swap", 12 * years, "", 3.0)
        for years in (*range(1, 11), 12, 15, 20, 25, 30, 40, 50)
    ]
    assert ((Check.QUOTE_DAY, Severity.WARNING) in failed(built("dnb", "2024-03", quotes).findings)) is early


def test_missing_adjustments_block():
    rows = [row for row in ROWS if not isinstance(row, Adjustment)]
    assert "cra_bp and va_bp" in june(rows)[Check.INPUTS, Severity.BLOCKING].message
    assert set(june(rows, cra_bp="10")) == {(Check.INPUTS, Severity.BLOCKING)}


@pytest.mark.parametrize(
    ("indicator", "value", "shown"),
    [("expected_real_rate_pct", "0.5", "3.15%"), ("announced_ufr_pct", "3.2", "3.20%")],
)
def test_an_announced_ufr_that_is_contradicted_blocks_and_both_are_shown(indicator, value, shown):
    finding = june([*ROWS, MacroValue(2026, "EUR", indicator, Decimal(value))])[
        Check.UFR_RULE, Severity.BLOCKING
    ]
    assert "3.30%" in finding.message
    assert shown in finding.message


def test_a_curve_that_cannot_be_used_blocks():
    steep = OTHERS + [quote._replace(rate_pct=6 + quote.tenor_months / 60) for quote in JUNE]
    assert (Check.DISCOUNT_FACTORS, Severity.BLOCKING) in june(steep, alpha="0.05")
    assert (Check.CONVERGENCE, Severity.BLOCKING) in june(ROWS, convergence_point="20.001")
    assert set(june(ROWS, alpha="0.01")) == {(Check.CONVERGENCE, Severity.WARNING)}


def test_a_curve_that_misses_its_inputs_blocks():
    euro = built("eiopa", "2026-06", ROWS, "EUR").curves["EUR"]
    off = replace(euro.base, integrated_forward=lambda times: euro.base.integrated_forward(times) * 1.0001)
    findings = check_curves("EUR", euro.ingredients, {"base": replace(euro.variants["base"], curve=off)})
    assert set(failed(findings)) == {(Check.REPRICING, Severity.BLOCKING)}


@pytest.mark.parametrize(
    ("quotes", "may_was", "checks"),
    [
        (JUNE, {}, set()),
        ([quote._replace(date=JUNE_30) for quote in MAY], {}, {Check.UNCHANGED_QUOTES}),
        ([quote._replace(rate_pct=quote.rate_pct + 1.5) for quote in JUNE], {}, {Check.MONTHLY_MOVE}),
        (JUNE, {"ufr_pct": "3.45"}, {Check.UFR_CHANGE, Check.RULE_CHANGE}),
        (JUNE, {"convergence_point": "70"}, {Check.RULE_CHANGE}),
    ],
)
def test_the_checks_against_last_month(quotes, may_was, checks):
    may = record(built("eiopa", "2026-05", ROWS, "EUR", **may_was))
    findings = [
        each for each in dossier("eiopa", "2026-06", OTHERS + quotes, may).findings if each.curve == "EUR"
    ]
    assert set(failed(findings)) == {(check, Severity.WARNING) for check in checks}


def test_a_ufr_given_as_a_decimal_warns():
    assert set(june(ROWS, ufr_pct="0.033")) == {(Check.UFR_UNIT, Severity.WARNING)}


def test_a_cra_that_is_stated_where_none_belongs_warns():
    greek = june([*ROWS, Adjustment(JUNE_30, "EUR", "GR", 15, 30)])
    assert "the row for GR" in greek[Check.CRA, Severity.WARNING].message
    overnight = june(OTHERS + [quote._replace(instrument="ois") for quote in JUNE], instrument="ois")
    assert "overnight-index swaps get 0 bp" in overnight[Check.CRA, Severity.WARNING].message
