"""Choosing a month's prices: which day, which tenors, and what to do when some are missing."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import cast

from ..errors import MissingInput
from ..months import Month
from .data import BONDS, PRICED_FLOWS, MarketData, Priced
from .instruments import Instruments, par_swaps, priced_cash_flows, zero_rates
from .rows import PAR_YIELDS, Bond, PricedFlow, Quote, tenor_label

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")


@dataclass(frozen=True)
class Selection:
    """Which prices a curve is made from."""

    currency: str
    instrument: str
    source: str = ""
    frequency: int = 1
    tenor_months: tuple[int, ...] | None = None  # None: all that are quoted
    reach_months: int = 0  # also take the quotes beyond the last of those tenors, up to this one
    most_missing_pct: float = 0
    country: str | None = None  # leave out bonds whose ISIN is another country's
    weighted_months: tuple[int, ...] = ()  # liquid as well: the tenors that a forward rate is read from
    required_months: tuple[int, ...] | None = None  # the tenors that a day must have. None: the last

    def __post_init__(self) -> None:
        object.__setattr__(self, "frequency", PAR_YIELDS.get(self.instrument, self.frequency))

    def describe(self) -> str:
        what = {BONDS: "bonds", PRICED_FLOWS: "priced cash flows"}.get(self.instrument)
        if what:
            return f"{self.currency} {what}" + (f" of {self.country}" if self.country else "")
        source = f" (source {self.source}, or unlabelled)" if self.source else ""
        return f"{self.currency} {self.instrument} quotes{source}"

    def months(self, data: MarketData) -> list[Month]:
        """Those that have any of these prices."""
        months = data.months(self.currency, self.instrument, self.source)
        return [month for month in months if self.question(data, month) or usable_days(self, data, month)]

    def question(self, data: MarketData, month: Month) -> str | None:
        """Which curve is meant, where two would do."""
        labels = data.sources(self.currency, self.instrument, month, self.source)
        if len(labels) < 2:
            return None
        return (
            f"The {self.currency} {self.instrument} quotes for {month} could come from "
            f"{len(labels)} sources: {', '.join(label or 'unlabelled' for label in labels)}. "
            f'Say which is meant, with source = "{labels[-1]}" in the rule book '
            f"or with --set source={labels[-1]}."
        )


@dataclass(frozen=True)
class Prices:
    """One day's prices."""

    selection: Selection
    day: dt.date
    rows: tuple[Priced, ...]
    missing_months: tuple[int, ...] = ()  # liquid tenors without a quote
    passed_over: tuple[dt.date, ...] = ()  # later days of the month that had too few

    @property
    def quotes(self) -> list[Quote]:
        return [row for row in self.rows if isinstance(row, Quote)]

    def instruments(self, deduction_bp: float = 0) -> Instruments:
        """As cash flows and prices, with `deduction_bp` taken off every quoted rate."""
        return _instruments(self.rows, self.selection.frequency, deduction_bp)


def select_prices(selection: Selection, data: MarketData, month: Month) -> Prices:
    """The month's latest day that has the last liquid point and lacks few enough other tenors."""
    days = usable_days(selection, data, month)
    if not days:
        raise MissingInput(
            f"There are no {selection.describe()} for {month}.{_near_misses(selection, data, month)}"
        )
    for index in reversed(range(len(days))):
        if is_sufficient(days[index]):
            return replace(days[index], passed_over=tuple(later.day for later in days[index + 1 :]))
    latest = days[-1]
    what = "the last liquid point" if selection.required_months is None else "the first smoothing point"
    needs = "".join(f"needs {what}, {tenor_label(tenor)}, and " for tenor in _required(latest))
    raise MissingInput(
        f"No day of {month} has enough {selection.describe()}: {latest.day} lacks "
        f"{', '.join(map(tenor_label, latest.missing_months))}. A day {needs}"
        f"may lack at most {selection.most_missing_pct:g}% of the tenors."
    )


def usable_days(selection: Selection, data: MarketData, month: Month) -> list[Prices]:
    """Each day of the month with any of the selected prices, oldest first."""
    if question := selection.question(data, month):
        raise MissingInput(question)
    days = data.days(selection.currency, selection.instrument, month, selection.source)
    return [prices for day in sorted(days) if (prices := _of_day(selection, day, days[day])).rows]


def is_sufficient(prices: Prices) -> bool:
    missing = prices.missing_months
    if not missing:
        return True
    few = len(missing) * 100 <= prices.selection.most_missing_pct * (len(missing) + len(prices.rows))
    return few and set(missing).isdisjoint(_required(prices))


def _required(prices: Prices) -> tuple[int, ...]:
    if prices.selection.required_months is not None:
        return prices.selection.required_months
    return (max(*prices.missing_months, *(quote.tenor_months for quote in prices.quotes)),)


def _near_misses(selection: Selection, data: MarketData, month: Month) -> str:
    """The user may well believe that the quotes are there, under another instrument or source."""
    others = [
        instrument + f" (source {source})" * bool(source)
        for instrument, source in data.markets_in(selection.currency, month)
        if instrument != selection.instrument or source not in ("", selection.source)
    ]
    return f" The rule does not take those that there are: {', '.join(others)}." if others else ""


def _of_day(selection: Selection, day: dt.date, rows: list[Priced]) -> Prices:
    if selection.instrument in (BONDS, PRICED_FLOWS):
        issued = [row for row in cast(list[Bond | PricedFlow], rows) if _is_of(selection.country, row.id)]
        return Prices(selection, day, tuple(sorted(issued, key=lambda row: row.id)))
    quoted = {quote.tenor_months: quote for quote in cast(list[Quote], rows)}
    # A swap shorter than one coupon period is a money-market fixing, which no curve here takes.
    shortest = 1 if selection.instrument == "zero" else 12 / selection.frequency
    if selection.tenor_months is None:
        liquid = sorted(tenor for tenor in quoted if tenor >= shortest)
    else:
        last = selection.tenor_months[-1]
        liquid = [*selection.tenor_months, *sorted(t for t in quoted if last < t <= selection.reach_months)]
    if selection.weighted_months:
        liquid = sorted({*liquid, *selection.weighted_months})
    missing = tuple(tenor for tenor in liquid if tenor not in quoted)
    return Prices(selection, day, tuple(quoted[tenor] for tenor in liquid if tenor in quoted), missing)


def _is_of(country: str | None, identifier: str) -> bool:
    return country is None or identifier.startswith(country) or not _ISIN.fullmatch(identifier)


@lru_cache(maxsize=64)  # each variant of a curve asks for the same instruments
def _instruments(rows: tuple[Priced, ...], frequency: int, deduction_bp: float) -> Instruments:
    first = rows[0]
    if isinstance(first, Bond):
        from .bonds import bond_instruments

        return bond_instruments(cast(tuple[Bond, ...], rows))
    if isinstance(first, PricedFlow):
        return priced_cash_flows(cast(tuple[PricedFlow, ...], rows))
    quotes = cast(tuple[Quote, ...], rows)
    years = [quote.tenor_months / 12 for quote in quotes]
    rates = [quote.rate_pct / 100 - deduction_bp / 10_000 for quote in quotes]
    if first.instrument == "zero":
        return zero_rates(years, rates, date=first.date)
    return par_swaps(years, rates, frequency, date=first.date)
