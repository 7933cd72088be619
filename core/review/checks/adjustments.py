"""The credit risk adjustment and the volatility adjustment."""

from collections.abc import Iterator

from ...market.rows import Adjustment
from ...months import Month
from ...series.ingredients import Ingredients
from ..findings import WARNING, Check, Finding, against_limit


def check_cra(name: str, ingredients: Ingredients) -> Iterator[Finding]:
    """The CRA in force, against whatever else says what it should be."""
    rule, adjustments = ingredients.rule, ingredients.adjustments
    if rule.cra_bp != "input":
        return
    # Overnight-index swaps carry no credit risk, and the corridor is not for them.
    if rule.instrument != "ois":
        cra_bp, lowest_bp, highest_bp = adjustments.cra_bp, rule.cra.lowest_bp, rule.cra.highest_bp
        message = f"The CRA is {cra_bp:g} bp, and its corridor is {lowest_bp} to {highest_bp} bp."
        outside_bp = max(lowest_bp - cra_bp, cra_bp - highest_bp, 0)
        yield against_limit(Check.CRA_RANGE, WARNING, name, message, outside_bp, 0, "bp outside")
    others: list[tuple[str, float]] = [
        (f"the row for {row.country}, whose CRA is not used, has", row.cra_bp)
        for row in adjustments.rows
        if isinstance(row, Adjustment) and row.cra_bp is not None and row.cra_bp != adjustments.cra_bp
    ]
    if adjustments.derived_cra:
        others.append(("the fixings give", adjustments.derived_cra.cra_bp))
    if rule.instrument == "ois" and adjustments.cra_bp:
        others.append(("overnight-index swaps get", 0))
    for other, cra_bp in others:
        message = f"The CRA is {adjustments.cra_bp:g} bp, and {other} {cra_bp:g} bp."
        yield against_limit(Check.CRA, WARNING, name, message, abs(adjustments.cra_bp - cra_bp), 0, "bp")


def check_cra_move(name: str, now: Ingredients, before: Ingredients, month: Month) -> Iterator[Finding]:
    """A wrong CRA inside the corridor shifts the whole curve, which no quote shows."""
    if now.rule.cra_bp == before.rule.cra_bp == "input" and now.rule.instrument == before.rule.instrument:
        new_bp, old_bp = now.adjustments.cra_bp, before.adjustments.cra_bp
        message = f"The CRA is {new_bp:g} bp, after {old_bp:g} bp in {month}."
        limit_bp = now.rule.limits.cra_move_bp
        yield against_limit(Check.CRA_MOVE, WARNING, name, message, abs(new_bp - old_bp), limit_bp, "bp")


def check_vas(ingredients: Ingredients) -> Iterator[Finding]:
    """Their size, which is all that shows a slip where there is no last month."""
    limit_bp = ingredients.rule.limits.largest_va_bp
    for name, va_bp in _vas_bp(ingredients).items():
        message = f"The VA is {va_bp:g} bp."
        yield against_limit(Check.VA_RANGE, WARNING, name, message, abs(va_bp), limit_bp, "bp")


def check_va_changes(name: str, now: Ingredients, before: Ingredients, month: Month) -> Iterator[Finding]:
    """An empty cell or a forgotten row is all it takes to drop a curve that insurers rely on."""
    old, new = _vas_bp(before), _vas_bp(now)
    changes = [f"{own} had a VA in {month}, and has none now." for own in old if own not in new]
    changes += [f"{own} has a VA now, and had none in {month}." for own in new if own not in old]
    if old or new:
        message = " ".join(changes) or f"The same curves have a VA as in {month}."
        yield against_limit(Check.VA_CURVES, WARNING, name, message, len(changes), 0, "curves")
    for own in filter(old.__contains__, new):
        message = f"The VA is {new[own]:g} bp, after {old[own]:g} bp in {month}."
        move_bp = abs(new[own] - old[own])
        yield against_limit(Check.VA_MOVE, WARNING, own, message, move_bp, now.rule.limits.va_move_bp, "bp")


def _vas_bp(ingredients: Ingredients) -> dict[str, float]:
    return {name: va_bp for name, va_bp in ingredients.va_bp_by_curve.items() if va_bp is not None}
