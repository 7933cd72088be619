"""Input files and their rows."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import count, repeat
from operator import itemgetter
from typing import Any, NamedTuple

import sqlalchemy as sa

from ...core.market.rows import KINDS, Row, key_of
from ...core.months import Month
from ...core.review.findings import Doubt
from .facts import Fact, get_fact, set_fact
from .row_codec import BATCH_ROWS, Columns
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
    files = []
    for *values, public_warnings in connection.execute(query):
        file = StoredFile(*values)
        if public_warnings is not None:
            pairs = zip(file.warnings, public_warnings, strict=True)
            file = file._replace(warnings=[Doubt(text, public) for text, public in pairs])
        files.append(file)
    return files


def inputs_version(connection: sa.Connection) -> int:
    return int(get_fact(connection, Fact.INPUTS_VERSION) or 0)


def next_inputs_version(connection: sa.Connection) -> int:
    version = inputs_version(connection) + 1
    set_fact(connection, Fact.INPUTS_VERSION, str(version))
    return version


def insert_rows(connection: sa.Connection, kind: str, file_id: int, batches: Sequence[Columns]) -> None:
    """Straight through the driver, since a file may have a million."""
    table = INPUT_ROWS[kind]
    target = "{} ({})".format(table.name, ", ".join(f'"{column.name}"' for column in table.columns))
    numbered: Iterator[Columns] = (
        [range(start, start + len(columns[0])), *columns]
        for start, columns in zip(count(0, BATCH_ROWS), batches)
    )
    cursor: Any = connection.connection.cursor()
    try:
        if connection.dialect.name == "sqlite":
            for columns in numbered:
                cursor.execute(*_sqlite_insert(target, file_id, columns))
        else:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for columns in numbered:
                    for row in zip(repeat(file_id), *columns):
                        copy.write_row(row)
    except connection.dialect.loaded_dbapi.Error as error:
        raise sa.exc.OperationalError(None, None, error) from error


def rows_of_file(connection: sa.Connection, file: StoredFile) -> Iterator[Row]:
    table = INPUT_ROWS[file.kind]
    query = sa.select(table).where(table.c.file_id == file.id).order_by(table.c.position)
    return (row for row, _ in _typed(connection, file.kind, query))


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
    current: dict[tuple[Any, ...], tuple[Row, int]] = {}
    query = _rows_in_use(kind, currencies, first, last).where(*conditions)
    for row, file_id in _typed(connection, kind, query):
        key = key_of(row)
        if key not in current or current[key][0] != row:
            current[key] = (row, file_id)
    return dict(current.values())


def origins_among(
    connection: sa.Connection, kind: str, month: Month, digests: Collection[str]
) -> dict[Row, str]:
    """Which of these files brought each of their rows of the month, even if it is out of use by now."""
    table, files = INPUT_ROWS[kind], stored_files(connection, input_files.c.sha256.in_(list(digests)))
    digest_of = {file.id: file.sha256 for file in files}
    query = sa.select(table).join(input_files).where(table.c.date.between(month.first_day, month.last_day))
    origins: dict[Row, str] = {}
    current: dict[tuple[Any, ...], Row] = {}
    for row, file_id in _typed(connection, kind, query.order_by(input_files.c.sequence)):
        if file_id in digest_of and (row not in origins or current[key_of(row)] != row):
            origins[row] = digest_of[file_id]
        current[key_of(row)] = row
    return origins


def count_changes(connection: sa.Connection, kind: str, rows: Sequence[Row]) -> tuple[int, int]:
    """How many of the rows have a new key, and how many would change the current value of theirs.

    The stored rows only stream past, so the memory that this takes does not grow with the store.
    """
    query = _rows_in_use(kind)
    if kind != "macro":
        days = set(map(itemgetter(0), rows))
        currencies = set(map(itemgetter(1), rows)) if "currency" in KINDS[kind]._fields else None
        query = _rows_in_use(kind, currencies, Month.of(min(days)), Month.of(max(days)))
    new, same, different = range(3)
    verdicts = bytearray([new]) * len(rows)
    positions: dict[tuple[Any, ...], int] = {}
    for stored, _ in _typed(connection, kind, query):
        positions = positions or {key_of(row): position for position, row in enumerate(rows)}
        if (position := positions.get(key_of(stored))) is not None:
            verdicts[position] = same if stored == rows[position] else different
    return verdicts.count(new), verdicts.count(different)


def _sqlite_insert(target: str, file_id: int, columns: Columns) -> tuple[str, list[Any]]:
    """One statement for a whole batch is much faster than `executemany`."""
    width, height = len(columns), len(columns[0])
    values: list[Any] = [None] * (width * height)
    for index, column in enumerate(columns):
        values[index::width] = column
    marks = ",".join([f"({file_id}{',?' * width})"] * height)
    # With OR FAIL, SQLite keeps no journal to undo the statement by: the transaction is rolled back anyway.
    return f"INSERT OR FAIL INTO {target} VALUES {marks}", values


def _rows_in_use(
    kind: str,
    currencies: Collection[str] | None = None,
    first: Month | None = None,
    last: Month | None = None,
) -> sa.Select[*tuple[Any, ...]]:
    """Those of earlier files first."""
    table = INPUT_ROWS[kind]
    query = sa.select(table).join(input_files).where(input_files.c.withdrawn_at.is_(None))
    if currencies is not None:
        query = query.where(table.c.currency.in_(sorted(currencies)))
    if first:
        query = query.where(table.c.date >= first.first_day)
    if last:
        query = query.where(table.c.date <= last.last_day)
    return query.order_by(input_files.c.sequence)


def _typed(
    connection: sa.Connection, kind: str, query: sa.Select[*tuple[Any, ...]]
) -> Iterator[tuple[Row, int]]:
    make = KINDS[kind]._make
    with connection.execute(query.execution_options(yield_per=BATCH_ROWS)) as result:
        for batch in result.partitions():
            for stored in batch:  # the file's id, the row's position in it, and the values
                values = (*stored[2:-1], Decimal(stored[-1])) if kind == "macro" else stored[2:]
                yield make(values), stored[0]
