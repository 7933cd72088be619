"""A rule book as each curve's rules over time."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from ....core.months import Month
from ....core.series.book import RuleBook
from ....core.series.rules import CurveRule
from ..typeset import listed, month_name

_Key = TypeVar("_Key", bound=Hashable)


class Period(NamedTuple):
    """Months in which one curve has one rule."""

    curve: str
    first: Month
    last: Month | None  # None: for good
    rule: CurveRule

    def covers(self, month: Month) -> bool:
        return self.first <= month <= (self.last or month)


def periods_of(book: RuleBook) -> list[Period]:
    """By curve, with the lead currency first, and then by month."""
    periods = []
    for curve in book.series.lead_first(book.layers):
        first, last = book.span(curve)
        changes = book.change_months(curve)
        starts = sorted({first, *(start for start in changes if first < start <= (last or start))})
        for start, end in zip(starts, [*(each.plus(-1) for each in starts[1:]), last], strict=True):
            periods.append(Period(curve, start, end, book.rules_for(start, curve).curves[curve]))
    return periods


def nearest(periods: Sequence[Period], month: Month) -> list[Period]:
    """Each curve's period in that month; or its first if that is yet to come, or its last if it has ended."""
    chosen: dict[str, Period] = {}
    for period in periods:
        if period.curve not in chosen or period.first <= month:
            chosen[period.curve] = period
    return list(chosen.values())


def grouped_by(periods: Iterable[Period], key: Callable[[Period], _Key]) -> dict[_Key, list[Period]]:
    groups: dict[_Key, list[Period]] = {}
    for period in periods:
        groups.setdefault(key(period), []).append(period)
    return groups


def where_applied(own: Sequence[Period], every: Sequence[Period]) -> list[tuple[str, str]]:
    """The curves and the months that some of a book's periods cover, in words."""
    starts = sorted({each.first for each in every} | {each.last.plus(1) for each in every if each.last})
    runs: list[tuple[Month, str]] = []
    for start in starts:
        names, alive = ([each.curve for each in periods if each.covers(start)] for periods in (own, every))
        words = curves_in_words(names, alive)
        if not runs or words != runs[-1][1]:
            runs.append((start, words))
    ends = [*(start.plus(-1) for start, _ in runs[1:]), None]
    return [
        (words, _months_in_words(first, last))
        for (first, words), last in zip(runs, ends, strict=True)
        if words
    ]


def _months_in_words(first: Month, last: Month | None) -> str:
    if first == last:
        return f"in {month_name(first)}"
    return f"from {month_name(first)}" + (f" to {month_name(last)}" if last else "")


def curves_in_words(names: Sequence[str], every: Sequence[str]) -> str:
    """Such as "EUR and CZK", "every curve" or "every curve but SEK"."""
    others = [name for name in every if name not in names]
    if len(names) <= max(3, 2 * len(others)):
        return listed(names)
    return "every curve" + f" but {listed(others)}" * bool(others)
