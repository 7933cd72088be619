"""Instruments as every method sees them: cash flows and prices."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import MissingInput, Refusal
from .rows import Bond, PricedFlow
from .tenors import in_years

Floats = NDArray[np.float64]

LONGEST_TENOR_YEARS = 200
TIME_TOLERANCE_YEARS = 1e-9
MOST_CASH_FLOW_CELLS = 50_000_000  # 400 MB


@dataclass(frozen=True, eq=False)
class Instruments:
    """A day's instruments, in order of maturity. `cash_flows` has a row each and a column per time."""

    times: Floats
    cash_flows: Floats
    prices: Floats
    maturities: Floats
    rates: Floats | None = None  # as quoted, for swaps and zero rates
    frequency: int = 0  # a swap's coupons a year; 0 for anything else
    ids: tuple[str, ...] = ()  # for bonds and priced cash flows
    bonds: tuple[Bond, ...] = ()
    date: dt.date | None = None
    left_out: tuple[tuple[str, str], ...] = ()  # (id, reason)

    def __len__(self) -> int:
        return len(self.prices)

    @property
    def last_maturity(self) -> float:
        return float(self.maturities[-1])

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return self.ids or tuple(f"{maturity:g}Y" for maturity in self.maturities)

    def keep(self, wanted: NDArray[np.bool_], reason: str | None = None) -> "Instruments":
        """The wanted instruments. With a `reason`, the others are listed as left out."""
        if wanted.all():
            return self
        if not wanted.any():
            raise Refusal(f"No instrument is left to fit{f': each is {reason}' if reason else ''}.")
        kept = np.flatnonzero(wanted)
        cash_flows = self.cash_flows[kept]
        paid = cash_flows.any(axis=0)
        dropped = [(self.labels[index], reason) for index in np.flatnonzero(~wanted)] if reason else []
        return replace(
            self,
            times=self.times[paid],
            cash_flows=cash_flows[:, paid],
            prices=self.prices[kept],
            maturities=self.maturities[kept],
            rates=None if self.rates is None else self.rates[kept],
            ids=tuple(self.ids[index] for index in kept) if self.ids else (),
            bonds=tuple(self.bonds[index] for index in kept) if self.bonds else (),
            left_out=(*self.left_out, *dropped),
        )

    def up_to(self, last_liquid_point: float | None) -> "Instruments":
        if last_liquid_point is None:
            return self
        liquid = self.maturities <= last_liquid_point + TIME_TOLERANCE_YEARS
        if not liquid.any():
            raise Refusal(
                f"No instrument matures within the last liquid point of {last_liquid_point:g} years; "
                f"the shortest has {self.maturities[0]:g}."
            )
        return self.keep(liquid)

    def ending_at(self, last_liquid_point: float | None) -> "Instruments":
        """As `up_to`, but quoted rates must reach that point: a curve would bend early without a word."""
        liquid = self.up_to(last_liquid_point)
        if self.rates is not None and liquid.last_maturity < (last_liquid_point or 0) - TIME_TOLERANCE_YEARS:
            raise MissingInput(f"There is no quote at the last liquid point, {last_liquid_point:g} years.")
        return liquid


def zero_rates(tenors: ArrayLike, rates: ArrayLike, *, date: dt.date | None = None) -> Instruments:
    """Annually compounded zero rates, as decimals: each costs (1 + rate)^-tenor and pays 1."""
    years, decimals = _sorted_quotes(tenors, rates)
    return Instruments(years, np.eye(len(years)), (1 + decimals) ** -years, years, decimals, date=date)


def par_swaps(
    tenors: ArrayLike, rates: ArrayLike, frequency: int = 1, *, date: dt.date | None = None
) -> Instruments:
    """Par swaps: each costs 1, pays rate / frequency every 1 / frequency of a year, and 1 at the end."""
    years, decimals = _sorted_quotes(tenors, rates)
    if frequency not in range(1, 14):
        raise Refusal(f"A swap pays a whole number of coupons a year, from 1 to 13, not {frequency}.")
    coupons = np.rint(years * frequency)
    broken = (abs(years * frequency - coupons) > 1e-6) | (coupons == 0)
    if broken.any():
        raise Refusal(
            f"A swap of {years[broken][0]:g} years has no whole number of coupons at {frequency} a year."
        )
    periods = np.arange(1.0, coupons[-1] + 1)
    last = coupons[:, None]
    cash_flows = (periods <= last) * (decimals / frequency)[:, None] + (periods == last)
    prices = np.ones(len(years))
    return Instruments(periods / frequency, cash_flows, prices, years, decimals, int(frequency), date=date)


