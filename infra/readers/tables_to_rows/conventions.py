"""What holds for a whole file: its order of day and month, its decimal mark, and the unit of its rates.

Each is taken from the evidence in the file, or else from `--as`. Without either, the file is refused.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import filterfalse

from ....core.errors import Refusal
from ..cell_types import BadCell, Cell, is_vendors_gap, shown
from ..cells_to_values import dates, numerals
from ..cells_to_values.numerals import MARKS, UNIT_NAMES
from ..kinds import Number
from .table import Account, Column, Table

_ENOUGH_EVIDENCE = 200
_UNIT_IN_TITLE = re.compile(r"(?:\(|\bin |\bunits?:? )(%|per ?cent|bps?\b|basis points|decimals?\b)")
# Above this, unlabelled rates are as likely to be basis points as per cent.
_HIGHEST_LIKELY_PCT = 30


def date_order(table: Table, options: Mapping[str, str], account: Account) -> str:
    votes: Counter[str] = Counter()
    doubt = None
    columns = [column for name, column in table.columns.items() if table.layout.field(name).holds == "date"]
    for column in columns:
        for cell in dict.fromkeys(column.cells):
            if not dates.has_order(cell):
                continue
            found = dates.readings(cell)
            if len(found) == 1:
                votes.update(found.keys())
            elif len(set(found.values())) > 1:
                doubt = doubt or (column, cell, found)
    given = table.stated.get("dates") or options.get("dates") or ("" if votes else table.likely_dates)
    if not (votes or doubt):
        return dates.DAY_FIRST
    if not (votes or given) and doubt:
        column, cell, found = doubt
        raise Refusal(
            f"{_place(table, column, cell, account)} may be {' or '.join(map(str, found.values()))}, "
            "and no date in the file tells which. Say so with --as dates=day-first or --as dates=month-first."
        )
    if votes and not doubt and any(map(_seems_half_converted, columns)):
        account.doubt(
            "Only the dates up to the 12th of a month are real dates, and the rest are text",
            ". A spreadsheet leaves them so when it swaps day and month: check them against the original.",
        )
    order = given or votes.most_common(1)[0][0]
    account.understood.append(f"Order of dates: {order}")
    return order


def _seems_half_converted(column: Column) -> bool:
    cells = set(column.cells)
    real = [date for cell in cells if not dates.has_order(cell) for date in dates.readings(cell).values()]
    could_be_swapped = all(date.day <= 12 for date in real) and any(date.day != date.month for date in real)
    return could_be_swapped and any(map(dates.has_order, cells))


def decimal_mark(table: Table, options: Mapping[str, str], account: Account) -> str:
    word = _evident_mark(table, options.get("decimal"), account)
    if options.get("decimal", word) != word:
        account.overruled("decimal", options)
    account.understood.append(f"Decimal mark: {word}")
    return MARKS[word]


def _evident_mark(table: Table, given: str | None, account: Account) -> str:
    """1.234 can be read two ways, unless another cell, or the range of its column, allows only one."""
    by_form: Counter[str] = Counter()
    by_range: Counter[str] = Counter()
    doubts: dict[str, tuple[Column, str]] = {}
    for column, number, text in _marked_texts(table):
        found = numerals.readings(text)
        if len(found) == 1:
            by_form.update(found.keys())
            if by_form.total() >= _ENOUGH_EVIDENCE:
                break
        elif found:
            possible = [
                mark for mark, figure in found.items() if number.allows(_value(figure, number, column))
            ]
            if len(possible) == 1:
                by_range.update(possible)
            elif possible:
                doubts.setdefault("," if "," in text else ".", (column, text))
    if given and len(by_form or by_range) != 1:
        return given
    if votes := by_form or by_range:
        return max(MARKS, key=lambda word: votes[MARKS[word]])
    if table.delimiter == ",":  # where points are the rule
        doubts.pop(".", None)
    for column, text in doubts.values():
        either = " or ".join(f"{figure.value:f}" for figure in numerals.readings(text).values())
        raise Refusal(
            f"{_place(table, column, text, account)} may be {either}, and no number in the file tells which. "
            "Name the decimal mark with --as decimal=point or --as decimal=comma."
        )
    return "point"


def _marked_texts(table: Table) -> Iterator[tuple[Column, Number, str]]:
    for name, column in table.columns.items():
        if isinstance(number := table.layout.field(name).holds, Number):
            for cell in dict.fromkeys(column.cells):
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    yield column, number, cell


def _value(figure: numerals.Figure, number: Number, column: Column) -> float:
    if not number.unit:
        return float(figure.value)
    return float(figure.to(number.unit, column.unit if column.unit in UNIT_NAMES else number.unit))


def rate_unit(
    table: Table, name: str, usual: str, mark: str, options: Mapping[str, str], account: Account
) -> str:
    """The unit of those of a column's numbers that show none themselves."""
    column, given = table.columns[name], options.get("unit")
    stated = table.stated.get("unit") or column.unit
    if stated in UNIT_NAMES:
        if given and given != stated:
            account.overruled("unit", options)
        unit = stated
    else:
        unit = given or unit_in_titles(table) or _evident_unit(column, usual, mark, account)
    account.understood.append(f"Unit of {column.heading}: {UNIT_NAMES[unit]}")
    return unit


def unit_in_titles(table: Table) -> str | None:
    named = {numerals.unit_named(word) for word in _UNIT_IN_TITLE.findall(table.titles)}
    return named.pop() if len(named) == 1 else None


def _evident_unit(column: Column, usual: str, mark: str, account: Account) -> str:
    """The usual unit, if the numbers would be out of range as decimals."""
    values = [float(figure.value) for figure in _figures(set(column.cells), mark) if not figure.unit]
    if not any(values):
        return usual
    low, high = min(values), max(values)
    if (low >= -0.1 and high <= 1) or (usual == "pct" and high > _HIGHEST_LIKELY_PCT):
        raise Refusal(
            f"{account.name} names no unit for {column.heading}, and values from {low:g} to {high:g} "
            "do not tell. Say it with --as unit=pct, --as unit=bp or --as unit=decimal."
        )
    account.note(
        f"No unit is named for {column.heading}: read as {UNIT_NAMES[usual]}. If not, use --as unit=."
    )
    return usual


def _figures(cells: Iterable[Cell], mark: str) -> Iterator[numerals.Figure]:
    for cell in filterfalse(is_vendors_gap, cells):
        try:
            yield numerals.parse_figure(cell, mark)
        except BadCell:
            continue


def _place(table: Table, column: Column, cell: Cell, account: Account) -> str:
    index = column.cells.index(cell)
    row = column.header_row or table.row_numbers[index]
    return f"{account.name}, row {row}, column {column.heading_at(index)}: {shown(cell)}"
