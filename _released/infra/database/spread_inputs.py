import sqlalchemy as sa

from ....core.market.rows import Row
from ....core.months import Month
from ....core.review.reading import MATRICES, Window
from ....infra.database.windows import files_in, rows_in


def spread_rows(connection: sa.Connection, month: Month) -> dict[Row, int]:
    return rows_in(connection, _windows(month))


def spread_files(connection: sa.Connection, month: Month) -> set[int]:
    windows = _windows(month)
    return files_in(connection, windows) if files_in(connection, windows[:1]) else set()


def _windows(month: Month) -> list[Window]:
    return [Window("long_term_spreads", None, month, month), *(Window(kind, last=month) for kind in MATRICES)]
