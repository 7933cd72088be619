import numpy as np
import pytest
from scipy.integrate import quad

from longcurve.core import (
    Refusal,
    bond_instruments,
    fit_adjusted_nelson_siegel,
    fit_modified_nelson_siegel,
    fit_nelson_siegel,
    zero_rates,
)
from longcurve.core.curves.fitted.factors.convexity import PAPER_COVARIANCE, Covariance, convexity_correction
from longcurve.core.curves.methods import method_named
from longcurve.core.curves.shared.declaration import Market
from longcurve.core.errors import MissingInput
from longcurve.core.months import Month
from support import reference
from support.bond_markets import priced_bonds, svensson_yields, zero_curves

YEARS = np.arange(1.0, 21)
FAR = np.array([0.5, 12.5, 40, 100])
BETAS = np.array([0.05, -0.02, -0.03])


def corrected(times):
    return svensson_yields(times, BETAS, 1.85) - convexity_correction(times, 1.85)


def simulated(months, quoted=lambda yields, day: zero_rates(YEARS, np.expm1(yields(YEARS)), date=day)):
    """Month-ends from January 1950 whose coefficients follow a VAR with the paper's covariance."""
    shocks = np.random.default_rng(5).multivariate_normal(np.zeros(3), PAPER_COVARIANCE.matrix() / 12, months)
    gap, history = np.zeros(3), []
    for step, shock in enumerate(shocks):
        gap = 0.9 * gap + shock
        day = Month(1950, 1).plus(step).last_day
        history.append(quoted(lambda times, betas=BETAS + gap: svensson_yields(times, betas, 3.2), day))
    return history


def run_method(name, history, **settings):
    def month_ends(first):
        return [day for day in history if first is None or Month.of(day.date) >= first]

    method = method_named(name)
    options = method.options.read(settings, "--set")
    assert method.reads_month_ends(options)
    return method.fit(Market(history[-1], month_ends=month_ends), options, None)


@pytest.mark.parametrize(("tau", "sizes_bp"), [(2.59, [29.53, 48.53, 73.65]), (1.85, [32.07, 53.62, 81.60])])
def test_the_correction_has_the_size_of_the_papers_table(tau, sizes_bp):
    assert convexity_correction(np.array([20.0, 25, 30]), tau) * 1e4 == pytest.approx(sizes_bp, abs=0.005)


@pytest.mark.parametrize("entry", range(6))
@pytest.mark.parametrize("tau", [0.4, 2.59, 18.5])
def test_each_term_of_the_closed_form_is_its_integral(entry, tau):
    covariance = Covariance(*np.eye(6)[entry])

    def variance(time):
        exposure = time * np.array([svensson_yields(time, unit, tau) for unit in np.eye(3)])
        return exposure @ covariance.matrix() @ exposure

    integrals = [quad(variance, 0, time)[0] / (2 * time) for time in FAR]
    assert convexity_correction(FAR, tau, covariance) == pytest.approx(integrals, rel=1e-7, abs=1e-11)


def test_the_modified_curve_recovers_its_own_prices_and_falls_without_bound():
    curve = fit_modified_nelson_siegel(bond_instruments(priced_bonds(corrected)))
    assert curve.continuous_spot(FAR) == pytest.approx(corrected(FAR), abs=1e-9)
    assert curve.discount(0) == 1
    assert curve.spot(150) < curve.spot(100) < 0
    assert curve.parameters["correction_bp_30"] == pytest.approx(81.60, abs=0.005)


def test_the_adjusted_curve_is_the_plain_one_less_the_correction():
    bonds = bond_instruments(priced_bonds(corrected))
    gap = fit_nelson_siegel(bonds).continuous_spot(FAR) - fit_adjusted_nelson_siegel(bonds).continuous_spot(
        FAR
    )
    assert gap == pytest.approx(convexity_correction(FAR, 2.59))


def test_the_estimate_recovers_a_known_decay_time_and_covariance():
    found = run_method("adjusted-nelson-siegel", simulated(900), estimate="true").parameters
    assert found["tau"] == pytest.approx(3.2, abs=1e-4)
    covariance = [found[f"covariance_{name}"] for name in Covariance._fields]
    assert covariance == pytest.approx(list(PAPER_COVARIANCE), rel=0.25)


def test_a_window_of_bonds_is_estimated_with_a_warning_that_it_is_short():
    history = simulated(20, lambda yields, day: bond_instruments(priced_bonds(yields, day)))
    curve = run_method("nelson-siegel", history, window_months=15)
    assert (curve.parameters["tau"], curve.parameters["estimation_months"]) == pytest.approx((3.2, 15))
    assert "rests on 15 month-ends" in curve.warnings[0]


def test_a_given_decay_time_is_not_estimated():
    found = run_method("modified-nelson-siegel", simulated(40), tau=2, **{"from": "1950-03"}).parameters
    assert (found["tau"], found["estimation_months"]) == (2, 38)
    assert found["covariance_level"] != PAPER_COVARIANCE.level


def test_german_zero_rates_of_the_papers_years_give_estimates_near_its_own():
    history = zero_curves(reference("bonds/german-zeros-month-ends.csv"))[:183]
    found = fit_adjusted_nelson_siegel(history[-1], last_liquid_point=20, month_ends=history).parameters
    assert found["tau"] == pytest.approx(2.59, abs=0.15)
    assert found["covariance_level"] == pytest.approx(PAPER_COVARIANCE.level, rel=0.35)


def test_a_history_that_is_short_or_has_a_gap_is_refused():
    history = simulated(30)
    with pytest.raises(MissingInput, match="at least 12 month-ends, not 5"):
        run_method("modified-nelson-siegel", history[:5], estimate=True)
    with pytest.raises(MissingInput, match="lacks 1950-04 to 1950-05"):
        run_method("modified-nelson-siegel", history[:3] + history[5:], estimate=True)
    with pytest.raises(MissingInput, match="lacks 1949-07 to 1949-12"):
        run_method("modified-nelson-siegel", history, window_months=36)


@pytest.mark.parametrize("covariance", [(1e-4, 1e-4), (1e-4, 1e-4, 1e-4, 5e-4, 0, 0)])
def test_an_impossible_covariance_is_refused(covariance):
    with pytest.raises(Refusal, match="is not a covariance"):
        fit_modified_nelson_siegel(simulated(1)[0], covariance=covariance)
