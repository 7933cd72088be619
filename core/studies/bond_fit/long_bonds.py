"""The bond-fit study's curves, and how each misses the bonds beyond its last liquid point."""

import datetime as dt
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ...curves.curve import Curve
from ...curves.fitted.factors.convexity import Covariance, convexity_correction
from ...curves.fitted.factors.decay_search import FREE_TAU_RANGE, TAU_LIMITS, DecaySearch
from ...curves.fitted.factors.fit import fit_factors
from ...curves.fitted.least_squares import Objective, liquid_part, root_mean_square
from ...curves.fitted.modified_nelson_siegel import (
    corrected_x,
    fit_adjusted_nelson_siegel,
    fit_modified_nelson_siegel,
)
from ...curves.fitted.nelson_siegel import fit_nelson_siegel
from ...market.instruments import TIME_TOLERANCE_YEARS, Floats, Instruments
from ...market.yields import yields_to_maturity

PLAIN, ADJUSTED, MODIFIED = "nelson-siegel", "adjusted-nelson-siegel", "modified-nelson-siegel"
TAU_MULTIPLES = (0.5, 1, 2, 10)  # section 3.3
NEAR_YEARS = 5  # Driessen, Nijman and Simon, Figure 5: from 20 to 25 years, and beyond
_TAU_GRID = np.geomspace(*FREE_TAU_RANGE, 12)


class Errors(NamedTuple):
    """None: no bond is that long."""

    distortion_bp: float
    long_distortion_bp: float | None
    bias_bp: float | None
    near_bias_bp: float | None
    far_bias_bp: float | None
    tau: float


class Model(NamedTuple):
    taus: Mapping[str, float]  # by method
    covariance: Covariance
    origin: str

    def fit(self, method: str, multiple: float, last_liquid_point: float) -> Callable[[Instruments], Curve]:
        fits: dict[str, Callable[..., Curve]] = {
            PLAIN: fit_nelson_siegel,
            ADJUSTED: partial(fit_adjusted_nelson_siegel, covariance=self.covariance),
            MODIFIED: partial(fit_modified_nelson_siegel, covariance=self.covariance),
        }
        return partial(fits[method], tau=self.tau(method, multiple), last_liquid_point=last_liquid_point)

    def free_fits(self, last_liquid_point: float) -> dict[str, Callable[[Instruments], Curve]]:
        return {
            PLAIN: partial(fit_nelson_siegel, tau_range=FREE_TAU_RANGE, last_liquid_point=last_liquid_point),
            MODIFIED: partial(
                fit_freely_modified, last_liquid_point=last_liquid_point, covariance=self.covariance
            ),
        }

    def tau(self, method: str, multiple: float) -> float:
        return min(max(self.taus[method] * multiple, TAU_LIMITS[0]), TAU_LIMITS[1])


# (method, multiple of its decay time) -> day -> errors
Results = dict[tuple[str, float], dict[dt.date, Errors]]
FreeResults = dict[str, dict[dt.date, Errors]]  # the same by method, with a free decay time


def errors_of(curve: Curve, bonds: Instruments) -> Errors:
    last = curve.parameters["last_liquid_point"] + TIME_TOLERANCE_YEARS
    within_bp, tau = curve.parameters["fit_error_bp"], curve.parameters["tau"]
    if not (bonds.maturities > last).any():
        return Errors(within_bp, None, None, None, None, tau)
    long = bonds.keep(bonds.maturities > last)
    errors_bp = (
        yields_to_maturity(long).quoted - yields_to_maturity(long, curve.price(long)).quoted
    ) * 10_000
    near = long.maturities <= last + NEAR_YEARS
    biases_bp = _mean(errors_bp), _mean(errors_bp[near]), _mean(errors_bp[~near])
    return Errors(within_bp, root_mean_square(errors_bp), *biases_bp, tau)


def fit_freely_modified(bonds: Instruments, last_liquid_point: float, covariance: Covariance) -> Curve:
    """The modified curve at its best decay time. The correction moves with it, so each is fitted anew."""
    from scipy.optimize import minimize_scalar  # slow to load

    liquid = liquid_part(bonds, last_liquid_point)[0]
    objective = Objective.of(liquid)
    objective.require(4, "modified-nelson-siegel")

    def loss(tau: float) -> float:
        correction = convexity_correction(liquid.times, tau, covariance)
        factors = fit_factors(objective, DecaySearch(((tau, tau),)), correction=correction)
        prices = liquid.cash_flows @ np.exp(-corrected_x(factors, tau, covariance, liquid.times))
        return root_mean_square((prices - liquid.prices) * objective.weights)

    losses = np.array([np.inf, *map(loss, _TAU_GRID), np.inf])
    hollows = np.flatnonzero((losses[1:-1] <= losses[:-2]) & (losses[1:-1] < losses[2:])).tolist()
    brackets = [_TAU_GRID[[max(index - 1, 0), min(index + 1, len(_TAU_GRID) - 1)]] for index in hollows]
    found = [
        minimize_scalar(loss, bounds=tuple(ends), options={"xatol": ends[0] / 1000}) for ends in brackets
    ]
    tau = float(min(found, key=lambda each: each.fun).x)
    return fit_modified_nelson_siegel(
        bonds, last_liquid_point=last_liquid_point, tau=tau, covariance=covariance
    )


def _mean(values: Floats) -> float | None:
    return float(values.mean()) if values.size else None
