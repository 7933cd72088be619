"""Estimate the Fong-Vasicek model from month-end yields (Kasperski, sections 3.2 and 3.3).

Each month's 5- and 20-year yields give its short rate and variance, and those give the month's two
shocks (44, 45). The likelihood is the density of the yields: the thesis's (46) plus the Jacobian of the
map from yields to shocks. Without the Jacobian, any change that shrinks the shocks would raise it.

The search runs over the history's lowest variance in place of theta1, so no variance is ever negative.
The likelihood has several maxima; the estimate is the best that a fixed list of starts reaches.
"""

from collections.abc import Mapping, Sequence
from math import atanh, exp, log, pi
from typing import NamedTuple

import numpy as np

from ....errors import NoConvergence
from ....market.instruments import Floats, Instruments
from ..yields import MATURITIES, MONTH_YEARS, Estimate, yield_history
from .model import FongVasicekParameters, loadings

RESTRICTED_V = 0.001  # the thesis's stand-in for 0, at which the likelihood does not exist
PRICED_UNTIL_YEARS = 150.0

# The search's coordinates, each of order 1, under the name that a warning gives them.
_BOUNDS = {
    "kappa1": (log(0.001), log(3)),  # logarithm
    "the lowest variance": (log(1e-7), log(0.01)),  # logarithm
    "kappa2": (1e-4, 10.0),
    "theta2": (1e-7, 100.0),  # kappa2 theta2, times 10,000
    "v": (log(1e-4), log(0.5)),  # logarithm
    "rho": (atanh(-0.99), atanh(0.99)),  # inverse hyperbolic tangent
    "lambda1": (-10.0, 10.0),  # in tens
    "lambda2": (-10.0, 100.0),  # the variance's risk-neutral speed, kappa2 + lambda2 v, in tenths
}
_RESTRICTED = {"kappa2": (1e-12, 1e-12), "theta2": (0.0, 0.0), "v": (log(RESTRICTED_V), log(RESTRICTED_V))}
# (kappa1, lambda1, the variance's risk-neutral speed)
_STARTS = ((0.1, -80, 0.1), (0.3, -10, 0.1), (1.0, -30, 0.3), (0.1, 30, 0.1))
_STEP = 1e-5
_STENCIL = _STEP * np.column_stack([np.zeros(8), np.eye(8), -np.eye(8)])  # a point, and a step either way


class FongVasicekEstimate(NamedTuple):
    parameters: FongVasicekParameters
    table: dict[str, Estimate]  # the thesis's Table 3
    log_likelihood: float
    months: int
    warnings: tuple[str, ...]


class LikelihoodRatio(NamedTuple):
    restricted_log_likelihood: float
    statistic: float
    p_value: float


class _Maximum(NamedTuple):
    log_likelihood: float
    point: Floats


def estimate_fong_vasicek(month_ends: Sequence[Instruments]) -> FongVasicekEstimate:
    """Maximum likelihood among parameters that price 150 years; standard errors from the monthly scores."""
    yields = yield_history(month_ends)
    best, *others = _maxima(yields, _BOUNDS)
    monthly, tried = _log_likelihoods(best.point[:, None] + _STENCIL, yields)
    parameters = FongVasicekParameters(*(float(values[0]) for values in tried))
    free = abs(best.point[:, None] - list(_BOUNDS.values())).min(axis=1) > _STEP
    on_bound = [name for name, is_free in zip(_BOUNDS, free, strict=True) if not is_free]
    # The covariance of the free coordinates is the inverse of S'S, for scores S; then the delta method.
    spread = _slopes(np.array(tried))[:, free] @ np.linalg.pinv(_slopes(monthly)[:, free])
    errors = np.linalg.norm(spread, axis=1).tolist()
    table = {
        name: Estimate(value, None if name in on_bound else error)
        for (name, value), error in zip(parameters._asdict().items(), errors, strict=True)
    }
    warnings = [f"The Fong-Vasicek estimate of {name} ends on a bound of the search." for name in on_bound]
    gaps = [best.log_likelihood - other.log_likelihood for other in others]
    if close := [gap for gap in gaps if 0.01 < gap < 3]:
        warnings.append(
            f"The history hardly settles the Fong-Vasicek parameters: another maximum has a log-likelihood "
            f"only {close[0]:.2f} lower."
        )
    return FongVasicekEstimate(parameters, table, best.log_likelihood, len(yields), tuple(warnings))


