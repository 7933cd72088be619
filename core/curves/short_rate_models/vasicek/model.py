"""Yields in the Vasicek model, dr = (lambda - kappa r) dt + sigma dW (Kasperski, equations 5 and 18 to 23).

    y(s) = b(kappa s) r + lambda s g(kappa s) / 2 - sigma2 s^2 h(kappa s) / 6

The functions b, g and h are 1 at 0, so this form holds for a kappa that is tiny, zero or negative.
"""

from math import factorial
from typing import NamedTuple

import numpy as np

from ....market.instruments import Floats

# Near 0 the closed forms lose their digits to cancellation, and the power series take over.
_SERIES_BELOW = 0.1
_POWERS = range(11, -1, -1)
_B_SERIES = [(-1) ** n / factorial(n + 1) for n in _POWERS]
_G_SERIES = [2 * (-1) ** n / factorial(n + 2) for n in _POWERS]
_H_SERIES = [3 * (-1) ** n * (2 ** (n + 2) - 2) / factorial(n + 3) for n in _POWERS]


class VasicekParameters(NamedTuple):
    """Under the risk-neutral measure."""

    kappa: float
    sigma2: float
    drift: float  # the thesis's lambda

    @property
    def long_run_rate(self) -> float | None:
        """Theta, the continuous rate that yields tend to (3). There is none without mean reversion."""
        return self.drift / self.kappa - self.sigma2 / (2 * self.kappa**2) if self.kappa > 1e-9 else None


def loadings(kappa: float, maturities: Floats) -> tuple[Floats, Floats, Floats]:
    """What a yield gains per unit of the short rate, of lambda and of sigma2."""
    z = kappa * maturities
    small = abs(z) < _SERIES_BELOW
    safe = np.where(small, 1.0, z)
    b = -np.expm1(-safe) / safe
    g = np.where(small, np.polyval(_G_SERIES, z), 2 * (1 - b) / safe)
    h = np.where(small, np.polyval(_H_SERIES, z), 3 * (1 - b - b**2 * safe / 2) / safe**2)
    return np.where(small, np.polyval(_B_SERIES, z), b), maturities * g / 2, -(maturities**2) * h / 6


def vasicek_yields(parameters: VasicekParameters, short_rate: float, maturities: Floats) -> Floats:
    on_rate, on_drift, on_variance = loadings(parameters.kappa, maturities)
    return on_rate * short_rate + on_drift * parameters.drift + on_variance * parameters.sigma2


def vasicek_x(parameters: VasicekParameters, short_rate: float, times: Floats) -> Floats:
    return times * vasicek_yields(parameters, short_rate, times)


def implied_short_rate(parameters: VasicekParameters, maturity: float, observed_yield: float) -> float:
    """The short rate that gives one observed yield. Yields from that rate are equation 18."""
    at = np.array([maturity])
    return float(
        (observed_yield - vasicek_yields(parameters, 0, at)[0]) / loadings(parameters.kappa, at)[0][0]
    )
