"""The stored rows and files that lie in a month's windows."""

from collections.abc import Iterable

import sqlalchemy as sa

from ...core.market.rows import CORPORATE_SECTORS, Row
from ...core.months import Month
from ...core.review.reading import MATRICES, Window
from .stored_inputs import current_rows
from .tables import INPUT_ROWS, input_files


def rows_in(connection: sa.Connection, windows: Iterable[Window]) -> dict[Row, int]:
    """The current rows, each with the id of its file."""
    rows: dict[Row, int] = {}
    for window in sorted(windows, key=str):
        rows |= current_rows(connection, window.kind, None, None, None, *_conditions(connection, window))
    return rows


def files_in(connection: sa.Connection, windows: Iterable[Window]) -> set[int]:
    """The ids of the files, in use or not, that have any such row."""
    found: set[int] = set()
    for window in windows:
        query = sa.select(INPUT_ROWS[window.kind].c.file_id).where(*_conditions(connection, window))
        found.update(connection.scalars(query.distinct()))
    return found


def _conditions(connection: sa.Connection, window: Window) -> list[sa.ColumnElement[bool]]:
    columns, first, last = INPUT_ROWS[window.kind].c, window.first, window.last
    if window.kind in MATRICES and last:
        first = first or _first_matrix_in_force(connection, last)
    return [
        *([columns.currency.in_(sorted(window.currencies))] if window.currencies is not None else []),
        *([columns.date >= first.first_day] if first else []),
        *([columns.date <= last.last_day] if last else []),
        *([columns.tenor_months == window.tenor_months] if window.tenor_months else []),
    ]


def _first_matrix_in_force(connection: sa.Connection, month: Month) -> Month | None:
    """Older ones no longer count. None unless every sector has one."""
    latest: dict[str, Month] = {}
    for table in (INPUT_ROWS[kind] for kind in MATRICES):
        query = sa.select(table.c.sector, sa.func.max(table.c.date)).join(input_files)
        in_use = (input_files.c.withdrawn_at.is_(None), table.c.date <= month.last_day)
        for sector, day in connection.execute(query.where(*in_use).group_by(table.c.sector)):
            latest[sector] = max(Month.of(day), latest.get(sector, Month.of(day)))
    return min(latest.values()) if len(latest) == len(CORPORATE_SECTORS) else None
