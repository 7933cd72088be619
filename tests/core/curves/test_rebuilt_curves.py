"""Every method's curve comes back from its printed parameters, and from a pickle."""

import pickle

import numpy as np
import pytest

from longcurve.core import Refusal, zero_rates
from longcurve.core.curves.methods import METHODS
from longcurve.core.curves.rebuilding import curve_from_parameters
from longcurve.core.curves.shared.blend import blended
from longcurve.core.curves.shared.declaration import Market
from longcurve.core.series.figures import printed_parameter

MARKET = Market(
    zero_rates(
        [0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50],
        np.array([2.9, 3.0, 3.2, 3.31, 3.5, 3.66, 3.8, 3.95, 4.0, 3.97, 3.9, 3.85]) / 100,
    )
)
TIMES = np.array([0, 0.01, 0.75, 1, 9.99, 12.5, 20, 20.01, 49.5, 50.5, 100, 150])
FONG_VASICEK = {"kappa1": 0.1, "theta1": 0.04, "kappa2": 0.5, "theta2": 1e-4, "v": 0.005, "rho": 0.2}
NEEDS = {
    "vasicek": {"kappa": 0.05, "sigma2": 5e-5, "lambda": 0.002},
    "fong-vasicek": {**FONG_VASICEK, "lambda1": -10, "lambda2": -1},
}
CASES = [
    *((name, NEEDS.get(name, {})) for name in METHODS),
    ("svensson", {"keep_quotes": True, "last_liquid_point": 20}),
    ("nelson-siegel", {"keep_quotes": True}),
    ("exponential-spline", {"hold_forward": True}),
    ("canadian-ufr", {"fit": "exponential-spline"}),
    ("first-smoothing-point", {"first_smoothing_point": 12.5}),
]


def fit(name, settings):
    method = METHODS[name]
    return method.fit(MARKET, method.options.read(settings, name), None if method.ufr == "none" else 0.035)


def printed(curve):
    return {name: printed_parameter(value) for name, value in curve.parameters.items()}


@pytest.mark.parametrize(("name", "settings"), CASES)
def test_a_method_comes_back_alone_and_in_a_blend(name, settings):
    own = fit(name, settings)
    for curve in (own, blended(fit("smith-wilson", {}), own, 0.25), blended(own, fit("svensson", {}), 0.5)):
        rebuilt = curve_from_parameters(printed(curve))
        assert rebuilt.spot(TIMES) == pytest.approx(curve.spot(TIMES), abs=1e-9)
        for each in (curve, rebuilt):
            again = pickle.loads(pickle.dumps(each))
            assert (again.spot(TIMES) == each.spot(TIMES)).all()
            assert (again.parameters, again.warnings) == (each.parameters, each.warnings)


@pytest.mark.parametrize(("lost", "message"), [("alpha", "lack alpha"), ("qb_", "qb_"), ("", "no method")])
def test_parameters_with_rows_missing_are_refused(lost, message):
    rows = {
        name: value for name, value in printed(fit("smith-wilson", {})).items() if not name.startswith(lost)
    }
    with pytest.raises(Refusal, match=message):
        curve_from_parameters(rows)
