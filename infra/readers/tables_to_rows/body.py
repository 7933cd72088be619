"""The rows under a header: which are data, and their cells as columns."""

import re
from collections.abc import Container, Sequence
from itertools import chain, repeat, takewhile
from operator import itemgetter
from typing import TypeVar

from ....core.errors import Refusal
from ....core.text import some_of
from ..cell_types import (
    Cell,
    Cells,
    cell_at,
    column_letters,
    counted,
    is_blank,
    is_error,
    plain,
    shown,
    text_of,
)
from ..cells_to_values import dates, numerals
from ..cells_to_values.heading_words import period_named
from ..cells_to_values.tenors_and_codes import looks_like_tenor
from ..kinds import PAYMENTS, Number, any_unit_named, stem_of, without_unit
from ..limits import MAX_ROWS, check_limit
from .header_forms import Header, tenor_heading
from .table import Account, Column, Table

_SUMMARY = re.compile(r"(grand )?(totals?|totaal|sum|summe|average|mean|count):?")
_LISTED = 8
_MOST_NOTES = 1000
_MOST_HEADINGS = 3
_FEWEST_COMPARED, _MOST_COMPARED = 5, 200
_TIMES = ("tenor", *PAYMENTS.one_of)
T = TypeVar("T")


def read_table(header: Header, account: Account, left_out: Container[int] = ()) -> Table:
    """`left_out` has the indexes of rows that a publisher's layout does not want."""
    sheet = header.sheet
    rows = sheet.rows
    indexes = [index for index in range(header.index + 1, len(rows)) if not is_blank(rows[index])]
    if left_out:
        indexes = [index for index in indexes if index not in left_out]
    shape = _Shape(header)
    under = list(
        takewhile(lambda index: shape.is_units(rows[index]), indexes[: len(indexes) - 1][:_MOST_HEADINGS])
    )
    del indexes[: len(under)]
    units = [rows[index] for index in under]
    remarks = under + _take_remarks(indexes, shape)
    _describe(header, account)
    if remarks:
        start = shown(next(cell for cell in rows[remarks[0]] if cell != ""))
        account.note(f"Left out as not data: {_rows_named([index + 1 for index in remarks])} ({start}).")
    table = _table(header, indexes, account, units)
    for index in range(header.index):
        if shape.is_data(rows[index]):
            account.problem(index + 1, f"is data above the header; move it below row {header.index + 1}")
    if sheet.delimiter:
        _check_widths(header, indexes, shape, account)
    if sheet.ends_mid_line and indexes[-1] == len(rows) - 1:
        _check_last_row([rows[index] for index in indexes[-_MOST_COMPARED:]], len(rows), shape, account)
    around = chain(rows[: header.index], (rows[index] for index in remarks[:100]))
    table.titles = " ".join(plain(cell) for row in around for cell in row if cell != "")
    return table


def _table(header: Header, indexes: Sequence[int], account: Account, units: Sequence[Cells]) -> Table:
    """The rows at `indexes` as a table. A wide one becomes long: an entry for each cell of its body."""
    if not indexes:
        raise Refusal(f"{account.name} has a header in row {header.index + 1}, but no data to read under it.")
    times = len(header.across_places) or 1
    check_limit(account.name, len(indexes) * times, MAX_ROWS, "rows")
    body = [header.sheet.rows[index] for index in indexes]

    def unit_at(place: int) -> str | None:
        stated = (
            *(without_unit(cell_at(row, place))[1] for row in (header.row, header.names)),
            *(any_unit_named(cell_at(row, place)) for row in units),
        )
        return next(filter(None, stated), None)

    def column(name: str, place: int) -> Column:
        period = period_named(header.row[place]) if name in _TIMES else None
        heading = header.heading(place, longest=200)  # it may name a currency or a scale
        return Column(heading, _repeated(_cells(body, place), times), period or unit_at(place))

    columns = {name: column(name, place) for name, (place,) in header.places.items()}
    if header.across:
        places = header.across_places
        headings = [header.heading(place) for place in places]
        keys = [header.names[place] for place in places]
        keys = list(map(tenor_heading, keys)) if header.across in ("tenor", "maturity") else keys
        corner = "months" if "months" in map(unit_at, range(places[0])) else None
        columns[header.across] = Column(header.across, keys * len(body), corner, headings, header.index + 1)
        cells = [cell_at(row, place) for row in body for place in places]
        stated = {unit_at(place) for place in places if header.across != "indicator"}
        columns[header.spread] = Column("the values", cells, _one_unit(stated, account), headings)
    unread = [] if header.publisher else _unread_places(header)
    for place, heading in enumerate(header.names):
        if stem_of(heading) in ("unit", "units") and (rates := columns.get("rate_pct")):
            if place in unread and all(map(numerals.unit_named, set(_cells(body, place)) - {""})):
                unread.remove(place)
            stated = {rates.unit, *map(numerals.unit_named, set(_cells(body, place)))}
            columns["rate_pct"] = Column(
                rates.heading, rates.cells, _one_unit(stated, account), rates.headings
            )
    row_numbers = _repeated([index + 1 for index in indexes], times)
    table = Table(
        header.layout, row_numbers, columns, delimiter=header.sheet.delimiter, sheet=header.sheet.name
    )
    if header.publisher:
        table.known_unread = [own for place in _unread_places(header) if (own := text_of(header.row[place]))]
    for place in unread:
        cells, heading = _cells(body, place), " ".join(text_of(header.row[place]).split())
        if heading or not is_blank(cells):
            table.unread.append(Column(heading or column_letters(place), cells, unit_at(place)))
    return table


