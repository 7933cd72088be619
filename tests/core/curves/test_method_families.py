"""What holds across methods: a family's keys, and the limits on what a method is given."""

import numpy as np
import pytest

from longcurve.core import (
    Refusal,
    fit_adjusted_nelson_siegel,
    fit_endogenous_ufr,
    fit_svensson,
    from_payments,
    zero_rates,
)
from longcurve.core.curves.methods import METHODS
from longcurve.core.curves.shared.declaration import Market

MARKET = Market(zero_rates([1, 2, 5, 10, 20], [0.030, 0.032, 0.035, 0.038, 0.040]))
FITS = {"last_liquid_point": "20", "tau": "2", "terms": "3", "decay": "0.04"}
VIEWS = {"floor_continuous_pct": "1", "prior_continuous_pct": "3", "confidence": "10"}


@pytest.mark.parametrize(
    ("name", "settings", "unused"),
    [
        ("modified-nelson-siegel", FITS, ["terms", "decay"]),
        ("exponential-spline", FITS, ["tau"]),
        ("endogenous-ufr", VIEWS, list(VIEWS)),
        ("positive-ufr", VIEWS, ["prior_continuous_pct", "confidence"]),
        ("prior-ufr", VIEWS, []),
    ],
)
def test_a_sister_methods_key_changes_nothing_and_gets_a_warning(name, settings, unused):
    method = METHODS[name]
    own = {key: value for key, value in settings.items() if key not in unused}
    curve, plain = (method.fit(MARKET, method.options.read(each, name), None) for each in (settings, own))
    assert curve.parameters == plain.parameters
    assert [warning.split()[0] for warning in curve.warnings if "no effect" in warning] == unused


@pytest.mark.parametrize(
    ("fit", "count", "payments", "limit"),
    [
        (fit_svensson, 10_001, 1, "10,000"),
        (fit_svensson, 2, 100_001, "100,000"),
        (fit_endogenous_ufr, 2, 1001, "limit of 1,000"),
    ],
)
def test_too_many_cash_flows_are_refused(fit, count, payments, limit):
    flows = [(np.linspace(1, 20, payments), np.ones(payments))] * count
    with pytest.raises(Refusal, match=limit):
        fit(from_payments(list(map(str, range(count))), np.ones(count), flows))


@pytest.mark.parametrize("name", ["vasicek", "fong-vasicek"])
def test_parameters_that_would_overflow_are_refused(name):
    method = METHODS[name]
    given = {key: 0.5 if key == "rho" else 1e300 for key in method.options().model_parameters()}
    with pytest.raises(Refusal, match="at most 1,000,000"):
        method.fit(MARKET, method.options.read(given, name), None)


def test_the_adjusted_curves_own_correction_is_not_blamed_on_a_quote():
    curve = fit_adjusted_nelson_siegel(zero_rates([1, 5, 10, 30, 50], [0.03] * 5))
    assert curve.parameters["max_fit_error_bp"] > 200
    assert curve.warnings == ()
