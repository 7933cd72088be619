"""One currency's quotes pasted under another's name. The curve is smooth, so no other check sees it."""

from collections.abc import Iterator
from itertools import permutations

from ..build import BuiltMonth
from ..findings import WARNING, Check, Finding, against_limit

_FEWEST_SHARED_TENORS = 3  # two may agree by chance


def check_copies(built: BuiltMonth) -> Iterator[Finding]:
    """Both currencies are warned of, since either may be the copy."""
    rates_pct = {
        name: {quote.tenor_months: quote.rate_pct for quote in curve.ingredients.prices.quotes}
        for name, curve in built.curves.items()
        if name == curve.rule.selection.currency  # the others borrow their quotes by rule
    }
    for name, other in permutations(rates_pct, 2):
        own, theirs = rates_pct[name], rates_pct[other]
        shared = own.keys() & theirs.keys()
        same = sum(own[tenor] == theirs[tenor] for tenor in shared)
        limit_pct = built.curves[name].rule.limits.unchanged_quotes_pct
        if len(shared) >= _FEWEST_SHARED_TENORS and (same_pct := 100 * same / len(shared)) > limit_pct:
            pair = " and ".join(sorted((name, other)))
            message = (
                f"{pair} have the very same quote at {same} of the {len(shared)} tenors that they share."
            )
            yield against_limit(Check.COPIED_QUOTES, WARNING, name, message, same_pct, limit_pct, "%")
