"""Two curves mixed by their annual spot rates, as DNB phased in a new method."""

from functools import partial

import numpy as np

from ...market.instruments import Floats
from ..curve import Curve

BLEND_PREFIX = "blend_"


def blended(first: Curve, second: Curve, weight: float) -> Curve:
    """`second` takes `weight` of each rate."""
    others = {BLEND_PREFIX + name: value for name, value in second.parameters.items()}
    # What both curves were fitted to. Where they interpolate differently, the blend all but reprices it.
    both = [curve.fitted for curve in (first, second) if curve.fitted is not None]
    fitted = min(both, key=len) if len(both) == 2 else None
    parameters = {**first.parameters, "blend_weight": weight, **others}
    x = partial(_blend_x, first, second, weight)
    return Curve(first.method, x, parameters, fitted, (*first.warnings, *second.warnings))


def _blend_x(first: Curve, second: Curve, weight: float, times: Floats) -> Floats:
    x: Floats = times * np.log1p((1 - weight) * first.spot(times) + weight * second.spot(times))
    return x
