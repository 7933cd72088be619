"""term-structures.xlsx of a series without EIOPA's layout: curves.csv, with a sheet for each variant."""

import datetime as dt
import io
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import xlsxwriter

from ...core.exhibits import Cell
from ...core.series.figures import CurvePoint, Parameter

VARIANT_TITLES = {
    "base": "Spot rates",
    "va": "Spot rates with the volatility adjustment (VA)",
    "shock_up": "Shocked up",
    "shock_down": "Shocked down",
    "va_shock_up": "Shocked up, with the VA",
    "va_shock_down": "Shocked down, with the VA",
}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": "#17365d"},
    "text": {"text_wrap": True, "valign": "top"},
    "heading": {"bold": True, "font_color": "white", "bg_color": "#17365d"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
}
_CELL_CHARACTERS = 32_767  # Excel's limit


def plain_workbook(
    points: Sequence[CurvePoint],
    parameters: Sequence[Parameter],
    title: str,
    publisher: str,
    notes: Sequence[str],
) -> bytes:
    """One month's figures, in the order given. The last sheet has the title and the `notes`."""
    content, date = io.BytesIO(), points[0].date
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # Dated by its figures and not by the clock, so that equal figures give equal bytes.
        created = dt.datetime.combine(date, dt.time(), dt.UTC)
        book.set_properties({"title": title, "author": publisher, "created": created})
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        variants = [name for name in VARIANT_TITLES if any(point.variant == name for point in points)]
        for variant in variants:
            own = (point for point in points if point.variant == variant)
            rows: list[list[Cell]] = [[*point[:4], *map(Decimal, point[4:])] for point in own]
            _write_table(book.add_worksheet(variant), styles, CurvePoint._fields, rows)
        values = [(*each[:4], Decimal(each.value)) for each in parameters]
        _write_table(book.add_worksheet("parameters"), styles, Parameter._fields, values)
        about = book.add_worksheet("about")
        about.hide_gridlines(2)
        about.set_column(0, 0, 110, styles["text"])
        about.write_string(0, 0, title, styles["title"])
        units = "Rates are annually compounded decimals. The spot rate is the official figure."
        sheets = [f"Sheet {name}: {VARIANT_TITLES[name]}." for name in variants]
        write_paragraphs(about, 1, 0, [publisher, units, *sheets, *notes])
    return content.getvalue()


def write_paragraphs(sheet: Any, row: int, column: int, paragraphs: Iterable[str], style: Any = None) -> None:
    """Always as text, never as a formula. A paragraph that is too long for a cell runs on in the next."""
    for paragraph in paragraphs:
        for start in range(0, len(paragraph), _CELL_CHARACTERS):
            sheet.write_string(row, column, paragraph[start : start + _CELL_CHARACTERS], style)
            row += 1


def _write_table(
    sheet: Any, styles: Mapping[str, Any], columns: Sequence[str], rows: Sequence[Sequence[Cell]]
) -> None:
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.set_column(0, 2, 14)
    sheet.set_column(3, len(columns) - 1, 26 if "parameter" in columns else 17)
    sheet.write_row(0, 0, columns, styles["heading"])
    for number, (date, *cells) in enumerate(rows, 1):
        sheet.write_datetime(number, 0, date, styles["date"])
        sheet.write_row(number, 1, cells)