def _unread_places(header: Header) -> list[int]:
    read = {*chain.from_iterable(header.places.values()), *header.across_places}
    return [place for place in range(len(header.row)) if place not in read]


def _cells(body: Sequence[Cells], place: int) -> list[Cell]:
    try:
        return list(map(itemgetter(place), body))
    except IndexError:
        return [cell_at(row, place) for row in body]


def _repeated(items: list[T], times: int) -> list[T]:
    return items if times == 1 else list(chain.from_iterable(repeat(item, times) for item in items))


def _one_unit(stated: set[str | None], account: Account) -> str | None:
    units = [unit for unit in numerals.UNIT_NAMES if unit in stated]
    if len(units) > 1:
        names = " and in ".join(numerals.UNIT_NAMES[unit] for unit in units)
        raise Refusal(f"{account.name} gives its rates both in {names}. Use one unit throughout.")
    return units[0] if units else None


class _Shape:
    """Tells a row of data from one that only stands near the table, by the columns that hold figures."""

    def __init__(self, header: Header) -> None:
        self.header = header
        holds = {field.name: field.holds for field in header.layout.fields}
        places = {name: header.places[name][0] for name in holds if name in header.places}
        self.numbers = [place for name, place in places.items() if isinstance(holds[name], Number)]
        self.numbers += header.across_places
        keys = [place for name, place in places.items() if holds[name] in ("date", "tenor") or name == "year"]
        self.keys = keys
        self.figures = keys + self.numbers
        self.read = [*places.values(), *header.across_places]

    def _has_figures(self, row: Cells) -> list[bool]:
        cells = (cell_at(row, place) for place in self.figures)
        return [
            bool(is_error(cell) or looks_like_tenor(cell) or numerals.readings(cell) or dates.readings(cell))
            for cell in cells
        ]

    def is_data(self, row: Cells) -> bool:
        return len(self.figures) > 1 and not is_blank(row) and all(self._has_figures(row))

    def is_units(self, row: Cells) -> bool:
        """Such as "%" under the rates, or a second line of headings."""
        cells = [cell_at(row, place) for place in self.figures]
        return any(cells) and not any(is_error(cell) or re.search(r"\d", text_of(cell)) for cell in cells)

    def is_labelled(self, row: Cells) -> bool:
        """Words where a row of data has its date, tenor or year, and at most one cell beside them."""
        filled = [cell for cell in row if cell != ""]
        has_words = len(filled) <= 2 and re.fullmatch(r"[^\W\d]{2}\D*", plain(filled[0])) is not None
        return (
            has_words
            and bool(self.keys)
            and cell_at(row, self.keys[0]) == filled[0]
            and not self._has_figures(row)[0]
        )

    def is_remark(self, row: Cells) -> bool:
        first = plain(next(cell for cell in row if cell != ""))
        has_figures = self._has_figures(row)
        if _SUMMARY.fullmatch(first):
            return not has_figures[0]
        is_full = len(self.read) > 2 and all(cell_at(row, place) != "" for place in self.read)
        if any(cell_at(row, place) for place in self.header.places.get("action", ())):
            return False  # a judgement may have no figure at all
        is_prose = re.search(r"[^\W\d]{2}", first) or not re.search(r"\d", first)
        return bool(is_prose) and not any(has_figures) and not is_full


