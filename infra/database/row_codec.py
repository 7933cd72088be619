"""Input rows as plain values, the same for the database, for digests, and for a release's own copy."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache
from typing import Any, get_args, get_type_hints

from ...core.market.rows import KINDS, Row, key_of
from ..digests import canonical_json, sha256

Plain = tuple[Any, ...]

# By a field's type: to the plain value, and back. Adding 0.0 does away with -0.0, as SQLite would.
_CONVERSIONS: dict[type, tuple[Callable[[Any], Any], Callable[[Any], Any] | None]] = {
    dt.date: (cache(dt.date.isoformat), cache(dt.date.fromisoformat)),
    Decimal: (str, Decimal),
    float: (lambda value: value + 0.0, None),
}


def to_plain(kind: str, rows: Sequence[Row]) -> list[Plain]:
    return list(_converted(kind, rows, 0))


def rows_digest(plain: Sequence[Plain]) -> str:
    return sha256(canonical_json(plain))


def snapshot(rows: Iterable[Row]) -> str:
    """The rows that a release was built from, as JSON that does not depend on their order."""
    rows = list(rows)
    by_kind = {
        kind: sorted((row for row in rows if type(row) is own), key=key_of) for kind, own in KINDS.items()
    }
    return canonical_json({kind: to_plain(kind, own) for kind, own in by_kind.items() if own})


def read_snapshot(text: str) -> list[Row]:
    return [
        KINDS[kind](*values)
        for kind, plain in json.loads(text).items()
        for values in _converted(kind, plain, 1)
    ]


def _converted(kind: str, rows: Sequence[Sequence[Any]], direction: int) -> Iterable[Plain]:
    """Column by column, which is several times faster than row by row."""
    if not rows:
        return []
    columns = []
    for index, hint in enumerate(get_type_hints(KINDS[kind]).values()):
        conversion = _CONVERSIONS.get((get_args(hint) or (hint,))[0])
        convert = conversion[direction] if conversion else None
        column = [row[index] for row in rows]
        columns.append([None if value is None else convert(value) for value in column] if convert else column)
    return zip(*columns, strict=True)
