"""A bond list as one representative bond per year of maturity (Zhao, Jia and Wu, section 5.1).

Smith-Wilson reprices every instrument, so bonds that mature close together would make it swing.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...market.bonds import accrued_interest
from ...market.instruments import Floats, Instruments
from ...market.rows import Bond

SHORTEST_YEARS = 1.0
PAPER_LAST_LIQUID_POINT = 10.0
PRICE_CHECK_DAYS = 5
LARGEST_PRICE_MOVE = 0.01


def representative_bonds(
    bonds: Instruments, last_liquid_point: float | None = None, earlier_days: Sequence[Instruments] = ()
) -> Instruments:
    return compress(select(bonds, last_liquid_point or PAPER_LAST_LIQUID_POINT, earlier_days))


def select(bonds: Instruments, last_liquid_point: float, earlier_days: Sequence[Instruments]) -> Instruments:
    """The volume and the price are checked as far as they are known."""
    bonds = bonds.keep(bonds.maturities >= SHORTEST_YEARS, "due within a year")
    bonds = bonds.keep(bonds.maturities <= last_liquid_point, f"due after {last_liquid_point:g} years")
    bonds = bonds.keep(np.array([bond.volume != 0 for bond in bonds.bonds]), "not traded")
    recent: dict[str, list[float]] = {}
    for day in earlier_days[-PRICE_CHECK_DAYS:]:
        for bond, price in zip(day.bonds, day.prices.tolist(), strict=True):
            recent.setdefault(bond.id, []).append(_clean(bond, price))
    today = [_clean(bond, price) for bond, price in zip(bonds.bonds, bonds.prices.tolist(), strict=True)]
    usual = [np.mean(recent.get(bond.id, price)) for bond, price in zip(bonds.bonds, today, strict=True)]
    steady = abs(np.divide(usual, today) - 1) <= LARGEST_PRICE_MOVE
    return bonds.keep(steady, f"priced over {LARGEST_PRICE_MOVE:.0%} from its mean of the days before")


def compress(bonds: Instruments) -> Instruments:
    """Add up the bonds that mature in each year, and move each year's payments to their weighted mean time.

    Coupons within the first year keep a column of their own, as in the paper's appendix B.
    """
    paid_in = _membership(_bucket(bonds.times))
    maturity_buckets = _bucket(bonds.maturities)
    matures_in = _membership(maturity_buckets)
    paid = bonds.cash_flows.sum(axis=0)
    times = paid_in @ (paid * bonds.times) / (paid_in @ paid)
    cash_flows = matures_in @ bonds.cash_flows @ paid_in.T
    return replace(
        bonds,
        times=times,
        cash_flows=cash_flows,
        prices=matures_in @ bonds.prices,
        maturities=((cash_flows != 0) * times).max(axis=1),
        ids=tuple(f"{end - 1:g}Y to {end:g}Y" for end in np.unique(maturity_buckets)),
        bonds=(),
    )


def _bucket(times: Floats) -> Floats:
    """The year in which each time falls, by its end: (0, 1), [1, 2], (2, 3] and so on."""
    return np.where(times == SHORTEST_YEARS, SHORTEST_YEARS + 1, np.ceil(times))


def _membership(buckets: Floats) -> Floats:
    """A row per bucket in use, with a 1 for each of its members."""
    return np.asarray(np.unique(buckets)[:, None] == buckets, dtype=float)


def _clean(bond: Bond, dirty_price: float) -> float:
    """A coupon date moves the dirty price, and that is no sign of a bad quote."""
    return bond.clean_price or dirty_price - accrued_interest(bond)
