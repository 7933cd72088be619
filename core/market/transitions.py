"""A sector's one-year transition matrix: as it is stated, or as it follows from default probabilities."""

import datetime as dt
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from ..errors import MissingInput, Refusal
from ..months import Month
from .instruments import Floats
from .rows import SPREAD_MATURITIES, STEPS, DefaultProbability, Transition

DECIMALS = 4
OFF_GRID = 1e-5
ROW_SUM_TOLERANCE = 2e-4 + 1e-12  # from rounding each entry

MatrixRow = Transition | DefaultProbability


class Matrix(NamedTuple):
    date: dt.date
    values: Floats  # from each step, to each step and then to default
    is_derived: bool


def rows_in_force(rows: Iterable[MatrixRow], sector: str, month: Month) -> list[MatrixRow]:
    """Those of the latest date. One matrix is never made of two dates' rows."""
    last_day = month.last_day
    own = [row for row in rows if row.sector == sector and row.date <= last_day]
    latest = max((row.date for row in own), default=None)
    return [row for row in own if row.date == latest]


def matrix_of(rows: Collection[MatrixRow]) -> Matrix:
    """Of one sector and date."""
    date, sector = next(iter(rows))[:2]
    stated = {row.cqs: row[3:] for row in rows if isinstance(row, Transition)}
    probabilities = {
        (row.maturity, row.cqs): row.default_probability
        for row in rows
        if isinstance(row, DefaultProbability)
    }
    derived = (
        _derived(probabilities, f"The {sector} default probabilities of {date}") if probabilities else None
    )
    if derived is not None and not stated:
        return Matrix(date, derived, True)
    if lacking := [str(step) for step in STEPS if step not in stated]:
        raise MissingInput(f"The {sector} transitions of {date} lack cqs {', '.join(lacking)}.")
    values = (np.array([stated[step] for step in STEPS]) / 100).round(12)
    if derived is not None and abs(values - derived).max() > OFF_GRID:
        raise Refusal(
            f"The {sector} transitions of {date} are not those that the default probabilities of that day "
            "follow from. Leave out or withdraw one of the two."
        )
    return Matrix(date, values, False)


def _derived(probabilities: dict[tuple[int, int], float], what: str) -> Floats:
    """p(m + 1) - p(1) = T p(m), for T without default. Least squares gives it, to its four decimals."""
    for step in STEPS:
        if gaps := [maturity for maturity in SPREAD_MATURITIES if (maturity, step) not in probabilities]:
            raise MissingInput(f"{what} lack cqs {step} at {gaps[0]} years.")
    p = np.array([[probabilities[maturity, step] for step in STEPS] for maturity in SPREAD_MATURITIES])
    solved = np.column_stack([np.linalg.lstsq(p[:-1], p[1:] - p[0])[0].T, p[0]])
    values: Floats = solved.round(DECIMALS) + 0.0
    is_matrix = values.min() >= 0 and abs(values.sum(axis=1) - 1).max() <= ROW_SUM_TOLERANCE
    # Least squares takes little notice of the last maturity, so the equations themselves must hold too.
    misfit = abs(p[:-1] @ values[:, :-1].T - (p[1:] - p[0])).max()
    if not is_matrix or max(abs(solved - values).max(), misfit) > OFF_GRID:
        raise Refusal(
            f"{what} follow from no transition matrix with {DECIMALS} decimals: one is wrong, or they have "
            "been rounded. Supply them with all their digits, or supply the transitions."
        )
    return values
