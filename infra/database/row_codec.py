"""Input rows as plain values, the same for the database, for digests, and for a release's own copy."""

import datetime as dt
import hashlib
import json
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any, get_args, get_type_hints

from ...core.market.rows import KINDS, Row, key_of
from ..digests import canonical_json

Columns = list[Sequence[Any]]

# Part of the store's format, since `rows_digest` depends on it.
BATCH_ROWS = 500

# The fields that a kind of row has gained since its first format, with their defaults. Digests and snapshots
# leave them out where they are unused, so that the rows of an earlier format keep their digests.
_GAINED: dict[str, tuple[Any, ...]] = {"adjustments": ("", None, None)}

# By a field's type: to the plain value, and back. Adding 0.0 does away with -0.0, as SQLite would.
_CONVERSIONS: dict[type, tuple[Callable[[Any], Any], Callable[[Any], Any] | None]] = {
    dt.date: (cache(dt.date.isoformat), cache(dt.date.fromisoformat)),
    Decimal: (str, Decimal),
    float: ((0.0).__add__, None),
}


def plain_batches(kind: str, rows: Iterable[Sequence[Any]]) -> Iterator[Columns]:
    """A batch at a time, so that a million rows need not be in memory at once."""
    remaining = iter(rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        yield _converted(kind, batch, 0)


def rows_digest(kind: str, batches: Iterable[Columns]) -> str:
    digest = hashlib.sha256()
    for columns in batches:
        if (gained := _GAINED.get(kind)) and set(zip(*columns[-len(gained) :], strict=True)) == {gained}:
            columns = columns[: -len(gained)]
        for hint, column in zip(_field_types(kind), columns, strict=False):
            # Printing floats would take longer than all the rest.
            digest.update(
                struct.pack(f"<{len(column)}d", *column) if hint is float else canonical_json(column).encode()
            )
    return digest.hexdigest()


def snapshot(rows: Iterable[Row]) -> str:
    """The rows that a release was built from, as JSON that does not depend on their order."""
    rows = list(rows)
    by_kind = {
        kind: sorted((row for row in rows if type(row) is own), key=key_of) for kind, own in KINDS.items()
    }
    return canonical_json({kind: _plain_rows(kind, own) for kind, own in by_kind.items() if own})


def read_snapshot(text: str) -> list[Row]:
    return [
        KINDS[kind](*values)
        for kind, plain in json.loads(text).items()
        for values in zip(*_converted(kind, _whole_rows(kind, plain), 1), strict=True)
    ]


def _plain_rows(kind: str, rows: Sequence[Row]) -> list[tuple[Any, ...]]:
    plain = list(zip(*_converted(kind, rows, 0), strict=True))
    if gained := _GAINED.get(kind):
        return [row[: -len(gained)] if row[-len(gained) :] == gained else row for row in plain]
    return plain


def _whole_rows(kind: str, plain: list[list[Any]]) -> list[list[Any]]:
    width = len(KINDS[kind]._fields)
    return [row if len(row) == width else [*row, *_GAINED[kind]] for row in plain]


@cache
def _field_types(kind: str) -> list[Any]:
    return list(get_type_hints(KINDS[kind]).values())


def _converted(kind: str, rows: Sequence[Sequence[Any]], direction: int) -> Columns:
    """Column by column, which is several times faster than row by row."""
    columns: Columns = []
    for hint, column in zip(_field_types(kind), zip(*rows, strict=True), strict=True):
        optional = get_args(hint)
        convert = _CONVERSIONS.get(optional[0] if optional else hint, (None, None))[direction]
        if convert is None:
            columns.append(column)
        elif optional:
            columns.append([None if value is None else convert(value) for value in column])
        else:
            columns.append(list(map(convert, column)))
    return columns
