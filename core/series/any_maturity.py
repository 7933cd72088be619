"""A published curve between its whole years, from the rows of curves.csv and parameters.csv."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..curves.curve import Curve
from ..curves.rebuilding import curve_from_parameters
from ..errors import NonPositiveDiscount, Refusal
from ..liabilities import curve_from_spot_rates
from ..market.instruments import LONGEST_TENOR_YEARS
from ..market.tenors import MOST_TIMES, TIME_DECIMALS, in_years
from .figures import (
    DISCOUNT_DECIMALS,
    FORWARD_DECIMALS,
    UNROUNDED_DECIMALS,
    CurvePoint,
    Parameter,
    round_half_away,
)


class RatePoint(NamedTuple):
    """The columns of curves.csv at any time. Each figure is text, the maturity too."""

    date: dt.date
    curve: str
    variant: str
    maturity: str
    spot_rate: str
    forward_rate: str
    discount_factor: str


def official_curve(points: Sequence[CurvePoint]) -> Curve:
    """On one curve and variant's rates as printed, with the forward rate constant between them."""
    return curve_from_spot_rates([point.maturity for point in points], [float(p.spot_rate) for p in points])


def fitted_curve(points: Sequence[CurvePoint], parameters: Iterable[Parameter]) -> Curve | None:
    """The method's own curve behind one curve and variant's points. A shock to printed rates has none."""
    rows = _own_parameters(points, parameters)
    return curve_from_parameters(rows) if rows else None


def published_curve(points: Sequence[CurvePoint], parameters: Sequence[Parameter], *, fitted: bool) -> Curve:
    """Either of those, with its name, its date and its parameters."""
    date, name, variant = points[0][:3]
    curve = (fitted_curve(points, parameters) if fitted else None) or official_curve(points)
    return replace(curve, parameters=_own_parameters(points, parameters), name=f"{name} {variant}", date=date)


def _own_parameters(points: Sequence[CurvePoint], parameters: Iterable[Parameter]) -> dict[str, float]:
    return {row.parameter: float(row.value) for row in parameters if row[:3] == points[0][:3]}


def rates_at(
    points: Sequence[CurvePoint], parameters: Iterable[Parameter], times: ArrayLike
) -> list[RatePoint]:
    """A row for each time, for the one curve and variant of `points`. `parameters` may hold others' too.

    The spot rate is rounded as `points` are, and the discount factor follows from it. The forward rate is for
    the year that ends at the time, or from now within the first year.
    """
    if len({point[:3] for point in points}) != 1:
        raise Refusal("Give the points of one curve and variant, on one date.")
    fitted = fitted_curve(points, parameters)
    last = LONGEST_TENOR_YEARS if fitted else max(point.maturity for point in points)
    years = in_years(times).ravel()
    if years.size > MOST_TIMES:
        raise Refusal(f"Ask for at most {MOST_TIMES:,} maturities at once, not {years.size:,}.")
    if (outside := ~((years >= 10.0**-TIME_DECIMALS) & (years <= last))).any():
        raise Refusal(
            f"A maturity of this curve is above 0 and at most {last} years, not {years[outside][0]:g}."
        )
    years = years.round(TIME_DECIMALS)

    curve, decimals = fitted or official_curve(points), len(points[0].spot_rate.partition(".")[2])
    spots = curve.spot(years)
    spots = (
        spots.round(decimals) + 0.0 if decimals == UNROUNDED_DECIMALS else round_half_away(spots, decimals)
    )
    if (spots <= -0.9).any():
        raise NonPositiveDiscount(f"This curve has no usable rate at {years[spots <= -0.9].min():g} years.")
    forwards = curve.forward(np.maximum(years - 1, 0), years).round(FORWARD_DECIMALS) + 0.0
    # The parameters have 15 digits, which could tip a rate that lies on a half. So a printed year is copied.
    printed: dict[float, tuple[str, ...]] = {point.maturity: point[4:] for point in points}
    return [
        RatePoint(
            *points[0][:3],
            f"{time:.{TIME_DECIMALS}f}".rstrip("0").rstrip("."),
            *printed.get(time)
            or (
                f"{spot:.{decimals}f}",
                f"{forward:.{FORWARD_DECIMALS}f}",
                f"{(1 + spot) ** -time:.{DISCOUNT_DECIMALS}f}",
            ),
        )
        for time, spot, forward in zip(years.tolist(), spots.tolist(), forwards.tolist(), strict=True)
    ]
