"""Naming a wrong quote, and what it does to the curve. No message gives a quote's level."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...errors import Refusal
from ...liabilities import MODEL_FUNDS, value_liabilities
from ...market.rows import tenor_label
from ...market.selection import Prices
from ...months import Month
from ...series.history import History
from ...series.variants import make_variants
from ..build import BuiltCurve
from ..findings import WARNING, Check, Finding, against_limit
from .slip_model import FEWEST_QUOTES, Suspect, find_suspects

_OTHER_INSTRUMENT_MONTHS = 12  # another instrument's quotes say as little as a year-old one's own


def check_quotes(
    name: str, prices: Prices, last: Prices | None, limit: float, curve: BuiltCurve | None = None
) -> Iterator[Finding]:
    """`last` is last month's. Without a `curve`, as when none could be built, the effect goes unsaid."""
    if prices.is_carried or (last and not last.quotes):  # carried quotes have no change to be judged by
        last = None
    named = set()
    for suspect in _suspects(prices, last, limit):
        named.add(suspect.tenor_months if suspect.score > limit else None)
        message = _described(suspect, last)
        if suspect.score > limit and not suspect.is_earlier:
            message += _or_last_month(suspect, last) + (_effect(curve, suspect) if curve else "")
        yield _finding(name, message, suspect, limit)
    # A slip on one of the days that a last liquid forward rate averages reaches the curve too.
    for other in dict.fromkeys(curve.ingredients.history.given if curve else ()):
        if other.day.replace(day=1) == prices.day.replace(day=1) and other.day != prices.day:
            for suspect in _suspects(other, last, limit):
                if suspect.score > limit and not suspect.is_earlier and suspect.tenor_months not in named:
                    named.add(suspect.tenor_months)
                    message = f"On {other.day}, which this curve also reads: {_described(suspect, last)}"
                    yield _finding(name, message + _or_last_month(suspect, last), suspect, limit)


def _suspects(prices: Prices, last: Prices | None, limit: float) -> list[Suspect]:
    if len(prices.quotes) < FEWEST_QUOTES:
        return []
    if last is None:
        return find_suspects(_rates_pct(prices), {}, 0, limit)
    months = Month.of(prices.day).since(Month.of(last.day))
    months += _OTHER_INSTRUMENT_MONTHS * (last.selection.instrument != prices.selection.instrument)
    return find_suspects(_rates_pct(prices), _rates_pct(last), months, limit)


def _rates_pct(prices: Prices) -> dict[int, float]:
    return {quote.tenor_months: quote.rate_pct for quote in prices.quotes}


def _finding(name: str, message: str, suspect: Suspect, limit: float) -> Finding:
    tenor = "" if suspect.is_earlier else tenor_label(suspect.tenor_months)
    finding = against_limit(Check.SUSPECT_QUOTE, WARNING, name, message, suspect.score, limit, tenor=tenor)
    return finding.advising("Check whether that month needs a correction.") if suspect.is_earlier else finding


def _described(suspect: Suspect, last: Prices | None) -> str:
    tenor = tenor_label(suspect.tenor_months)
    gap = f"{abs(suspect.gap_bp):,.1f} bp {'above' if suspect.gap_bp > 0 else 'below'} what the other tenors"
    if last and suspect.is_earlier:
        return (
            f"The {tenor} quote of {Month.of(last.day)} looks wrong, rather than this month's: it is {gap} "
            "suggest."
        )
    if last is None:
        basis = "judged by its level alone"
    elif suspect.tenor_months in _rates_pct(last):
        basis = f"judged by its change since {Month.of(last.day)}"
    else:
        basis = f"judged by its level, since {Month.of(last.day)} lacks it"
    if suspect.instead_of:
        other = tenor_label(suspect.instead_of)
        return f"If the {other} quote is right, the {tenor} quote is {gap} suggest, {basis}."
    return f"The {tenor} quote is {gap} suggest, {basis}."


def _or_last_month(suspect: Suspect, last: Prices | None) -> str:
    if not (last and suspect.or_earlier):
        return ""
    return (
        f" A slip in the {tenor_label(suspect.or_earlier)} quote of {Month.of(last.day)} fits as well, so "
        "either may be wrong."
    )


def _effect(curve: BuiltCurve, suspect: Suspect) -> str:
    """Against the base curve on the quote that the others suggest."""
    ingredients, prices = curve.ingredients, curve.ingredients.prices
    rows = tuple(
        quote._replace(rate_pct=quote.rate_pct - suspect.gap_bp / 100)
        if quote.tenor_months == suspect.tenor_months
        else quote
        for quote in prices.quotes
    )
    mended = replace(
        ingredients, prices=replace(prices, rows=rows), history=History(ingredients.history.data)
    )
    try:
        other = make_variants(mended, None, shocked=False)["base"].curve
        assert other is not None
        years = np.arange(1.0, curve.rule.maturities + 1)
        effects_bp = (curve.base.spot(years) - other.spot(years)) * 10_000
        own, suggested = (value_liabilities(MODEL_FUNDS["young"], each) for each in (curve.base, other))
    except Refusal:
        return ""
    fund_pct = (own.present_value / suggested.present_value - 1) * 100
    at = int(abs(effects_bp).argmax())
    return (
        f" The gap moves the {at + 1}-year rate most, by {effects_bp[at]:+z.1f} bp, and the young fund's "
        f"liabilities by {fund_pct:+z.1f}%."
    )
