"""Quotes that a method drops. A rule that lists no tenors is expected to take them all."""

from collections.abc import Iterator

from ...curves.curve import Curve
from ...market.rows import Quote, tenor_label
from ...months import Month
from ...series.ingredients import Ingredients
from ..findings import WARNING, Check, Finding, against_limit

_SETTINGS_OF_THE_END = {"last_liquid_point", "first_smoothing_point", "llfr_weights"}


def check_unused_quotes(name: str, ingredients: Ingredients, base: Curve) -> Iterator[Finding]:
    rule, prices, selection = ingredients.rule, ingredients.prices, ingredients.rule.selection
    if rule.tenors or not prices.quotes or prices.is_carried:
        return
    market = (selection.currency, selection.instrument, Month.of(prices.day), selection.source)
    rows = ingredients.history.data.days(*market).get(prices.day, [])
    taken = {quote.tenor_months for quote in prices.quotes} | prices.judged_tenors
    too_short = [row for row in rows if isinstance(row, Quote) and row.tenor_months not in taken]
    reason = f"shorter than one coupon period, at frequency {selection.frequency}"
    for finding in _left_out(name, too_short, reason):
        yield finding.advising("Set the frequency, or list the tenors to take.")
    if not rule.blend and _SETTINGS_OF_THE_END.isdisjoint(rule.parameters):
        last = base.parameters["last_liquid_point"]
        too_long = [quote for quote in prices.quotes if quote.tenor_months > round(last * 12)]
        yield from _left_out(name, too_long, f"beyond {last:g} years, where {rule.method} stops by default")


def _left_out(name: str, quotes: list[Quote], reason: str) -> Iterator[Finding]:
    if quotes:
        tenors = ", ".join(map(tenor_label, sorted(quote.tenor_months for quote in quotes)))
        message = f"Left out {tenors}: {reason}."
        yield against_limit(Check.UNUSED_QUOTES, WARNING, name, message, len(quotes), 0, "quotes")
