"""Choosing a month's prices: which day, which tenors, and what to do when some are missing."""

import datetime as dt
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import cast

from ..errors import MissingInput
from ..months import Month
from .data import BONDS, PRICED_FLOWS, MarketData, Priced
from .instruments import Instruments, par_swaps, priced_cash_flows, zero_rates
from .judgements import Judged, judge_quotes
from .rows import DROP, PAR_YIELDS, REPLACE, Bond, Judgement, PricedFlow, Quote, Row, tenor_label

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

    def takes(self, tenor_months: int) -> bool:
        """Whether a quote of this tenor would be used."""
        quote = Quote(dt.date.min, self.currency, self.instrument, tenor_months, "", 0)
        return self.instrument not in (BONDS, PRICED_FLOWS) and bool(_of_day(self, quote.date, [quote]).rows)

    def months(self, data: MarketData) -> list[Month]:
        """Those that have any of these prices, or a judgement in their place."""
        return [
            month for month in _months(self, data) if self.question(data, month) or _days(self, data, month)
        ]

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
    judged: tuple[Judged, ...] = ()  # the month's judgements, which `rows` already follow
    displaced: tuple[Priced, ...] = ()  # the month's own prices, where an earlier month's are carried forward

    @property
    def month(self) -> Month:
        """The month that these prices stand for. If they are carried forward, `day` lies before it."""
        return Month.of(self.judged[0].judgement.date if self.judged else self.day)

    @property
    def is_carried(self) -> bool:
        return Month.of(self.day) != self.month

    @property
    def judged_tenors(self) -> set[int]:
        return {each.judgement.tenor_months for each in self.judged} - {0}

    @property
    def dropped_end_months(self) -> int | None:
        """The longest tenor that a judgement drops, if no longer one is left."""
        longest = max((row.tenor_months for row in self.inputs if isinstance(row, Judgement)), default=0)
        return longest if self.quotes and longest > self.quotes[-1].tenor_months else None

    @property
    def quote_day(self) -> dt.date | None:
        """None if every rate comes from a judgement on its tenor."""
        is_quoted = not self.quotes or any(own.tenor_months not in self.judged_tenors for own in self.quotes)
        return self.day if is_quoted else None

    @property
    def inputs(self) -> tuple[Row, ...]:
        """The input rows that give these prices again. A judged rate is in `rows`, and is no input row."""
        if not self.judged:
            return self.rows
        own = self.displaced
        if not self.is_carried:
            unjudged = (quote for quote in self.quotes if quote.tenor_months not in self.judged_tenors)
            own = (*unjudged, *(each.displaced for each in self.judged if each.displaced))
        return (*own, *(row for each in self.judged for row in (each.judgement, *each.earlier_rows)))

    def row_behind(self, quote: Quote) -> Quote | Judgement:
        """The input row that has this quote's rate."""
        judgements = (row for row in self.inputs if isinstance(row, Judgement) and row.action == REPLACE)
        own = [
            row
            for row in judgements
            if (row.tenor_months, row.rate_pct) == (quote.tenor_months, quote.rate_pct)
        ]
        return max(own, key=lambda row: row.date, default=quote)

    @property
    def quotes(self) -> list[Quote]:
        return [row for row in self.rows if isinstance(row, Quote)]

    def instruments(self, deduction_bp: float = 0) -> Instruments:
        """As cash flows and prices, with `deduction_bp` taken off every quoted rate."""
        day = self.month.last_day if self.is_carried else self.day
        return _instruments(self.rows, self.selection.frequency, deduction_bp, day)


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
    """Each day of the month with any of the selected prices, oldest first, with its judgements applied."""
    if question := selection.question(data, month):
        raise MissingInput(question)
    quoted = data.days(selection.currency, selection.instrument, month, selection.source)
    days = [prices for day in sorted(quoted) if (prices := _of_day(selection, day, quoted[day])).rows]
    judgements = data.judgements(selection.currency, month)
    if whole := judgements.pop(0, None):
        days = _carried_days(selection, data, whole, days[-1].rows if days else ())
    if not judgements or selection.instrument in (BONDS, PRICED_FLOWS):
        return days
    days = days or [_of_day(selection, month.last_day, [])]
    return [judged for prices in days if (judged := _judged(prices, list(judgements.values()), data)).rows]


def is_sufficient(prices: Prices) -> bool:
    missing = prices.missing_months
    if not missing:
        return True
    few = len(missing) * 100 <= prices.selection.most_missing_pct * (len(missing) + len(prices.rows))
    return few and set(missing).isdisjoint(_required(prices))


def _months(selection: Selection, data: MarketData) -> list[Month]:
    quoted = data.months(selection.currency, selection.instrument, selection.source)
    return sorted({*quoted, *data.judged_months(selection.currency)})


def _days(selection: Selection, data: MarketData, month: Month) -> list[Prices]:
    with suppress(MissingInput):
        return usable_days(selection, data, month)
    return []


def _earlier_months(selection: Selection, data: MarketData, month: Month) -> Iterator[list[Prices]]:
    """The days of each earlier month, the latest month first."""
    return (_days(selection, data, each) for each in reversed(_months(selection, data)) if each < month)


def _carried_days(
    selection: Selection, data: MarketData, judgement: Judgement, own: tuple[Priced, ...]
) -> list[Prices]:
    """The sufficient days of the latest earlier month that has any, as that month's judgements left them."""
    month = Month.of(judgement.date)
    for days in _earlier_months(selection, data, month):
        if days := list(filter(is_sufficient, days)):
            return [
                replace(day, judged=(Judged(judgement, None, None, day.inputs),), displaced=own)
                for day in days
            ]
    raise MissingInput(
        f"A judgement carries the {selection.describe()} forward to {month}, and no earlier month has enough."
    )


def _judged(prices: Prices, judgements: list[Judgement], data: MarketData) -> Prices:
    """Only the judgements on tenors that the selection takes are applied."""
    selection, month = prices.selection, Month.of(judgements[0].date)
    liquid = {*prices.missing_months, *(quote.tenor_months for quote in prices.quotes)}
    taken = [
        each
        for each in judgements
        if each.tenor_months in liquid or (each.action != DROP and selection.takes(each.tenor_months))
    ]
    earlier = partial(_earlier_quote, selection, data, month)
    quotes, judged = judge_quotes(taken, prices.quotes, prices.day, selection.instrument, earlier)
    tenors = {each.tenor_months for each in taken}
    return replace(
        prices,
        rows=tuple(sorted(quotes, key=lambda quote: quote.tenor_months)),
        missing_months=tuple(tenor for tenor in prices.missing_months if tenor not in tenors),
        judged=(*prices.judged, *judged),
    )


def _earlier_quote(
    selection: Selection, data: MarketData, month: Month, tenor_months: int
) -> tuple[Quote, tuple[Row, ...]]:
    for days in _earlier_months(selection, data, month):
        for prices in reversed(days):
            for quote in prices.quotes:
                if quote.tenor_months == tenor_months:
                    is_judged = prices.is_carried or tenor_months in prices.judged_tenors
                    return quote, prices.inputs if is_judged else (quote,)
    raise MissingInput(
        f"A judgement carries {tenor_label(tenor_months)} of the {selection.describe()} forward to {month}, "
        "and no earlier month has that tenor."
    )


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
def _instruments(rows: tuple[Priced, ...], frequency: int, deduction_bp: float, day: dt.date) -> Instruments:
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
        return zero_rates(years, rates, date=day)
    return par_swaps(years, rates, frequency, date=day)
