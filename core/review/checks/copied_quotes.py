"""Prices under another currency's name or a new date. Their curve is smooth, so no other check sees it."""

from collections.abc import Iterable, Iterator
from itertools import permutations

from ...market.data import MarketData, Priced
from ...market.rows import Quote
from ...market.selection import Prices
from ...months import Month
from ..build import BuiltMonth
from ..findings import WARNING, Check, Finding, against_limit

FEWEST_SHARED_TENORS = 3  # two may agree by chance
PRICE_FORMS = ("rate_pct", "price", "dirty_price", "clean_price", "yield_pct")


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
        if len(shared) >= FEWEST_SHARED_TENORS and (same_pct := 100 * same / len(shared)) > limit_pct:
            pair = " and ".join(sorted((name, other)))
            message = (
                f"{pair} have the very same quote at {same} of the {len(shared)} tenors that they share."
            )
            yield against_limit(Check.COPIED_QUOTES, WARNING, name, message, same_pct, limit_pct, "%")


def check_unchanged(name: str, prices: Prices, last: Prices, limit_pct: float) -> Iterator[Finding]:
    now, old = _forms(prices.rows), _forms(last.rows)
    if shared := now.keys() & old.keys():
        same_pct = 100 * sum(not now[key].isdisjoint(old[key]) for key in shared) / len(shared)
        message = f"{same_pct:.0f}% of the quotes are unchanged from {Month.of(last.day)}."
        yield against_limit(Check.UNCHANGED_QUOTES, WARNING, name, message, same_pct, limit_pct, "%")


def check_repeated(
    name: str, prices: Prices, last: Prices | None, limit_pct: float, data: MarketData
) -> Iterator[Finding]:
    """Against every day of every earlier month. `data` needs only the days that have some of these prices."""
    now, selection = _forms(prices.rows), prices.selection
    if len(now) < FEWEST_SHARED_TENORS or prices.is_carried:
        return
    market = (selection.currency, selection.instrument)
    rates_pct = {quote.rate_pct for quote in prices.quotes}
    earlier = [month for month in data.months(*market, selection.source) if month < Month.of(prices.day)]
    for month in reversed(earlier):
        for day, rows in sorted(data.days(*market, month, selection.source).items(), reverse=True):
            old = _forms(row for row in rows if not isinstance(row, Quote) or row.rate_pct in rates_pct)
            same = sum(not forms.isdisjoint(now.get(key, ())) for key, forms in old.items())
            if (same_pct := 100 * same / len(now)) > limit_pct:
                if not (last and day == last.day):  # which `check_unchanged` reports
                    message = f"{same} of the {len(now)} quotes are the very same as on {day}."
                    yield against_limit(
                        Check.REPEATED_QUOTES, WARNING, name, message, same_pct, limit_pct, "%"
                    )
                return


def _forms(rows: Iterable[Priced]) -> dict[int | str, set[tuple[str, float]]]:
    """By tenor or id, each form in which a price is given. If any one of them stands still, it is stale."""
    return {
        row.tenor_months if isinstance(row, Quote) else row.id: {
            (form, value) for form in PRICE_FORMS if (value := getattr(row, form, None)) is not None
        }
        for row in rows
    }
