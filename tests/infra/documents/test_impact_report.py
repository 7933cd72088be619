from decimal import Decimal

import pytest

from longcurve.core.liabilities import curve_from_spot_rates, value_liabilities
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import MacroValue, Payment
from longcurve.core.months import Month
from longcurve.core.review.rule_changes.impact import assess_impact
from longcurve.infra.documents.impact.report import impact_report
from support.dossiers import EIOPA, book, built, read_rows

MONTHS = [Month(2026, 5), Month(2026, 6)]
FUND = [Payment(year, 1e6) for year in range(1, 91)]


@pytest.fixture(scope="module")
def rows():
    return read_rows(*EIOPA)


@pytest.fixture
def report_on(rows, text_of):
    def text(overrides, more_rows=(), own_fund=None):
        eiopa, data = book("eiopa"), MarketData([*rows, *more_rows])
        impact = assess_impact(eiopa, eiopa, MONTHS, data, curve="EUR", overrides=overrides)
        return text_of(impact, "Publisher", own_fund, report=impact_report)

    return text


def test_another_cap_is_taken_through_to_a_funds_liabilities(rows, report_on):
    future = MacroValue(2027, "all", "expected_real_rate_pct", Decimal("0.9"))
    text = report_on({"cap_bp": "25"}, [future], FUND)
    assert "2026 3.20 3.30 3.20 −10" in text
    assert "2027 2.90 3.15 2.95 −20" in text
    assert "EUR Before 7 15 15 2027 3.15 EUR After 5 25 25 2027 2.95" in text
    assert "The years after 2026" in text
    values = []
    for ufr_pct in ("3.30", "3.20"):
        rates = (
            built("eiopa", "2026-06", rows, "EUR", ufr_pct=ufr_pct).curves["EUR"].variants["base"].spot_rates
        )
        values.append(value_liabilities(FUND, curve_from_spot_rates(range(1, 151), rates)).present_value)
    assert "the own fund’s liabilities go from {:,.0f} to {:,.0f}".format(*values) in text
    assert "The mean size of a base rate’s monthly move" in text


def test_a_change_that_leaves_the_base_curve_alone_is_not_shown_as_none(report_on):
    text = report_on({"va_bp": "40"})
    assert "The largest change of a rate with VA or a shock is +" in text
    assert "of a base rate" not in text
    assert "EUR (with VA)" in text


def test_a_fund_is_not_valued_in_another_currency(rows, text_of):
    eiopa = book("eiopa")
    impact = assess_impact(
        eiopa, eiopa, MONTHS[1:], MarketData(rows), curve="CZK", overrides={"ufr_pct": "3"}
    )
    text = text_of(impact, "Publisher", FUND, ["EUR"], report=impact_report)
    assert "2026-06 – – – " in text
    assert "own fund’s liabilities" not in text


def test_no_change_is_said_in_words(report_on):
    text = report_on({})
    assert "none changes" in text
    assert "Both sides have the same rules" in text
