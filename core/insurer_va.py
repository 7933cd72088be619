"""An insurer's own volatility adjustment, as Solvency II has it from 2027. RCS is the risk-corrected spread.

    notional VA       = share RCS, in whole bp
    sensitivity ratio = fall in the assets / fall in the best estimate, under the notional VA; within 0 and 1
    VA                = share ratio RCS factor, in whole bp

The euro countries' macro add-on is left out: there is no example to check it against.
"""

from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from .curves.curve import Curve
from .errors import Refusal
from .liabilities import value_liabilities
from .market.payments import Payments, times_and_amounts
from .options import Options
from .series.book import RuleBook
from .series.figures import round_half_away

WIDEST_SPREAD_BP = 2000


class VaRule(Options):
    """A rule book's `[insurer_va]`, and the insurer's own factor."""

    share_pct: float = Field(gt=0, le=100)
    highest_factor_pct: float = Field(ge=100, le=1000)
    factor_pct: float = Field(100, gt=0)  # 100 is that of an insurer with none approved

    @classmethod
    def of(cls, book: RuleBook, overrides: Mapping[str, str]) -> Self:
        if not book.insurer_va:
            raise Refusal(f"The rule book of {book.name} has no [insurer_va]. That of eiopa does.")
        return cls.read({**book.insurer_va, **overrides}, "The rule for an insurer's VA")

    @model_validator(mode="after")
    def _factor_is_allowed(self) -> Self:
        if self.factor_pct > self.highest_factor_pct:
            raise ValueError(f"factor_pct is at most {self.highest_factor_pct:g}, not {self.factor_pct:g}")
        if self.factor_pct <= self.highest_factor_pct / 100:
            raise ValueError(f"factor_pct is in per cent: write {self.factor_pct * 100:g}")
        return self


class InsurerVa(NamedTuple):
    notional_va_bp: int
    sensitivity_ratio: float
    va_bp: int
    assets_fall: float
    best_estimate_fall: float


def insurer_va(
    assets: Payments, liabilities: Payments, curve: Curve, spread_bp: float, rule: VaRule
) -> InsurerVa:
    """The assets are fixed-income. The notional VA is added to every spot rate of the base `curve`."""
    if not (isfinite(spread_bp) and abs(spread_bp) <= WIDEST_SPREAD_BP):
        raise Refusal(
            f"The spread is in basis points, within ±{WIDEST_SPREAD_BP:,}, so it cannot be {spread_bp:g}."
        )
    whole_va_bp = rule.share_pct / 100 * spread_bp
    notional_bp = _whole(whole_va_bp)
    assets_value, assets_fall = _value_and_fall(assets, curve, notional_bp)
    _, best_estimate_fall = _value_and_fall(liabilities, curve, notional_bp)
    if assets_value < 0:
        raise Refusal(f"The assets are worth {assets_value:,.2f}. Give what they pay as positive amounts.")
    ratio = min(max(0.0, assets_fall / best_estimate_fall), 1.0) if best_estimate_fall > 0 else 1.0
    va_bp = _whole(whole_va_bp * ratio * rule.factor_pct / 100)
    return InsurerVa(notional_bp, ratio, va_bp, assets_fall, best_estimate_fall)


def _value_and_fall(payments: Payments, curve: Curve, va_bp: float) -> tuple[float, float]:
    columns = dict(zip(("time", "amount"), times_and_amounts(payments), strict=True))
    # Both through a shift, so that a VA of 0 gives a fall of exactly 0.
    without, with_va = (value_liabilities(columns, curve.shifted(bp)).present_value for bp in (0, va_bp))
    return without, without - with_va


def _whole(figure_bp: float) -> int:
    return int(round_half_away(np.array(figure_bp), 0))
