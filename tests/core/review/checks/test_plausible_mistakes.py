"""Mistakes that leave every curve smooth, put into June 2026."""

import datetime as dt

import pytest

from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Adjustment, Quote
from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.review.trial import try_months
from support import SAMPLE, reference
from support.dossiers import EIOPA, book, built, read_rows

ROWS, JUNE = read_rows(*EIOPA), Month(2026, 6)
MAY_29, JUNE_30 = dt.date(2026, 5, 29), dt.date(2026, 6, 30)


def warnings(rows, currency=None, series="eiopa", month=JUNE):
    [trial] = try_months(book(series), [month], MarketData(rows), currency)
    return {(each.check, each.curve): each for each in trial.findings if each.severity is Severity.WARNING}


def is_junes(row, kind, *currencies):
    return isinstance(row, kind) and row.currency in currencies and Month.of(row.date) == JUNE


def rates_pct(currency):
    return {row.tenor_months: row.rate_pct for row in ROWS if is_junes(row, Quote, currency)}


def with_rates(rows=ROWS, **by_currency):
    return [
        row._replace(rate_pct=by_currency[row.currency][row.tenor_months])
        if is_junes(row, Quote, *by_currency)
        else row
        for row in rows
    ]


def with_adjustments(rows=ROWS, **by_currency):
    return [
        row._replace(**by_currency[row.currency]) if is_junes(row, Adjustment, *by_currency) else row
        for row in rows
    ]


def shifted(currency, shift_bp):
    return with_rates(**{currency: {key: rate + shift_bp / 100 for key, rate in rates_pct(currency).items()}})


def test_a_shifted_curve_is_named_with_those_that_borrow_it_and_no_other():
    found = warnings(shifted("EUR", 80))
    assert {curve for check, curve in found if check is Check.SHIFTED_CURVE} == {"EUR", "DKK"}


@pytest.mark.parametrize(("currency", "shift_bp"), [("EUR", 50), ("USD", -50), ("JPY", 50), ("SEK", -50)])
def test_one_curve_is_held_against_the_other_currencies_that_there_are(currency, shift_bp):
    assert warnings(ROWS, currency) == {}
    rows = shifted(currency, shift_bp)
    assert list(warnings(rows, currency)) == [(Check.SHIFTED_CURVE, currency)]
    assert warnings([row for row in rows if not isinstance(row, Quote) or row[1] == currency], currency) == {}


def test_a_move_that_all_markets_share_is_no_mistake():
    rows = [
        row._replace(rate_pct=row.rate_pct + 0.5) if isinstance(row, Quote) and row.date == JUNE_30 else row
        for row in ROWS
        if not (isinstance(row, Quote) and row.currency == "JPY")
    ]
    assert warnings(rows, "EUR") == {}


def test_other_currencies_quotes_of_another_day_are_no_evidence():
    rows = [
        row._replace(date=dt.date(2026, 6, 15)) if row[0] == JUNE_30 and row[1] != "EUR" else row
        for row in shifted("EUR", 50)
    ]
    assert warnings(rows, "EUR") == {}


@pytest.mark.parametrize("side", ["shorter", "longer"])
def test_every_rate_one_row_off(side):
    tenors, rates = zip(*rates_pct("JPY").items(), strict=True)
    moved = rates[:1] + rates[:-1] if side == "longer" else rates[1:] + rates[-1:]
    found = warnings(with_rates(JPY=dict(zip(tenors, moved, strict=True))), "JPY")
    belongs = "longer" if side == "shorter" else "shorter"
    assert f"at the next {belongs} tenor" in found[Check.SHIFTED_ROWS, "JPY"].message


def test_exchanged_rates_and_vas():
    rows = with_rates(PLN=rates_pct("COP"), COP=rates_pct("PLN"))
    found = warnings(with_adjustments(rows, EUR={"va_bp": 24}, AUD={"va_bp": 14}))
    said = {curve: each.message for (check, curve), each in found.items() if check is Check.EXCHANGED}
    assert (
        said["PLN"]
        == said["COP"]
        == "The quotes of COP and PLN look exchanged: each fits the other's of 2026-05."
    )
    assert "The VAs of EUR and AUD look exchanged" in said["EUR"]
    assert set(said) == {"PLN", "COP", "EUR", "AUD"}


@pytest.mark.parametrize(
    ("currency", "wrong", "check", "said"),
    [
        ("EUR", {"va_bp": 0.14}, Check.VA_DIGITS, "in per cent, for 14 bp"),
        ("GBP", {"va_bp": 2}, Check.VA_DIGITS, "lost its last digit"),
        ("EUR", {"cra_bp": 14, "va_bp": 10}, Check.EXCHANGED, "The CRA and the VA look exchanged"),
    ],
)
def test_a_mistyped_adjustment(currency, wrong, check, said):
    [(key, finding)] = warnings(with_adjustments(**{currency: wrong}), currency).items()
    assert key == (check, currency)
    assert said in finding.message


def test_last_months_adjustments_under_a_new_date():
    mays = [row for row in ROWS if isinstance(row, Adjustment) and Month.of(row.date) != JUNE]
    rows = [row for row in ROWS if not isinstance(row, Adjustment)]
    rows += [*mays, *(row._replace(date=JUNE_30) for row in mays)]
    assert list(warnings(rows, "EUR")) == [(Check.UNCHANGED_ADJUSTMENTS, "EUR")]
    assert warnings([row for row in rows if row[1] in ("EUR", "all")], "EUR") == {}


def test_the_quotes_of_a_year_ago_under_a_new_date():
    rows, march = read_rows(SAMPLE / "committee-quotes.csv"), dt.date(2022, 3, 31)
    stale = [row._replace(date=march) for row in rows if row.date == dt.date(2021, 3, 31)]
    found = warnings([row for row in rows if row.date != march] + stale, "EUR", "committee", Month(2022, 3))
    assert found[Check.REPEATED_QUOTES, "EUR"].message.endswith("are the very same as on 2021-03-31.")


def test_a_first_month_at_ten_times_its_level_keeps_its_quotes_private():
    june = [row for row in ROWS if row[0] != MAY_29]
    assert warnings(june, "JPY") == {}
    tenfold = {tenor: rate * 10 for tenor, rate in rates_pct("JPY").items()}
    finding = warnings(with_rates(june, JPY=tenfold), "JPY")[Check.QUOTE_LEVEL, "JPY"]
    assert f"{max(tenfold.values()):g}" in finding.full_message
    assert f"{max(tenfold.values()):g}" not in f"{finding.message} {finding}"


@pytest.mark.parametrize(
    ("cra_bp", "is_outside"), [("100", True), ("0.1", True), ("20", False), ("0", False)]
)
def test_a_cra_in_the_rules_is_held_against_the_corridor(cra_bp, is_outside):
    findings = built("eiopa", "2026-06", ROWS, "EUR", cra_bp=cra_bp).findings
    failed = [each.check for each in findings if each.severity is not Severity.PASSED]
    assert failed == [Check.CRA_RANGE] * is_outside


def test_the_long_end_is_judged_as_far_as_the_curve_is_fit_for_use():
    rows = read_rows(reference("bonds/german-bonds.csv"))
    for overrides, severity in (({}, Severity.PASSED), ({"fit_for_use_years": "100"}, Severity.WARNING)):
        findings = built("bund", "2008-01", rows, **overrides).findings
        assert [each.severity for each in findings if each.check is Check.LONG_END] == [severity]
