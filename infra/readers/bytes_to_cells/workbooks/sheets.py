"""The cells of a workbook: xlsx, xls or ods."""

import io
import marshal
import struct
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from .....core.errors import Refusal
from ...cell_types import Cell, Grid, Percent, Sheet, tidy
from ...limits import (
    MAX_COLUMNS,
    MAX_UNPACKED_BYTES,
    MAX_WORKBOOK_CELLS,
    MAX_WORKBOOK_MEMORY_BYTES,
    MAX_WORKBOOK_SECONDS,
    check_limit,
)
from .cell_formats import PER_CENT, Mark, ods_marks, xlsx_marks
from .xls_cell_formats import xls_marks

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ParseError,
    ExpatError,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    RuntimeError,
)


def read_workbook(content: bytes, name: str) -> Grid:
    try:
        form, find_marks = _identify(content, name)
        values = _values(content, name)
        _apply(find_marks(), {title: rows for title, _, rows in values})
    except Refusal:
        raise
    except _DAMAGE:
        raise _damaged(name) from None
    tidied = cache(tidy)
    for _, _, rows in values:
        for row in rows:
            row[:] = [tidied(cell) if isinstance(cell, str) else cell for cell in row]
    return Grid([Sheet(rows, title, hidden) for title, hidden, rows in values], (f"Format: {form}",))


def _damaged(name: str) -> Refusal:
    return Refusal(f"{name} is a workbook or a ZIP that is damaged or cut short. Save it again.")


def _protected(name: str) -> Refusal:
    return Refusal(f"{name} is protected by a password. Save a copy without one.")


def _identify(content: bytes, name: str) -> tuple[str, Callable[[], Iterable[Mark]]]:
    if not content.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise _protected(name)
        return "xls", partial(xls_marks, content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked_bytes = sum(member.file_size for member in archive.infolist())
    check_limit(name, unpacked_bytes, MAX_UNPACKED_BYTES, "bytes when unpacked")
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        return "xlsx", partial(xlsx_marks, archive)
    if "content.xml" in members:
        return "ods", partial(ods_marks, archive)
    raise Refusal(
        f"{name} is a zip archive, but not xlsx or ods. Unpack it, or save it in one of those forms."
    )


def _values(content: bytes, name: str) -> Any:
    """A (name, hidden, rows) for each sheet."""
    program = Path(__file__).with_name("child_process.py")
    command = [sys.executable, "-P", str(program), str(MAX_WORKBOOK_MEMORY_BYTES), str(MAX_WORKBOOK_CELLS)]
    try:
        result = subprocess.run(command, input=content, capture_output=True, timeout=MAX_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise Refusal(f"{name} took over {MAX_WORKBOOK_SECONDS} s to open. Save the table as CSV.") from None
    if result.returncode == 0:
        return marshal.loads(result.stdout)
    if b"PasswordError" in result.stderr:
        raise _protected(name)
    if any(sign in result.stderr for sign in (b"MemoryError", b"memory allocation", b"Cell limit")):
        raise Refusal(
            f"{name} is over the limit of {MAX_WORKBOOK_CELLS:,} cells in a workbook, empty ones included, "
            "or is damaged. Delete stray cells far from the table, or save the table as CSV."
        )
    raise _damaged(name)


def _apply(marks: Iterable[Mark], sheets: dict[str, list[list[Cell]]]) -> None:
    """Calamine gives no formats, and gives an error as an empty cell, which passes for a missing quote."""
    added = 0
    for title, row, column, mark in marks:
        rows = sheets.get(title, [])
        if mark == PER_CENT:
            if row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], float):
                rows[row][column] = Percent(value)
            continue
        added += max(row + 1 - len(rows), 0) + max(column + 1 - (len(rows[row]) if row < len(rows) else 0), 0)
        if column >= MAX_COLUMNS or added > MAX_WORKBOOK_CELLS:
            raise ValueError("a cell lies outside the sheet")
        rows.extend([] for _ in range(len(rows), row + 1))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = mark
