"""Which curves of a month rest on expert judgement, in the public's words, and the findings on that."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from ...market.data import MarketData
from ...market.rows import DROP, REPLACE, Judgement, Quote, tenor_label
from ...market.selection import Prices
from ...months import Month, describe_months
from ...series.ingredients import Ingredients
from ...series.rules import CurveRule, MonthRules
from ..findings import WARNING, Check, Finding, Severity


class JudgedCurves(NamedTuple):
    curves: list[str]
    what: str  # a sentence with the true quote day. It gives a rate only if the series shows its quotes
    reason: str  # in the supplier's words
    judgement: Judgement

    def __str__(self) -> str:
        return f"{self.what} Reason: {self.reason}"


def describe_judgements(
    rules: MonthRules, ingredients: Mapping[str, Ingredients], *, private: bool = False
) -> list[JudgedCurves]:
    """The month's own judgements that a curve rests on. `ingredients` is by currency."""
    curves: dict[tuple[Judgement, str], list[str]] = {}
    for own in ingredients.values():
        for judgement in _judgements_of(own):
            if Month.of(judgement.date) == rules.month:
                what = _what(judgement, own, private or rules.series.show_quotes)
                curves.setdefault((judgement, what), []).extend(own.va_bp_by_curve)
    return [JudgedCurves(names, what, row.reason, row) for (row, what), names in curves.items()]


def month_judgements(rules: MonthRules, data: MarketData) -> list[Judgement]:
    """Those on the month's currencies. All are inputs of its draft, so that an unused one is named too."""
    quoted = (rule.selection.currency for rule in rules.curves.values())
    currencies = dict.fromkeys([*rules.curves, *quoted])
    return [row for currency in currencies for row in data.judgements(currency, rules.month).values()]


def check_judgements(
    rules: MonthRules, ingredients: Mapping[str, Ingredients], data: MarketData
) -> Iterator[Finding]:
    """`ingredients` has the currencies whose curves could be built."""
    described = (describe_judgements(rules, ingredients, private=each) for each in (False, True))
    for public, private in zip(*described, strict=True):
        for name in public.curves:
            yield _warning(Check.EXPERT_JUDGEMENT, name, str(public), str(private))
    for name, own in ingredients.items():
        yield from _carried_again(name, own.prices)
        history = {Month.of(row.date) for row in _judgements_of(own) if row not in own.prices.inputs}
        if months := sorted(history - {rules.month}):
            message = f"The history that this curve reads has judged quotes in {describe_months(months)}."
            yield Finding(Check.EXPERT_JUDGEMENT, Severity.PASSED, name, message, 0, 0, "judgements")
    for judgement in month_judgements(rules, data):
        readers = [
            name for name, rule in rules.curves.items() if rule.selection.currency == judgement.currency
        ]
        is_applied = any(
            judgement in ingredients[name].prices.inputs for name in readers if name in ingredients
        )
        if not is_applied and ingredients.keys() >= set(readers):
            why = why_unmatched(judgement, rules.curves.values()) or "there is no such quote"
            message = f"{judgement_name(judgement)} is not applied: {why}."
            finding = _warning(Check.UNUSED_JUDGEMENT, (readers or [judgement.currency])[0], message)
            yield finding.advising("Withdraw its file, or name the series that it is for.")


def why_unmatched(judgement: Judgement, rules: Collection[CurveRule]) -> str:
    """Why no rule of its month could take the judgement. Empty if one could."""
    currency, tenor = judgement.currency, judgement.tenor_months
    selections = [rule.selection for rule in rules if rule.selection.currency == currency]
    if not selections and (
        lenders := [rule.selection.currency for rule in rules if rule.currency == currency]
    ):
        return f"{currency} takes the quotes of {lenders[0]}"
    if not selections:
        return f"no curve takes {currency} quotes in that month"
    if tenor and not any(selection.takes(tenor) for selection in selections):
        return f"the rule takes no {tenor_label(tenor)} quote"
    return ""


def judgement_name(judgement: Judgement) -> str:
    what = f"{tenor_label(judgement.tenor_months)} quote" if judgement.tenor_months else "quotes"
    deed = judgement.action.replace("-", " ")
    return f"The judgement to {deed} the {judgement.currency} {what} in {Month.of(judgement.date)}"


def _judgements_of(ingredients: Ingredients) -> list[Judgement]:
    rows = (row for row in ingredients.used_rows if isinstance(row, Judgement))
    return sorted(rows, key=lambda row: row[:4])


def _what(judgement: Judgement, ingredients: Ingredients, with_rates: bool) -> str:
    prices, currency, tenor = ingredients.prices, judgement.currency, judgement.tenor_months
    judged = next((each for each in prices.judged if each.judgement == judgement), None)
    if judged is None:
        return f"The credit risk adjustment is derived from {currency} quotes that rest on judgement."
    if not tenor:
        return (
            f"The {currency} {'quotes' if prices.quotes else 'prices'} of {prices.day} are carried forward."
        )

    def named(quote: Quote) -> str:
        return (
            f"{currency} {tenor_label(tenor)} quote of {quote.date}" + f" ({quote.rate_pct:g}%)" * with_rates
        )

    own = (
        f"The {named(judged.displaced)}"
        if judged.displaced
        else f"The missing {currency} {tenor_label(tenor)} quote"
    )
    if judgement.action == DROP:
        return f"{own} is left out{_moved_end(tenor, ingredients)}."
    if judgement.action == REPLACE:
        return f"{own} is replaced by a judged rate" + f" of {judgement.rate_pct:g}%" * with_rates + "."
    assert judged.quote is not None
    return f"The {named(judged.quote)} is carried forward."


def _moved_end(tenor_months: int, ingredients: Ingredients) -> str:
    prices = ingredients.prices
    if tenor_months != prices.dropped_end_months:
        return ""
    stated = getattr(ingredients.rule.options, "last_liquid_point", None)
    was, now = min(tenor_months / 12, stated or tenor_months), prices.quotes[-1].tenor_months / 12
    return f", which moves the last liquid point from {was:g} to {now:g} years" if now < was else ""


def _carried_again(name: str, prices: Prices) -> Iterator[Finding]:
    """The price keeps its own date however often it is carried, so its age tells."""
    oldest = min(row.date for row in prices.rows)
    if (age := prices.month.since(Month.of(oldest))) > 1:
        message = f"Quotes of {oldest} are carried forward for {age} months running."
        yield Finding(Check.CARRIED_AGAIN, WARNING, name, message, age, 1, "months")


def _warning(check: Check, curve: str, message: str, private: str = "") -> Finding:
    return Finding(check, WARNING, curve, message, 1, 0, "judgements", "", private * (private != message))