def likelihood_ratio(month_ends: Sequence[Instruments], estimate: FongVasicekEstimate) -> LikelihoodRatio:
    """Equation 47, against a variance that all but stands still: kappa2 = 0 and v = 0.001."""
    restricted = _maxima(yield_history(month_ends), _BOUNDS | _RESTRICTED)[0].log_likelihood
    statistic = max(2 * (estimate.log_likelihood - restricted), 0.0)
    return LikelihoodRatio(restricted, statistic, exp(-statistic / 2))  # chi-squared, 2 degrees of freedom


def _maxima(yields: Floats, bounds: Mapping[str, tuple[float, float]]) -> list[_Maximum]:
    """Where the search converges from each start, best first."""
    from scipy.optimize import minimize

    def cost(point: Floats) -> tuple[float, Floats]:
        mean = _log_likelihoods(point[:, None] + _STENCIL, yields)[0].mean(axis=0)
        return (-float(mean[0]), -_slopes(mean)) if np.isfinite(mean).all() else (1e3, np.zeros(len(point)))

    variance = float(np.diff(yields[:, 0]).var()) / MONTH_YEARS
    if not variance > 1e-12:
        raise _not_estimated("the yields stand still")
    limits, found = list(bounds.values()), []
    for kappa1, lambda1, speed in _STARTS:
        guess = [log(kappa1), log(variance), 0.3, 0.3, log(0.003), 0, lambda1 / 10, speed * 10]
        start = np.clip(guess, *np.transpose(limits))
        result = minimize(
            cost, start, jac=True, method="SLSQP", bounds=limits, tol=1e-10, options={"maxiter": 250}
        )
        monthly, parameters = _log_likelihoods(result.x[:, None], yields)
        longest = loadings(parameters, np.array([PRICED_UNTIL_YEARS])).c
        # The optimiser also claims success where it cannot move, so see that the slope has vanished.
        slope_left = np.clip(result.x - cost(result.x)[1], *np.transpose(limits)) - result.x
        if abs(slope_left).max() < 0.01 and np.isfinite(monthly.sum() + longest.sum()):
            found.append(_Maximum(float(monthly.sum()), result.x))
    if not found:
        raise _not_estimated(f"no search converges to parameters that price {PRICED_UNTIL_YEARS:g} years")
    return sorted(found, key=lambda maximum: -maximum.log_likelihood)


@np.errstate(all="ignore")  # a trial far from the maximum may overflow, and is then passed over
def _log_likelihoods(points: Floats, yields: Floats) -> tuple[Floats, FongVasicekParameters]:
    """A row per month but the first, and a column per point; also each point's parameters."""
    kappa1, lowest_variance, v = np.exp(points[[0, 1, 4]])
    kappa2, rho, lambda1 = points[2], np.tanh(points[5]), points[6] * 10
    theta2, lambda2 = points[3] / 10_000 / kappa2, (points[7] / 10 - kappa2) / v
    p = FongVasicekParameters(kappa1, None, kappa2, theta2, v, rho, lambda1, lambda2)

    at = loadings(p, MATURITIES)
    r, y = at.states((yields * MATURITIES).T[:, :, None] - (kappa2 * theta2 * at.integral_of_c)[:, None])
    r_per_theta1, y_per_theta1 = at.states(at.b - MATURITIES[:, None])
    theta1 = (lowest_variance - y.min(axis=0)) / y_per_theta1
    r, y = r + theta1 * r_per_theta1, y + theta1 * y_per_theta1

    deviation, own_share = np.sqrt(y[:-1] * MONTH_YEARS), np.sqrt(1 - rho**2)
    z1 = (np.diff(r, axis=0) - kappa1 * (theta1 - r[:-1]) * MONTH_YEARS) / deviation
    z2 = (
        (np.diff(y, axis=0) - kappa2 * (theta2 - y[:-1]) * MONTH_YEARS) / (v * deviation) - rho * z1
    ) / own_share
    yields_per_shock = deviation**2 * v * own_share * abs(at.determinant) / MATURITIES.prod()
    return -log(2 * pi) - (z1**2 + z2**2) / 2 - np.log(yields_per_shock), p._replace(theta1=theta1)


def _slopes(values: Floats) -> Floats:
    """Central differences, from values on the stencil."""
    return (values[..., 1:9] - values[..., 9:]) / (2 * _STEP)


def _not_estimated(cause: str) -> NoConvergence:
    return NoConvergence(
        f"The Fong-Vasicek model cannot be estimated on this history: {cause}. Use other months, or give "
        "the parameters."
    )
