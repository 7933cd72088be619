"""What another UFR does to a published month: its own quotes and method, fitted twice."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ..errors import Refusal
from ..market.instruments import Floats
from ..series.ingredients import Ingredients
from ..series.variants import make_variants
from ..series.yearly import ufr_name
from .record import Record


class UfrEffect(NamedTuple):
    """Base spot rates at the maturities 1, 2, 3 and so on, rounded as they are published."""

    before: Floats
    after: Floats

    @property
    def change_bp(self) -> Floats:
        return (self.after - self.before) * 10_000


def ufr_effects(published: Record, moves_pct: Mapping[str, tuple[Decimal, Decimal]]) -> dict[str, UfrEffect]:
    """By currency, for each UFR's move from one value to another. A curve that cannot take it is left out."""
    effects = {}
    for currency, ingredients in published.ingredients.items():
        names = [ufr_name(ingredients.rule, fit) for fit in ingredients.rule.fits]
        if any(name in moves_pct and ufr for name, ufr in zip(names, ingredients.ufrs, strict=True)):
            ends = ({name: move[end] for name, move in moves_pct.items()} for end in (0, 1))
            with suppress(Refusal):
                effects[currency] = UfrEffect(*(_rates(ingredients, names, ufrs_pct) for ufrs_pct in ends))
    return effects


def _rates(ingredients: Ingredients, names: list[str], ufrs_pct: Mapping[str, Decimal]) -> Floats:
    ufrs = tuple(
        ufr and replace(ufr, ufr_pct=ufrs_pct.get(name, ufr.ufr_pct))
        for name, ufr in zip(names, ingredients.ufrs, strict=True)
    )
    return make_variants(replace(ingredients, ufrs=ufrs), None, shocked=False)["base"].spot_rates
