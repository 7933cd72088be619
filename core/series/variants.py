"""From ingredients to published rates: the base curve, the curve with VA, and their shocks."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import floor

import numpy as np

from ..curves.curve import Curve
from ..curves.shared.blend import blended
from ..curves.shared.declaration import Market
from ..curves.shared.shocks import Direction, MarketRateShocks, MarketShock, PrintedRateShocks
from ..errors import NonPositiveDiscount
from ..market.instruments import Floats, zero_rates
from ..market.selection import Prices
from ..options import Options
from .figures import round_half_away
from .ingredients import Ingredients
from .rules import Fit

DIRECTIONS: tuple[Direction, ...] = ("up", "down")


@dataclass(frozen=True)
class Variant:
    """Rates at the maturities 1, 2, 3 and so on."""

    spot_rates: Floats  # as published
    forward_rates: Floats
    curve: Curve | None  # None for a shock to the printed rates
    blended: tuple[Curve, ...] = ()  # the two curves that `curve` mixes, if it is a blend

    @cached_property
    def discount_factors(self) -> Floats:
        """From the rates as published, so that both give one valuation."""
        factors: Floats = (1 + self.spot_rates) ** -np.arange(1.0, len(self.spot_rates) + 1)
        return factors


def make_variants(
    ingredients: Ingredients, va_bp: float | None, *, shocked: bool = True
) -> dict[str, Variant]:
    rule = ingredients.rule
    deduction_bp = ingredients.adjustments.cra_bp + rule.currency_adjustment_bp
    market = ingredients.history.market(ingredients.prices, deduction_bp)
    ufrs = [decision.ufr if decision else None for decision in ingredients.ufrs]
    bases = [
        fit.implementation.fit(market, _options(fit, ingredients.prices), ufr)
        for fit, ufr in zip(rule.fits, ufrs, strict=True)
    ]
    years = np.arange(1.0, rule.maturities + 1)

    def printed(rates: Floats) -> Floats:
        return _above_minus_one(
            rates if rule.decimals == "unrounded" else round_half_away(rates, rule.decimals)
        )

    def publish(curves: list[Curve]) -> Variant:
        curve = blended(curves[0], curves[1], rule.blend.weight) if rule.blend else curves[0]
        rates = curve.spot(years)
        return Variant(printed(rates), _forwards(years, rates), curve, tuple(curves) if rule.blend else ())

    def varied(va: float, shock: MarketShock | None = None) -> Variant:
        return publish([_vary(*each, market, va, shock) for each in zip(rule.fits, bases, ufrs, strict=True)])

    variants = {"base": publish(bases)}
    vas = {"": 0.0}
    if va_bp is not None:
        vas["va_"] = va_bp / 10_000
        variants["va"] = varied(va_bp / 10_000)
    for prefix, va in vas.items():
        for direction in DIRECTIONS if shocked else ():
            name = f"{prefix}shock_{direction}"
            if isinstance(rule.shocks, MarketRateShocks):
                variants[name] = varied(va, MarketShock(rule.shocks, direction))
            elif rule.shocks:
                unshocked = variants["va" if prefix else "base"]
                rates = printed(_shock_printed(rule.shocks, direction, years, variants["base"], unshocked))
                variants[name] = Variant(rates, _forwards(years, rates), None)
    return variants


def _options(fit: Fit, prices: Prices) -> Options:
    """A judgement that drops the last tenor moves a stated last liquid point too."""
    stated = getattr(fit.options, "last_liquid_point", None)
    if stated and prices.dropped_end_months and (last := prices.quotes[-1].tenor_months / 12) < stated:
        return fit.options.model_copy(update={"last_liquid_point": last})
    return fit.options


def _vary(
    fit: Fit, base: Curve, ufr: float | None, market: Market, va: float, shock: MarketShock | None
) -> Curve:
    method = fit.implementation
    if method.vary:
        return method.vary(market, fit.options, ufr, va, shock)
    # As EIOPA does: add the VA to the unrounded rate of each whole year to the last liquid point, and refit.
    years = np.arange(1.0, max(floor(base.parameters["last_liquid_point"] + 1e-9), 1) + 1)
    rates = zero_rates(years, base.spot(years) + va, date=market.instruments.date)
    kept = {"last_liquid_point": float(years[-1])} if getattr(fit.options, "last_liquid_point", None) else {}
    if hasattr(fit.options, "convergence_point") and "convergence_point" in base.parameters:
        kept["convergence_point"] = base.parameters["convergence_point"]
    return method.fit(replace(market, instruments=rates), fit.options.model_copy(update=kept), ufr)


def _shock_printed(
    shocks: PrintedRateShocks, direction: Direction, years: Floats, base: Variant, unshocked: Variant
) -> Floats:
    """With a VA, the gap between its curve and the base curve is added to the shocked base rate."""
    rates, own = (round_half_away(variant.spot_rates, shocks.decimals) for variant in (base, unshocked))
    return round_half_away(shocks.apply(direction, years, rates) + own - rates, shocks.decimals)


def _forwards(years: Floats, spot_rates: Floats) -> Floats:
    x = years * np.log1p(spot_rates)
    x[1:] -= x[:-1].copy()
    forwards: Floats = np.expm1(x)
    return forwards


def _above_minus_one(rates: Floats) -> Floats:
    if rates.min() <= -0.9:
        raise NonPositiveDiscount(
            f"The rate at {rates.argmin() + 1} years is {rates.min():.0%}, which gives no usable discount "
            "factor. Check the inputs, or publish fewer maturities."
        )
    return rates
