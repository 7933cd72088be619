"""The market's own curve: every quote repriced, with the forward rate constant between tenors."""

from collections.abc import Callable
from math import log
from typing import NamedTuple

import numpy as np

from ...errors import NoConvergence, NonPositiveDiscount, Refusal
from ...market.instruments import Floats, Instruments


class Knots(NamedTuple):
    """x(t) = -ln P(t) at time 0 and at each tenor. It is linear in between."""

    times: Floats
    x: Floats

    def at(self, times: Floats | float) -> Floats:
        return np.asarray(np.interp(times, self.times, self.x))

    def forward(self, start: float, end: float) -> float:
        """The continuous forward rate."""
        return float(self.at(end) - self.at(start)) / (end - start)

    def rows(self, until: float) -> dict[str, float]:
        """The knots up to `until` as published parameters."""
        times = [*(time for time in self.times.tolist() if 0 < time < until), until]
        rates_pct = (self.at(np.array(times)) / times * 100).tolist()
        return {f"zero_continuous_pct_{time:.12g}": rate for time, rate in zip(times, rates_pct, strict=True)}


def held_beyond(x: Callable[[Floats], Floats], last: float, forward: float, times: Floats) -> Floats:
    """x(t) up to `last`, and one continuous forward rate from there."""
    return x(np.minimum(times, last)) + forward * np.maximum(times - last, 0)


def continued_by(market: Knots, model: Callable[[Floats], Floats], times: Floats) -> Floats:
    """The market's x(t) up to its last tenor, and the model's forward rates from there."""
    last = market.times[-1]
    beyond = model(np.append(last, np.maximum(times, last)))
    return np.asarray(market.at(times) + beyond[1:] - beyond[0])


def bootstrap(instruments: Instruments) -> Knots:
    if instruments.rates is None:
        raise Refusal("This method needs swap or zero rates; it cannot bootstrap bonds or cash flows.")
    times = np.concatenate(([0.0], instruments.maturities))
    if not instruments.frequency:
        return Knots(times, times * np.log1p(np.concatenate(([0.0], instruments.rates))))

    x, discount, annuity, paid = [0.0], 1.0, 0.0, 0
    for tenor, rate in zip(instruments.maturities.tolist(), instruments.rates.tolist(), strict=True):
        coupon, periods = rate / instruments.frequency, round(tenor * instruments.frequency) - paid
        unexplained = 1 - coupon * annuity  # the part of the price that the new payments must make up
        if unexplained <= 0:
            raise NonPositiveDiscount(
                f"The {tenor:g}-year swap rate of {rate:.4%} makes the discount factor negative, not "
                "positive. Check that quote against its neighbours."
            )
        factor = _period_discount(coupon, periods, unexplained / discount)
        for _ in range(periods):
            discount *= factor
            annuity += discount
        paid += periods
        x.append(-log(discount))
    return Knots(times, np.array(x))


def _period_discount(coupon: float, periods: int, value: float) -> float:
    """Solve coupon (q + ... + q^n) + q^n = value for the one-period discount factor q, by Newton."""
    # Exact for one period; otherwise a start from which the function rises and is convex.
    factor: float = max((value / (1 + coupon)) ** (1 / periods), 1 / (1 + coupon) if periods > 1 else 0)
    for _ in range(100):
        worth, slope = 1 + coupon, 0.0
        for power in range(periods - 1, -1, -1):  # Horner's rule, for the polynomial and its derivative
            slope = slope * factor + worth
            worth = worth * factor + (coupon if power else 0)
        step = (worth - value) / slope
        factor -= step
        if abs(step) < 1e-14:
            return factor
    raise NoConvergence("The swap rates cannot be bootstrapped. Check them for an outlier.")
