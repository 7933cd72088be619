"""The credit risk adjustment and the volatility adjustment."""

from collections.abc import Iterator, Mapping

from ...market.data import MarketData
from ...market.rows import Adjustment
from ...months import Month
from ...series.ingredients import Ingredients
from ..findings import WARNING, Check, Finding, against_limit

_FEWEST_VAS = 5  # in real months up to half of the VAs stand still, so fewer may all do so by chance


def check_cra(name: str, ingredients: Ingredients) -> Iterator[Finding]:
    """The CRA in force, against whatever else says what it should be."""
    rule, adjustments = ingredients.rule, ingredients.adjustments
    # A rule with a CRA of 0 takes none off. Nor do overnight-index swaps, which carry no credit risk.
    if rule.instrument != "ois" if rule.cra_bp == "input" else rule.cra_bp:
        cra_bp, lowest_bp, highest_bp = adjustments.cra_bp, rule.cra.lowest_bp, rule.cra.highest_bp
        message = f"The CRA is {cra_bp:g} bp, and its corridor is {lowest_bp} to {highest_bp} bp."
        outside_bp = max(lowest_bp - cra_bp, cra_bp - highest_bp, 0)
        yield against_limit(Check.CRA_RANGE, WARNING, name, message, outside_bp, 0, "bp outside")
    if rule.cra_bp != "input":
        return
    others: list[tuple[str, float]] = [
        (f"the row for {row.country}, whose CRA is not used, has", row.cra_bp)
        for row in adjustments.stated.values()
        if row.cra_bp is not None and row.cra_bp != adjustments.cra_bp
    ]
    if adjustments.derived_cra:
        others.append((adjustments.derived_cra.origin, adjustments.derived_cra.cra_bp))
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
        if va_bp != round(va_bp) and abs(va_bp) * 100 <= limit_bp:  # a VA is a whole number of bp
            message = f"The VA of {va_bp:g} bp looks like a figure in per cent, for {va_bp * 100:g} bp."
            yield against_limit(Check.VA_DIGITS, WARNING, name, message, 1, 0, "warnings")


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
        if move_bp >= now.rule.limits.va_slip_bp and _lacks_a_digit(new[own], old[own]):
            message += " It may have lost its last digit, as in a file that was cut off."
            yield against_limit(Check.VA_DIGITS, WARNING, own, message, 1, 0, "warnings")


def check_unchanged_adjustments(
    pairs: Mapping[str, tuple[Ingredients, Ingredients]], data: MarketData
) -> Iterator[Finding]:
    """Last month's file under a new date. One VA often stands still, so other currencies' rows count too."""
    read = {name: pair for name, pair in pairs.items() if isinstance(pair[1].rule.va_bp, str)}
    if not (read := {name: pair for name, pair in read.items() if _vas_bp(pair[1])}):
        return
    before, month = (max(pair[at].prices.month for pair in read.values()) for at in (0, 1))
    old, new = (
        _stated([row for pair in read.values() for row in pair[at].adjustments.stated.values()], own, data)
        for at, own in enumerate((before, month))
    )
    shared = old.keys() & new.keys()
    if len(shared) < _FEWEST_VAS:
        return
    same = sum(old[key] == new[key] for key in shared)
    message = f"The CRA and VA of {same} of {len(shared)} currencies and countries are as in {before}."
    for name, (_, now) in read.items():
        if (same_pct := 100 * same / len(shared)) > (limit_pct := now.rule.limits.unchanged_quotes_pct):
            yield against_limit(Check.UNCHANGED_ADJUSTMENTS, WARNING, name, message, same_pct, limit_pct, "%")


def _stated(
    used: list[Adjustment], month: Month, data: MarketData
) -> dict[tuple[str, str], tuple[float | None, float]]:
    """The month's CRA and VA, by currency and country. The rows that a curve used win over the others."""
    others = [row for row in data.of_type(Adjustment) if month.first_day <= row.date <= month.last_day]
    rows = [*sorted(others, key=lambda row: row.date), *used]
    return {(row.currency, row.country): (row.cra_bp, row.va_bp) for row in rows if row.va_bp is not None}


def _lacks_a_digit(va_bp: float, last_bp: float) -> bool:
    """Whether one more digit would bring it far closer to last month's, as 2 after 21."""
    nearest_bp = min(max(abs(last_bp), abs(va_bp) * 10), abs(va_bp) * 10 + 9)
    is_whole_and_alike = va_bp == round(va_bp) and va_bp * last_bp > 0
    return is_whole_and_alike and 2 * abs(abs(last_bp) - nearest_bp) < abs(last_bp) - abs(va_bp)


def _vas_bp(ingredients: Ingredients) -> dict[str, float]:
    return {name: va_bp for name, va_bp in ingredients.va_bp_by_curve.items() if va_bp is not None}
