"""The market's curve, and then one forward rate held for ever: DNB's method from 2023."""

from functools import partial

from pydantic import Field

from ...errors import Refusal
from ...market.instruments import LONGEST_TENOR_YEARS, Instruments
from ...options import Options
from ..curve import Curve
from ..shared.bootstrap import bootstrap, held_beyond
from ..shared.declaration import Market, Method

DNB_FORWARD_FROM = 30.0


def fit_constant_forward(
    instruments: Instruments, last_liquid_point: float | None = None, forward_from: float | None = None
) -> Curve:
    """Beyond the last liquid point, hold the forward rate from `forward_from` to that point.

    `forward_from` is DNB's 30 years unless given; where the market ends sooner, the last tenor but one.
    """
    liquid = instruments.ending_at(last_liquid_point)
    market, last = bootstrap(liquid), liquid.last_maturity
    if forward_from is None:
        forward_from = DNB_FORWARD_FROM if last > DNB_FORWARD_FROM else float(market.times[-2])
    if not 0 <= forward_from < last:
        raise Refusal(f"forward_from, {forward_from:g}, must lie before the last liquid point, {last:g}.")
    held = market.forward(forward_from, last)
    parameters = {
        "last_liquid_point": last,
        "forward_from": forward_from,
        "forward_continuous_pct": held * 100,
        **market.rows(last),
    }
    return Curve(CONSTANT_FORWARD.name, partial(held_beyond, market.at, last, held), parameters, liquid)


class ConstantForwardOptions(Options):
    last_liquid_point: float | None = Field(None, gt=0, le=LONGEST_TENOR_YEARS)
    forward_from: float | None = Field(None, ge=0)


def _fit(market: Market, options: ConstantForwardOptions, ufr: float | None) -> Curve:
    return fit_constant_forward(market.instruments, options.last_liquid_point, options.forward_from)


CONSTANT_FORWARD = Method(
    "constant-forward", "Constant forward rate", ConstantForwardOptions, _fit, ufr="none", exact=True
)
