"""From a table's cells to its values. Each distinct cell of a column is parsed once."""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from ..cell_types import (
    UNCALCULATED,
    BadCell,
    Cell,
    Percent,
    is_error,
    is_missing,
    is_vendors_gap,
    plain,
    shown,
    text_of,
)
from ..cells_to_values import dates
from ..cells_to_values.numerals import CLEAN, UNIT_NAMES, Figure, parse_figure
from ..cells_to_values.tenors_and_codes import (
    PERIODS_A_YEAR,
    is_a_bills_term,
    is_under_a_month,
    looks_like_tenor,
    parse_tenor,
    tenor_in_months,
)
from ..cells_to_values.tickers import find_family
from ..kinds import BONDS, MACRO_VALUE, Field, Number
from ..limits import MAX_PROBLEMS, MAX_TENORS
from ..options import supplied_value
from . import conventions
from .table import Account, Column, Table

Parser = Callable[[Cell], Any]


@dataclass(frozen=True)
class Values:
    """An entry for each of the table's, in every field of its layout."""

    columns: dict[str, Sequence[Any]]
    bad: set[int]  # entries that are of no use, for a reason that the account has
    missing: set[int]  # entries without the value that they are there for


def read_values(table: Table, options: Mapping[str, str], account: Account) -> Values:
    order = conventions.date_order(table, options, account)
    mark = conventions.decimal_mark(table, options, account)
    values = Values({}, set(), set())
    for name in ("tenor", "time") if "time_unit" in options else ():
        if (times := table.columns.get(name)) and times.unit not in PERIODS_A_YEAR:
            table.columns[name] = replace(times, unit=options["time_unit"])
        elif times and times.unit != options["time_unit"]:
            account.overruled("time_unit", options)
    for field in table.layout.fields:
        column = table.columns.get(field.name)
        if column and (field.name not in options or any(cell != "" for cell in column.cells)):
            parse = _parser(table, field, order, mark, options, account)
            values.columns[field.name] = found = _read_column(table, field, parse, values, account)
            if field.name in options and set(found) != {supplied_value(field.name, options[field.name])}:
                account.overruled(field.name, options)
        else:
            values.columns[field.name] = [_constant(table, field, options, account)] * len(table.row_numbers)
    return values


def _constant(table: Table, field: Field, options: Mapping[str, str], account: Account) -> Any:
    given = {
        origin: supplied_value(field.name, texts[field.name])
        for origin, texts in (("the publisher's layout", table.stated), ("--as", options))
        if field.name in texts
    }
    if len(set(given.values())) > 1:
        account.overruled(field.name, options)
    for origin, value in given.items():
        account.understood.append(f"From {origin}: {field.name}={({**options, **table.stated})[field.name]}")
        return value
    return field.if_empty


def _read_column(table: Table, field: Field, parse: Parser, values: Values, account: Account) -> list[Any]:
    column = table.columns[field.name]
    parsed: dict[Cell, Any] = dict.fromkeys(column.cells)
    complaints: dict[Cell, str] = {}
    empty = set()
    may_have_gaps = field.if_empty == "skip" or table.layout is BONDS
    for cell in parsed:
        # NA is also a country, and could be a bond's name.
        if is_missing(cell) and not (cell == "NA" and field.name in ("country", "id")):
            empty.add(cell)
            continue
        try:
            parsed[cell] = parse(cell)
        except BadCell as error:
            complaints[cell] = str(error)
        if isinstance(cell, str) and cell[0] in "#E" and is_error(cell):
            complaints[cell] = _ERRORS.get(
                cell, "is a spreadsheet error; mend the formula, or empty the cell"
            )
    if may_have_gaps:
        empty.update(filter(is_vendors_gap, complaints))
    for cell in empty:
        parsed[cell] = "" if field.if_empty == "" else None
        complaints.pop(cell, None)
        if field.if_empty == "refuse":
            complaints[cell] = "leaves the cell without a value; fill it in"

    if field.holds == "tenor":
        _leave_out_short_tenors(column, complaints, values, account)
    if complaints:
        entries = [entry for entry, cell in enumerate(column.cells) if cell in complaints]
        values.bad.update(entries)
        _report(table, column, entries, complaints, account)
    if empty and field.if_empty == "skip":
        values.missing.update(entry for entry, cell in enumerate(column.cells) if cell in empty)
    elif field.if_empty is None and (marks := sorted(map(shown, empty - {""}))):
        account.note(f"Read as empty in {column.heading}: {', '.join(marks)}.")
    return list(map(parsed.__getitem__, column.cells))


def _leave_out_short_tenors(
    column: Column, complaints: dict[Cell, str], values: Values, account: Account
) -> None:
    for reason, test in _TENORS_LEFT_OUT.items():
        if short := {
            cell: complaints.pop(cell) for cell in list(complaints) if test(cell, time_unit(column))
        }:
            values.bad.update(entry for entry, cell in enumerate(column.cells) if cell in short)
            account.note(f"Left out, as {reason}: {', '.join(text_of(cell).upper() for cell in short)}.")


def time_unit(column: Column) -> str:
    return column.unit if column.unit in PERIODS_A_YEAR else "years"


