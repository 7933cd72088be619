"""An insurer's own volatility adjustment, as Solvency II has it from 2027. RCS is the risk-corrected spread.

    notional VA       = share RCS, in whole bp
    sensitivity ratio = fall in the assets / fall in the best estimate, under the notional VA; within 0 and 1
    VA                = share ratio RCS factor + macro VA, in whole bp

An insurer in a euro country that has no approved factor adds

    macro VA = share ratio max(country's RCS - multiple RCS, 0) omega
    omega    = (country's RCS debt share - start) / (full - start), within 0 and 1
"""

import re
from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from .comparison import PublishedCurve
from .curves.curve import Curve
from .errors import Refusal
from .liabilities import value_liabilities
from .market.payments import Payments, times_and_amounts
from .options import Options
from .series.book import RuleBook
from .series.figures import round_half_away

WIDEST_SPREAD_BP = 2000


class MacroVaRule(Options):
    currency: str
    spread_multiple: float = Field(ge=0)
    starts_at_bp: float = Field(ge=0)
    full_at_bp: float
    none_for: tuple[str, ...] = ()  # countries

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.full_at_bp <= self.starts_at_bp:
            raise ValueError("full_at_bp must be above starts_at_bp")
        return self


class VaRule(Options):
    """A rule book's `[insurer_va]`, and the insurer's own factor and country."""

    share_pct: float = Field(gt=0, le=100)
    highest_factor_pct: float = Field(ge=100, le=1000)
    factor_pct: float = Field(100, gt=0)  # 100 is that of an insurer with none approved
    macro: MacroVaRule | None = None
    country: str | None = Field(None, pattern="^[A-Z]{2}$")
    country_spread_bp: float | None = Field(None, ge=-WIDEST_SPREAD_BP, le=WIDEST_SPREAD_BP)
    debt_share_pct: float | None = Field(None, ge=0, le=100)

    @classmethod
    def of(cls, book: RuleBook, overrides: Mapping[str, str | float]) -> Self:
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

    @model_validator(mode="after")
    def _macro_inputs_are_whole(self) -> Self:
        given = (self.country_spread_bp is not None, self.debt_share_pct is not None)
        if (any(given) or self.country) and not self.macro:
            raise ValueError("the rule book has no [insurer_va.macro]")
        if (any(given) or self.country) and not all(given) and not self.why_no_macro_va:
            raise ValueError("the macro VA needs both the country's country_spread_bp and its debt_share_pct")
        if self.debt_share_pct and self.debt_share_pct < 1:
            raise ValueError(f"debt_share_pct is in per cent: write {self.debt_share_pct * 100:g}")
        return self

    @property
    def why_no_macro_va(self) -> str | None:
        """Why it is zero whatever the spreads are."""
        if self.factor_pct != 100:
            return "An insurer with an approved factor gets no macro VA."
        if self.macro and self.country in self.macro.none_for:
            return f"{self.country} has no macro VA, since it takes a peer's government curve."
        return None


class InsurerVa(NamedTuple):
    notional_va_bp: int
    sensitivity_ratio: float
    va_bp: int
    assets_fall: float
    best_estimate_fall: float


class InsurerVaWithMacro(NamedTuple):
    """The result where the insurer's country, or that country's spread, is given."""

    notional_va_bp: int
    sensitivity_ratio: float
    va_bp: int  # with the macro VA
    assets_fall: float
    best_estimate_fall: float
    macro_va_bp: float


def published_va_inputs(
    parameters: Mapping[tuple[object, ...], Mapping[str, float]], base: PublishedCurve, country: str | None
) -> dict[str, float]:
    """Those of the three that a release has. Its `parameters` are by date, curve and variant."""
    own, countrys = (
        parameters.get((base.date, name, "base"), {}) for name in (base.curve, f"{base.curve}-{country}")
    )
    found = {
        "spread_bp": own.get("risk_corrected_spread_bp"),
        "country_spread_bp": countrys.get("risk_corrected_spread_bp"),
        "debt_share_pct": countrys.get("debt_share_pct"),
    }
    return {name: value for name, value in found.items() if value is not None}


def insurer_va(
    assets: Payments, liabilities: Payments, curve: Curve, spread_bp: float, rule: VaRule
) -> InsurerVa | InsurerVaWithMacro:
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
    va_bp = whole_va_bp * ratio * rule.factor_pct / 100
    if not rule.macro or (rule.country is None and rule.country_spread_bp is None):
        return InsurerVa(notional_bp, ratio, _whole(va_bp), assets_fall, best_estimate_fall)
    if re.match("[A-Z]{3}[ -]", curve.name) and curve.name[:3] != rule.macro.currency:
        raise Refusal(f"Only {rule.macro.currency} has a macro VA, and the curve is {curve.name}.")
    macro_bp = round(rule.share_pct / 100 * ratio * _macro_spread_bp(rule, rule.macro, spread_bp), 6)
    total_bp = _whole(va_bp + macro_bp)
    return InsurerVaWithMacro(notional_bp, ratio, total_bp, assets_fall, best_estimate_fall, macro_bp)


def _macro_spread_bp(rule: VaRule, macro: MacroVaRule, spread_bp: float) -> float:
    if rule.why_no_macro_va or rule.country_spread_bp is None or rule.debt_share_pct is None:
        return 0.0
    held_bp = rule.country_spread_bp * rule.debt_share_pct / 100
    omega = min(max((held_bp - macro.starts_at_bp) / (macro.full_at_bp - macro.starts_at_bp), 0), 1)
    return max(rule.country_spread_bp - macro.spread_multiple * spread_bp, 0) * omega


def _value_and_fall(payments: Payments, curve: Curve, va_bp: float) -> tuple[float, float]:
    columns = dict(zip(("time", "amount"), times_and_amounts(payments), strict=True))
    # Both through a shift, so that a VA of 0 gives a fall of exactly 0.
    without, with_va = (value_liabilities(columns, curve.shifted(bp)).present_value for bp in (0, va_bp))
    return without, without - with_va


def _whole(figure_bp: float) -> int:
    return int(round_half_away(np.array(figure_bp), 0))
