"""Fixed-coupon bonds as cash flows and prices, per 100 of face value.

Coupons run backwards from maturity, on month-ends if the bond matures on one. Time is actual days / 365.25
from the price date. Interest accrues actual/actual within the coupon period. Yields compound at the coupon
frequency. A payment on the price date belongs to the seller, as does a coupon that has gone ex.
"""

import datetime as dt
from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import Refusal
from .instruments import LONGEST_TENOR_YEARS, MOST_CASH_FLOW_CELLS, Floats, Instruments
from .rows import Bond
from .yields import yields_to_maturity

DAYS_A_YEAR = 365.25
FACE_VALUE = 100.0
EX_COUPON_DAYS = 14  # no settlement lag or ex-dividend period is longer
FREQUENCIES = (1, 2, 3, 4, 6, 12)
MOST_BONDS = 10_000  # on one day; memory grows with their number

Integers = NDArray[np.int64]


def bond_instruments(bonds: Sequence[Bond]) -> Instruments:
    """One day's bonds, at their dirty prices. Those that have matured are listed as left out."""
    listed = _one_day(bonds)
    day = listed[0].date
    live = [bond for bond in listed if bond.maturity > day]
    if not live:
        raise Refusal(f"Every bond priced on {day} has matured, so there is nothing to fit.")
    if len(live) > MOST_BONDS:
        raise Refusal(
            f"There are {len(live):,} bonds on {day}, over the limit of {MOST_BONDS:,} for one curve. "
            "Supply only those to be fitted."
        )
    payments = _payments(live)
    amounts = payments.amounts - _coupons_gone(live, payments)
    paid = amounts != 0
    days, columns = np.unique(payments.days[paid], return_inverse=True)
    if len(live) * len(days) > MOST_CASH_FLOW_CELLS:
        raise Refusal(
            f"On {day}, {len(live):,} bonds by {len(days):,} payment days is over the limit of "
            f"{MOST_CASH_FLOW_CELLS:,} for one curve. Supply only the bonds to be fitted."
        )
    times = days / DAYS_A_YEAR
    cash_flows = np.zeros((len(live), len(times)))
    cash_flows[payments.owners[paid], columns] = amounts[paid]
    accrued = payments.accrued.tolist()
    prices = [_price(bond, accrued[row], times, cash_flows[row]) for row, bond in enumerate(live)]
    return Instruments(
        times,
        cash_flows,
        np.array(prices),
        np.array([(bond.maturity - day).days for bond in live]) / DAYS_A_YEAR,
        ids=tuple(bond.id for bond in live),
        bonds=tuple(live),
        date=day,
        left_out=tuple((bond.id, f"matured on {bond.maturity}") for bond in listed if bond.maturity <= day),
    )


def coupon_dates(bond: Bond) -> list[dt.date]:
    """The coupon dates after the price date, the last of which is the maturity."""
    return [bond.date + dt.timedelta(days) for days in sorted(_payments([bond]).days.tolist())]


def accrued_interest(bond: Bond) -> float:
    return float(_payments([bond]).accrued[0])


def dirty_price(bond: Bond) -> float:
    """As given; else the clean price plus accrued interest; else the price at the given yield."""
    return float(bond_instruments([bond]).prices[0])


def bond_yield(bond: Bond) -> float:
    """The yield to maturity at the dirty price, as a decimal."""
    return float(yields_to_maturity(bond_instruments([bond])).quoted[0])


class _Payments(NamedTuple):
    owners: Integers  # each payment's bond, as its place in the list
    days: Integers  # from the price date
    amounts: Floats
    accrued: Floats  # one per bond


