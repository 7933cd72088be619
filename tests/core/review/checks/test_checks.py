"""Each check fails on the input that it is there for, and on real data none does."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from longcurve.core import Refusal, fit_smith_wilson, from_payments
from longcurve.core.market.rows import Adjustment, MacroValue, Quote
from longcurve.core.review.checks import check_curves
from longcurve.core.review.findings import Check, Severity
from support.bond_markets import priced_bonds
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


@pytest.mark.parametrize(("cra_bp", "outside_bp"), [(100, 65), (36, 1), (1, 9), (0, 10), (-10, 20)])
def test_a_cra_outside_its_corridor_warns(cra_bp, outside_bp):
    rows = [row._replace(cra_bp=cra_bp) if isinstance(row, Adjustment) else row for row in ROWS]
    assert june(rows)[Check.CRA_RANGE, Severity.WARNING].measured == outside_bp


def test_a_va_beyond_belief_warns_without_a_last_month():
    rows = [row._replace(va_bp=1400) if isinstance(row, Adjustment) else row for row in ROWS]
    assert june(rows)[Check.VA_RANGE, Severity.WARNING].message == "The VA is 1400 bp."


@pytest.mark.parametrize(("rate_pct", "said"), [(0, "zero"), (2.75, "the same")])
def test_quotes_that_are_nearly_all_one_number_warn(rate_pct, said):
    quotes = [JUNE[0], *(quote._replace(rate_pct=rate_pct) for quote in JUNE[1:])]
    finding = june(OTHERS + quotes)[Check.FLAT_QUOTES, Severity.WARNING]
    assert finding.message == f"15 of the 16 quotes are {said}."


@pytest.mark.parametrize(
    ("ufr_pct", "blocks"), [("3.03", True), ("3.60", True), ("3.15", False), ("3.3", False)]
)
def test_an_announced_ufr_that_its_rule_could_never_give_blocks(ufr_pct, blocks):
    january = [row._replace(date=dt.date(2027, 1, 29)) for row in ROWS if row[0] == JUNE_30]
    announced = MacroValue(2027, "EUR", "announced_ufr_pct", Decimal(ufr_pct))
    findings = failed(built("eiopa", "2027-01", [*january, announced], "EUR").findings)
    assert ((Check.UFR_RULE, Severity.BLOCKING) in findings) is blocks


def test_an_implausible_long_end_warns():
    assert "any credible UFR" in june(ROWS, ufr_pct="33")[Check.LONG_END, Severity.WARNING].message
    bonds = priced_bonds(lambda times: 0.03 + 0 * times)
    low = failed(built("bund", "2024-06", bonds, fit_for_use_years="100").findings)[
        Check.LONG_END, Severity.WARNING
    ]
    assert low.message.startswith("The 100-year rate is -")
    forint = [
        row._replace(rate_pct=row.rate_pct + 1) if row[:4] == (JUNE_30, "HUF", "zero", 180) else row
        for row in read_rows(*EIOPA)
    ]
    high = failed(built("eiopa", "2026-06", forint, "HUF").findings)[Check.LONG_END, Severity.WARNING]
    assert "above both the last liquid rate and the UFR" in high.message
    [move] = [
        each
        for each in dossier("eiopa", "2026-06", forint, record(built("eiopa", "2026-05", forint))).findings
        if (each.curve, each.check) == ("HUF", Check.MONTHLY_MOVE)
    ]
    assert move.measured > 600
    assert move.message.endswith("in the extrapolated part.")


def second_source(quotes, theirs):
    rows = OTHERS + quotes + [quote._replace(source="vendor") for quote in theirs]
    month = built("eiopa", "2026-06", rows, "EUR", second_source="vendor")
    return [each for each in month.findings if each.check is Check.SECOND_SOURCE], month


def test_a_second_source_shows_a_whole_curve_shifted():
    [agrees], month = second_source(JUNE, JUNE)
    assert agrees.severity is Severity.PASSED
    assert sum(getattr(row, "source", "") == "vendor" for row in month.used_rows) == 16
    [shifted], _ = second_source([quote._replace(rate_pct=quote.rate_pct - 0.08) for quote in JUNE], JUNE)
    assert (shifted.severity, shifted.tenor, shifted.measured) == (Severity.WARNING, "", 8)
    assert shifted.message.startswith("16 of 16 quotes are far from those of vendor.")
    [one], _ = second_source(moved(20, 0.06), without(7))
    assert one.tenor == "20Y"
    assert one.message == "The 20Y quote is 6.0 bp above that of vendor. That source has 15 of the 16 tenors."


@pytest.mark.parametrize("theirs", [[], MAY, [quote._replace(date=dt.date(2026, 6, 29)) for quote in JUNE]])
def test_nothing_stands_in_for_a_second_source(theirs):
    [finding], _ = second_source(JUNE, theirs)
    assert finding.severity is Severity.WARNING
    assert "has no quote of 2026-06-30" in finding.message


def test_smith_wilson_refuses_in_python_what_it_would_misprice():
    times = [1, 2, 5, 5 + 1e-7, 10]
    twins = from_payments("abcde", [0.97, 0.94, 0.85, 0.84, 0.7], [(time, 1) for time in times])
    with pytest.raises(Refusal, match="misses an instrument's price"):
        fit_smith_wilson(twins, 0.033, alpha=0.1)
