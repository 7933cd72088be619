from math import sqrt

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from longcurve.core import Refusal, fit_fong_vasicek, zero_rates
from longcurve.core.curves.short_rate_models.fong_vasicek.estimation import (
    estimate_fong_vasicek,
    likelihood_ratio,
)
from longcurve.core.curves.short_rate_models.fong_vasicek.model import (
    FongVasicekParameters,
    fast_volatility_yields,
    implied_states,
    integrated_forward,
)
from longcurve.core.curves.short_rate_models.vasicek.model import VasicekParameters, vasicek_yields
from longcurve.core.curves.short_rate_models.yields import MATURITIES, yield_history
from support import reference
from support.histories import days_of

TRUE = FongVasicekParameters(0.2, 0.03, 0.5, 1e-4, v=0.004, rho=0.3, lambda1=-20, lambda2=-50)
THESIS = FongVasicekParameters(0.07829, 0.06818, 0.05167, 0.000314, 0.02052, 0.165583, -10.989, -5.1057)
YEARS = np.array([1.0, 5, 20, 50, 150])


def model_yields(parameters, short_rate, variance, years=YEARS):
    return integrated_forward(parameters, short_rate, variance, years) / years


def yield_map(p):
    """The two yields are `base + matrix @ (short rate, variance)`."""
    base, *unit = (model_yields(p, *state, MATURITIES) for state in ((0, 0), (1, 0), (0, 1)))
    return base, np.transpose(unit - base)


def step(p, r, y, years, shocks, priced=False):
    """One Euler step, under the real or the risk-neutral measure."""
    deviation = np.sqrt(np.maximum(y, 0) * years)
    variance_shock = p.rho * shocks[0] + sqrt(1 - p.rho**2) * shocks[1]
    return (
        r + (p.kappa1 * (p.theta1 - r) - priced * p.lambda1 * y) * years + deviation * shocks[0],
        y
        + (p.kappa2 * (p.theta2 - y) - priced * p.lambda2 * p.v * y) * years
        + p.v * deviation * variance_shock,
    )


@pytest.fixture(scope="module")
def history():
    base, matrix = yield_map(TRUE)
    state, month_ends = (TRUE.theta1, TRUE.theta2), []
    for shocks in np.random.default_rng(1).standard_normal((1200, 2)):
        month_ends.append(zero_rates(MATURITIES, np.expm1(base + matrix @ state)))
        state = step(TRUE, *state, 1 / 12, shocks)
    return month_ends


@pytest.fixture(scope="module")
def estimate(history):
    return estimate_fong_vasicek(history)


def test_prices_agree_with_a_monte_carlo_simulation():
    p = FongVasicekParameters(0.3, 0.03, 0.8, 2e-3, v=0.05, rho=-0.7, lambda1=-3, lambda2=-4)
    random, paths, steps = np.random.default_rng(0), 25_000, 500
    r, y, integral = np.full(2 * paths, 0.02), np.full(2 * paths, 1e-3), 0
    for _ in range(steps):
        shocks = random.standard_normal((2, paths))
        before, (r, y) = r, step(p, r, y, 10 / steps, np.hstack([shocks, -shocks]), priced=True)
        integral += (before + r) / 2 * 10 / steps
    pairs = np.exp(-integral).reshape(2, paths).mean(axis=0)

    def errors_away(parameters):
        price = np.exp(-integrated_forward(parameters, 0.02, 1e-3, np.array([10.0])))[0]
        return abs(price - pairs.mean()) / (pairs.std() / sqrt(paths))

    assert errors_away(p) < 3
    # The simulation is sharp enough to tell each of the variance's own parameters.
    assert min(errors_away(p._replace(rho=0)), errors_away(p._replace(lambda2=0))) > 5


def test_it_is_vasicek_as_the_volatility_of_variance_vanishes():
    mean = VasicekParameters(TRUE.kappa1, TRUE.theta2, TRUE.kappa1 * TRUE.theta1 - TRUE.lambda1 * TRUE.theta2)
    gaps = [
        abs(model_yields(TRUE._replace(v=v), 0.01, TRUE.theta2) - vasicek_yields(mean, 0.01, YEARS)).max()
        for v in (1e-3, 1e-5, 0)
    ]
    assert gaps[0] > 50 * gaps[1]
    assert gaps[2] < 1e-10


def test_the_approximation_converges_as_the_variance_reverts_faster():
    def error(kappa2):
        p = TRUE._replace(kappa2=kappa2)
        long = YEARS[2:]
        return abs(fast_volatility_yields(p, 0.01, long) - model_yields(p, 0.01, p.theta2, long)).max()

    # Without its correction, the error would fall only tenfold for each tenfold kappa2.
    assert error(1) > 40 * error(10) > 1600 * error(100)


def test_known_parameters_are_recovered(history, estimate):
    for name, true in TRUE._asdict().items():
        value, error = estimate.table[name]
        assert abs(value - true) < 3 * error, name
    assert estimate.parameters.kappa1 == pytest.approx(TRUE.kappa1, rel=0.03)
    assert estimate.parameters.v == pytest.approx(TRUE.v, rel=0.2)
    assert likelihood_ratio(history, estimate).p_value < 1e-6


def test_the_likelihood_is_the_density_of_the_yields(history, estimate):
    p, yields = estimate.parameters, yield_history(history)
    base, matrix = yield_map(p)
    shocks = matrix @ [[1, p.rho * p.v], [p.rho * p.v, p.v**2]] @ matrix.T / 12
    density = sum(
        multivariate_normal.logpdf(after, base + matrix @ step(p, r, y, 1 / 12, (0, 0)), y * shocks)
        for r, y, after in zip(*implied_states(p, yields[:-1]), yields[1:], strict=True)
    )
    assert estimate.log_likelihood == pytest.approx(density, abs=0.001)


def test_a_market_made_by_the_model_is_extended_by_the_model():
    market = zero_rates(YEARS[:3], np.expm1(model_yields(TRUE, 0.01, 2e-4, YEARS[:3])))
    curve = fit_fong_vasicek(market, TRUE)
    assert curve.parameters["variance"] == pytest.approx(2e-4)
    assert curve.parameters["short_rate_continuous_pct"] == pytest.approx(1)
    assert curve.continuous_spot(YEARS[::-1]) == pytest.approx(model_yields(TRUE, 0.01, 2e-4)[::-1])


def test_the_thesis_parameters_imply_a_negative_variance_in_every_month():
    month_ends = days_of(reference("dutch/zeros-2002-2022.csv"), until="2018-10")
    assert (implied_states(THESIS, yield_history(month_ends))[1] < 0).sum() == 202


def test_refusals():
    market = zero_rates([5, 20], [0.004, 0.015])
    with pytest.raises(Refusal, match="negative variance"):
        fit_fong_vasicek(market, THESIS)
    with pytest.raises(Refusal, match="rho"):
        fit_fong_vasicek(market, TRUE._replace(rho=2))
    with pytest.raises(Refusal, match="stand still"):
        fit_fong_vasicek(market, month_ends=[market] * 40)
    with pytest.raises(Refusal, match="infinite at 50 years"):
        model_yields(TRUE._replace(kappa1=0.01, kappa2=0.01, v=0.01, lambda1=0, lambda2=0), 0.01, 1e-4)
