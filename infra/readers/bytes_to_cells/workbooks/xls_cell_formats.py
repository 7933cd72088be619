"""Which cells of an xls workbook are formatted as per cent, and which hold an error.

The file is a compound file (MS-CFB) in which one stream holds the workbook, as a run of records (MS-XLS).
"""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, unpack_from

from .cell_formats import PER_CENT, Mark, is_per_cent_format

_BOF, _EOF, _SHEET, _FORMAT, _STYLE = 0x809, 0x00A, 0x085, 0x41E, 0x0E0
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _BOOLEAN_OR_ERROR = 0x203, 0x27E, 0x0BD, 0x006, 0x205
_EXCEL_97 = 0x600
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_LAST_SECTOR = 0xFFFFFFFA  # a higher number ends a chain
_SMALL_STREAM_BYTES, _SMALL_SECTOR_BYTES = 4096, 64


def xls_marks(content: bytes) -> Iterator[Mark]:
    stream = _workbook_stream(content)
    unicode = unpack_from("<H", stream, 4)[0] == _EXCEL_97
    sheets, codes, styles = {}, {}, []
    for kind, data in _records(stream, 0):
        if kind == _SHEET:
            sheets[unpack_from("<I", data)[0]] = _text(data[7:], data[6], unicode)
        elif kind == _FORMAT:
            number, length = unpack_from("<HH" if unicode else "<HB", data)
            codes[number] = _text(data[4 if unicode else 3 :], length, unicode)
        elif kind == _STYLE:
            styles.append(unpack_from("<H", data, 2)[0])
    per_cent = {style for style, number in enumerate(styles) if is_per_cent_format(number, codes)}
    for start, sheet in sheets.items():
        for kind, data in _records(stream, start):
            for row, column, mark in _marks(kind, data, per_cent):
                yield sheet, row, column, mark


def _marks(kind: int, data: bytes, per_cent: set[int]) -> Iterator[tuple[int, int, str]]:
    if kind not in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _BOOLEAN_OR_ERROR):
        return
    row, column, style = unpack_from("<HHH", data)
    if kind == _BOOLEAN_OR_ERROR and data[7]:
        yield row, column, _ERRORS.get(data[6], "#VALUE!")
    elif kind == _FORMULA and data[12:14] == b"\xff\xff" and data[6] == 2:
        yield row, column, _ERRORS.get(data[8], "#VALUE!")
    else:
        styles = [item[0] for item in iter_unpack("<H4x", data[4:-2])] if kind == _SHORT_NUMBERS else [style]
        yield from ((row, column + step, PER_CENT) for step, one in enumerate(styles) if one in per_cent)


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet, or of the workbook's own part, without those of a chart inside it."""
    depth = 0
    while True:
        kind, length = unpack_from("<HH", stream, position)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length


def _text(data: bytes, length: int, unicode: bool) -> str:
    if not unicode:
        return data[:length].decode("cp1252", "replace")
    return (
        data[1 : 1 + 2 * length].decode("utf-16-le")
        if data[0] & 1
        else data[1 : 1 + length].decode("latin-1")
    )


def _workbook_stream(content: bytes) -> bytes:
    size = 1 << min(unpack_from("<H", content, 30)[0], 12)
    sectors = content[size:]
    directory_start, small_table_start, next_index = unpack_from("<I8xI4xI", content, 48)
    index = _integers(content[76:512])
    while next_index <= _LAST_SECTOR and len(index) * size < len(content):
        *more, next_index = _integers(sectors[next_index * size : (next_index + 1) * size])
        index += more
    table = _integers(b"".join(sectors[at * size : (at + 1) * size] for at in index if at <= _LAST_SECTOR))

    directory = _chain(sectors, size, table, directory_start)
    entries = {
        name[: max(name_bytes - 2, 0)].decode("utf-16-le", "replace").lower(): (start, length)
        for name, name_bytes, start, length in reversed(list(iter_unpack("<64sH50xII4x", directory)))
    }
    start, length = entries.get("workbook") or entries["book"]
    if length >= _SMALL_STREAM_BYTES:
        return _chain(sectors, size, table, start)
    small_sectors = _chain(sectors, size, table, unpack_from("<I", directory, 116)[0])
    small_table = _integers(_chain(sectors, size, table, small_table_start))
    return _chain(small_sectors, _SMALL_SECTOR_BYTES, small_table, start)


def _integers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]


def _chain(sectors: bytes, size: int, table: Sequence[int], at: int) -> bytes:
    parts: dict[int, bytes] = {}
    while at <= _LAST_SECTOR and at not in parts:
        parts[at] = sectors[at * size : (at + 1) * size]
        at = table[at]
    return b"".join(parts.values())
