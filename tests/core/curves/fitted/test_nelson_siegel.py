from functools import partial
from math import log1p

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from longcurve.core import (
    Refusal,
    bond_instruments,
    fit_nelson_siegel,
    fit_svensson,
    from_payments,
    par_swaps,
    zero_rates,
)
from longcurve.core.curves.fitted.nelson_siegel import SvenssonOptions
from longcurve.core.errors import MissingInput
from support import SAMPLE, reference
from support.bond_markets import priced_bonds, reference_bonds, svensson_yields, zero_curves

YEARS = np.arange(1.0, 31)
FAR = np.array([0.5, 7.3, 30, 100])
HUMPED = partial(svensson_yields, betas=(0.04, -0.02, 0.03), tau=1.7)
TWO_HUMPS = partial(svensson_yields, betas=(0.03, -0.02, -0.03, 0.04), tau=1.4, second_tau=9)
LTR = 0.041066


def as_zero_rates(zero_yields):
    return zero_rates(YEARS, np.expm1(zero_yields(YEARS)))


def as_swaps(zero_yields):
    discount = np.exp(-zero_yields(YEARS) * YEARS)
    return par_swaps(YEARS, (1 - discount) / discount.cumsum())


def as_bonds(zero_yields):
    return bond_instruments(priced_bonds(zero_yields))


def as_cash_flows(zero_yields):
    bonds, sizes = as_bonds(zero_yields), 10.0 ** (np.arange(30) % 5)
    payments = [
        (bonds.times[row > 0], row[row > 0] * size) for row, size in zip(bonds.cash_flows, sizes, strict=True)
    ]
    return from_payments(bonds.ids, bonds.prices * sizes, payments)


KINDS = pytest.mark.parametrize("quoted", [as_zero_rates, as_swaps, as_bonds, as_cash_flows])


@KINDS
@pytest.mark.parametrize(("fit", "truth"), [(fit_nelson_siegel, HUMPED), (fit_svensson, TWO_HUMPS)])
def test_a_known_curve_is_recovered_and_its_parameters_evaluate_it(quoted, fit, truth):
    curve = fit(quoted(truth), tau_range=(0.1, 30))
    assert curve.continuous_spot(FAR) == pytest.approx(truth(FAR), abs=1e-7)
    assert curve.warnings == ()
    found = curve.parameters
    betas = [value / 100 for name, value in found.items() if name.startswith("beta")]
    from_parameters = svensson_yields(FAR, betas, found["tau"], found.get("second_tau", 1))
    assert curve.continuous_spot(FAR) == pytest.approx(from_parameters, abs=1e-12)


@KINDS
@pytest.mark.parametrize("fit", [fit_nelson_siegel, fit_svensson])
@pytest.mark.parametrize("rate", [-0.007, 0.0, 0.25])
def test_a_flat_curve_stays_flat_with_no_warning(quoted, fit, rate):
    curve = fit(quoted(lambda times: np.full(len(times), rate)))
    assert curve.continuous_spot(FAR) == pytest.approx(rate, abs=1e-9)
    assert curve.warnings == ()


@given(st.floats(-0.01, 0.1), st.floats(-0.04, 0.04), st.floats(-0.05, 0.05), st.floats(0.5, 15))
def test_rising_inverted_and_negative_curves_are_all_fitted(level, slope, hump, tau):
    truth = partial(svensson_yields, betas=(level, slope, hump), tau=tau)
    assert fit_nelson_siegel(as_swaps(truth)).parameters["max_fit_error_bp"] < 0.05
    assert fit_svensson(as_zero_rates(truth)).parameters["max_fit_error_bp"] < 0.05


def least_error_on_a_fine_grid(quotes, level):
    times, yields = quotes.maturities, np.log1p(quotes.rates) - level
    pairs = [
        (tau, other) for tau in np.geomspace(0.1, 5, 50) for other in np.geomspace(max(3, 1.5 * tau), 15, 25)
    ]
    taus = np.array(pairs).T[:, :, None]
    columns = np.stack([svensson_yields(times, unit, *taus) for unit in np.eye(4)[1:]], axis=2)
    return np.linalg.norm(np.matvec(columns, np.linalg.pinv(columns) @ yields) - yields, axis=1).min()


def test_the_fit_is_at_least_as_good_as_any_on_a_fine_grid():
    for day in zero_curves(reference("ltr/treasury-year-ends.csv"))[::3]:
        quotes = day.up_to(20)
        errors = fit_svensson(quotes, LTR).continuous_spot(quotes.maturities) - np.log1p(quotes.rates)
        assert np.linalg.norm(errors) <= least_error_on_a_fine_grid(quotes, log1p(LTR)) * (1 + 1e-6)


def test_the_ltr_curve_keeps_the_quotes_and_goes_on_smoothly():
    for quotes in zero_curves(SAMPLE / "treasury-quotes.csv"):
        curve = fit_svensson(quotes, LTR, last_liquid_point=20, keep_quotes=True)
        assert curve.spot(YEARS[:20]) == pytest.approx(quotes.rates[:20], abs=1e-14)
        assert curve.parameters["beta0_pct"] == pytest.approx(log1p(LTR) * 100)
        assert curve.parameters["max_fit_error_bp"] < 1
        assert curve.forward(20, 21) == pytest.approx(curve.forward(19, 20), abs=5e-4)
        assert curve.spot(30) == pytest.approx(quotes.rates[-1], abs=11e-4)
        assert curve.forward(149, 150) == pytest.approx(LTR, abs=1e-4)
        assert (curve.parameters["second_tau"], curve.warnings) == (15, ())
        assert 15 < fit_nelson_siegel(quotes, LTR, last_liquid_point=20).parameters["fit_error_bp"] < 23


