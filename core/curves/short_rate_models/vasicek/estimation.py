"""Estimate the Vasicek model from month-end yields (Kasperski, sections 2.1 and 2.2.2).

The 5- and 20-year yields follow two AR(1) processes with one slope (9), and shocks with covariance

    S = s^2 (sigma2 b b' + eta2 I),   s^2 = (1 - slope^2) / (2 kappa_real)        (12)

The likelihood (17) is that of seemingly unrelated regressions. Their six parameters (two intercepts,
the slope, and S) map one to one to the model's, so no search over the model's own is needed.
"""

from collections.abc import Sequence
from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np

from ....errors import NoConvergence
from ....market.instruments import Floats, Instruments
from ..yields import MATURITIES, MONTH_YEARS, Estimate, continuous_yields, yield_history
from .model import VasicekParameters, loadings

LOWEST_KAPPA, HIGHEST_KAPPA = -0.5, 2.0
CROSS_SECTION_MATURITIES = np.array([5.0, 10, 12, 15, 25, 30, 40, 50])
CROSS_SECTION_REFERENCE = 20.0

_NAMES = ("kappa", "theta", "sigma2", "kappa_real", "mu_real", "eta2", "lambda", "sharpe_ratio")
_COVARIANCE_ENTRIES = ((0, 0), (0, 1), (1, 1))


class VasicekEstimate(NamedTuple):
    parameters: VasicekParameters
    table: dict[str, Estimate]  # the thesis's Table 1; no theta unless kappa is positive
    log_likelihood: float
    months: int


def estimate_vasicek(month_ends: Sequence[Instruments]) -> VasicekEstimate:
    """Maximum likelihood, with standard errors from the information matrix by the delta method."""
    yields = yield_history(month_ends)
    reduced, covariance, log_likelihood = _regress(yields)
    values = _structural(reduced)
    # Nudge the regression a little along each independent direction of its uncertainty.
    scale = np.sqrt(np.diag(covariance))
    nudges = 1e-4 * (scale[:, None] * np.linalg.cholesky(covariance / np.outer(scale, scale))).T
    moves = [(_structural(reduced + nudge) - _structural(reduced - nudge)) / 2e-4 for nudge in nudges]
    errors = np.linalg.norm(moves, axis=0)
    table = dict(zip(_NAMES, map(Estimate, values.tolist(), errors.tolist()), strict=True))
    parameters = VasicekParameters(table["kappa"].value, table["sigma2"].value, table["lambda"].value)
    if parameters.long_run_rate is None:
        del table["theta"]
    return VasicekEstimate(parameters, table, log_likelihood, len(yields))


def estimate_merton(month_ends: Sequence[Instruments]) -> VasicekParameters:
    """Maximum likelihood with kappa held at 0. Then b = (1, 1), so both yields have the same variance."""
    reduced, _, _ = _regress(yield_history(month_ends), equal_variances=True)
    values = dict(zip(_NAMES, _structural(reduced).tolist(), strict=True))
    return VasicekParameters(0.0, values["sigma2"], values["lambda"])


