"""The checks against last month, which is the series' latest earlier published release."""

from collections.abc import Iterator
from math import floor, sqrt
from typing import Any

from ..market.rows import tenor_label
from ..months import Month
from ..series.build import BuiltCurve
from ..series.ingredients import Ingredients
from ..series.rules import CurveRule
from ..ufr.rule import percent
from .findings import Check, Finding, Severity, against_limit
from .record import Record

WARNING = Severity.WARNING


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


def rule_changes(before: CurveRule, now: CurveRule) -> list[str]:
    """The settings that shape the curve and differ, in words."""
    old, new = _flat(before.model_dump(mode="json")), _flat(now.model_dump(mode="json"))
    changed = [key for key in {**old, **new} if old.get(key) != new.get(key)]
    if "method" in changed:
        changed = [key for key in changed if not key.startswith("parameters.")]
    return [
        f"{key.removeprefix('parameters.')} from {old.get(key, 'none')} to {new.get(key, 'none')}"
        for key in changed
    ]


def _check_curve(curve: BuiltCurve, before: Ingredients, last: Record) -> Iterator[Finding]:
    name, limits = curve.name, curve.rule.limits
    now, old = _prices(curve.ingredients), _prices(before)
    if shared := now.keys() & old.keys():
        same_pct = 100 * sum(now[key] == old[key] for key in shared) / len(shared)
        message = f"{same_pct:.0f}% of the quotes are unchanged from {last.month}."
        yield against_limit(
            Check.UNCHANGED_QUOTES, WARNING, name, message, same_pct, limits.unchanged_quotes_pct, "%"
        )

    if (old_rates := last.spot_rates(name)) is not None:
        rates = curve.variants["base"].spot_rates
        liquid = max(min(len(rates), len(old_rates), floor(curve.base.parameters["last_liquid_point"])), 1)
        moves_bp = (rates[:liquid] - old_rates[:liquid]) * 10_000
        at = int(abs(moves_bp).argmax())
        # Rates wander like a random walk, so a longer wait since the last release allows a larger move.
        limit_bp = limits.monthly_move_bp * sqrt(Month.of(curve.date).since(last.month))
        message = (
            f"The largest move since {last.month} is {moves_bp[at]:+.1f} bp, at {tenor_label(12 * (at + 1))}."
        )
        yield against_limit(
            Check.MONTHLY_MOVE, WARNING, name, message, float(abs(moves_bp[at])), limit_bp, "bp"
        )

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


def _prices(ingredients: Ingredients) -> dict[Any, Any]:
    """Each quote by its tenor, or else each priced row by its id, without the date."""
    if quotes := ingredients.prices.quotes:
        return {quote.tenor_months: quote.rate_pct for quote in quotes}
    return {row[2:4]: row[4:] for row in ingredients.prices.rows}


def _flat(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        # A new year's UFR has a check of its own; the others are not part of the method.
        if value is None or key in ("announced_pct", "reference", "provisional", "limits"):
            continue
        if key == "shocks":
            flat[key] = f"those of {value['reference']}"
        elif key == "blend":
            flat[key] = f"{value['weight']:.0%} {value['method']}"
        elif isinstance(value, dict) and key != "llfr_weights":
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat
