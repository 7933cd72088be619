from math import exp, sqrt

import numpy as np
import pytest
import QuantLib

from longcurve.core import Refusal, fit_vasicek, par_swaps, zero_rates
from longcurve.core.curves.short_rate_models.vasicek.estimation import (
    convexity_cross_section,
    estimate_merton,
    estimate_vasicek,
)
from longcurve.core.curves.short_rate_models.vasicek.model import VasicekParameters, vasicek_yields
from longcurve.core.curves.short_rate_models.yields import MATURITIES
from support import SAMPLE, reference
from support.histories import days_of

THESIS = VasicekParameters(kappa=0.00943, sigma2=0.00003821, drift=0.0016)
MARKET = zero_rates([1, 5, 10, 20, 30], [0.01, 0.015, 0.02, 0.022, 0.021])
YEARS = np.arange(1.0, 151)


def simulated(parameters, months, seed, kappa_real=0.3, mu_real=0.02, eta2=4e-6):
    """The two AR(1) processes that the estimator assumes."""
    means = vasicek_yields(parameters, mu_real, MATURITIES)
    b = vasicek_yields(parameters, mu_real + 1, MATURITIES) - means
    slope = exp(-kappa_real / 12)
    covariance = (1 - slope**2) / (2 * kappa_real) * (parameters.sigma2 * np.outer(b, b) + eta2 * np.eye(2))
    yields, history = means, []
    for shock in np.random.default_rng(seed).multivariate_normal(
        [0, 0], covariance, months, method="cholesky"
    ):
        yields = means + slope * (yields - means) + shock
        history.append(zero_rates(MATURITIES, np.expm1(yields)))
    return history


@pytest.mark.parametrize("kappa", [0.003, 0.05, 1.5])
def test_prices_are_quantlibs(kappa):
    model = QuantLib.Vasicek(0.02, kappa, 0.0016 / kappa, 0.006)
    yields = vasicek_yields(VasicekParameters(kappa, 0.006**2, 0.0016), 0.02, YEARS)
    assert np.exp(-yields * YEARS) == pytest.approx([model.discountBond(0, t, 0.02) for t in YEARS], rel=1e-8)


@pytest.mark.parametrize("kappa", [0, 1e-12, -1e-12, 1e-9])
def test_the_extension_is_stable_as_kappa_vanishes(kappa):
    curve = fit_vasicek(MARKET, THESIS._replace(kappa=kappa), last_liquid_point=20)
    s = YEARS[20:]
    merton = np.log(1.022) + THESIS.drift * (s - 20) / 2 - THESIS.sigma2 * (s**2 - 400) / 6
    assert curve.continuous_spot(s) == pytest.approx(merton, abs=1e-7)
    assert "no long-run rate" in curve.warnings[0]
    fine = np.arange(20, 100, 0.01)
    assert fine[curve.spot(fine).argmax()] == pytest.approx(62.81)


def test_the_market_holds_up_to_the_last_liquid_point_and_the_parameters_give_the_rest():
    swaps = par_swaps([1, 5, 10, 20, 30], [0.03, 0.01, 0.0, -0.002, 0.05])
    curve = fit_vasicek(swaps, THESIS, last_liquid_point=20)
    assert curve.price(swaps.up_to(20)) == pytest.approx(1)
    short_rate = curve.parameters["short_rate_continuous_pct"] / 100
    assert curve.continuous_spot(YEARS[19:]) == pytest.approx(vasicek_yields(THESIS, short_rate, YEARS[19:]))
    assert curve.parameters["long_run_continuous_pct"] == pytest.approx(-4.51, abs=0.01)


def test_the_thesis_window():
    month_ends = days_of(reference("dutch/zeros-2002-2022.csv"), until="2018-10")
    estimate = estimate_vasicek(month_ends)
    expected = {
        "kappa": 0.00309,
        "sigma2": 2.945e-5,
        "kappa_real": 0.1595,
        "eta2": 9.52e-6,
        "lambda": 0.001924,
    }
    assert {name: estimate.table[name].value for name in expected} == pytest.approx(expected, rel=0.002)
    assert estimate.log_likelihood == pytest.approx(2060.78, abs=0.005)
    assert convexity_cross_section(month_ends).mean(axis=0) == pytest.approx([0.001859, 8.83e-5], rel=0.0005)


def test_known_parameters_are_recovered_and_the_standard_errors_are_their_spread():
    true = VasicekParameters(kappa=0.05, sigma2=6e-5, drift=0.003)
    tables = [estimate_vasicek(simulated(true, 400, seed)).table for seed in range(60)]
    for name, value in {
        "kappa": 0.05,
        "sigma2": 6e-5,
        "lambda": 0.003,
        "eta2": 4e-6,
        "mu_real": 0.02,
    }.items():
        values, errors = np.transpose([table[name] for table in tables])
        assert abs(values.mean() - value) < 3.5 * values.std() / sqrt(len(tables)), name
        assert errors.mean() == pytest.approx(values.std(), rel=0.3), name


def test_with_kappa_at_zero_the_restricted_estimate_recovers_the_rest():
    true = VasicekParameters(kappa=0, sigma2=6e-5, drift=0.002)
    assert estimate_merton(simulated(true, 5000, seed=1)) == pytest.approx(true, rel=0.06)


def test_the_cross_section_recovers_a_curves_own_parameters():
    yields = vasicek_yields(THESIS._replace(kappa=0), 0.01, YEARS[:50])
    (found,) = convexity_cross_section([zero_rates(YEARS[:50], np.expm1(yields))])
    assert found == pytest.approx([THESIS.drift, THESIS.sigma2])


def test_a_negative_kappa_is_said_and_held_at_zero():
    month_ends = days_of(SAMPLE / "committee-quotes.csv")
    assert "theta" not in estimate_vasicek(month_ends).table
    curve = fit_vasicek(month_ends[-1], month_ends=month_ends, last_liquid_point=20)
    assert curve.parameters["kappa"] == 0
    assert "no long-run rate exists" in curve.warnings[0]
    assert 0 < curve.spot(150) < 0.05


def test_refusals():
    month_ends = days_of(SAMPLE / "committee-quotes.csv")
    for history, cause in [
        (month_ends[:10], "at least 36"),
        (month_ends[:3] + month_ends[5:], "lacks 2012-06 to 2012-07"),
        (month_ends[::-1], "oldest first"),
        ([day.up_to(10) for day in month_ends], "20-year yield"),
        ([MARKET] * 40, "stand still"),
    ]:
        with pytest.raises(Refusal, match=cause):
            fit_vasicek(MARKET, month_ends=history)
    with pytest.raises(Refusal, match="sigma2"):
        fit_vasicek(MARKET, THESIS._replace(sigma2=-1))
    with pytest.raises(Refusal, match="no quote at the last liquid point"):
        fit_vasicek(MARKET, THESIS, last_liquid_point=25)
