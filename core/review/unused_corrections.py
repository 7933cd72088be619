"""Rows that look like a correction of a row in use, and that the month does not use."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from ..market.data import Priced
from ..market.row_changes import RowChange, place_of
from ..market.rows import MacroValue, Quote, Row
from ..months import Month

# A price that is dated further before the quote day is taken for history.
_MOST_DAYS_EARLY = 3


class Delivery(NamedTuple):
    """Of the file that brought a row."""

    sequence: int
    at: dt.datetime


class UnusedCorrection(NamedTuple):
    row: Row
    in_use: Row
    arrived_at: dt.datetime

    def __str__(self) -> str:
        """For the desk alone: it has licensed values."""
        (day, source), (used_day, used_source) = _label(self.row), _label(self.in_use)
        new, old = RowChange(None, self.row), RowChange(self.in_use, None)
        said = f"{new.name} ({new.texts[1]}) looks like a correction of {old.texts[0]}, and is not used."
        if day != used_day:
            said += f" It is dated {day}, but the row in use is dated {used_day}."
        if source != used_source:
            own, other = (f"the source {each}" if each else "no source" for each in (source, used_source))
            said += f" It has {own}, but the row in use has {other}."
        return said


def unused_corrections(
    month: Month, used_rows: Collection[Row], deliveries: Mapping[Row, Delivery]
) -> list[UnusedCorrection]:
    """Each came in a later file than a row in use, and has another value and another day or source.

    A day or a source that brings a whole set of other values is another set of data, and no correction.
    """
    own = [row for row in deliveries if not isinstance(row, MacroValue) and Month.of(row.date) == month]
    # Of several days or sources in use, the latest day's row and the most used source's.
    shares = Counter(_label(row) for row in own if row in used_rows)
    ranked = sorted((row for row in own if row in used_rows), key=lambda row: (row.date, shares[_label(row)]))
    in_use = {place_of(row): row for row in ranked}
    pairs = [(row, in_use[place_of(row)]) for row in own if row not in used_rows and place_of(row) in in_use]
    sizes = Counter(_set_of(row) for row in in_use.values())
    # Another vendor's set may well agree with ours, so all of its rows count.
    rivals = Counter(_set_of(row) for row, used in pairs if _differ(row, used) or _is_foreign(row, used))
    return [
        UnusedCorrection(row, used, deliveries[row].at)
        for row, used in pairs
        if deliveries[row].sequence > deliveries[used].sequence
        and _differ(row, used)
        and rivals[_set_of(row)] <= max(1, sizes[_set_of(used)] / 2)
        and (isinstance(row, Quote) or _label(row)[1] == _label(used)[1])
        and not (isinstance(row, Priced) and (used.date - row.date).days > _MOST_DAYS_EARLY)
    ]


def _label(row: Any) -> tuple[dt.date, str]:
    return row.date, getattr(row, "source", "")


def _set_of(row: Row) -> tuple[Any, ...]:
    return type(row), getattr(row, "currency", ""), getattr(row, "instrument", ""), *_label(row)


def _is_foreign(row: Row, used: Row) -> bool:
    return _label(row)[1] not in ("", _label(used)[1])


def _differ(row: Row, used: Row) -> bool:
    return RowChange(row, used).undone() != used
