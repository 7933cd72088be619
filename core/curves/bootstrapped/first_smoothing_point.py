"""The method of the Dutch Committee Parameters, of DNB until 2022, and of Solvency II from 2027.

Up to the first smoothing point F the curve is the market's. With x(t) = -ln P(t), w = ln(1 + UFR),
and the last liquid forward rate LLFR = sum of weight(T) f(F, T):

    x(F + h) = x(F) + h w + (LLFR - w) (1 - exp(-alpha h)) / alpha
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import log1p
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ...errors import MissingInput, NonPositiveDiscount, Refusal
from ...market.instruments import LONGEST_TENOR_YEARS, Floats, Instruments
from ...options import Options
from ..curve import Curve, ufr_parameters
from ..shared.bootstrap import Knots, bootstrap
from ..shared.declaration import Market, Method
from ..shared.shocks import MarketShock, at_maturities

# The Committee's advice of 2019, which is the default outside a rule book.
COMMITTEE_POINT = 30.0
COMMITTEE_ALPHA = 0.02
COMMITTEE_WEIGHTS = {40.0: 2 / 3, 50.0: 1 / 3}

LOWEST_ALPHA, HIGHEST_ALPHA = 1e-6, 100
Alpha = Annotated[float, Field(ge=LOWEST_ALPHA, le=HIGHEST_ALPHA)]
Tenor = Annotated[float, Field(gt=0, le=LONGEST_TENOR_YEARS)]


def fit_first_smoothing_point(
    instruments: Instruments,
    ufr: float,
    first_smoothing_point: float = COMMITTEE_POINT,
    alpha: float = COMMITTEE_ALPHA,
    llfr_weights: Mapping[float, float] | None = None,
    *,
    earlier_days: Sequence[Instruments] = (),
    va: float = 0.0,
    shock: MarketShock | None = None,
    drop_unquoted: bool = False,
) -> Curve:
    """The LLFR is the mean over the quote day and `earlier_days`.

    Unless given, the weights are the Committee's at its smoothing point, and otherwise all on the point.
    With `drop_unquoted`, a tenor beyond the point that a day lacks drops out, and the rest are scaled up.
    """
    point = float(first_smoothing_point)
    if llfr_weights is None:
        llfr_weights = COMMITTEE_WEIGHTS if point == COMMITTEE_POINT else {point: 1.0}
    days = [*earlier_days, instruments]
    _check(point, alpha, llfr_weights)
    weights_by_day = [_weights_of(day, point, llfr_weights, drop_unquoted) for day in days]
    llfr_weights = weights_by_day[-1]
    if shock:
        ufr = shock.ufr(ufr)
    ufr_rows, intensity = ufr_parameters(ufr), log1p(ufr)

    markets = [_shocked(bootstrap(day), shock) if shock else bootstrap(day) for day in days]
    llfrs = [
        _llfr(knots, day, point, weights)
        for knots, day, weights in zip(markets, days, weights_by_day, strict=True)
    ]
    llfr = sum(llfrs) / len(llfrs) + llfr_weights.get(point, 0) * log1p(va)
    market = Knots(markets[-1].times, markets[-1].x + markets[-1].times * log1p(va))
    floor_pct = shock.floor_pct if shock else None
    x = partial(smoothed_x, market, point, alpha, llfr, intensity, floor_pct)
    parameters = {
        **ufr_rows,
        "alpha": alpha,
        "first_smoothing_point": point,
        "last_liquid_point": float(max(llfr_weights)),
        "llfr_continuous_pct": llfr * 100,
        "llfr_days": len(days),
        **{f"llfr_weight_{tenor:g}": weight for tenor, weight in sorted(llfr_weights.items())},
        **market.rows(point),
        **{f"floor_pct_{maturity}": value for maturity, value in (floor_pct or {}).items()},
    }
    # Only the instruments up to the point are repriced, and none once a VA or a shock has moved the rates.
    unmoved = not (va or shock) and instruments.maturities[0] <= point
    return Curve(FIRST_SMOOTHING_POINT.name, x, parameters, instruments.up_to(point) if unmoved else None)


def smoothed_x(
    market: Knots,
    point: float,
    alpha: float,
    llfr: float,
    intensity: float,
    floor_pct: Mapping[int, float] | None,
    times: Floats,
) -> Floats:
    h = np.maximum(times - point, 0)
    x = market.at(times - h) + h * intensity - (llfr - intensity) * np.expm1(-alpha * h) / alpha
    if floor_pct:
        x = np.maximum(x, times * np.log1p(at_maturities(floor_pct.items(), times)[0]))
    return x


def _llfr(market: Knots, quoted: Instruments, point: float, weights: Mapping[float, float]) -> float:
    """A weight on the smoothing point itself applies to the forward rate from the quoted tenor before it."""
    before = max((tenor for tenor in quoted.maturities.tolist() if tenor < point), default=0.0)
    return sum(
        weight * (market.forward(before, point) if tenor == point else market.forward(point, tenor))
        for tenor, weight in weights.items()
    )


def _shocked(market: Knots, shock: MarketShock) -> Knots:
    years = np.union1d(market.times[1:], np.arange(1.0, market.times[-1]))
    rates = shock.rates(years, np.expm1(market.at(years) / years))
    if rates.min() <= -1:
        raise NonPositiveDiscount(
            f"The shock takes a rate to {rates.min():.0%}. Check the quotes and factors."
        )
    return Knots(np.append(0.0, years), np.append(0.0, years * np.log1p(rates)))


def _check(point: float, alpha: float, weights: Mapping[float, float]) -> None:
    if not (point > 0 and LOWEST_ALPHA <= alpha <= HIGHEST_ALPHA):
        raise Refusal(
            f"The first smoothing point and alpha must be above 0, and alpha at most {HIGHEST_ALPHA}."
        )
    _summing_to_one(weights)
    if min(weights) < point:
        raise Refusal(f"llfr_weights has {min(weights):g}, before the first smoothing point of {point:g}.")


def _weights_of(
    day: Instruments, point: float, weights: Mapping[float, float], drop_unquoted: bool
) -> Mapping[float, float]:
    quoted = {point, *day.maturities.tolist()}
    if drop_unquoted and not quoted >= weights.keys():
        kept = {tenor: weight for tenor, weight in weights.items() if tenor in quoted}
        if not (total := sum(kept.values())):
            tenors = ", ".join(f"{tenor:g}" for tenor, weight in weights.items() if weight)
            raise MissingInput(f"The LLFR needs a quote at one of its tenors at least: {tenors} years.")
        weights = {tenor: weight / total for tenor, weight in kept.items()}
    if day.last_maturity < max(weights):
        raise MissingInput(
            f"The LLFR needs quotes to {max(weights):g} years, and they end at {day.last_maturity:g}. Supply "
            "them, or set first_smoothing_point and llfr_weights."
        )
    return weights


def _summing_to_one(weights: Mapping[float, float]) -> Mapping[float, float]:
    if not abs(sum(weights.values()) - 1) <= 1e-9 or min(weights.values()) < 0:
        raise Refusal(f"llfr_weights must not be negative and must sum to 1, not {sum(weights.values()):g}.")
    return weights


def _read_weights(value: Any) -> Any:
    """Take `40:0.67,50:0.33` as well as a table, and fractions such as `2/3`."""
    try:
        pairs = [pair.split(":") for pair in value.split(",")] if isinstance(value, str) else value.items()
        return {float(tenor): float(Fraction(str(weight).strip())) for tenor, weight in pairs}
    except (ValueError, ArithmeticError, AttributeError):
        raise ValueError("write tenors and their weights as 40:0.67,50:0.33") from None


Weights = Annotated[dict[Tenor, float], BeforeValidator(_read_weights), AfterValidator(_summing_to_one)]


class FirstSmoothingPointOptions(Options):
    first_smoothing_point: Tenor | Literal["last-liquid-point"] = COMMITTEE_POINT
    alpha: Alpha = COMMITTEE_ALPHA
    llfr_weights: Weights | None = None
    llfr_days: int = Field(1, ge=1, le=23)
    phase_in: bool = False
    phase_in_alpha: Alpha | None = None
    drop_unquoted: bool = False  # EIOPA's rule for a tenor beyond the smoothing point that has no quote

    @property
    def droppable_beyond(self) -> float | None:
        """The point, where it is the one tenor that a day must have."""
        point = self.first_smoothing_point
        return point if self.drop_unquoted and point != "last-liquid-point" else None

    @property
    def reach(self) -> float:
        """How far the quotes must go, in years, if that is settled here and not by the listed tenors."""
        if self.first_smoothing_point == "last-liquid-point":
            return 0
        return max(self.llfr_weights or [self.first_smoothing_point])

    @model_validator(mode="after")
    def _phase_in_has_an_alpha(self) -> Self:
        if self.phase_in and self.phase_in_alpha is None:
            raise ValueError("phase_in needs a phase_in_alpha, and the rules have none for this month")
        return self


def _vary(
    market: Market,
    options: FirstSmoothingPointOptions,
    ufr: float | None,
    va: float = 0.0,
    shock: MarketShock | None = None,
) -> Curve:
    assert ufr is not None
    point, weights = options.first_smoothing_point, options.llfr_weights
    if point == "last-liquid-point":
        point = market.instruments.last_maturity
        weights = weights or {point: 1.0}
        if max(weights) > point:
            raise Refusal(
                f"llfr_weights goes beyond the last liquid point, {point:g} years. Give "
                "first_smoothing_point in years, and the quotes up to the last weight are read too."
            )
    alpha = options.phase_in_alpha if options.phase_in and options.phase_in_alpha else options.alpha
    earlier_days = market.earlier_days(options.llfr_days - 1)
    return fit_first_smoothing_point(
        market.instruments,
        ufr,
        point,
        alpha,
        weights,
        earlier_days=earlier_days,
        va=va,
        shock=shock,
        drop_unquoted=options.drop_unquoted,
    )


FIRST_SMOOTHING_POINT = Method(
    "first-smoothing-point",
    "First smoothing point",
    FirstSmoothingPointOptions,
    _vary,
    ufr="required",
    exact=True,
    vary=_vary,
    standard_shocks="solvency-ii-2027",
)