_TENORS_LEFT_OUT = {"shorter than a month": is_under_a_month, "between whole months": is_a_bills_term}
_ERRORS: dict[Cell, str] = {
    UNCALCULATED: "stands for a formula without its result; open the file in a spreadsheet and save it"
}


def _report(
    table: Table, column: Column, entries: Sequence[int], complaints: Mapping[Cell, str], account: Account
) -> None:
    # A wide table repeats a row's date, or a column's tenor, for each of its values.
    places = (
        {
            (column.header_row or table.row_numbers[entry], column.heading_at(entry)): entry
            for entry in entries
        }
        if any(other.headings for other in table.columns.values())
        else None
    )
    entries = list(places.values()) if places else entries
    for entry in entries[:MAX_PROBLEMS]:
        cell = column.cells[entry]
        text = f"{shown(cell)} {complaints[cell]}" if cell != "" else "is empty; fill it in"
        account.problem(column.header_row or table.row_numbers[entry], text, column.heading_at(entry))
    account.unlisted_problems += max(len(entries) - MAX_PROBLEMS, 0)


def _parser(
    table: Table, field: Field, order: str, mark: str, options: Mapping[str, str], account: Account
) -> Parser:
    column, holds = table.columns[field.name], field.holds
    if holds == "tenor":
        return _tenor_parser(column, options, account)
    if holds == "date":
        _note_date_forms(column, account)
        return partial(_maturity if field.name == "maturity" else dates.parse_date, order=order)
    if not isinstance(holds, Number):
        return holds
    if field is MACRO_VALUE:
        return partial(_figure, mark=mark, unit=column.unit if column.unit in UNIT_NAMES else None)
    if field.name == "time":
        return _time_parser(holds, mark, time_unit(column))
    if not holds.unit:
        return _number_parser(holds, mark, 1)
    unit = conventions.rate_unit(table, field.name, holds.unit, mark, options, account)
    formatted = Percent in map(type, column.cells)
    if formatted:
        account.understood.append(f"Cells of {column.heading} that are formatted as per cent: read as shown")
    return _rate_parser(holds, holds.unit, unit, mark, formatted)


def _tenor_parser(column: Column, options: Mapping[str, str], account: Account) -> Parser:
    parse = partial(parse_tenor, bare_unit=time_unit(column))
    if looks_like_tenor(column.cells[0]) or any(map(looks_like_tenor, cells := dict.fromkeys(column.cells))):
        return parse
    family = find_family(list(map(plain, islice(cells, MAX_TENORS))), {**options, "codes": ""})
    if not family or family.doubt or len(family.tenors) < 2:
        return parse
    account.note(family.account)
    return lambda cell: parse(family.tenors.get(plain(cell), cell))


def _time_parser(number: Number, mark: str, unit: str) -> Parser:
    """In years. A cell may have a unit of its own, as in 18M or Year 2."""
    bare = _number_parser(number, mark, PERIODS_A_YEAR[unit])

    def parse(cell: Cell) -> float:
        if isinstance(cell, str) and (cell[0].isalpha() or cell[-1].isalpha()):
            text = re.sub(r"^([a-z]+) ?(\d+)$", r"\2\1", plain(cell))
            if (months := tenor_in_months(text)) is not None:
                return number.checked(months / 12)
        return float(bare(cell))

    return parse


def _note_date_forms(column: Column, account: Account) -> None:
    cell = column.cells[0]
    for date in list(dates.readings(cell).values())[:1]:
        if dates.is_serial(cell):
            account.understood.append(
                f"Dates in {column.heading}: Excel's numbers, so {shown(cell)} is {date}"
            )
        elif dates.has_short_year(cell):
            account.note(
                f"Years in {column.heading} have two digits: {shown(cell)} is read as in {date.year}."
            )


def _maturity(cell: Cell, order: str) -> dt.date:
    date = dates.parse_date(cell, order)
    if date.year < 2000 and dates.has_short_year(cell):
        raise BadCell(f"may be in {date.year} or {date.year + 100}; write the year in full")
    return date


def _figure(cell: Cell, mark: str, unit: str | None) -> Figure:
    figure = parse_figure(cell, mark)
    return Figure(figure.value, figure.unit or unit)


def _number_parser(number: Number, mark: str, divisor: float) -> Parser:
    def parse(cell: Cell) -> float:
        if mark == "." and isinstance(cell, str) and CLEAN.fullmatch(cell):
            return number.checked(float(cell) / divisor)
        figure = parse_figure(cell, mark)
        if figure.unit:
            raise BadCell(f"is in {UNIT_NAMES[figure.unit]}, but this column holds no rate")
        return number.checked(float(figure.value) / divisor)

    return parse


def _rate_parser(number: Number, stored_unit: str, unit: str, mark: str, formatted: bool) -> Parser:
    as_written = mark == "." and unit == stored_unit and not formatted

    def parse(cell: Cell) -> float:
        if as_written and isinstance(cell, str) and CLEAN.fullmatch(cell):
            return number.checked(float(cell))
        figure = parse_figure(cell, mark)
        if formatted and unit != "decimal" and not figure.unit and 0 < abs(figure.value) < 1:
            raise BadCell(
                "may be a decimal that lost the per-cent format of its neighbours; format them alike"
            )
        return number.checked(float(figure.to(stored_unit, unit)))

    return parse
