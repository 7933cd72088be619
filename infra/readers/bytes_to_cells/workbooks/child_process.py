"""A program that reads a workbook from standard input, and writes its sheets' values to standard output.

Calamine allocates the rectangle between a sheet's outermost cells, up to gigabytes, and aborts if it cannot.
So it runs here, with a cap on memory, where a damaged file cannot take the service down.
The arguments are that cap in bytes, and the most cells to accept.
"""

import datetime as dt
import io
import marshal
import sys
from contextlib import suppress

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def main(memory_bytes: int, cells_left: int) -> None:
    with suppress(ImportError, ValueError):  # not every system has such a cap
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells_left -= (last_row + 1) * (last_column + 1)
        if cells_left < 0:
            raise MemoryError
        sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, _rows(sheet)))
    sys.stdout.buffer.write(marshal.dumps(sheets))


def _rows(sheet: CalamineSheet) -> list[list[str | float]]:
    if sheet.start is None:
        return []
    # iter_rows starts at row 1, but at the first column in use.
    margin: list[str | float] = [""] * sheet.start[1]
    rows = [margin + [_cell(value) for value in row] for row in sheet.iter_rows()]
    # A cell that is merged down a column, as a date beside its tenors, holds for each of its rows.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return rows


def _cell(value: object) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, dt.datetime):
        value = value.date()
    return sys.intern(str(value))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
