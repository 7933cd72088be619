import datetime as dt

import pytest

from longcurve.core.market.calendars import business_days, deadline
from longcurve.core.market.credit_risk import CraRule, derive_cra
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Adjustment, Quote
from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from support import reference, rows_of, run
from support.dossiers import EIOPA, built, read_rows

EURO = [row for row in read_rows(*EIOPA) if isinstance(row, Quote) and row.currency == "EUR"]
YEAR = [day for month in Month(2025, 7).through(Month(2026, 6)) for day in business_days(month, "TARGET")]


def june(spreads_bp, stated_bp=None):
    rows = [*EURO, Adjustment(dt.date(2026, 6, 30), "EUR", "", stated_bp, 10.0)]
    for day, spread_bp in spreads_bp.items():
        rows += [Quote(day, "EUR", "ibor", 3, "", 2 + spread_bp / 100), Quote(day, "EUR", "ois", 3, "", 2.0)]
    return built("eiopa", "2026-06", rows, "EUR")


@pytest.mark.parametrize(("spread_bp", "cra_bp"), [(-4, 10), (28.8, 14), (29, 15), (90, 35)])
def test_half_the_spread_within_the_corridor_in_whole_basis_points(spread_bp, cra_bp):
    assert june(dict.fromkeys(YEAR, spread_bp)).curves["EUR"].ingredients.adjustments.cra_bp == cra_bp


def test_gaps_are_filled_linearly_and_four_days_in_five_are_needed():
    rising = {day: 20 + position / 10 for position, day in enumerate(YEAR)}
    gappy = {day: rising[day] for day in YEAR[:1] + YEAR[52:]}
    derived = june(gappy).curves["EUR"].ingredients.adjustments.derived_cra
    assert len(YEAR) == 255
    assert derived.half_spread_bp == pytest.approx((20 + 12.7) / 2)
    del gappy[YEAR[0]]
    assert "203 of the 255" in june(gappy).findings[0].message


def test_a_stated_cra_wins_and_a_difference_warns():
    month = june(dict.fromkeys(YEAR, 40), stated_bp=12.0)
    assert month.curves["EUR"].ingredients.adjustments.cra_bp == 12
    assert [(each.check, each.measured) for each in month.findings if each.severity is Severity.WARNING] == [
        (Check.CRA, 8)
    ]


@pytest.mark.parametrize(
    ("year", "half_spread_bp", "cra_bp"),
    [
        (2007, 14.18, 14),
        (2008, 43.83, 35),
        (2009, 27.97, 28),
        (2010, 15.29, 15),
        (2011, 24.46, 24),
        (2012, 18.54, 19),
        (2013, 6.04, 10),
    ],
)
def test_euribor_against_eonia(year, half_spread_bp, cra_bp):
    [row] = rows_of(run("cra", reference("eiopa/euribor-ois-2007-2014.csv"), "--month", f"{year}-12").stdout)
    assert (row["date"], row["currency"], row["cra_bp"]) == (f"{year}-12-31", "EUR", str(cra_bp))
    assert float(row["half_spread_bp"]) == pytest.approx(half_spread_bp, abs=0.005)


def test_each_calendar_has_its_own_holidays():
    assert deadline(Month(2026, 3), 5, "TARGET") == dt.date(2026, 4, 9)  # Good Friday and Easter Monday
    assert business_days(Month(2021, 5), "US")[-1] == dt.date(2021, 5, 28)  # Memorial Day
    assert business_days(Month(2024, 9), "CA")[-1] == dt.date(2024, 9, 27)  # Truth and Reconciliation


def test_a_rule_on_one_publishers_curve_finds_the_fixings_that_came_with_another():
    rows = [
        Quote(day, "EUR", instrument, 3, "ecb-all", rate_pct)
        for day in YEAR
        for instrument, rate_pct in (("ibor", 2.4), ("ois", 2.0))
    ]
    rule = CraRule(share_pct=50, lowest_bp=10, highest_bp=35, least_days_pct=80)
    assert derive_cra(rule, MarketData(rows), "EUR", Month(2026, 6), "TARGET", "ecb-aaa").cra_bp == 20
