"""Solvency UK, against the Prudential Regulation Authority's published rates."""

import datetime as dt
from decimal import Decimal

from longcurve.core.market.rows import Adjustment, MacroValue, Quote
from longcurve.core.review.findings import Check, Severity
from support import reference, rows_of
from support.dossiers import built, read_rows

# SONIA swaps on 31 May 2022, as the published rates imply them.
MAY_PCT = {
    **{1: 2.0434907, 2: 2.3518535, 3: 2.3598664, 4: 2.3218992, 5: 2.2857168, 6: 2.2391704, 7: 2.2021209},
    **{8: 2.175465, 9: 2.1600384, 10: 2.1558071, 12: 2.1505611, 15: 2.1259898, 20: 2.0965741},
    **{25: 2.0626199, 30: 2.0318319, 40: 1.9517044, 50: 1.8652107},
}


def inputs(day):
    quotes = [Quote(day, "GBP", "ois", years * 12, "", pct) for years, pct in MAY_PCT.items()]
    return [*quotes, Adjustment(day, "GBP", "", None, 24)]


def raised(month):
    return {(each.check, each.severity) for each in month.findings if each.severity is not Severity.PASSED}


def test_every_published_digit():
    rows, compared = read_rows(reference("pra/quotes.csv"), reference("pra/adjustments.csv")), 0
    for published in rows_of(reference("pra/published.csv").read_text()):
        month = built("pra", published["date"][:7], rows)
        rates = [point.spot_rate for point in month.points if point.variant == published["variant"]]
        assert rates == [published[str(maturity)] for maturity in range(1, 151)]
        assert Severity.BLOCKING not in {severity for _, severity in raised(month)}
        compared += len(rates)
    assert compared == 2400


def test_may_2022():
    month = built("pra", "2022-05", inputs(dt.date(2022, 5, 31)))
    rates = {point[2:4]: point.spot_rate for point in month.points}
    assert len(rates) == 300
    assert [rates["base", year] for year in (10, 50, 90, 150)] == ["0.02149", "0.01791", "0.02397", "0.02816"]
    assert [rates["va", year] for year in (10, 50, 90, 150)] == ["0.02389", "0.02031", "0.02547", "0.02906"]
    assert raised(month) == set()


def test_later_months_are_provisional_and_later_years_need_their_ufr():
    provisional = {(Check.PROVISIONAL, Severity.WARNING)}
    assert raised(built("pra", "2022-06", inputs(dt.date(2022, 6, 30)))) == provisional
    january = inputs(dt.date(2023, 1, 31))
    [lacking] = built("pra", "2023-01", january).findings
    assert "supply announced_ufr_pct for GBP in 2023" in lacking.message
    month = built("pra", "2023-01", [*january, MacroValue(2023, "GBP", "announced_ufr_pct", Decimal("3.3"))])
    assert (month.curves["GBP"].ufr.ufr_pct, raised(month)) == (Decimal("3.3"), provisional)
