from math import exp, log1p

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from longcurve.core import Refusal, fit_constant_forward, fit_first_smoothing_point, par_swaps, zero_rates
from support import reference, rows_of, run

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
