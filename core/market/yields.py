"""Yields to maturity and durations, for all of a day's instruments at once."""

from typing import NamedTuple

import numpy as np

from ..errors import NoConvergence
from .instruments import Floats, Instruments


class Yields(NamedTuple):
    continuous: Floats
    quoted: Floats  # compounded at the coupon frequency, or annually where there is none
    durations: Floats  # Macaulay's, in years


def yields_to_maturity(instruments: Instruments, prices: Floats | None = None) -> Yields:
    """The yields at `prices`, which are the market's unless given."""
    prices = instruments.prices if prices is None else prices
    owners, columns = np.nonzero(instruments.cash_flows)
    times, amounts = instruments.times[columns], instruments.cash_flows[owners, columns]
    rates = np.zeros(len(prices))
    with np.errstate(all="ignore"):
        # Newton on the logarithm of the price, which is convex and almost linear in the yield.
        for _ in range(50):
            values = amounts * np.exp(-rates[owners] * times)
            worth = np.bincount(owners, values, len(prices))
            durations = np.bincount(owners, values * times, len(prices)) / worth
            gaps = np.log(worth / prices)
            rates = rates + gaps / durations
            solved = abs(gaps) < 1e-11
            if solved.all():
                frequency = _compounding(instruments)
                return Yields(rates, frequency * np.expm1(rates / frequency), durations)
    unsolved = int(solved.argmin())
    raise NoConvergence(
        f"No yield gives {instruments.labels[unsolved]} a price of {prices[unsolved]:g}. "
        "Check its price and its payments."
    )


def _compounding(instruments: Instruments) -> Floats | int:
    if instruments.bonds:
        return np.array([bond.frequency or 1 for bond in instruments.bonds], dtype=float)
    return instruments.frequency or 1
