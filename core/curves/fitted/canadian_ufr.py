"""Shen's Canadian UFR: a curve fitted to corporate bonds, and beyond them the forward rate

    F(t) = ln(1 + UFR) + b2 exp(-speed t) + b3 t exp(-speed t)          (equation 1)

The paper does not say how b2 and b3 follow from the market. Here F, run from time 0, gives the fitted spot
rate at the last liquid point and the fitted forward rate over the year before it.
"""

from collections.abc import Callable
from functools import partial
from math import log1p
from typing import Literal

import numpy as np
from pydantic import Field

from ...errors import Refusal
from ...market.instruments import Floats, Instruments
from ...market.yields import yields_to_maturity
from ...options import Options
from ..curve import Curve, ufr_parameters
from ..shared.declaration import Market, Method
from .exponential_spline import DECAY, spline_curve
from .factors.decay_search import DecaySearch
from .least_squares import CORPORATE_MATURITIES, liquid_part, with_extension_checked
from .nelson_siegel import NELSON_SIEGEL, factor_curve, tau_search_range

Fit = Literal["nelson-siegel", "exponential-spline"]

SPEED = 0.06
SPEED_LIMITS = (0.001, 1.0)
LEAST_OUTSTANDING = 100e6
WIDEST_YIELD_GAP_BP = 500.0


def fit_canadian_ufr(
    instruments: Instruments,
    ufr: float,
    *,
    fit: Fit = "nelson-siegel",
    last_liquid_point: float | None = None,
    speed: float = SPEED,
    tau: float | None = None,
    terms: int | None = None,
    decay: float | None = None,
    least_outstanding: float = LEAST_OUTSTANDING,
    widest_yield_gap_bp: float = WIDEST_YIELD_GAP_BP,
) -> Curve:
    """`tau` belongs to the Nelson-Siegel fit; `terms` and `decay` to the spline."""
    ufr_rows = ufr_parameters(ufr)
    if not SPEED_LIMITS[0] <= speed <= SPEED_LIMITS[1]:
        raise Refusal(f"The speed is from {SPEED_LIMITS[0]:g} to {SPEED_LIMITS[1]:g} a year, not {speed:g}.")
    liquid, last = liquid_part(instruments, last_liquid_point, CORPORATE_MATURITIES)
    if last <= 1:
        raise Refusal(f"The last liquid point must lie beyond 1 year, not at {last:g}.")
    if liquid.bonds:
        liquid = _eligible(liquid, least_outstanding, widest_yield_gap_bp)
    market = _market_curve(liquid, last, fit, tau, terms, decay)

    level, ends = log1p(ufr), np.array([last - 1, last])
    gaps = market.integrated_forward(ends) - level * ends
    weights = np.linalg.lstsq(_integrals(ends, speed), gaps, rcond=0)[0]
    x = partial(path_x, market.integrated_forward, last, level, speed, weights)
    path = {"speed": speed, "path_b2_pct": float(weights[0]) * 100, "path_b3_pct": float(weights[1]) * 100}
    curve = Curve(CANADIAN_UFR.name, x, {**ufr_rows, **market.parameters, **path}, liquid, market.warnings)
    return with_extension_checked(curve)


def path_x(
    market: Callable[[Floats], Floats],
    last: float,
    level: float,
    speed: float,
    weights: Floats,
    times: Floats,
) -> Floats:
    beyond = level * times + _integrals(times, speed) @ weights
    return np.where(times > last, beyond, market(np.minimum(times, last)))


def _eligible(bonds: Instruments, least_outstanding: float, widest_yield_gap_bp: float) -> Instruments:
    """The filters of section 2.1 on a bond's terms. One that the file has no column for passes every bond."""
    plain = bonds.keep(np.array([not bond.callable for bond in bonds.bonds]), "callable")
    large = plain.keep(
        np.array([bond.outstanding is None or bond.outstanding >= least_outstanding for bond in plain.bonds]),
        f"under {least_outstanding:,.0f} outstanding",
    )
    coupons = np.array([bond.coupon_pct / 100 for bond in large.bonds])
    gaps_bp = abs(yields_to_maturity(large).quoted - coupons) * 10_000
    return large.keep(
        gaps_bp.round(6) <= widest_yield_gap_bp,
        f"priced at a yield more than {widest_yield_gap_bp:g} bp from its coupon",
    )


def _market_curve(
    liquid: Instruments, last: float, fit: Fit, tau: float | None, terms: int | None, decay: float | None
) -> Curve:
    if fit == "nelson-siegel" and terms is None and decay is None:
        return factor_curve(NELSON_SIEGEL.name, liquid, last, DecaySearch((tau_search_range(liquid, tau),)))
    if fit == "exponential-spline" and tau is None:
        return spline_curve(liquid, last, terms, DECAY if decay is None else decay)
    raise Refusal(
        f"fit = {fit} cannot be used with these settings. The fit is nelson-siegel, which takes tau, or "
        "exponential-spline, which takes terms and decay."
    )


def _integrals(times: Floats, speed: float) -> Floats:
    """Those of exp(-speed s) and of s exp(-speed s), from 0 to each time: a column each."""
    first = -np.expm1(-speed * times) / speed
    return np.column_stack([first, (first - times * np.exp(-speed * times)) / speed])


class CanadianUfrOptions(Options):
    fit: Fit = "nelson-siegel"
    last_liquid_point: float | None = Field(None, gt=0)
    speed: float = SPEED
    tau: float | None = None
    terms: int | None = None
    decay: float | None = None
    least_outstanding: float = Field(LEAST_OUTSTANDING, ge=0)
    widest_yield_gap_bp: float = Field(WIDEST_YIELD_GAP_BP, gt=0)


def _fit(market: Market, options: CanadianUfrOptions, ufr: float | None) -> Curve:
    assert ufr is not None
    return fit_canadian_ufr(market.instruments, ufr, **options.model_dump())


CANADIAN_UFR = Method("canadian-ufr", "Canadian UFR", CanadianUfrOptions, _fit, ufr="required", exact=False)
