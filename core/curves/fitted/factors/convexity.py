"""The convexity correction of a Nelson-Siegel curve (Driessen, Nijman and Simon, appendix B)."""

from typing import NamedTuple

import numpy as np

from ....market.instruments import Floats


class Covariance(NamedTuple):
    """A year's covariance of the shocks to the level, the slope and the curvature: A to F of (B.4)."""

    level: float
    slope: float
    curvature: float
    level_slope: float
    level_curvature: float
    slope_curvature: float

    def matrix(self) -> Floats:
        a, b, c, d, e, f = self
        return np.array([[a, d, e], [d, b, f], [e, f, c]])


# The paper calls its (B.2) a volatility matrix. Only as a covariance does it give the paper's Table 1.
PAPER_COVARIANCE = Covariance(0.000079, 0.000143, 0.000592, -0.000088, -0.000097, 0.000102)


def convexity_correction(times: Floats, tau: float, covariance: Covariance = PAPER_COVARIANCE) -> Floats:
    """What comes off the continuous zero yield at each time: equation B.3, with tau for 1 / lambda."""
    t = np.maximum(times, 1e-12)
    once, twice = np.exp(-t / tau), np.exp(-2 * t / tau)
    mean_once, mean_twice = -np.expm1(-t / tau) * tau / t, -np.expm1(-2 * t / tau) * tau / t
    a, b, c, d, e, f = covariance
    correction: Floats = a * t**2 / 6 + tau**2 * (
        b * (1 / 2 - mean_once + mean_twice / 4)
        + c * (1 / 2 + once - t / tau * twice / 4 - 3 * twice / 4 - 2 * mean_once + 5 * mean_twice / 8)
        + d * (t / tau / 2 + once - mean_once)
        + e * (3 * once + t / tau / 2 + t / tau * once - 3 * mean_once)
        + f * (1 + once - twice / 2 - 3 * mean_once + 3 * mean_twice / 4)
    )
    return correction
