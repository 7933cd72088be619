"""The published figures: the rows of curves.csv and parameters.csv, and their exact text."""

import datetime as dt
from collections.abc import Iterable, Sequence
from math import isclose
from typing import NamedTuple

import numpy as np

from ..market.instruments import Floats

VARIANTS = ("base", "va", "shock_up", "shock_down", "va_shock_up", "va_shock_down")
FORWARD_DECIMALS = 8
DISCOUNT_DECIMALS = 12
UNROUNDED_DECIMALS = 14
# The columns of the adjustments that parameters.csv passes on, for an insurer's own VA.
VA_INPUTS = ("risk_corrected_spread_bp", "debt_share_pct")


class CurvePoint(NamedTuple):
    """A row of curves.csv. The rates are text, because the printed digits are the official figure."""

    date: dt.date
    curve: str
    variant: str
    maturity: int
    spot_rate: str
    forward_rate: str
    discount_factor: str


class Parameter(NamedTuple):
    """A row of parameters.csv."""

    date: dt.date
    curve: str
    variant: str
    parameter: str
    value: str


def round_half_away(rates: Floats, decimals: int) -> Floats:
    # Snapping to a millionth of the last place first keeps floating-point noise from deciding an exact half.
    units = np.round(abs(rates) * 10.0**decimals, 6)
    rounded: Floats = np.copysign(np.floor(units + 0.5), rates) / 10.0**decimals + 0.0
    return rounded


def curve_lines(
    date: dt.date,
    curve: str,
    variant: str,
    spot_decimals: int,
    spots: Floats,
    forwards: Floats,
    factors: Floats,
) -> str:
    """The lines of curves.csv for the maturities 1, 2, 3 and so on: fixed-point, and never `-0.00000`."""
    line = f"{date},{curve},{variant},%d,%.{spot_decimals}f,%.{FORWARD_DECIMALS}f,%.{DISCOUNT_DECIMALS}f\n"
    rates = (spots.round(spot_decimals) + 0.0, forwards.round(FORWARD_DECIMALS) + 0.0)
    # One formatting of the whole table is three times as fast as one for each figure.
    return (
        line
        * len(spots)
        % tuple(np.column_stack((np.arange(1, len(spots) + 1), *rates, factors)).ravel().tolist())
    )


def printed_parameter(value: float) -> str:
    return np.format_float_positional(value + 0.0, precision=15, fractional=False, trim="-")


def csv_lines(rows: Iterable[Sequence[object]]) -> str:
    """No field of these files needs quoting."""
    return "".join([",".join(map(str, row)) + "\n" for row in rows])


def curves_csv(points: Iterable[CurvePoint]) -> bytes:
    return csv_lines([CurvePoint._fields, *points]).encode()


def parameters_csv(parameters: Iterable[Parameter]) -> bytes:
    return csv_lines([Parameter._fields, *parameters]).encode()


def read_curves_csv(content: bytes) -> list[CurvePoint]:
    """Read back a curves.csv that `curves_csv` wrote. A user's file goes through the readers instead."""
    return points_in(content.decode().partition("\n")[2])


def points_in(lines: str) -> list[CurvePoint]:
    return [
        CurvePoint(dt.date.fromisoformat(date), curve, variant, int(maturity), spot, forward, discount)
        for date, curve, variant, maturity, spot, forward, discount in _rows(lines)
    ]


def read_parameters_csv(content: bytes) -> list[Parameter]:
    return [Parameter(dt.date.fromisoformat(date), *rest) for date, *rest in _rows(content.decode())[1:]]


def curve_differences(old: Sequence[CurvePoint], new: Sequence[CurvePoint]) -> list[str]:
    """Where two sets of points differ. Another machine may round a forward rate's last place otherwise."""
    before, after = ({point[:4]: point for point in points} for points in (old, new))
    differences = []
    for key in {**before, **after}:
        was, now = before.get(key), after.get(key)
        place = f"{key[1]} {key[2]} at {key[3]} years"
        if was is None or now is None:
            differences.append(f"{place} is {'new' if was is None else 'gone'}")
        elif float(was.spot_rate) != float(now.spot_rate):
            differences.append(f"{place}: spot rate {was.spot_rate}, now {now.spot_rate}")
        elif not _within_last_place(was.forward_rate, now.forward_rate, FORWARD_DECIMALS):
            differences.append(f"{place}: forward rate {was.forward_rate}, now {now.forward_rate}")
        elif not _within_last_place(was.discount_factor, now.discount_factor, DISCOUNT_DECIMALS):
            differences.append(f"{place}: discount factor {was.discount_factor}, now {now.discount_factor}")
    return differences


def parameter_differences(old: Sequence[Parameter], new: Sequence[Parameter]) -> list[str]:
    """Parameters that differ by more than the noise of a linear solver, and VA inputs that came or went.

    Any other row that only one set has is no difference, since a later version may print more of them.
    """
    before, after = ({row[:4]: row.value for row in rows} for rows in (old, new))
    came_or_went = [
        f"{key[1]} {key[2]}: {key[3]} {before.get(key, 'none')}, now {after.get(key, 'none')}"
        for key in {**before, **after}
        if key[3] in VA_INPUTS and (key in before) != (key in after)
    ]
    return came_or_went + [
        f"{row.curve} {row.variant}: {row.parameter} {row.value}, now {after[row[:4]]}"
        for row in old
        if row[:4] in after
        and not isclose(float(row.value), float(after[row[:4]]), rel_tol=1e-6, abs_tol=5e-7)
    ]


def _within_last_place(first: str, second: str, decimals: int) -> bool:
    return first == second or isclose(
        float(first), float(second), rel_tol=1e-14, abs_tol=1.5 * 10.0**-decimals
    )


def _rows(lines: str) -> list[list[str]]:
    return [line.split(",") for line in lines.splitlines()]
