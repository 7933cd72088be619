"""The stored inputs of the fundamental spreads. Transitions outlast their month."""

import sqlalchemy as sa

from ...core.market.rows import CORPORATE_SECTORS, Row
from ...core.months import Month
from .stored_inputs import current_rows
from .tables import INPUT_ROWS, input_files

_AVERAGES, _MATRICES = "long_term_spreads", ("transitions", "default_probabilities")


def spread_rows(connection: sa.Connection, month: Month) -> dict[Row, int]:
    """The current rows that the month could read, each with the id of its file."""
    rows = current_rows(connection, _AVERAGES, None, month, month)
    if latest := _months_of_matrices(connection, month):
        for kind in _MATRICES:
            rows |= current_rows(connection, kind, None, min(latest), month)
    return rows


def spread_files(connection: sa.Connection, month: Month) -> set[int]:
    """The files, in use or not, that have the month's long-term spreads, or would have its transitions."""

    def files(kind: str, first: Month | None) -> set[int]:
        table = INPUT_ROWS[kind]
        query = sa.select(table.c.file_id).where(table.c.date <= month.last_day).distinct()
        return set(connection.scalars(query.where(table.c.date >= first.first_day) if first else query))

    if found := files(_AVERAGES, month):
        latest = _months_of_matrices(connection, month)
        for kind in _MATRICES:
            found |= files(kind, min(latest) if len(latest) == len(CORPORATE_SECTORS) else None)
    return found


def _months_of_matrices(connection: sa.Connection, month: Month) -> list[Month]:
    """Of each sector that has one, the month of the matrix in force."""
    latest: dict[str, Month] = {}
    for table in (INPUT_ROWS[kind] for kind in _MATRICES):
        query = (
            sa.select(table.c.sector, sa.func.max(table.c.date)).join(input_files).group_by(table.c.sector)
        )
        in_use = (input_files.c.withdrawn_at.is_(None), table.c.date <= month.last_day)
        for sector, day in connection.execute(query.where(*in_use)):
            latest[sector] = max(Month.of(day), latest.get(sector, Month.of(day)))
    return list(latest.values())
