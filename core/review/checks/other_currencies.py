"""A whole curve that is shifted. Its own tenors agree with each other, but markets move together.

A currency's move is the mean change of its quotes from 3 to 10 years, over the root of the months between.
With y the moves and K their covariance,

    gap(i) = (K^-1 y)(i) / K^-1(i, i)      is currency i's move less what the other moves suggest for it
    variance(i) = 1 / K^-1(i, i)           is the usual square of that gap
"""

import datetime as dt
from collections.abc import Iterator, Mapping
from math import sqrt
from statistics import fmean

import numpy as np

from ...market.data import MarketData
from ...market.rows import INSTRUMENTS, Quote
from ...market.selection import Prices, Selection
from ...months import Month
from ..findings import WARNING, Check, Finding, against_limit

# In bp² a month: the mean products of the moves on the tuning months of benchmarks/slips.py.
_COVARIANCE = {
    "EUR": (503, 488, 626, 92, 308, 443, 496, 413, 317),
    "USD": (488, 766, 691, 99, 276, 457, 620, 598, 488),
    "GBP": (626, 691, 1051, 83, 323, 558, 644, 546, 483),
    "JPY": (92, 99, 83, 55, 66, 75, 103, 98, 73),
    "CHF": (308, 276, 323, 66, 271, 264, 293, 260, 161),
    "SEK": (443, 457, 558, 75, 264, 491, 509, 437, 371),
    "AUD": (496, 620, 644, 103, 293, 509, 695, 581, 444),
    "CAD": (413, 598, 546, 98, 260, 437, 581, 619, 437),
    "NOK": (317, 488, 483, 73, 161, 371, 444, 437, 492),
}
MAJOR_CURRENCIES = tuple(_COVARIANCE)
_SHRINKAGE = 0.05  # towards the diagonal, since so few months overstate how closely markets move
_HARMLESS_BP = 8  # added to every deviation, so that a small move in a very calm market is no shift
_OTHER_INSTRUMENT_BP = 20  # the same where the instrument has changed, as from swaps to overnight-index swaps
_TENORS_MONTHS = range(3 * 12, 10 * 12 + 1)
_MOST_DAYS_APART = 4  # a market may have closed for a long weekend while another traded
_NEARLY = 2  # in squared deviations: a currency this close to the worst one may be the wrong one


def check_shifts(
    pairs: Mapping[str, tuple[Prices, Prices]], limits: Mapping[str, float], data: MarketData
) -> Iterator[Finding]:
    """`pairs` has last month's and this month's prices of each curve. `data` supplies other currencies."""
    for name, (old, new) in pairs.items():
        currency = new.selection.currency
        if currency not in _COVARIANCE or (own_bp := _move_bp(old, new)) is None:
            continue
        moves_bp = {currency: own_bp}
        for other in MAJOR_CURRENCIES:
            if other != currency:
                built = [pair for pair in pairs.values() if pair[1].selection.currency == other]
                if (move_bp := _others_move_bp(other, old, new, built, data)) is not None:
                    moves_bp[other] = move_bp
        since = Month.of(old.day)
        root = sqrt(Month.of(new.day).since(since))
        harmless_bp = _HARMLESS_BP if _is_one_instrument(old, new) else _OTHER_INSTRUMENT_BP
        monthly_bp = {each: move_bp / root for each, move_bp in moves_bp.items()}
        if found := _judged(currency, monthly_bp, harmless_bp / root, limits[name]):
            gap_bp, score = found
            message = (
                f"The {currency} quotes from 3 to 10 years moved {own_bp:+z.0f} bp since {since}, where "
                f"other currencies' moves suggest {own_bp - gap_bp * root:+z.0f} bp."
            )
            finding = against_limit(Check.SHIFTED_CURVE, WARNING, name, message, score, limits[name])
            yield finding.advising("Check that both months' quotes are of the right day and instrument.")


def _judged(
    currency: str, moves_bp: dict[str, float], harmless_bp: float, limit: float
) -> tuple[float, float] | None:
    """The currency's gap and score, or None if no other currency is left to judge it by."""
    while len(names := list(moves_bp)) > 1:
        covariance = np.array([[_COVARIANCE[a][MAJOR_CURRENCIES.index(b)] for b in names] for a in names])
        precision = np.linalg.inv((1 - _SHRINKAGE) * covariance + _SHRINKAGE * np.diag(covariance.diagonal()))
        gaps_bp = precision @ list(moves_bp.values()) / precision.diagonal()
        squares = gaps_bp**2 * precision.diagonal()
        own, worst = names.index(currency), int(squares.argmax())
        if squares[worst] <= limit**2 or squares[own] > squares[worst] - _NEARLY:
            return float(gaps_bp[own]), abs(float(gaps_bp[own])) / sqrt(
                1 / precision[own, own] + harmless_bp**2
            )
        del moves_bp[names[worst]]  # a wrong curve makes the others look wrong
    return None


def _is_one_instrument(old: Prices, new: Prices) -> bool:
    return old.selection.instrument == new.selection.instrument


def _move_bp(old: Prices, new: Prices) -> float | None:
    before = {quote.tenor_months: quote.rate_pct for quote in old.quotes}
    changes_pct = [
        quote.rate_pct - before[quote.tenor_months]
        for quote in new.quotes
        if quote.tenor_months in before and quote.tenor_months in _TENORS_MONTHS
    ]
    return fmean(changes_pct) * 100 if changes_pct else None


def _others_move_bp(
    currency: str, old: Prices, new: Prices, built: list[tuple[Prices, Prices]], data: MarketData
) -> float | None:
    """Over the same days: of the quotes that its curve takes or, without a curve, of any that it has."""

    def candidates() -> Iterator[tuple[Prices, Prices]]:
        yield from (pair for pair in built if _is_one_instrument(*pair))
        markets = [own for own in data.markets_in(currency, Month.of(new.day)) if own[0] in INSTRUMENTS]
        markets.sort(key=lambda own: (own[1] not in ("", new.selection.source), INSTRUMENTS.index(own[0])))
        for market in markets:
            selection = Selection(currency, *market)
            yield _nearest(selection, old.day, data), _nearest(selection, new.day, data)

    for earlier, later in candidates():
        days_apart = max(abs(earlier.day - old.day), abs(later.day - new.day)).days
        if days_apart <= _MOST_DAYS_APART and (move_bp := _move_bp(earlier, later)) is not None:
            return move_bp
    return None


def _nearest(selection: Selection, day: dt.date, data: MarketData) -> Prices:
    days = data.days(selection.currency, selection.instrument, Month.of(day), selection.source)
    nearest = min(days, key=lambda own: (abs(own - day), own), default=day)
    return Prices(selection, nearest, tuple(row for row in days.get(nearest, ()) if isinstance(row, Quote)))
