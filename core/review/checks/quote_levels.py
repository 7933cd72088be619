"""One day's quotes, against each other."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from ...market.rows import Quote, tenor_label
from ...market.selection import Prices
from ...series.rules import Limits
from ..findings import BLOCKING, WARNING, Check, Finding, Severity, against_limit


@lru_cache(maxsize=1024)  # consecutive months share all but one month of a moving average's window
def fault_among(name: str, prices: Prices, outlier_bp: float, kink_bp: float) -> Finding | None:
    """An outlier, or else a kink."""
    quotes = prices.quotes
    findings = [check_outlier(name, prices, outlier_bp)] if len(quotes) > 1 else []
    findings += [check_kink(name, quotes, kink_bp)] if len(quotes) > 2 else []
    return next((finding for finding in findings if finding.severity is not Severity.PASSED), None)


def check_outlier(name: str, prices: Prices, limit_bp: float) -> Finding:
    """The quote that is furthest from the nearer of its neighbours."""
    quotes = prices.quotes
    steps_bp = [abs(right.rate_pct - left.rate_pct) * 100 for left, right in pairwise(quotes)]
    distances_bp = [min(pair) for pair in pairwise([steps_bp[0], *steps_bp, steps_bp[-1]])]
    # An outlier next to an end makes that end look as far out, so the inner quotes are judged first.
    inner = [index for index in range(1, len(quotes) - 1) if distances_bp[index] > limit_bp]
    worst = max(inner or range(len(quotes)), key=distances_bp.__getitem__)
    message = (
        f"{_named(quotes[worst])} is {distances_bp[worst]:,.0f} bp or more from each neighbouring tenor."
    )
    tenor = tenor_label(quotes[worst].tenor_months)
    return against_limit(Check.OUTLIER, BLOCKING, name, message, distances_bp[worst], limit_bp, "bp", tenor)


def check_kink(name: str, quotes: list[Quote], limit_bp: float) -> Finding:
    """How far a quote lies outside the range of its two neighbours. A steep but smooth curve has no kink."""
    outside_bp = [
        max(
            min(left.rate_pct, right.rate_pct) - own.rate_pct,
            own.rate_pct - max(left.rate_pct, right.rate_pct),
            0,
        )
        * 100
        for left, own, right in zip(quotes, quotes[1:], quotes[2:], strict=False)
    ]
    worst_bp = max(outside_bp)
    message = "Every quote lies between its neighbours."
    if worst_bp:
        quote = quotes[outside_bp.index(worst_bp) + 1]
        message = f"{_named(quote)} makes a kink: it lies {worst_bp:.1f} bp outside its neighbours' range."
    # It suspects no tenor: a slip in the last quote makes the kink at its neighbour.
    return against_limit(Check.KINK, WARNING, name, message, worst_bp, limit_bp, "bp")


def check_flat(name: str, quotes: list[Quote], limit_pct: float) -> Finding:
    """Blanks that became zeros, or one cell that was filled down a column."""
    [(rate_pct, count)] = Counter(quote.rate_pct for quote in quotes).most_common(1)
    same = count if count > 1 or rate_pct == 0 else 0
    message = f"{same} of the {len(quotes)} quotes are {'the same' if rate_pct else 'zero'}."
    if not same:
        message = "No two quotes are the same."
    return against_limit(Check.FLAT_QUOTES, WARNING, name, message, 100 * same / len(quotes), limit_pct, "%")


def check_level(name: str, quotes: list[Quote], limits: Limits) -> Iterator[Finding]:
    """Without a last month, nothing else shows that every rate is ten times too large."""
    lowest_pct, highest_pct = limits.lowest_quote_pct, limits.highest_quote_pct
    span = f"{lowest_pct:g}% to {highest_pct:g}%"
    if outside_pct := [quote.rate_pct for quote in quotes if not lowest_pct <= quote.rate_pct <= highest_pct]:
        found = f"The quotes of {len(outside_pct)} of {len(quotes)} tenors lie outside {span}"
        reason = "There is no earlier month to compare them with."
        private = f"{found}, as far as {max(outside_pct, key=abs):g}%. {reason} Check their unit."
        count = len(outside_pct)
        yield Finding(Check.QUOTE_LEVEL, WARNING, name, f"{found}. {reason}", count, 0, "quotes", "", private)
    elif quotes:
        yield against_limit(
            Check.QUOTE_LEVEL, WARNING, name, f"Every quote is within {span}.", 0, 0, "quotes"
        )


def _named(quote: Quote) -> str:
    return f"The {tenor_label(quote.tenor_months)} quote"
