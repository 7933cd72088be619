"""The rows that a month used are enough to build it again, and its parameters enough to evaluate it."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pytest

from longcurve.core.market.calendars import business_days
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Adjustment, MacroValue, Quote
from longcurve.core.months import Month
from longcurve.core.review.build import build_month
from longcurve.core.review.findings import Check, Severity
from support import SAMPLE
from support.dossiers import built, read_rows

JUNE_30 = dt.date(2026, 6, 30)
SWAPS = [row for row in read_rows(SAMPLE / "eiopa-quotes.csv") if row[:2] == (JUNE_30, "EUR")]
DUTCH = read_rows(SAMPLE / "committee-quotes.csv")
MARCH = [quote for quote in DUTCH if Month.of(quote.date) == (2022, 3)]
LAST_WEEK = [
    quote._replace(
        date=dt.date(2022, 3, day), rate_pct=quote.rate_pct + quote.tenor_months * (31 - day) / 1e4
    )
    for day in (24, 25, 28, 29, 30)
    for quote in MARCH
]


def assert_rebuilds(month):
    again = build_month(month.rules, MarketData(month.used_rows))
    assert month.points
    assert (again.points, again.parameters, again.used_rows) == (
        month.points,
        month.parameters,
        month.used_rows,
    )


def test_a_fall_back_day_with_a_derived_cra_a_derived_ufr_and_a_country():
    days = [day for month in Month(2026, 2).through(Month(2027, 1)) for day in business_days(month, "TARGET")]
    rows = [
        Quote(day, "EUR", kind, 3, "", pct) for day in days for kind, pct in (("ibor", 2.4), ("ois", 2.0))
    ]
    # The series' own longer swaps must not hide the unlabelled fixings.
    rows += [Quote(day, "EUR", "ois", 120, "eiopa", 2.5) for day in days]
    rows += [quote._replace(date=days[-2]) for quote in SWAPS]
    rows += [quote._replace(date=days[-1]) for quote in SWAPS[:5]]
    rows += [Adjustment(days[-1], "EUR", country, None, va_bp) for country, va_bp in (("", 14), ("GR", 30))]
    rows += [MacroValue(2017, "EUR", "inflation_target_pct", Decimal(2))]
    rows += [
        MacroValue(year, "all", indicator, Decimal(pct))
        for year in range(1961, 2026)
        for indicator, pct in (("short_rate_pct", 3), ("inflation_pct", 2))
    ]
    month = built("eiopa", "2027-01", rows, "EUR")
    euro = month.curves["EUR-GR"]
    # The real rate is 1 / 1.02, rounded up to 1%: the benchmark of 3% pulls 3.30% down by one step.
    assert (euro.ingredients.adjustments.cra_bp, euro.ufr.ufr_pct) == (20, Decimal("3.15"))
    assert euro.ingredients.prices.day == days[-2]
    assert_rebuilds(month)


@pytest.mark.parametrize("series", ["committee", "dnb"])
def test_a_five_day_llfr_and_a_blend(series):
    assert_rebuilds(built(series, "2022-03", DUTCH + LAST_WEEK))


@pytest.mark.parametrize("day", [dt.date(2022, 3, 28), DUTCH[500].date])
def test_an_outlier_on_an_earlier_day_that_the_curve_reads_blocks(day):
    rows = [
        quote._replace(rate_pct=quote.rate_pct + 11 * ((quote.date, quote.tenor_months) == (day, 60)))
        for quote in DUTCH + LAST_WEEK
    ]
    [finding] = [
        each for each in built("committee", "2022-03", rows).findings if each.severity is Severity.BLOCKING
    ]
    assert finding.check is Check.OUTLIER
    assert f"On {day}" in finding.message


def integrated_forward(values, times):
    """-ln P(t), from the rows of parameters.csv alone."""

    def family(prefix):
        return np.array(
            [(float(key[len(prefix) :]), values[key]) for key in values if key.startswith(prefix)]
        ).T

    w, alpha = values["ufr_continuous_pct"] / 100, values["alpha"]
    if "first_smoothing_point" not in values:
        u, qb = family("qb_")
        low, high = np.minimum.outer(times, u), np.maximum.outer(times, u)
        return w * times - np.log1p((alpha * low - np.exp(-alpha * high) * np.sinh(alpha * low)) @ qb)
    knots, zeros_pct = family("zero_continuous_pct_")
    h = np.maximum(times - values["first_smoothing_point"], 0)
    x = np.interp(times, [0, *knots], [0, *(knots * zeros_pct / 100)]) + h * w
    x += (values["llfr_continuous_pct"] / 100 - w) * (1 - np.exp(-alpha * h)) / alpha
    if (floor := family("floor_pct_")).size:
        x = np.maximum(x, times * np.log1p(np.interp(times, *floor) / 100))
    return x


@pytest.mark.parametrize(
    ("series", "settings", "variants"),
    [
        ("committee", {"shocks": "true", "va_bp": "20"}, 6),
        ("committee", {"method": "smith-wilson", "frequency": "13", "va_bp": "20"}, 2),
        ("dnb", {"va_bp": "20"}, 2),
    ],
)
def test_the_parameters_give_every_printed_rate(series, settings, variants):
    month = built(series, "2022-03", MARCH, ufr_pct="2", decimals="unrounded", **settings)
    years = np.arange(1.0, 101)
    assert len(month.curves["EUR"].variants) == variants
    for name, variant in month.curves["EUR"].variants.items():
        values = {row.parameter: float(row.value) for row in month.parameters if row.variant == name}
        rates = np.expm1(integrated_forward(values, years) / years)
        if weight := values.get("blend_weight"):
            second = {key[6:]: value for key, value in values.items() if key.startswith("blend_")}
            rates += weight * (np.expm1(integrated_forward(second, years) / years) - rates)
        assert rates == pytest.approx(variant.spot_rates, abs=1e-10)


def test_the_curve_with_va_keeps_the_convergence_point_of_a_broken_last_tenor():
    zeros = [Quote(JUNE_30, "EUR", "zero", months, "", 2.5) for months in (12, 120, 306)]
    settings = {"instrument": "zero", "tenors": "none", "cra_bp": "0", "va_bp": "20"}
    variants = built("eiopa", "2026-06", zeros, "EUR", **settings).curves["EUR"].variants
    assert variants["va"].curve.parameters["convergence_point"] == 65.5


def test_a_shock_s_discount_factors_follow_from_its_rates_as_printed_with_fewer_decimals():
    for point in built("eiopa", "2026-06", SWAPS, "EUR", cra_bp="10", va_bp="14", decimals="4").points:
        factor = (1 + float(point.spot_rate)) ** -point.maturity
        assert float(point.discount_factor) == pytest.approx(factor, abs=1e-12)
