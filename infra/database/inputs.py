"""Input files and their rows."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from ...core.market.rows import KEY_LENGTH, KINDS, Row
from ...core.months import Month
from .facts import Fact, get_fact, set_fact
from .row_codec import Plain
from .tables import INPUT_ROWS, input_files


class StoredFile(NamedTuple):
    id: int
    sha256: str
    options: str
    name: str
    kind: str
    size_bytes: int
    row_count: int
    rows_sha256: str
    warnings: list[str]
    suppliers: list[str]
    sequence: int
    ingested_at: dt.datetime
    withdrawn_at: dt.datetime | None

    @property
    def key(self) -> str:
        """Where the file is kept as it arrived."""
        return input_key(self.sha256)


def input_key(sha256: str) -> str:
    return f"inputs/{sha256}"


def stored_files(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[StoredFile]:
    query = sa.select(input_files).where(*conditions).order_by(input_files.c.id)
    return [StoredFile(*row) for row in connection.execute(query)]


def inputs_version(connection: sa.Connection) -> int:
    return int(get_fact(connection, Fact.INPUTS_VERSION) or 0)


def next_inputs_version(connection: sa.Connection) -> int:
    version = inputs_version(connection) + 1
    set_fact(connection, Fact.INPUTS_VERSION, str(version))
    return version


def insert_rows(connection: sa.Connection, kind: str, file_id: int, plain: Sequence[Plain]) -> None:
    """Straight through the driver, since a file may have a million."""
    table = INPUT_ROWS[kind]
    rows = ((file_id, position, *row) for position, row in enumerate(plain))
    columns = ", ".join(f'"{column.name}"' for column in table.columns)
    cursor: Any = connection.connection.cursor()
    try:
        if connection.dialect.name == "sqlite":
            marks = ", ".join("?" * len(table.columns))
            cursor.executemany(f"INSERT INTO {table.name} ({columns}) VALUES ({marks})", rows)
        else:
            with cursor.copy(f"COPY {table.name} ({columns}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
    except connection.dialect.loaded_dbapi.Error as error:
        raise sa.exc.OperationalError(None, None, error) from error


def rows_of_file(connection: sa.Connection, file: StoredFile) -> list[Row]:
    table = INPUT_ROWS[file.kind]
    query = sa.select(table).where(table.c.file_id == file.id).order_by(table.c.position)
    return [row for row, _ in _typed(file.kind, connection.execute(query))]


def current_rows(
    connection: sa.Connection,
    kind: str,
    currencies: Collection[str] | None = None,
    first: Month | None = None,
    last: Month | None = None,
    *conditions: sa.ColumnElement[bool],
) -> dict[Row, int]:
    """The row in force for each key, with the id of its file. Macro rows have no currency or month.

    A later file's row supersedes only if its value differs, so a repeated row remembers its first file.
    """
    table = INPUT_ROWS[kind]
    query = sa.select(table).join(input_files).where(input_files.c.withdrawn_at.is_(None), *conditions)
    if currencies is not None:
        query = query.where(table.c.currency.in_(sorted(currencies)))
    if first:
        query = query.where(table.c.date >= first.first_day)
    if last:
        query = query.where(table.c.date <= last.last_day)
    current: dict[tuple[Any, ...], tuple[Row, int]] = {}
    key_length = KEY_LENGTH[KINDS[kind]]
    for row, file_id in _typed(kind, connection.execute(query.order_by(input_files.c.sequence))):
        key = row[:key_length]
        if key not in current or current[key][0] != row:
            current[key] = (row, file_id)
    return dict(current.values())


def _typed(kind: str, result: Iterable[Sequence[Any]]) -> Iterator[tuple[Row, int]]:
    row_type = KINDS[kind]
    for file_id, _, *values in result:
        if kind == "macro":
            values[-1] = Decimal(values[-1])
        yield row_type._make(values), file_id
