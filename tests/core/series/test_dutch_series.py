"""The committee and dnb series."""

import datetime as dt

import pytest

from longcurve.core import fit_first_smoothing_point
from longcurve.core.review.findings import Check, Severity
from support import SAMPLE, reference, rows_of
from support.dossiers import built, read_rows

HISTORY = read_rows(SAMPLE / "committee-quotes.csv")


def rates(month_built, *maturities):
    return [month_built.curves["EUR"].variants["base"].spot_rates[maturity - 1] for maturity in maturities]


def dnb_published(date):
    rows = rows_of(reference("dutch/published.csv").read_text())
    return {int(row["maturity"]): float(row["spot_rate"]) for row in rows if row["date"] == date}


def test_the_committees_curve_of_march_2022():
    march = built("committee", "2022-03", HISTORY)
    assert float(march.curves["EUR"].ufr.ufr_pct) == pytest.approx(1.26389, abs=5e-6)
    assert rates(march, 30, 40, 60, 100) == [0.00979, 0.00839, 0.00772, 0.00828]
    assert [finding.check for finding in march.findings if finding.severity is not Severity.PASSED] == [
        Check.TRADING_DAYS
    ]


def test_the_committees_curve_of_december_2018():
    december = built("committee", "2018-12", read_rows(reference("dutch/swaps-2002-2022.csv")))
    assert float(december.curves["EUR"].ufr.ufr_pct) == pytest.approx(2.05198, abs=5e-6)
    assert rates(december, 30, 40, 60, 100) == [0.01414, 0.01403, 0.01450, 0.01577]


def test_dnb_in_march_2019_to_the_digit():
    march, published = (
        built("dnb", "2019-03", read_rows(reference("dutch/swaps-2002-2022.csv"))),
        dnb_published("2019-03-31"),
    )
    assert float(march.curves["EUR"].ufr.ufr_pct) == 2.3
    assert rates(march, *published) == list(published.values())


def test_dnb_in_september_2026_within_the_last_place():
    september, published = (
        built("dnb", "2026-09", read_rows(SAMPLE / "dnb-quotes.csv")),
        dnb_published("2026-09-30"),
    )
    assert len(published) == 100
    assert rates(september, *published) == pytest.approx(list(published.values()), abs=1.01e-5)
    assert september.curves["EUR"].ufr is None


def test_dnb_blends_the_two_methods_half_and_half_in_2022():
    curve = built("dnb", "2022-03", HISTORY).curves["EUR"]
    swaps, (old_ufr, new_ufr) = curve.ingredients.prices.instruments(), curve.ingredients.ufrs
    old = fit_first_smoothing_point(
        swaps, old_ufr.ufr, 20, 0.1, {25: 8 / 15, 30: 4 / 15, 40: 2 / 15, 50: 1 / 15}
    )
    new = fit_first_smoothing_point(swaps, new_ufr.ufr)
    assert (str(new_ufr.forwards_pct[0][0]), str(new_ufr.forwards_pct[-1][0])) == ("2012-03", "2022-02")
    assert float(new_ufr.ufr_pct) == round(float(new_ufr.benchmark_pct), 1) != float(old_ufr.ufr_pct)
    assert curve.base.spot(80) == pytest.approx((old.spot(80) + new.spot(80)) / 2, abs=1e-14)


def test_the_llfr_is_the_mean_of_the_last_five_trading_days():
    last = [quote for quote in HISTORY if quote.date == dt.date(2022, 3, 31)]

    def on(day, shift_pct):
        return [
            q._replace(date=dt.date(2022, 3, day), rate_pct=q.rate_pct + shift_pct * (q.tenor_months > 360))
            for q in last
        ]

    days = {24: 0.5, 25: 0.04, 28: 0.03, 29: 0.02, 30: 0.01}
    march = built("committee", "2022-03", HISTORY + [quote for day in days.items() for quote in on(*day)])
    earlier = [quote for quote in HISTORY if quote not in last]
    alone = [built("committee", "2022-03", earlier + on(31, shift)) for shift in (0.04, 0.03, 0.02, 0.01, 0)]
    mean_pct = sum(each.curves["EUR"].base.parameters["llfr_continuous_pct"] for each in alone) / 5
    assert march.curves["EUR"].base.parameters["llfr_continuous_pct"] == pytest.approx(mean_pct, abs=1e-12)
    assert all(finding.severity is Severity.PASSED for finding in march.findings)
    assert built("committee", "2022-03", march.used_rows).points == march.points


def test_a_gap_in_the_moving_average_names_its_months():
    gappy = [quote for quote in HISTORY if f"{quote.date:%Y-%m}" not in ("2015-02", "2015-03", "2019-07")]
    [finding] = built("committee", "2022-03", gappy).findings
    assert finding.severity is Severity.BLOCKING
    assert "2015-02 to 2015-03, 2019-07" in finding.message


def test_a_series_takes_its_own_source_or_unlabelled_quotes_and_never_anothers():
    unlabelled = read_rows(SAMPLE / "dnb-quotes.csv")
    dutch, other = (
        [quote._replace(source=name, rate_pct=rate) for quote in unlabelled]
        for name, rate in (("dutch", 2.0), ("eiopa", 4.0))
    )
    assert rates(built("dnb", "2026-09", unlabelled + dutch + other), 1) == [0.02]
    assert rates(built("dnb", "2026-09", unlabelled + other), 1) == [0.03368]
    assert built("dnb", "2026-09", other).curves == {}
