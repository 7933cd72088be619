from math import exp, log, log1p, sinh

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from longcurve.core import Refusal, fit_smith_wilson, par_swaps, zero_rates
from longcurve.core.market.instruments import from_payments

SWAPS = par_swaps([1, 2, 5, 10, 20], [0.0259, 0.0261, 0.0263, 0.0283, 0.0305], frequency=1)


@st.composite
def markets(draw):
    tenors = sorted(draw(st.sets(st.integers(1, 30), min_size=1, max_size=12)))
    level, slope = draw(st.floats(-0.01, 0.07)), draw(st.floats(-0.015, 0.02))
    rates = [level + slope * (1 - exp(-tenor / 5)) + draw(st.floats(-2e-4, 2e-4)) for tenor in tenors]
    frequency = draw(st.sampled_from([0, 1, 2, 4]))
    return par_swaps(tenors, rates, frequency) if frequency else zero_rates(tenors, rates)


def gap_bp(curve):
    """Measured on the curve itself, not by the formula that the search uses."""
    point, step = curve.parameters["convergence_point"], 1e-3
    intensity = log1p(curve.forward(point - step, point + step))
    return abs(intensity - curve.parameters["ufr_continuous_pct"] / 100) * 10_000


@given(markets(), st.floats(0.02, 0.055))
def test_it_reprices_its_inputs_with_the_smallest_alpha_that_converges(market, ufr):
    curve = fit_smith_wilson(market, ufr)
    assert curve.price(market) == pytest.approx(market.prices, rel=1e-9)
    alpha = curve.parameters["alpha"]
    assert alpha == round(alpha, 6) >= 0.05
    assert gap_bp(curve) <= 1 + 1e-6
    assume(alpha > 0.05)
    for smaller in np.linspace(0.05, alpha - 1e-6, 8):
        try:
            assert gap_bp(fit_smith_wilson(market, ufr, alpha=smaller)) > 1 - 1e-6
        except Refusal as refusal:  # before the pole
            assert "negative" in str(refusal)  # noqa: PT017


def test_the_published_parameters_give_the_curve_at_any_time():
    curve = fit_smith_wilson(par_swaps([1, 3, 10], [0.02, 0.025, 0.03], frequency=4), ufr=0.033)
    alpha, time = curve.parameters["alpha"], 42.25
    qb = {float(name[3:]): value for name, value in curve.parameters.items() if name.startswith("qb_")}
    heart = sum(
        v * (alpha * min(time, u) - exp(-alpha * max(time, u)) * sinh(alpha * min(time, u)))
        for u, v in qb.items()
    )
    assert len(qb) == 40
    assert curve.discount(time) == pytest.approx(exp(-log(1.033) * time) * (1 + heart), rel=1e-12)


def test_a_market_at_the_ufr_stays_flat():
    curve = fit_smith_wilson(zero_rates([1, 5, 20], [0.033] * 3), ufr=0.033)
    assert curve.spot([0, 0.5, 30, 150]) == pytest.approx(0.033, abs=1e-12)
    assert curve.parameters["alpha"] == 0.05


def test_a_market_far_above_the_ufr_is_an_error_at_a_fixed_alpha_and_solved_past_the_pole_otherwise():
    steep = zero_rates(range(1, 11), np.linspace(0.10, 0.14, 10))
    with pytest.raises(Refusal, match="discount factor is negative"):
        fit_smith_wilson(steep, ufr=0.042, alpha=0.05)
    assert gap_bp(fit_smith_wilson(steep, ufr=0.042)) == pytest.approx(1, abs=1e-3)


def test_a_curve_takes_numbers_and_arrays_and_cannot_be_changed():
    curve = fit_smith_wilson(SWAPS, ufr=0.033, convergence_point=60)
    assert isinstance(curve.spot(30), float)
    assert curve.spot(np.ones((2, 3))).shape == (2, 3)
    assert (curve.discount(0), curve.spot(1)) == (1, pytest.approx(0.0259))
    assert curve.forward(30, 31) == pytest.approx(curve.discount(30) / curve.discount(31) - 1)
    assert curve.to_frame(40).loc[31].tolist() == pytest.approx(
        [curve.spot(31), curve.forward(30, 31), curve.discount(31)]
    )
    with pytest.raises(TypeError):
        curve.parameters["alpha"] = 1


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: fit_smith_wilson(SWAPS, ufr=3.3), "decimal"),
        (lambda: fit_smith_wilson(SWAPS, ufr=float("nan")), "out of range"),
        (lambda: fit_smith_wilson(SWAPS, 0.033, convergence_point=20), "beyond 20"),
        (lambda: fit_smith_wilson(SWAPS, 0.033, convergence_point=20.001), "No alpha"),
        (lambda: fit_smith_wilson(SWAPS, 0.033, last_liquid_point=15), "no quote at the last liquid point"),
        (lambda: fit_smith_wilson(SWAPS, 0.033).spot(-1), "not negative"),
        (lambda: fit_smith_wilson(SWAPS, 0.033).forward(2, 2), "end after"),
        (lambda: par_swaps([1, 2], [2.5, 2.6]), "decimals"),
        (lambda: par_swaps([1, 2], [0.02, float("nan")]), "nan"),
        (lambda: par_swaps([1, 1], [0.02, 0.02]), "twice"),
        (lambda: par_swaps([1.5], [0.02]), "whole number of coupons"),
        (lambda: zero_rates([1, 2], [0.02]), "one rate per tenor"),
        (lambda: zero_rates([], []), "at least one"),
    ],
)
def test_bad_arguments_are_refused(attempt, message):
    with pytest.raises(Refusal, match=message):
        attempt()


def test_too_many_payment_times_are_refused_before_they_fill_the_memory():
    times = np.linspace(0.01, 50, 8000)
    with pytest.raises(Refusal, match="8,000 different times"):
        fit_smith_wilson(from_payments(["A"], [1], [(times, times / 1e5)]), 0.033)
    with pytest.raises(Refusal, match="Supply fewer instruments"):
        from_payments(list(map(str, times)), np.ones(8000), [(time, 1) for time in times])
