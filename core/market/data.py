"""A set of input rows, indexed for the questions that a build or a study asks."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from typing import Any, Self, TypeVar

from ..errors import Refusal
from ..months import Month
from .rows import (
    PUBLISHERS_CURVES,
    Adjustment,
    Bond,
    DefaultProbability,
    Judgement,
    LongTermSpread,
    MacroValue,
    PricedFlow,
    Quote,
    Row,
    SpreadInput,
    SpreadPlace,
    Transition,
    key_of,
)

BONDS = "bond"
PRICED_FLOWS = "cash-flows"

Priced = Quote | Bond | PricedFlow
Days = dict[dt.date, list[Priced]]
RowT = TypeVar("RowT", bound=Row)


def sources_taken(source: str) -> tuple[str, ...]:
    """The labels that a rule with this source can read, best first. Nobody chose a publisher's label."""
    return (source, "") if source in PUBLISHERS_CURVES else (source, "", *PUBLISHERS_CURVES)


class MarketData:
    """Rows of every kind. A row given twice is one row; two values for one key are refused."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = _distinct(rows)
        self._prices: dict[tuple[str, str, str], dict[Month, Days]] = defaultdict(dict)
        self._adjustments: dict[tuple[str, Month], list[Adjustment]] = defaultdict(list)
        self._averages: dict[Month, list[LongTermSpread]] = defaultdict(list)
        self._judgements: dict[tuple[str, Month], list[Judgement]] = defaultdict(list)
        self.matrix_rows: list[Transition | DefaultProbability] = []
        month_of: dict[dt.date, Month] = {}
        for row in self.rows:
            if isinstance(row, MacroValue):
                continue
            month = month_of.get(row.date) or month_of.setdefault(row.date, Month.of(row.date))
            if isinstance(row, Quote):
                market = (row.currency, row.instrument, row.source)
            elif isinstance(row, Bond | PricedFlow):
                market = (row.currency, BONDS if isinstance(row, Bond) else PRICED_FLOWS, "")
            else:
                self._keep_apart(row, month)
                continue
            self._prices[market].setdefault(month, {}).setdefault(row.date, []).append(row)
        self.macro = self.of_type(MacroValue)

    def _keep_apart(self, row: Adjustment | SpreadInput | Judgement, month: Month) -> None:
        if isinstance(row, Adjustment):
            self._adjustments[row.currency, month].append(row)
        elif isinstance(row, Judgement):
            self._judgements[row.currency, month].append(row)
        elif isinstance(row, LongTermSpread):
            self._averages[month].append(row)
        else:
            self.matrix_rows.append(row)

    def of_type(self, kind: type[RowT]) -> list[RowT]:
        return [row for row in self.rows if isinstance(row, kind)]

    def markets(self) -> list[tuple[str, str, str]]:
        """Each (currency, instrument, source) that has prices."""
        return sorted(self._prices)

    def markets_in(self, currency: str, month: Month) -> list[tuple[str, str]]:
        """Each (instrument, source) with prices for that currency and month."""
        return [key[1:] for key in self.markets() if key[0] == currency and month in self._prices[key]]

    def months(self, currency: str, instrument: str, source: str = "") -> list[Month]:
        markets = [(currency, instrument, label) for label in sources_taken(source)]
        return sorted({month for market in markets for month in self._prices.get(market, {})})

    def sources(self, currency: str, instrument: str, month: Month, source: str = "") -> list[str]:
        """The labels that would do: the source, else the unlabelled, else a publisher's; never another's.

        Without a source, the unlabelled and a publisher's rank alike. If two would do, the user must choose.
        """
        held = {
            label: days
            for label in (source, "", *PUBLISHERS_CURVES)
            if (days := self._prices.get((currency, instrument, label), {}).get(month))
        }
        if "" in held and any(
            _repeats(held[label], held[""]) for label in PUBLISHERS_CURVES if label in held
        ):
            del held[""]  # the same download, stored when it got no label
        taken = [label for label in held if label in sources_taken(source)]
        if source and {source, ""} & held.keys():
            return taken[:1]
        if len(taken) == 1 and taken[0]:  # a publisher's other curve would do for the other months
            return [label for label in PUBLISHERS_CURVES if (currency, instrument, label) in self._prices]
        return taken

    def days(self, currency: str, instrument: str, month: Month, source: str = "") -> Days:
        """A month's prices by day, if exactly one of `sources` would do."""
        labels = self.sources(currency, instrument, month, source)
        return self._prices[currency, instrument, labels[0]][month] if len(labels) == 1 else {}

    def adjustments(self, currency: str, month: Month, source: str = "") -> dict[str, Adjustment]:
        """The month's latest row for each country; the currency's own is under the empty name.

        They are the source's rows, or else the unlabelled ones; never another source's.
        """
        rows = sorted(self._adjustments.get((currency, month), []), key=lambda row: row.date)
        label = source if any(row.source == source for row in rows) else ""
        return {row.country: row for row in rows if row.source == label}

    def adjustment_sources(self, currency: str, month: Month) -> list[str]:
        return sorted({row.source for row in self._adjustments.get((currency, month), [])})

    def for_series(self, name: str) -> Self:
        """The same data, in which the judgements for other series do not count."""
        if not self._judgements:
            return self
        own = copy(self)
        own._judgements = {
            key: kept
            for key, rows in self._judgements.items()
            if (kept := [row for row in rows if row.series in ("", name)])
        }
        return own

    def judgements(self, currency: str, month: Month) -> dict[int, Judgement]:
        """By tenor, shortest first. A judgement that names a series wins over one that holds for all."""
        rows = self._judgements.get((currency, month), ())
        return {row.tenor_months: row for row in sorted(rows, key=lambda row: (row.tenor_months, row.series))}

    def judged_months(self, currency: str | None = None) -> set[Month]:
        return {month for own, month in self._judgements if currency in (None, own)}

    def long_term_spreads(self, month: Month) -> dict[SpreadPlace, LongTermSpread]:
        """The month's latest row for each area, sector, step and maturity."""
        return {row[1:5]: row for row in sorted(self._averages.get(month, []), key=lambda row: row.date)}


def _repeats(days: Days, others: Days) -> bool:
    """Whether each of the other quotes is among these, but for its source."""
    rates = {(*row[:4], row[-1]) for rows in days.values() for row in rows}
    return all((*row[:4], row[-1]) in rates for rows in others.values() for row in rows)


def _distinct(rows: Iterable[Row]) -> list[Row]:
    seen: dict[tuple[Any, ...], Row] = {}
    conflicts = []
    for row in rows:
        first = seen.setdefault((type(row), key_of(row)), row)
        if first != row:
            conflicts.append(f"{_describe(first)}, but also {_describe(row)}")
    if conflicts:
        raise Refusal(
            "The files give two values for one key. Leave a file out, or label each set's source.",
            conflicts[:20] + [f"and {len(conflicts) - 20} more"] * (len(conflicts) > 20),
        )
    return list(seen.values())


def _describe(row: Row) -> str:
    return " ".join(f"{name}={value}" for name, value in row._asdict().items() if value not in (None, ""))
