import datetime as dt
from math import exp, log1p

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from longcurve.core import Refusal, fit_constant_forward, fit_first_smoothing_point, par_swaps, zero_rates
from longcurve.core.market.rows import Quote
from longcurve.core.review.findings import Check
from support import SAMPLE, reference, rows_of, run
from support.dossiers import built, read_rows

TENORS = [1, 2, 3, 5, 10, 12, 15, 20, 25, 30, 40, 50]
EXAMPLE = ["ufr_pct=3.3", "cra_bp=10", "first_smoothing_point=20", "alpha=0.11", "shocks=true", "va_bp=34"]
EXAMPLE += ["llfr_weights=20:0.33,25:0.12,30:0.48,40:0.04,50:0.03"]


@given(st.floats(-0.01, 0.08), st.floats(-0.01, 0.005), st.sampled_from([1, 2, 4, 13]))
def test_the_bootstrap_reprices_every_swap_with_constant_forwards_between_them(level, slope, frequency):
    swaps = par_swaps(TENORS, [level + slope * (1 - exp(-tenor / 4)) for tenor in TENORS], frequency)
    curve = fit_constant_forward(swaps)
    assert curve.price(swaps) == pytest.approx(1, abs=1e-12)
    assert curve.forward(30, 31) == pytest.approx(curve.forward(39, 40), abs=1e-12)
    assert curve.forward(70, 71) == pytest.approx(curve.forward(30, 50), abs=1e-12)


def test_the_extrapolation_worked_out_by_hand():
    zeros = zero_rates([10, 20, 30], [0.02, 0.03, 0.025])
    x10, x20, x30 = 10 * log1p(0.02), 20 * log1p(0.03), 30 * log1p(0.025)
    va, w = log1p(0.002), log1p(0.033)
    llfr = 0.4 * ((x20 - x10) / 10 + va) + 0.6 * (x30 - x20) / 10
    curve = fit_first_smoothing_point(zeros, 0.033, 20, 0.11, {20: 0.4, 30: 0.6}, va=0.002)
    assert curve.parameters["llfr_continuous_pct"] == pytest.approx(llfr * 100)
    assert curve.spot(10) == pytest.approx(1.02 * 1.002 - 1)
    x60 = x20 + 20 * va + 40 * w + (llfr - w) * (1 - exp(-0.11 * 40)) / 0.11
    assert curve.discount(60) == pytest.approx(exp(-x60))


@pytest.mark.parametrize(
    ("weights", "message"),
    [({40: 0.6, 50: 0.3}, "sum to 1"), ({20: 1}, "before the first smoothing point"), ({60: 1}, "end at 50")],
)
def test_weights_that_cannot_be_used_are_refused(weights, message):
    with pytest.raises(Refusal, match=message):
        fit_first_smoothing_point(zero_rates(TENORS, np.full(12, 0.02)), 0.033, llfr_weights=weights)


@pytest.mark.parametrize(
    ("instrument", "llfr_pct", "rates_pct"),
    [
        ("swap", 3.22488712783, {"base": [2.076, 3.209, 3.266, 3.287]}),
        (
            "zero",
            3.18830279742,
            {
                "base": [2.076, 3.133, 3.235, 3.274],
                "shock_up": [5.482, 4.796, 3.993, 3.667],
                "shock_down": [-0.288, 1.067, 2.129, 2.739],
                "va_shock_up": [5.841, 5.153, 4.128, 3.721],
                "va_shock_down": [0.051, 1.410, 2.262, 2.792],
            },
        ),
    ],
)
def test_eiopas_worked_example_of_the_2027_method(tmp_path, instrument, llfr_pct, rates_pct):
    quotes = tmp_path / "quotes.csv"
    quotes.write_text(reference("eiopa/example-2027-quotes.csv").read_text().replace("swap", instrument))
    command = ["curve", quotes, "--method", "first-smoothing-point", *(f"--set={pair}" for pair in EXAMPLE)]
    spot = {
        (row["variant"], row["maturity"]): float(row["spot_rate"]) for row in rows_of(run(*command).stdout)
    }
    for variant, expected in rates_pct.items():
        assert [100 * spot[variant, year] for year in ("1", "20", "60", "150")] == pytest.approx(
            expected, abs=1e-3
        )
    parameters = {
        (row["variant"], row["parameter"]): row["value"]
        for row in rows_of(run(*command, "--parameters").stdout)
    }
    assert float(parameters["base", "llfr_continuous_pct"]) == pytest.approx(llfr_pct, abs=1e-10)


FINAL_2027 = """extends = "eiopa"
only = ["EUR"]
[[curves.EUR.changes]]
from = "2027-01"
cra_bp = 10
ufr.announced_pct = { 2027 = 3.30 }
first-smoothing-point.first_smoothing_point = 20
first-smoothing-point.llfr_weights = { 20 = 0.33, 25 = 0.12, 30 = 0.48, 40 = 0.04, 50 = 0.03 }
"""


@pytest.fixture
def january(tmp_path):
    """Builds the euro under EIOPA's example weights, from quotes that lack some tenors."""

    def build(quotes, *lacking, **overrides):
        tenors = " ".join(str(quote.tenor_months // 12) for quote in quotes if quote.tenor_months <= 240)
        (tmp_path / "final.toml").write_text(f'{FINAL_2027}tenors = "{tenors}"')
        kept = [quote for quote in quotes if quote.tenor_months / 12 not in lacking]
        rows = [quote._replace(date=dt.date(2027, 1, 29)) for quote in kept]
        return built(tmp_path / "final.toml", "2027-01", rows, **overrides)

    return build


def test_eiopas_worked_example_without_its_last_quote(january):
    curve = january(read_rows(reference("eiopa/example-2027-quotes.csv")), 50).curves["EUR"].base
    assert curve.parameters["llfr_continuous_pct"] == pytest.approx(3.23894517473, abs=1e-10)
    assert curve.spot(60) == pytest.approx(0.03268, abs=5e-6)


def test_a_tenor_beyond_the_point_drops_out_but_the_point_must_be_there(january):
    quotes = [Quote(None, "EUR", "swap", 12 * years, "", 2 + years**0.5 / 8) for years in TENORS]
    month = january(quotes, 30, va_bp="20")
    assert [each.measured for each in month.findings if each.check is Check.MISSING_TENORS] == [1]
    scaled = "20:33/52,25:12/52,40:4/52,50:3/52"
    assert month.points == january(quotes, 30, va_bp="20", llfr_weights=scaled, drop_unquoted="false").points
    assert month.points != january(quotes, 30, va_bp="20", drop_unquoted="false").points
    for lacking in ([20], [25, 40, 50]):  # three are more than a fifth of the tenors
        assert "needs the first smoothing point, 20Y" in january(quotes, *lacking).findings[0].message
    assert "at least: 50 years" in january(quotes, 50, llfr_weights="50:1").findings[-1].message


def test_the_dutch_series_still_need_their_last_tenor():
    rows = [row for row in read_rows(SAMPLE / "committee-quotes.csv") if row.tenor_months != 600]
    assert "needs the last liquid point, 50Y" in built("committee", "2022-03", rows).findings[0].message