def _take_remarks(indexes: list[int], shape: _Shape) -> list[int]:
    """Remove the notes below the table, and within it comments and the header of a file that was appended."""
    rows, heading = shape.header.sheet.rows, shape.header.row
    below: list[int] = []
    while indexes and len(below) < _MOST_NOTES and shape.is_remark(rows[indexes[-1]]):
        below.append(indexes.pop())
    # Set apart by an empty row, a note may have a figure of its own, as in "Last updated, 1 July 2026".
    labelled = list(takewhile(lambda index: shape.is_labelled(rows[index]), indexes[:-_MOST_NOTES:-1]))
    if 0 < len(labelled) < len(indexes) and is_blank(rows[labelled[-1] - 1]):
        below += labelled
        del indexes[-len(labelled) :]
    starts = {cell for cell in {rows[index][0] for index in indexes} if text_of(cell).startswith("#")}
    starts.add(heading[0])
    within = {
        index
        for index in indexes
        if (row := rows[index])[0] in starts
        and (row == heading or (row[0] != heading[0] and shape.is_remark(row)))
    }
    if within:
        indexes[:] = [index for index in indexes if index not in within]
    return sorted([*within, *below])


def _check_widths(header: Header, indexes: Sequence[int], shape: _Shape, account: Account) -> None:
    """A delimiter too many moves figures into the wrong column, and an unquoted 2,5 would be read as 2."""
    sheet, width = header.sheet, len(header.row)
    widths = {len(sheet.rows[index]) for index in indexes}
    loose = [place for place in shape.numbers if place + 1 not in shape.numbers and sheet.delimiter == ","]
    if max(widths) > width or any(header.row[place + 1 : place + 2] == ("",) for place in loose):
        for index in indexes:
            row = sheet.rows[index]
            spilled = [place for place in loose if len(row) > width or cell_at(header.row, place + 1) == ""]
            if not is_blank(row[width:]) or any(_is_split(row[place : place + 2]) for place in spilled):
                account.problem(
                    index + 1,
                    "has more cells than the header has names. "
                    f"Put quotation marks round any number or text with {sheet.delimiter!r} in it",
                )
    needed = max(shape.read) + 1
    if min(widths) < needed:
        short = [index + 1 for index in indexes if len(sheet.rows[index]) < needed]
        account.note(f"Read as empty: the last cells of {_rows_named(short)}, which are not there.")


def _check_last_row(rows: Sequence[Cells], number: int, shape: _Shape, account: Account) -> None:
    """A file without a final line end may have been cut off: before a cell, or within its last number."""
    *others, last = rows
    if len(last) <= max(shape.read) or len(last) < min(map(len, others), default=0):
        account.problem(number, "ends before its last column, so the file seems to be cut short")
    if (place := len(last) - 1) not in shape.numbers or not numerals.readings(last[-1]):
        return
    cells = (cell_at(row, at) for row in rows for at in shape.header.across_places or [place])
    *decimals, own = (re.sub(r"^[^.,]*.?", "", text_of(cell)) for cell in filter(numerals.readings, cells))
    lacking = min(map(len, decimals)) - len(own) if len(decimals) >= _FEWEST_COMPARED else 0
    # A spreadsheet drops final zeros, so a missing decimal or two prove little unless others keep theirs.
    keeps_zeros = len(set(map(len, decimals))) == 1 and any(each.endswith("0") for each in decimals)
    if lacking >= (1 if keeps_zeros else 3 if own else 2) or plain(last[-1])[-1] in ".,":
        account.doubt(
            "The file may be cut off in its last number",
            f": it has no final line end, and {text_of(last[-1])} has fewer decimals than the others.",
        )


def _is_split(pair: Cells) -> bool:
    return re.fullmatch(r"[-−+]?\d+,\d+%?", ",".join(map(text_of, pair))) is not None


def _describe(header: Header, account: Account) -> None:
    if header.publisher:
        account.understood.append(f"Publisher: {header.publisher}")
    if header.sheet.name:
        account.understood.append(f"Sheet: {header.sheet.name}")
    account.understood.append(f"Header: row {header.index + 1}")
    account.understood += [
        f"Column {column_letters(place)}, {shown(header.row[place])}: {name}"
        for name, (place,) in sorted(header.places.items(), key=itemgetter(1))
    ]
    if places := header.across_places:
        span = f"{header.heading(places[0])} to {header.heading(places[-1])}"
        account.understood.append(
            f"Across: {counted(len(places), header.across.replace('maturity', 'year'))}, {span}"
        )
    if header.is_inferred:
        read = [f"{header.heading(place)} as the {name}" for name, (place,) in header.places.items()]
        account.note(f"Read, by what the cells hold: {', '.join(read)}. If not, use --as columns=.")
    if header.family:
        account.note(header.family.account)


def _rows_named(numbers: Sequence[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {some_of(map(str, numbers), _LISTED)}"
