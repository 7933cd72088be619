"""Times as programs give them: years as numbers, or text such as `10Y`, `6M` and `1Y6M`."""

import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import Refusal

MOST_TIMES = 10_000  # in one table; weekly steps fit
TIME_DECIMALS = 12  # enough for a discount factor to follow from the time as printed

_NUMBER = r"([0-9]+\.?[0-9]*|\.[0-9]+)"
_TENOR = re.compile(rf"(?=.)(?:{_NUMBER} ?Y ?)?(?:{_NUMBER} ?M)?")


def in_years(times: ArrayLike) -> NDArray[np.float64]:
    """An array of the same shape. A date is refused: as a number it would count days or nanoseconds."""
    try:
        given = np.asarray(times)
    except ValueError:
        raise Refusal("Give the times as one list of numbers.") from None
    if given.dtype.kind in "fiu":
        return given.astype(float, copy=False)
    if given.dtype.kind in "Mm":
        raise Refusal("Times are years from the curve's date, such as 12.5 or '10Y', not dates or durations.")
    return np.array([_years(time) for time in given.ravel().tolist()], dtype=float).reshape(given.shape)


def _years(time: object) -> float:
    text = str(time).strip().upper()
    if match := _TENOR.fullmatch(text):
        return float(match[1] or 0) + float(match[2] or 0) / 12
    try:
        return float(text)
    except ValueError:
        raise Refusal(f"{str(time)[:40]!r} is not a time. Write years as 12.5, or as 10Y or 6M.") from None


def step_times(step: str | float, last_maturity: float) -> NDArray[np.float64]:
    """Every multiple of `step`, such as `1M` or 0.5, up to `last_maturity`."""
    years = _years(step)
    if not (last_maturity / MOST_TIMES <= years <= last_maturity and years > 0):
        raise Refusal(
            f"A step of {step} does not fit: it must give from 1 to {MOST_TIMES:,} maturities within "
            f"{last_maturity:g} years. Write it as 1M, 6M or 5Y."
        )
    return in_years(np.arange(1, int(last_maturity / years + 1e-9) + 1) * years).round(TIME_DECIMALS)