def _payments(bonds: Sequence[Bond]) -> _Payments:
    """Every bond's schedule in one array: a row per bond, and a column per period back from maturity."""
    for bond in bonds:
        _check_terms(bond)
    day = bonds[0].date
    last_month = np.array([_month_number(bond.maturity) for bond in bonds])
    pay_day = np.array([_pay_day(bond.maturity) for bond in bonds])
    frequency = np.array([bond.frequency or 1 for bond in bonds])
    coupons = np.array([bond.coupon_pct for bond in bonds]) / frequency

    period_months = 12 // frequency
    periods_back = np.arange(((last_month - _month_number(day)) // period_months).max() + 2)
    earliest = _month_number(day) - 12  # no running period began before it
    months = np.maximum(last_month[:, None] - period_months[:, None] * periods_back - earliest, 0)
    calendar = np.arange(earliest, last_month.max() + 2).astype("datetime64[M]")
    month_starts = (calendar.astype("datetime64[D]") - np.datetime64(day)).astype(np.int64)
    days = np.minimum(month_starts[months] + pay_day[:, None], month_starts[months + 1]) - 1

    owners, back = np.nonzero(days > 0)
    rows, remaining = np.arange(len(bonds)), np.bincount(owners)
    previous, following = days[rows, remaining], days[rows, remaining - 1]
    amounts = coupons[owners] + FACE_VALUE * (back == 0)
    return _Payments(owners, days[owners, back], amounts, coupons * -previous / (following - previous))


def _coupons_gone(bonds: Sequence[Bond], payments: _Payments) -> Floats:
    """The part of each payment that the buyer does not get.

    Just before a coupon date, a trade settles after it or is ex-dividend. A dirty price then lacks that
    coupon, which shows where the clean price is given too: they differ by almost nothing.
    """
    gone = np.zeros(len(payments.days))
    for index in np.flatnonzero(payments.days <= EX_COUPON_DAYS).tolist():
        bond = bonds[payments.owners[index]]
        if bond.dirty_price is not None and bond.clean_price is not None:
            coupon = bond.coupon_pct / (bond.frequency or 1)
            if bond.dirty_price - bond.clean_price < payments.accrued[payments.owners[index]] - coupon / 2:
                gone[index] = coupon
    return gone


def _month_number(day: dt.date) -> int:
    """Months since January 1970, as NumPy counts them."""
    return (day.year - 1970) * 12 + day.month - 1


def _pay_day(maturity: dt.date) -> int:
    at_month_end = maturity.day >= 28 and (maturity + dt.timedelta(1)).day == 1
    return 31 if at_month_end else maturity.day


def _price(bond: Bond, accrued: float, times: Floats, amounts: Floats) -> float:
    frequency = bond.frequency or 1
    if bond.dirty_price is not None:
        price = bond.dirty_price
    elif bond.clean_price is not None:
        price = bond.clean_price + accrued
    elif bond.yield_pct is not None and bond.yield_pct > -100:
        paid = amounts != 0
        price = float(amounts[paid] @ (1 + bond.yield_pct / 100 / frequency) ** (-frequency * times[paid]))
    else:
        raise Refusal(f"{_name(bond)} needs a dirty price, a clean price or a yield above -100%.")
    if not (isfinite(price) and price > 0):
        raise Refusal(f"{_name(bond)} has a price of {price:g}. A price is positive, per 100 of face value.")
    return price


def _check_terms(bond: Bond) -> None:
    if not (isfinite(bond.coupon_pct) and bond.coupon_pct >= 0):
        raise Refusal(f"{_name(bond)} has a coupon of {bond.coupon_pct:g}%. A coupon is zero or more.")
    if bond.frequency not in FREQUENCIES and (bond.frequency or bond.coupon_pct):
        raise Refusal(
            f"{_name(bond)} has a frequency of {bond.frequency}. Coupons a year are 1, 2, 3, 4, 6 or 12, "
            "or 0 for a bond with no coupon."
        )
    if not 0 < (bond.maturity - bond.date).days <= LONGEST_TENOR_YEARS * DAYS_A_YEAR:
        raise Refusal(
            f"{_name(bond)} has the maturity {bond.maturity}, which is not within the "
            f"{LONGEST_TENOR_YEARS} years after that day."
        )


def _one_day(bonds: Sequence[Bond]) -> list[Bond]:
    """Each bond once, in order of maturity."""
    if not bonds:
        raise Refusal("Give one or more bonds.")
    if len(markets := {(bond.date, bond.currency) for bond in bonds}) > 1:
        found = ", ".join(f"{currency} on {day}" for day, currency in sorted(markets)[:3])
        raise Refusal(f"A curve is fitted to one currency's bonds on one day, but these include {found}.")
    by_id: dict[str, Bond] = {}
    for bond in bonds:
        if (first := by_id.setdefault(bond.id, bond)) != bond:
            differences = [
                f"{field} is {one}, but also {other}"
                for field, one, other in zip(Bond._fields, first, bond, strict=True)
                if one != other
            ]
            raise Refusal(f"{_name(bond)} has two prices or two sets of terms. Keep one row.", differences)
    return sorted(by_id.values(), key=lambda bond: (bond.maturity, bond.id))


def _name(bond: Bond) -> str:
    return f"Bond {bond.id} on {bond.date}"