def test_bonds_are_fitted_from_six_months_to_twenty_years_at_a_fixed_decay_time():
    bonds = priced_bonds(HUMPED)
    short = bonds[0]._replace(id="SHORT", maturity=bonds[0].date.replace(month=11), dirty_price=50)
    curve = fit_nelson_siegel(bond_instruments([short, *bonds]))
    assert (curve.parameters["tau"], curve.parameters["last_liquid_point"]) == (2.59, 20)
    reasons = dict(curve.fitted.left_out)
    assert reasons.pop("SHORT") == "within 6 months of maturity"
    assert reasons == {f"B{year}": "beyond the last liquid point of 20 years" for year in range(21, 31)}


def test_every_day_of_the_french_bonds_is_fitted_closely():
    for day, bonds in reference_bonds("french-bonds-daily").items():
        instruments = bond_instruments(bonds)
        plain, flexible = fit_nelson_siegel(instruments), fit_svensson(instruments)
        assert max(plain.parameters["fit_error_bp"], flexible.parameters["fit_error_bp"]) < 10, day
        assert plain.warnings == (), day
        assert 0.02 < flexible.spot(150) < 0.08, day


def test_a_svensson_curve_that_runs_away_on_bonds_gives_way_only_to_one_almost_as_close():
    noisy = bond_instruments(reference_bonds("french-bonds-daily")["2007-06-29"])
    closest, steady = fit_svensson(noisy, second_tau_range=(0.1, 30)), fit_svensson(noisy)
    assert closest.spot(150) < -0.9
    assert "Do not rely" in closest.warnings[-1]
    assert 0 < steady.parameters["fit_error_bp"] - closest.parameters["fit_error_bp"] < 0.3
    assert "within 5 years" in steady.warnings[-1]


def test_a_runaway_svensson_curve_stands_if_the_bonds_clearly_call_for_it():
    curve = fit_svensson(
        as_bonds(partial(svensson_yields, betas=(-0.2, 0.22, 0.15, 0.7), tau=1.5, second_tau=20))
    )
    assert curve.parameters["second_tau"] == pytest.approx(20, rel=1e-3)
    assert "Do not rely" in curve.warnings[-1]


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"tau_range": (0.1, 1)}, "tau ends on its upper bound of 1 "),
        ({"tau_range": (2, 3)}, "tau ends on its lower bound of 2 "),
        ({"second_tau_range": (3, 8)}, "second_tau ends on its upper bound of 8 "),
        ({"least_tau_ratio": 7}, "a ratio of 7"),
    ],
)
def test_a_decay_time_on_a_bound_gets_a_warning(settings, warning):
    assert warning in " ".join(fit_svensson(as_zero_rates(TWO_HUMPS), **settings).warnings)


def test_a_bad_price_is_named():
    bonds = priced_bonds(HUMPED)
    bonds[2] = bonds[2]._replace(dirty_price=bonds[2].dirty_price - 10)
    assert "poor" in (warning := fit_nelson_siegel(bond_instruments(bonds)).warnings[0])
    assert "B03" in warning


def test_a_curve_that_runs_away_beyond_the_market_gets_a_warning():
    curve = fit_nelson_siegel(zero_rates([1, 2, 3, 4], [0.01, 0.02, 0.035, 0.055]), tau=20)
    assert "Do not rely on the long rates" in curve.warnings[-1]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"last_liquid_point": 5}, "Too few instruments.* 6 parameters.* there are 5"),
        ({"tau": 2, "tau_range": (1, 3)}, "not both"),
        ({"tau_range": (3, 1)}, "lower limit first"),
        ({"tau": float("nan")}, "tau = nan"),
        ({"tau": 5, "second_tau": 6}, "cannot be 1.5 times the first"),
        ({"least_tau_ratio": 1}, "above 1"),
        ({"ufr": 4.2}, "it is a decimal"),
    ],
)
def test_impossible_settings_are_refused(settings, cause):
    with pytest.raises(Refusal, match=cause):
        fit_svensson(as_zero_rates(TWO_HUMPS), **settings)


def test_keeping_the_quotes_needs_one_at_the_last_liquid_point():
    with pytest.raises(MissingInput, match="no quote at the last liquid point"):
        fit_svensson(as_zero_rates(TWO_HUMPS), last_liquid_point=20.5, keep_quotes=True)
    with pytest.raises(Refusal, match="needs swap or zero rates"):
        fit_svensson(as_bonds(TWO_HUMPS), keep_quotes=True)


@pytest.mark.parametrize("given_as", ["0.1,5", "[0.1, 5]", [0.1, 5]])
def test_a_range_is_read_from_text_or_toml(given_as):
    assert SvenssonOptions.read({"tau_range": given_as}, "--set").tau_range == (0.1, 5)
