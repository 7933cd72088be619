"""The quotes against another source's, which alone can show a whole curve shifted."""

from collections.abc import Iterator

from ...market.rows import tenor_label
from ...series.ingredients import Ingredients
from ..findings import WARNING, Check, Finding, against_limit

_MOST_NAMED = 3  # more gaps than this are a fault of the curve, not of single quotes


def check_second_source(name: str, ingredients: Ingredients) -> Iterator[Finding]:
    rule, prices = ingredients.rule, ingredients.prices
    source, limit_bp = rule.second_source, rule.limits.second_source_bp
    if source is None or prices.is_carried:
        return
    theirs = {quote.tenor_months: quote.rate_pct for quote in ingredients.second_quotes}
    gaps_bp = {
        tenor_label(quote.tenor_months): round((quote.rate_pct - theirs[quote.tenor_months]) * 100, 8)
        for quote in prices.quotes
        if quote.tenor_months in theirs
    }
    if not gaps_bp:
        message = f"The second source, {source}, has no quote of {prices.day} to hold these against."
        yield against_limit(Check.SECOND_SOURCE, WARNING, name, message, 1, 0, "sources missing")
        return
    widest_first = sorted(gaps_bp, key=lambda tenor: -abs(gaps_bp[tenor]))
    beyond = [tenor for tenor in widest_first if abs(gaps_bp[tenor]) > limit_bp]
    is_whole_curve = len(beyond) > _MOST_NAMED or len(beyond) == len(gaps_bp) > 1
    for tenor in beyond if beyond and not is_whole_curve else widest_first[:1]:
        gap_bp = gaps_bp[tenor]
        gap = f"{abs(gap_bp):,.1f} bp {'below' if gap_bp < 0 else 'above'}"
        message = f"The {tenor} quote is {gap} that of {source}."
        if is_whole_curve:
            message = (
                f"{len(beyond)} of {len(gaps_bp)} quotes are far from those of {source}. The furthest, "
                f"{tenor}, is {gap}."
            )
        elif len(gaps_bp) < len(prices.quotes):
            message += f" That source has {len(gaps_bp)} of the {len(prices.quotes)} tenors."
        suspect = "" if is_whole_curve else tenor
        yield against_limit(Check.SECOND_SOURCE, WARNING, name, message, abs(gap_bp), limit_bp, "bp", suspect)
