"""A method's curve from its rows of parameters.csv alone, by the formula that its fit uses.

The file does not name the method, so each family is known by a row that only it publishes.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from ..errors import Refusal
from ..market.instruments import Floats
from .bootstrapped.first_smoothing_point import smoothed_x
from .curve import Curve
from .fitted.canadian_ufr import path_x
from .fitted.exponential_spline import spline_x
from .fitted.factors.convexity import Covariance
from .fitted.factors.fit import Factors
from .fitted.modified_nelson_siegel import corrected_x
from .shared.blend import BLEND_PREFIX, blended
from .shared.bootstrap import Knots, continued_by, held_beyond
from .short_rate_models.fong_vasicek.model import FongVasicekParameters, integrated_forward
from .short_rate_models.vasicek.model import VasicekParameters, vasicek_x
from .wilson.smith_wilson import wilson_integrated_forward

Rows = Mapping[str, float]
IntegratedForward = Callable[[Floats], Floats]


def curve_from_parameters(parameters: Rows) -> Curve:
    """From one curve and variant's values by name, which may be a blend's.

    Methods that differ only in how they find their parameters come back under one name: those with a UFR from
    the market as `smith-wilson`, and the adjusted Nelson-Siegel curve as the modified one.
    """
    rows = {name: float(value) for name, value in parameters.items()}
    weight = rows.pop("blend_weight", None)
    first = _curve({name: value for name, value in rows.items() if not name.startswith(BLEND_PREFIX)})
    return first if weight is None else blended(first, _curve(_family(rows, BLEND_PREFIX)), weight)


def _curve(rows: Rows) -> Curve:
    for mark, method, build in _FAMILIES:
        if mark in rows:
            try:
                return Curve(method, build(rows), rows)
            except KeyError as missing:
                raise Refusal(f"These parameters of a {method} curve lack {missing.args[0]}.") from None
    raise Refusal(
        "These parameters are those of no method that this version knows. Give all the rows of one curve and "
        "variant, or upgrade Longcurve."
    )


def _family(rows: Rows, prefix: str) -> dict[str, float]:
    return {name.removeprefix(prefix): value for name, value in rows.items() if name.startswith(prefix)}


def _by_time(rows: Rows, prefix: str) -> tuple[Floats, Floats]:
    if not (pairs := sorted((float(time), value) for time, value in _family(rows, prefix).items())):
        raise KeyError(f"the rows {prefix}…")
    times, values = np.array(pairs).T
    return times, values


def _market(rows: Rows) -> Knots:
    times, rates_pct = _by_time(rows, "zero_continuous_pct_")
    return Knots(np.append(0.0, times), np.append(0.0, times * rates_pct / 100))


def _smith_wilson(rows: Rows) -> IntegratedForward:
    return wilson_integrated_forward(*_by_time(rows, "qb_"), rows["alpha"], rows["ufr_continuous_pct"] / 100)


def _first_smoothing_point(rows: Rows) -> IntegratedForward:
    llfr, intensity = rows["llfr_continuous_pct"] / 100, rows["ufr_continuous_pct"] / 100
    floor_pct = {int(maturity): value for maturity, value in _family(rows, "floor_pct_").items()}
    point, alpha = rows["first_smoothing_point"], rows["alpha"]
    return partial(smoothed_x, _market(rows), point, alpha, llfr, intensity, floor_pct)


def _held(rows: Rows, x: IntegratedForward) -> IntegratedForward:
    return partial(held_beyond, x, rows["last_liquid_point"], rows["forward_continuous_pct"] / 100)


def _constant_forward(rows: Rows) -> IntegratedForward:
    return _held(rows, _market(rows).at)


def _factors(rows: Rows) -> Factors:
    taus = [rows["tau"], rows["second_tau"]] if "beta3_pct" in rows else [rows["tau"]]
    betas = [rows[f"beta{index}_pct"] / 100 for index in range(len(taus) + 2)]
    return Factors(np.array(betas), np.array(taus))


def _nelson_siegel(rows: Rows) -> IntegratedForward:
    keeps_quotes = _family(rows, "zero_continuous_pct_")
    return partial(continued_by, _market(rows), _factors(rows).x) if keeps_quotes else _factors(rows).x


def _modified_nelson_siegel(rows: Rows) -> IntegratedForward:
    covariance = Covariance(*(rows[f"covariance_{name}"] for name in Covariance._fields))
    return partial(corrected_x, _factors(rows), rows["tau"], covariance)


def _spline(rows: Rows) -> IntegratedForward:
    further = np.array([rows[f"c_{term}"] for term in range(2, int(rows["terms"]) + 1)])
    x = partial(spline_x, further, rows["decay"])
    return _held(rows, x) if "forward_continuous_pct" in rows else x


def _canadian_ufr(rows: Rows) -> IntegratedForward:
    market = _spline(rows) if "terms" in rows else _factors(rows).x
    weights = np.array([rows["path_b2_pct"], rows["path_b3_pct"]]) / 100
    level = rows["ufr_continuous_pct"] / 100
    return partial(path_x, market, rows["last_liquid_point"], level, rows["speed"], weights)


def _vasicek(rows: Rows) -> IntegratedForward:
    parameters = VasicekParameters(rows["kappa"], rows["sigma2"], rows["lambda"])
    model = partial(vasicek_x, parameters, rows["short_rate_continuous_pct"] / 100)
    return partial(continued_by, _market(rows), model)


def _fong_vasicek(rows: Rows) -> IntegratedForward:
    parameters = FongVasicekParameters(*(rows[name] for name in FongVasicekParameters._fields))
    model = partial(integrated_forward, parameters, rows["short_rate_continuous_pct"] / 100, rows["variance"])
    return partial(continued_by, _market(rows), model)


# A method that builds on another's curve has its rows too, and so comes before it.
_FAMILIES: list[tuple[str, str, Callable[[Rows], IntegratedForward]]] = [
    ("convergence_point", "smith-wilson", _smith_wilson),
    ("first_smoothing_point", "first-smoothing-point", _first_smoothing_point),
    ("forward_from", "constant-forward", _constant_forward),
    ("speed", "canadian-ufr", _canadian_ufr),
    ("covariance_level", "modified-nelson-siegel", _modified_nelson_siegel),
    ("second_tau", "svensson", _nelson_siegel),
    ("tau", "nelson-siegel", _nelson_siegel),
    ("terms", "exponential-spline", _spline),
    ("kappa", "vasicek", _vasicek),
    ("kappa1", "fong-vasicek", _fong_vasicek),
]
