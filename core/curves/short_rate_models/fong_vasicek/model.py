"""Prices in the Fong-Vasicek model (Kasperski, sections 3.1 and 3.4). The short rate r has a variance y:

    dr = kappa1 (theta1 - r) dt + sqrt(y) dZ1
    dy = kappa2 (theta2 - y) dt + v sqrt(y) (rho dZ1 + sqrt(1 - rho^2) dZ2)
    -ln P(t) = theta1 (t - B(t)) + kappa2 theta2 (integral of C to t) + r B(t) + y C(t)      (30, 36)

The market prices of the two risks are lambda1 sqrt(y) and lambda2 sqrt(y).
"""

import warnings
from typing import Any, NamedTuple

import numpy as np

from ....errors import NonPositiveDiscount, Refusal
from ....market.instruments import Floats
from ..vasicek.model import VasicekParameters, vasicek_yields
from ..yields import MATURITIES

# C can reach minus infinity at a finite maturity. Below this it is taken to have done so.
_EXPLODED = -1e8


class FongVasicekParameters(NamedTuple):
    """Numbers. The estimator passes arrays, to try many sets at once."""

    kappa1: Any
    theta1: Any
    kappa2: Any
    theta2: Any
    v: Any
    rho: Any
    lambda1: Any
    lambda2: Any


class Loadings(NamedTuple):
    """A row per maturity and a column per set of parameters; NaN where no price exists."""

    b: Floats
    c: Floats
    integral_of_c: Floats

    def states(self, x: Floats) -> tuple[Floats, Floats]:
        """Solve r B + y C = x at two maturities for r and y (38, 39). Maturity is x's first axis."""
        (b1, b2), (c1, c2) = self.b, self.c
        return (c2 * x[0] - c1 * x[1]) / self.determinant, (b1 * x[1] - b2 * x[0]) / self.determinant

    @property
    def determinant(self) -> Floats:
        return np.asarray(self.b[0] * self.c[1] - self.b[1] * self.c[0])


def loadings(p: FongVasicekParameters, maturities: Floats) -> Loadings:
    """B in closed form (34), and C by integrating its Riccati equation (35). Neither theta plays a part."""
    from scipy.integrate import ODEintWarning, odeint

    speed, half_v2, v_rho = p.kappa2 + p.lambda2 * p.v, p.v**2 / 2, p.v * p.rho

    def slopes(state: Floats, time: float) -> Floats:
        """The state holds C and its integral for each set in turn."""
        b, c = np.expm1(-p.kappa1 * time) / -p.kappa1, np.maximum(state[::2], _EXPLODED)
        result = np.empty_like(state)
        result[::2] = b * (b / -2 - p.lambda1) - c * (speed + half_v2 * c + v_rho * b)
        result[1::2] = c
        return result

    times, places = np.unique(np.append(0.0, maturities), return_inverse=True)
    start = np.zeros(2 * np.size(p.kappa1))
    with warnings.catch_warnings(action="error", category=ODEintWarning):
        try:
            path = odeint(slopes, start, times, rtol=1e-10, atol=1e-9, ml=1, mu=0, mxstep=20_000)[places[1:]]
        except ODEintWarning:
            path = np.full((len(maturities), len(start)), np.nan)
    c = np.where(path[:, ::2] > _EXPLODED, path[:, ::2], np.nan)
    return Loadings(np.expm1(-p.kappa1 * maturities[:, None]) / -p.kappa1, c, path[:, 1::2])


def integrated_forward(p: FongVasicekParameters, short_rate: float, variance: float, times: Floats) -> Floats:
    b, c, integral_of_c = (column.ravel() for column in loadings(p, times))
    x: Floats = p.theta1 * (times - b) + p.kappa2 * p.theta2 * integral_of_c + short_rate * b + variance * c
    if not np.isfinite(x).all():
        raise Refusal(
            f"With these parameters the Fong-Vasicek price is infinite at {times[~np.isfinite(x)].min():g} "
            "years: the variance does not revert fast enough for its volatility v."
        )
    return x


def implied_states(p: FongVasicekParameters, yields: Floats) -> tuple[Floats, Floats]:
    """The short rate and the variance, negative or not, behind each row of 5- and 20-year yields."""
    x = yields * MATURITIES - integrated_forward(p, 0, 0, MATURITIES)
    at_maturities = loadings(p, MATURITIES)
    if not at_maturities.determinant.all():
        raise Refusal("With these parameters two yields cannot tell the short rate from its variance.")
    return at_maturities.states(x.T)


def fast_volatility_yields(p: FongVasicekParameters, short_rate: float, maturities: Floats) -> Floats:
    """Equation 68: Vasicek's yields at the mean variance, with a correction that needs no current variance.

    The thesis scales v by sqrt(epsilon) = 1 / sqrt(kappa2), so in the model's own v its correction
    sqrt(epsilon) D is D / kappa2.
    """
    v1 = -p.lambda1 * p.lambda2 * p.v * p.theta2  # (65) to (67)
    v2 = (p.lambda2 / 2 + p.lambda1 * p.rho) * p.v * p.theta2
    v3 = -p.rho * p.v * p.theta2 / 2
    b = -np.expm1(-p.kappa1 * maturities) / p.kappa1
    integral_of_b = (maturities - b) / p.kappa1
    integral_of_b2 = (integral_of_b - b**2 / 2) / p.kappa1
    integral_of_b3 = (integral_of_b2 - b**3 / 3) / p.kappa1
    correction = (v1 * integral_of_b - v2 * integral_of_b2 + v3 * integral_of_b3) / p.kappa2  # (152)
    if (correction <= -1).any():
        raise NonPositiveDiscount(
            f"The fast-volatility approximation has no positive price at "
            f"{maturities[correction <= -1].min():g} years. It needs a large kappa2, not {p.kappa2:.3g}."
        )
    mean = VasicekParameters(p.kappa1, p.theta2, p.kappa1 * p.theta1 - p.lambda1 * p.theta2)
    yields: Floats = vasicek_yields(mean, short_rate, maturities) - np.log1p(correction) / maturities
    return yields
