"""Cash flows as programs give them. Which number is the time is read from a name, or must be beyond doubt."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import Refusal
from .instruments import LONGEST_TENOR_YEARS, Floats
from .tenors import in_years

# `Payment`s or (time, amount) pairs; a table with the columns time and amount; or amounts by time.
Payments = Iterable[Any]

YEARS_INDEX_NAMES = ("time", "t", "year", "years", "maturity", "tenor", "term")
_FORMS = (
    "Give a DataFrame with the columns time and amount, a Series of amounts by time, or a list of "
    "Payment(time, amount)."
)


def times_and_amounts(payments: Payments) -> tuple[Floats, Floats]:
    times, amounts = _columns(payments)
    years = in_years(times)
    try:
        paid = np.asarray(amounts, dtype=float)
    except (TypeError, ValueError):
        paid = np.array(np.nan)
    if not (years.ndim == 1 and years.size and years.shape == paid.shape and np.isfinite(paid).all()):
        raise Refusal("Give one or more payments, each with a time and a finite amount.")
    if years.max() >= 1900:
        raise Refusal(f"A time is in years from now, so {years.max():g} cannot be one. {_FORMS}")
    # A payment of nothing needs no rate, so it may lie past a curve's end.
    return np.where((paid == 0) & (years > 0), 0.0, years), paid


def refuse_row_numbers(index: Any) -> None:
    """A Series that was given no index counts from 0, which would make every payment a year early."""
    if type(index).__name__ == "RangeIndex" and (index.name, index.start, index.step) == (None, 0, 1):
        raise Refusal(
            "This Series is indexed 0, 1, 2 and so on, as pandas numbers rows. Give it the times in years as "
            f"its index, as .set_axis(range(1, {len(index) + 1})) does for a payment at each year's end. "
            "If the first falls today, say that these are the times with .rename_axis('time')."
        )


def _columns(payments: Any) -> tuple[Any, Any]:
    if hasattr(payments, "columns"):  # a DataFrame
        indexed = "time" in getattr(getattr(payments, "index", None), "names", ())
        table = payments.reset_index() if indexed and "time" not in payments.columns else payments
        return _named(table, table.columns)
    if hasattr(payments, "rename_axis"):  # a Series
        refuse_row_numbers(payments.index)
        if payments.index.name is not None and str(payments.index.name).lower() not in YEARS_INDEX_NAMES:
            raise Refusal(f"This Series is by {payments.index.name}, not by time in years. {_FORMS}")
        return payments.index, payments
    if isinstance(payments, Mapping):
        by_time = not {"time", "amount"} & payments.keys()
        return (list(payments), list(payments.values())) if by_time else _named(payments, payments)
    if isinstance(payments, str) or not np.iterable(payments):
        raise Refusal(f"These are not payments. {_FORMS}")
    rows = list(payments)
    if all(hasattr(row, "time") and hasattr(row, "amount") for row in rows):
        return [row.time for row in rows], [row.amount for row in rows]
    if all(isinstance(row, Mapping) for row in rows):
        times, amounts = zip(*(_named(row, row) for row in rows), strict=True)
        return times, amounts
    return _pairs(rows, isinstance(payments, list | zip) and all(isinstance(row, tuple) for row in rows))


def _named(table: Any, names: Iterable[Any]) -> tuple[Any, Any]:
    if not {"time", "amount"} <= set(names):
        raise Refusal(f"The columns are {', '.join(map(str, names)) or 'none'}. {_FORMS}")
    return table["time"], table["amount"]


def _pairs(rows: list[Any], list_of_tuples: bool) -> tuple[Floats, Floats]:
    """Two rows of two could as well be (times, amounts), unless they are written as pairs usually are."""
    try:
        pairs = np.array(rows, dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.shape[1:] != (2,) or (len(pairs) == 2 and not list_of_tuples):
        raise Refusal(f"It is not clear which of these numbers are times and which amounts. {_FORMS}")
    times, amounts = pairs.T
    if times.max() > LONGEST_TENOR_YEARS or (len(pairs) > 2 and _likeness(amounts) > _likeness(times)):
        raise Refusal(f"These pairs look like (amount, time), not (time, amount). {_FORMS}")
    return times, amounts


def _likeness(column: Floats) -> int:
    """To times: 1 if it rises within a curve's reach, and 2 if it does so by even steps of up to a year."""
    steps = np.diff(column)
    if not (column[0] >= 0 and column[-1] <= LONGEST_TENOR_YEARS and (steps > 0).all()):
        return 0
    return 2 if steps[0] <= 1 and np.allclose(steps, steps[0]) else 1
