"""What a correction corrects: each input that differs from the last revision, and what it alone does."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ..errors import Refusal
from ..market.data import MarketData
from ..market.instruments import Floats
from ..market.row_changes import RowChange, row_changes
from ..market.rows import SpreadInput
from ..series.ingredients import Ingredients, gather
from ..series.rules import CurveRule, MonthRules
from ..series.variants import make_variants
from ..ufr.standing import is_publication, standing_row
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
    rows = (old.data.rows, built.used_rows)
    changes = row_changes(*([row for row in each if not is_publication(row)] for each in rows))
    of_curves = [change for change in changes if not isinstance(change.row, SpreadInput)]
    is_announced = set(filter(is_publication, rows[0])) != set(filter(is_publication, rows[1]))
    return (
        (list(_published_ufrs(built, old)) if is_announced else [])
        + [
            CorrectedInput(change, effect_of(built, change) if position < MOST_EFFECTS else None)
            for position, change in enumerate(of_curves)
        ]
        + [CorrectedInput(change, None) for change in changes if isinstance(change.row, SpreadInput)]
    )


def _published_ufrs(built: BuiltMonth, old: Record) -> Iterator[CorrectedInput]:
    """A published UFR reaches a build as several rows, none of which moves the curve alone."""
    for currency, before in old.ingredients.items():
        curves = [curve for curve in built.curves.values() if curve.rule.currency == currency]
        for name, now in curves[0].ingredients.yearly_ufrs.items() if curves else ():
            was = before.yearly_ufrs.get(name)
            if was and was.ufr_pct != now.ufr_pct:
                change = RowChange(*(standing_row(name, old.month.year, ufr.ufr_pct) for ufr in (was, now)))
                ufrs = tuple(was if ufr is now else ufr for ufr in curves[0].ingredients.ufrs)
                without = _rates_of(replace(curves[0].ingredients, ufrs=ufrs))
                yield CorrectedInput(change, _largest_move(curves, without))


def effect_of(built: BuiltMonth, change: RowChange) -> Effect | None:
    curves = [curve for curve in built.curves.values() if _reads(curve, change)]
    undone = filter(None, [*(row for row in built.used_rows if row != change.new), change.undone()])
    own_rules = {curve.rule.currency: curve.rule for curve in curves}
    try:
        without = _spot_rates(built.rules, own_rules.values(), MarketData(undone))
    except Refusal:
        return None
    return _largest_move(curves, without)


def _largest_move(curves: Iterable[BuiltCurve], without: dict[tuple[str, str], Floats]) -> Effect | None:
    now = {
        (curve.name, name): variant.spot_rates
        for curve in curves
        for name, variant in curve.variants.items()
        if "shock" not in name
    }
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
    rates: dict[tuple[str, str], Floats] = {}
    for rule in own:
        rates |= _rates_of(gather(rule, rules.month, data, rules.fixings_calendar))
    return rates


def _rates_of(ingredients: Ingredients) -> dict[tuple[str, str], Floats]:
    return {
        (curve, name): variant.spot_rates
        for curve, va_bp in ingredients.va_bp_by_curve.items()
        for name, variant in make_variants(ingredients, va_bp, shocked=False).items()
    }
