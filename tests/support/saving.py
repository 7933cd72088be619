"""Files as programs save them, and short ways to read them back."""

import datetime as dt
import io
import zipfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.rows import Quote
from longcurve.infra.readers import read_input

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
HEADER = "date,currency,instrument,tenor,rate_pct\n"
JUNE = dt.date(2026, 6, 30)


class Formatted(NamedTuple):
    value: float
    format: str = "0.000%"


class Error(NamedTuple):
    text: str = "#REF!"


def read(content, **options):
    return read_input(content.encode() if isinstance(content, str) else content, "in.csv", options)


def refusal(content, **options):
    with pytest.raises(Refusal) as caught:
        read(content, **options)
    return str(caught.value)


def swap(years, rate_pct, date=JUNE):
    return Quote(date, "EUR", "swap", round(12 * years), "", rate_pct)


def xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row, column, value in _cells(rows):
            cell = sheet.cell(row + 1, column + 1, value[0] if isinstance(value, tuple) else value)
            if isinstance(value, Formatted):
                cell.number_format = value.format
    return saved(book)


def xls(sheets):
    import xlwt

    book = xlwt.Workbook()
    style = cache(lambda code: xlwt.easyxf(num_format_str=code))
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for row, column, value in _cells(rows):
            if isinstance(value, Error):
                sheet.row(row).set_cell_error(column, value.text)
            elif isinstance(value, Formatted):
                sheet.write(row, column, value.value, style(value.format))
            elif isinstance(value, dt.date):
                sheet.write(row, column, value, style("dd/mm/yyyy"))
            else:
                sheet.write(row, column, value)
    return saved(book)


def ods(sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    def cell_of(value):
        if isinstance(value, Formatted):
            return TableCell(valuetype="percentage", value=value.value)
        if isinstance(value, dt.date):
            return TableCell(valuetype="date", datevalue=value.isoformat())
        if isinstance(value, int | float):
            return TableCell(valuetype="float", value=value)
        if isinstance(value, Error):
            cell = TableCell(valuetype="string", stringvalue="", formula="of:=[.#REF!]")
            cell.addElement(P(text=value.text))
            return cell
        cell = TableCell(valuetype="string") if value else TableCell()
        cell.addElement(P(text=value))
        return cell

    book = OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        table = Table(name=title)
        for values in rows:
            row = TableRow()
            for value in values or [""]:
                row.addElement(cell_of(value))
            table.addElement(row)
        book.spreadsheet.addElement(table)
    return saved(book)


WORKBOOKS = [xlsx, xls, ods]


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _cells(rows):
    return [(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value != ""]


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()
