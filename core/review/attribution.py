"""Why did it move? Rebuild last month's curve with one thing changed at a time."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..errors import Refusal
from ..market.instruments import Floats
from ..market.selection import Prices, usable_days
from ..series.history import History
from ..series.ingredients import Ingredients
from ..series.variants import make_variants
from .build import BuiltCurve
from .record import Record

CAUSES = ("market quotes", "CRA and VA", "UFR", "rules")
VARIANTS = ("base", "va")


@dataclass(frozen=True)
class Move:
    """In basis points, at the maturities 1, 2, 3 and so on. The parts add up to the whole."""

    curve: str
    variant: str  # base or va
    total_bp: Floats
    parts_bp: dict[str, Floats]  # by cause, in the order in which they were changed


def explain_moves(curve: BuiltCurve, last: Record) -> list[Move]:
    """Each part is the difference between two curves as they would be published."""
    if last.spot_rates(curve.name) is None:
        return []
    now, before = curve.ingredients, last.ingredients[curve.rule.currency]
    old_va_bp = before.va_bp_by_curve.get(curve.name)

    old_prices, new_prices = _comparable_prices(before, now)
    new_quotes = replace(before, prices=new_prices, history=History(now.history.data))
    new_adjustments = replace(new_quotes, adjustments=now.adjustments)
    # A UFR that comes or goes with a change of method is part of that change.
    ufrs = tuple((old and new) or old for old, new in zip(before.ufrs, (*now.ufrs, None), strict=False))
    published = {name: rates for name in VARIANTS if (rates := last.spot_rates(curve.name, name)) is not None}
    old_quotes = replace(before, prices=old_prices, history=History(last.data))
    stages = [
        published if old_prices == before.prices else _rates(old_quotes, old_va_bp),
        _rates(new_quotes, old_va_bp),
        _rates(new_adjustments, curve.va_bp),
        _rates(replace(new_adjustments, ufrs=ufrs), curve.va_bp),
    ]
    return [
        _move(curve, variant, published[variant], [stage.get(variant) for stage in stages])
        for variant in published
        if variant in curve.variants
    ]


def _move(curve: BuiltCurve, variant: str, start: Floats, stages: list[Floats | None]) -> Move:
    """The rules get what the other causes leave, which includes any step that the old rule cannot take."""
    end = curve.variants[variant].spot_rates
    length = min(len(start), len(end))

    def change_bp(old: Floats | None, new: Floats | None) -> Floats:
        if old is None or new is None:
            return np.zeros(length)
        return np.round((new[:length] - old[:length]) * 10_000, 8) + 0.0

    total_bp, parts_bp = change_bp(start, end), [change_bp(*step) for step in pairwise(stages)]
    parts_bp.append(np.round(total_bp - sum(parts_bp), 7) + 0.0)
    return Move(curve.name, variant, total_bp, dict(zip(CAUSES, parts_bp, strict=True)))


def _comparable_prices(before: Ingredients, now: Ingredients) -> tuple[Prices, Prices]:
    """Both months' prices of last month's instrument, if it is still quoted, at the tenors that both have.

    So a change in the rule's choice of prices is not put down to the market.
    """
    old, new = before.prices, now.prices
    if old.selection == new.selection:
        return old, new
    days = usable_days(old.selection, now.history.data, new.month)
    new = next((prices for prices in days if prices.day == new.day), new)
    shared = {quote.tenor_months for quote in old.quotes} & {quote.tenor_months for quote in new.quotes}

    def at_shared(prices: Prices) -> Prices:
        return replace(prices, rows=tuple(quote for quote in prices.quotes if quote.tenor_months in shared))

    return (at_shared(old), at_shared(new)) if shared else (old, new)


def _rates(ingredients: Ingredients, va_bp: float | None) -> dict[str, Floats]:
    try:
        variants = make_variants(ingredients, va_bp, shocked=False)
    except Refusal:
        return {}
    return {name: variant.spot_rates for name, variant in variants.items()}