def from_payments(
    ids: Sequence[str],
    prices: ArrayLike,
    payments: Sequence[tuple[ArrayLike, ArrayLike]],
    *,
    date: dt.date | None = None,
) -> Instruments:
    """Any instruments, each with its price and its (times, amounts)."""
    costs = np.asarray(prices, dtype=float)
    if not 0 < len(ids) == len(payments) == costs.size:
        raise Refusal("Give one or more instruments, each with an id, a price and its payments.")
    own_times = [np.atleast_1d(np.asarray(times, dtype=float)) for times, _ in payments]
    amounts = [np.atleast_1d(np.asarray(paid, dtype=float)) for _, paid in payments]
    if any(not 0 < times.size == paid.size for times, paid in zip(own_times, amounts, strict=True)):
        raise Refusal("Each instrument needs one or more payments, each with a time and an amount.")
    times, columns = np.unique(np.concatenate(own_times), return_inverse=True)
    if not (times[0] > 0 and times[-1] <= LONGEST_TENOR_YEARS):
        raise Refusal(f"Payment times must be above 0 and at most {LONGEST_TENOR_YEARS} years.")
    if len(ids) * len(times) > MOST_CASH_FLOW_CELLS:
        raise Refusal(
            f"{len(ids):,} instruments by {len(times):,} payment times is over the limit of "
            f"{MOST_CASH_FLOW_CELLS:,} for one curve. Supply fewer instruments."
        )
    cash_flows = np.zeros((len(ids), len(times)))
    rows = np.repeat(np.arange(len(ids)), [own.size for own in own_times])
    np.add.at(cash_flows, (rows, columns), np.concatenate(amounts))
    if not (np.isfinite(cash_flows).all() and np.isfinite(costs).all() and (costs > 0).all()):
        raise Refusal("Amounts must be finite numbers, and prices positive ones.")
    maturities = np.array([own.max() for own in own_times])
    order = np.argsort(maturities, kind="stable")
    sorted_ids = tuple(ids[index] for index in order)
    return Instruments(times, cash_flows[order], costs[order], maturities[order], ids=sorted_ids, date=date)


def priced_cash_flows(rows: Sequence[PricedFlow]) -> Instruments:
    """One day's priced cash flows, which have a row per payment."""
    by_id: dict[str, list[PricedFlow]] = {}
    for row in sorted(rows):
        by_id.setdefault(row.id, []).append(row)
    for name, own in by_id.items():
        if len(prices := sorted({row.price for row in own})) > 1:
            raise Refusal(f"{name} has two prices on {own[0].date}: {prices[0]:g} and {prices[1]:g}.")
    return from_payments(
        list(by_id),
        [own[0].price for own in by_id.values()],
        [([row.time for row in own], [row.amount for row in own]) for own in by_id.values()],
        date=rows[0].date if rows else None,
    )


def _sorted_quotes(tenors: ArrayLike, rates: ArrayLike) -> tuple[Floats, Floats]:
    years = np.atleast_1d(in_years(tenors))
    try:
        decimals = np.array(rates, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise Refusal(f"Rates must be numbers: {error}.") from None
    if years.ndim != 1 or years.shape != decimals.shape or not years.size:
        raise Refusal(f"Give one rate per tenor, and at least one: got {decimals.size} for {years.size}.")
    order = years.argsort()
    years, decimals = years[order], decimals[order]
    if not (years[0] > 0 and years[-1] <= LONGEST_TENOR_YEARS):
        raise Refusal(f"Tenors are years, above 0 and at most {LONGEST_TENOR_YEARS}.")
    if (repeated := years[1:] == years[:-1]).any():
        raise Refusal(f"The tenor {years[1:][repeated][0]:g} is given twice.")
    if not (plausible := (decimals > -1) & (decimals <= 1)).all():
        raise Refusal(f"Rates are decimals (0.025 for 2.5%), so {decimals[~plausible][0]:g} cannot be one.")
    return years, decimals
