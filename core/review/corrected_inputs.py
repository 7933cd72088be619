"""What a correction corrects: each input that differs from the last revision, and what it alone does."""

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import Refusal
from ..market.data import MarketData
from ..market.instruments import Floats
from ..market.row_changes import RowChange, row_changes
from ..market.rows import SpreadInput
from ..series.ingredients import gather
from ..series.rules import CurveRule, MonthRules
from ..series.variants import make_variants
from .build import BuiltCurve, BuiltMonth
from .record import Record

MOST_EFFECTS = 24  # each takes a fit


class Effect(NamedTuple):
    """Where an unshocked spot rate differs most from what it would be with this one input as it was."""

    change_bp: float
    curve: str
    variant: str
    maturity: int


class CorrectedInput(NamedTuple):
    change: RowChange
    effect: Effect | None  # None if it is not worked out, or the same curves cannot be built without it


def corrected_inputs(built: BuiltMonth, old: Record) -> list[CorrectedInput]:
    """Those of the fundamental spreads come last, since they move no spot rate."""
    changes = row_changes(old.data.rows, built.used_rows)
    of_curves = [change for change in changes if not isinstance(change.row, SpreadInput)]
    return [
        CorrectedInput(change, _effect(built, change) if position < MOST_EFFECTS else None)
        for position, change in enumerate(of_curves)
    ] + [CorrectedInput(change, None) for change in changes if isinstance(change.row, SpreadInput)]


def _effect(built: BuiltMonth, change: RowChange) -> Effect | None:
    curves = [curve for curve in built.curves.values() if _reads(curve, change)]
    now = {
        (curve.name, name): variant.spot_rates
        for curve in curves
        for name, variant in curve.variants.items()
        if "shock" not in name
    }
    undone = filter(None, [*(row for row in built.used_rows if row != change.new), change.undone()])
    own_rules = {curve.rule.currency: curve.rule for curve in curves}
    try:
        without = _spot_rates(built.rules, own_rules.values(), MarketData(undone))
    except Refusal:
        return None
    if not now or now.keys() != without.keys():
        return None
    effects = []
    for key, rates in now.items():
        moves_bp = (rates - without[key]) * 10_000
        at = int(abs(moves_bp).argmax())
        effects.append(Effect(float(moves_bp[at]), *key, at + 1))
    return max(effects, key=lambda effect: round(abs(effect.change_bp), 6))


def _reads(curve: BuiltCurve, change: RowChange) -> bool:
    if change.new:
        return change.new in curve.ingredients.used_rows
    return getattr(change.old, "currency", None) in (None, curve.rule.currency, curve.rule.selection.currency)


def _spot_rates(
    rules: MonthRules, own: Iterable[CurveRule], data: MarketData
) -> dict[tuple[str, str], Floats]:
    rates = {}
    for rule in own:
        ingredients = gather(rule, rules.month, data, rules.fixings_calendar)
        for curve, va_bp in ingredients.va_bp_by_curve.items():
            for name, variant in make_variants(ingredients, va_bp, shocked=False).items():
                rates[curve, name] = variant.spot_rates
    return rates
