"""Why did it move? Rebuild last month's curve with one thing changed at a time."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import Refusal
from ..market.instruments import Floats
from ..months import Month
from ..series.build import BuiltCurve
from ..series.history import History
from ..series.ingredients import Ingredients
from ..series.variants import make_variants
from .record import Record

CAUSES = ("market quotes", "CRA and VA", "UFR", "rules")


@dataclass(frozen=True)
class Move:
    """In basis points, at the maturities 1, 2, 3 and so on. The parts add up to the whole."""

    curve: str
    variant: str  # base or va
    total_bp: Floats
    parts_bp: dict[str, Floats]  # by cause, in the order in which they were changed


def explain_moves(curve: BuiltCurve, last: Record) -> list[Move]:
    """Each part is the difference between two curves as they would be published."""
    currency, _, country = curve.name.partition("-")
    if last.spot_rates(curve.name) is None:
        return []
    now, before = curve.ingredients, last.ingredients[currency]
    old_va_bp = before.adjustments.country_va_bp.get(country, before.adjustments.va_bp)

    new_quotes = _with_new_quotes(before, now, Month.of(curve.date))
    new_adjustments = replace(new_quotes, adjustments=now.adjustments)
    # A UFR that comes or goes with a change of method is part of that change.
    ufrs = tuple((old and new) or old for old, new in zip(before.ufrs, (*now.ufrs, None), strict=False))
    stages = [
        (new_quotes, old_va_bp),
        (new_adjustments, curve.va_bp),
        (replace(new_adjustments, ufrs=ufrs), curve.va_bp),
    ]
    rates = [_rates(ingredients, va_bp) for ingredients, va_bp in stages]

    moves = []
    for variant in ("base", "va"):
        start = last.spot_rates(curve.name, variant)
        if start is None or variant not in curve.variants:
            continue
        path = [start]
        for stage in rates:
            path.append(stage.get(variant, path[-1]))
        path.append(curve.variants[variant].spot_rates)
        length = min(map(len, path))
        steps_bp = np.diff([each[:length] for each in path], axis=0) * 10_000
        parts_bp = dict(zip(CAUSES, np.round(steps_bp, 8) + 0.0, strict=True))
        moves.append(Move(curve.name, variant, np.round(steps_bp.sum(axis=0), 8) + 0.0, parts_bp))
    return moves


def _with_new_quotes(before: Ingredients, now: Ingredients, month: Month) -> Ingredients:
    """This month's quotes at last month's tenors. If those are no longer quoted, at this month's."""
    history = History(now.history.data)
    try:
        return replace(before, prices=history.prices(before.rule.selection, month), history=history)
    except Refusal:
        return replace(before, prices=now.prices, history=history)


def _rates(ingredients: Ingredients, va_bp: float | None) -> dict[str, Floats]:
    try:
        variants = make_variants(ingredients, va_bp, shocked=False)
    except Refusal:
        return {}  # last month's rule cannot take the new inputs, so the move falls to the change of rule
    return {name: variant.spot_rates for name, variant in variants.items()}
