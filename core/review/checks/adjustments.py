"""The credit risk adjustment and the volatility adjustment."""

from collections.abc import Iterator

from ...market.rows import Adjustment
from ...series.ingredients import Ingredients
from ..findings import WARNING, Check, Finding, against_limit


def check_cra(name: str, ingredients: Ingredients) -> Iterator[Finding]:
    """The CRA in force, against whatever else says what it should be."""
    rule, adjustments = ingredients.rule, ingredients.adjustments
    if rule.cra_bp != "input":
        return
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