def _regress(yields: Floats, equal_variances: bool = False) -> tuple[Floats, Floats, float]:
    """Iterated least squares: (intercepts, slope, S), their covariance, and the log-likelihood."""
    before, after, count = yields[:-1], yields[1:], len(yields) - 1
    x, y = before - before.mean(axis=0), after - after.mean(axis=0)
    slope = 1.0
    for _ in range(1000):
        shocks = (y - slope * x).T @ (y - slope * x) / count
        if equal_variances:
            np.fill_diagonal(shocks, shocks.trace() / 2)
        if not np.linalg.det(shocks) > 1e-10 * shocks[0, 0] * shocks[1, 1] + 1e-30:
            raise _not_vasicek("the two yields stand still, or move as one")
        weights = np.linalg.inv(shocks)
        slope, previous = float(np.sum(x @ weights * y) / np.sum(x @ weights * x)), slope
        if abs(slope - previous) < 1e-12:
            break
    else:
        raise NoConvergence("The Vasicek estimate does not settle. Check the history for outliers.")

    design = np.concatenate([np.tile(np.eye(2), (count, 1, 1)), before[:, :, None]], axis=2)
    covariance = np.zeros((6, 6))
    covariance[:3, :3] = np.linalg.inv((design.mT @ weights @ design).sum(axis=0))
    covariance[3:, 3:] = [
        [(shocks[i, k] * shocks[j, m] + shocks[i, m] * shocks[j, k]) / count for k, m in _COVARIANCE_ENTRIES]
        for i, j in _COVARIANCE_ENTRIES
    ]
    intercepts = (after - slope * before).mean(axis=0)
    reduced = np.array([*intercepts, slope, *(shocks[entry] for entry in _COVARIANCE_ENTRIES)])
    return reduced, covariance, -count * (log(2 * pi) + log(np.linalg.det(shocks)) / 2 + 1)


def _structural(reduced: Floats) -> Floats:
    """The model's parameters, in the order of `_NAMES`."""
    slope, s11, s12, s22 = reduced[2:].tolist()
    if slope <= 0:
        raise _not_vasicek("a month's yields say nothing of the next month's")
    if s12 <= 0:
        raise _not_vasicek("the two yields do not rise and fall together")
    kappa_real = -log(slope) / MONTH_YEARS
    shocks = np.array([[s11, s12], [s12, s22]]) * 2 * kappa_real / (1 - slope**2)
    # By (12), b is the first eigenvector of S, and eta2 its second eigenvalue.
    (eta2, largest), vectors = np.linalg.eigh(shocks)
    kappa = _kappa_from_ratio(vectors[0, 1] / vectors[1, 1])
    on_rate, on_drift, on_variance = loadings(kappa, MATURITIES)
    sigma2 = (largest - eta2) / (on_rate @ on_rate)
    means = reduced[:2] / (1 - slope)
    mu_real, drift = np.linalg.solve(
        np.column_stack([on_rate, on_drift]), means - on_variance * sigma2
    )  # (16)
    theta = VasicekParameters(kappa, sigma2, drift).long_run_rate or 0.0  # not reported where there is none
    sharpe_ratio = (drift - kappa * mu_real) / sqrt(sigma2)  # from (8)
    return np.array([kappa, theta, sigma2, kappa_real, mu_real, eta2, drift, sharpe_ratio])


def _kappa_from_ratio(ratio: float) -> float:
    """Solve b(5 kappa) / b(20 kappa) = ratio. The left side rises with kappa, from 0 to 4."""
    from scipy.optimize import brentq

    def excess(kappa: float) -> float:
        short, long = loadings(kappa, MATURITIES)[0]
        return float(short / long - ratio)

    if not excess(LOWEST_KAPPA) < 0 < excess(HIGHEST_KAPPA):
        raise _not_vasicek(
            f"the 5-year yield moves {ratio:.3g} times as much as the 20-year, which no kappa gives"
        )
    return float(brentq(excess, LOWEST_KAPPA, HIGHEST_KAPPA, xtol=1e-15))


def _not_vasicek(cause: str) -> NoConvergence:
    return NoConvergence(
        f"The Vasicek model cannot be estimated on this history: {cause}. Use other months, or give "
        "kappa, sigma2 and lambda."
    )


def convexity_cross_section(month_ends: Sequence[Instruments]) -> Floats:
    """For each month, the lambda and sigma2 that fit its spreads over 20 years (26), at a kappa of 0."""
    maturities = np.append(CROSS_SECTION_MATURITIES, CROSS_SECTION_REFERENCE)
    yields = np.array([continuous_yields(day, maturities) for day in month_ends]).T
    design = np.column_stack(loadings(0.0, maturities)[1:])
    return np.asarray(np.linalg.lstsq(design[:-1] - design[-1], yields[:-1] - yields[-1])[0].T, dtype=float)
