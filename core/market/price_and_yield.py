"""Holding bonds' prices against their stated yields, for a whole list at once.

At a yield y with f coupons a year, v = 1 / (1 + y / f). With n payments left, the next in w of a period:

dirty price      = v^w (coupon / f (1 + v + ... + v^(n-1)) + 100 v^(n-1))
accrued interest = coupon / f (1 - w)
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .bonds import DAYS_A_YEAR, EX_COUPON_DAYS, FACE_VALUE
from .instruments import Floats
from .rows import Bond

# What day counts, rounding and a few days to settlement explain: so much of price, and so much of yield.
PRICE_TOLERANCE = 0.08
YIELD_TOLERANCE_BP = 3


class Gaps(NamedTuple):
    at_yield: Floats  # the price that the yield gives
    sizes: Floats  # in units of the tolerance, so above 1 the two disagree


def price_gaps(bonds: Sequence[Bond], prices: Sequence[float], dirty: bool) -> Gaps:
    """Each bond has a yield and has not matured. Some markets compound all their yields annually."""
    years = np.array([(bond.maturity - bond.date).days for bond in bonds]) / DAYS_A_YEAR
    frequency = np.array([bond.frequency or 1 for bond in bonds])
    coupon = np.array([bond.coupon_pct for bond in bonds]) / frequency
    yields = np.array([bond.yield_pct for bond in bonds], dtype=float) / 100
    left = np.ceil(years * frequency)
    part = years * frequency - (left - 1)
    given = np.array(prices)

    def price(rate: Floats) -> Floats:
        growth = np.log1p(np.where(rate == 0, 1e-12, rate))
        annuity = np.expm1(-growth * left) / np.expm1(-growth)
        full = np.exp(-growth * part) * (coupon * annuity + FACE_VALUE * np.exp(-growth * (left - 1)))
        worth: Floats = full if dirty else full - coupon * (1 - part)
        return worth

    # Near a coupon date a dirty price may be with that coupon or without.
    near = dirty & (np.minimum(part, 1 - part) / frequency * DAYS_A_YEAR <= EX_COUPON_DAYS)
    readings = []
    for rate in (yields / frequency, (1 + yields) ** (1 / frequency) - 1):
        at_yield = price(rate)
        miss = np.min([abs(given - at_yield + side * near * coupon) for side in (-1, 0, 1)], axis=0)
        allowed = PRICE_TOLERANCE + at_yield - price(rate + YIELD_TOLERANCE_BP / 10_000 / frequency)
        readings.append(Gaps(at_yield, miss / allowed))
    return min(readings, key=lambda gaps: float(np.minimum(gaps.sizes, 1).sum()))
