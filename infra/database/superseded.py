"""The values that later files have replaced."""

from collections.abc import Collection
from typing import Any, NamedTuple

import sqlalchemy as sa

from ...core.market.rows import KINDS, Row, key_of
from ...core.months import Month
from .stored_inputs import StoredFile, stored_files
from .tables import INPUT_ROWS, input_files


class Superseded(NamedTuple):
    row: Row
    file: StoredFile


def superseded_rows(
    connection: sa.Connection, kind: str, month: Month, rows: Collection[Row]
) -> dict[Row, Superseded]:
    """For each of these rows that replaced another value of its key, that value and its file."""
    table, files = INPUT_ROWS[kind], {file.id: file for file in stored_files(connection)}
    columns = (table.c[name] for name in KINDS[kind]._fields)
    query = sa.select(table.c.file_id, *columns).join(input_files).order_by(input_files.c.sequence)
    found: dict[Row, Superseded] = {}
    current: dict[tuple[Any, ...], Superseded] = {}
    for file_id, *values in connection.execute(
        query.where(table.c.date.between(month.first_day, month.last_day))
    ):
        row, file = KINDS[kind](*values), files[file_id]
        earlier = current.get(key_of(row))
        if earlier and earlier.row != row and row in rows:
            found[row] = earlier
        if not (file.withdrawn_at or (earlier and earlier.row == row)):
            current[key_of(row)] = Superseded(row, file)
    return found
