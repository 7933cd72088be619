"""The checks against last month, which is the series' latest earlier published release."""

from collections.abc import Iterator
from math import floor, sqrt

from ...market.rows import Bond, Quote
from ...months import Month
from ...series.ingredients import Ingredients
from ...ufr.rule import percent
from ..build import BuiltCurve
from ..findings import WARNING, Check, Finding, against_limit
from ..record import Record
from .rule_change import rule_changes


def check_changes(curves: dict[str, BuiltCurve], currencies: list[str], last: Record) -> Iterator[Finding]:
    for name in currencies:
        if name not in last.ingredients:
            message = f"The curve is new since {last.month}."
            yield against_limit(Check.RULE_CHANGE, WARNING, name, message, 1, 0, "settings")
        elif name in curves:
            yield from _check_curve(curves[name], last.ingredients[name], last)
    for name in last.ingredients:
        if name not in currencies:
            message = f"The curve was published in {last.month}, and has ended."
            yield against_limit(Check.RULE_CHANGE, WARNING, name, message, 1, 0, "settings")


def _check_curve(curve: BuiltCurve, before: Ingredients, last: Record) -> Iterator[Finding]:
    name, limits = curve.name, curve.rule.limits
    now, old = _prices(curve.ingredients), _prices(before)
    if shared := now.keys() & old.keys():
        same_pct = 100 * sum(not now[key].isdisjoint(old[key]) for key in shared) / len(shared)
        message = f"{same_pct:.0f}% of the quotes are unchanged from {last.month}."
        yield against_limit(
            Check.UNCHANGED_QUOTES, WARNING, name, message, same_pct, limits.unchanged_quotes_pct, "%"
        )
    yield from _bonds_gone(curve, before, last.month)
    yield from _va_curves(curve, before, last.month)
    if moves := list(_monthly_moves(curve, last)):
        yield next((move for move in moves if move.severity is WARNING), moves[0])

    for old_ufr, ufr in zip(before.ufrs, curve.ingredients.ufrs, strict=False):
        if old_ufr and ufr:
            change_bp = float(abs(ufr.ufr_pct - old_ufr.ufr_pct) * 100)
            message = f"The UFR is {percent(ufr.ufr_pct)}, unchanged from {last.month}."
            if change_bp:
                message = f"The UFR changed from {percent(old_ufr.ufr_pct)} to {percent(ufr.ufr_pct)}."
            yield against_limit(
                Check.UFR_CHANGE, WARNING, name, message, change_bp, limits.ufr_change_bp, "bp"
            )

    changes = rule_changes(before.rule, curve.rule)
    message = f"The rule changed: {'; '.join(changes)}." if changes else f"The rule is as in {last.month}."
    yield against_limit(Check.RULE_CHANGE, WARNING, name, message, len(changes), 0, "settings")


def _monthly_moves(curve: BuiltCurve, last: Record) -> Iterator[Finding]:
    """Of the base curve, and of the one with VA, which shows a slip in the VA."""
    # Rates wander like a random walk, so a longer wait since the last release allows a larger move.
    limit_bp = curve.rule.limits.monthly_move_bp * sqrt(Month.of(curve.date).since(last.month))
    for variant, which in (("base", ""), ("va", " with VA")):
        if (old_rates := last.spot_rates(curve.name, variant)) is None or variant not in curve.variants:
            continue
        rates = curve.variants[variant].spot_rates
        liquid = max(min(len(rates), len(old_rates), floor(curve.base.parameters["last_liquid_point"])), 1)
        moves_bp = (rates[:liquid] - old_rates[:liquid]) * 10_000
        at = int(abs(moves_bp).argmax())
        message = f"The largest move{which} since {last.month} is {moves_bp[at]:+.1f} bp, at {at + 1}Y."
        move_bp = float(abs(moves_bp[at]))
        yield against_limit(Check.MONTHLY_MOVE, WARNING, curve.name, message, move_bp, limit_bp, "bp")


def _va_curves(curve: BuiltCurve, before: Ingredients, month: Month) -> Iterator[Finding]:
    """An empty cell or a forgotten row is all it takes to drop a curve that insurers rely on."""
    old, new = (_names_with_va(each) for each in (before, curve.ingredients))
    changes = [f"{name} had a VA in {month}, and has none now." for name in old if name not in new]
    changes += [f"{name} has a VA now, and had none in {month}." for name in new if name not in old]
    if old or new:
        message = " ".join(changes) or f"The same curves have a VA as in {month}."
        yield against_limit(Check.VA_CURVES, WARNING, curve.name, message, len(changes), 0, "curves")


def _names_with_va(ingredients: Ingredients) -> list[str]:
    vas_bp = ingredients.va_bp_by_curve
    return [name for name in vas_bp if vas_bp[name] is not None]


def _bonds_gone(curve: BuiltCurve, before: Ingredients, month: Month) -> Iterator[Finding]:
    """A list of bonds has no fixed tenors to miss, so a file that is cut short shows only here."""
    prices = curve.ingredients.prices
    if alive := {row.id for row in before.prices.rows if isinstance(row, Bond) and row.maturity > prices.day}:
        gone = alive - {row.id for row in prices.rows if isinstance(row, Bond)}
        message = f"{len(gone)} of the {len(alive)} bonds of {month} that have not matured have no price now."
        gone_pct, limit_pct = 100 * len(gone) / len(alive), curve.rule.limits.missing_tenors_pct
        yield against_limit(Check.BONDS_GONE, WARNING, curve.name, message, gone_pct, limit_pct, "%")


def _prices(ingredients: Ingredients) -> dict[int | str, set[tuple[str, float]]]:
    """By tenor or id, each form in which a price is given. If any one of them stands still, it is stale."""
    forms = ("rate_pct", "price", "dirty_price", "clean_price", "yield_pct")
    return {
        row.tenor_months if isinstance(row, Quote) else row.id: {
            (form, value) for form in forms if (value := getattr(row, form, None)) is not None
        }
        for row in ingredients.prices.rows
    }
