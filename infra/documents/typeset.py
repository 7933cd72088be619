"""Figures, tables and formulas as a report prints them."""

import base64
import csv
import io
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from math import ceil, isfinite
from statistics import fmean
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from ...core.exhibits import Cell, Table
from ...core.months import Month, Year
from ...core.text import spreadsheet_text
from .alternatives import formula_text
from .fonts import text_width

ABSENT = "–"
_MINUS, _DIGIT_SPACE, _POINT_SPACE = "−", "\u2007", "\u2008"
_FIGURE = re.compile(r"[-+−]?[0-9][0-9,.+]*(e[-+−]?[0-9]+)?( ?(%|bp))?|–|")
_CHARACTERS_PER_LINE, _CHARACTERS_PER_CELL = 105, 55
_SHORT_TABLE_LINES = 24
# As in report.css, in points.
_TEXT_WIDTH, _TABLE_SIZE, _FIGURE_PADDING, _TEXT_PADDING = 481.9, 8.3, 8, 18
_NARROWEST_WRAPPED, _WIDEST_WRAPPED = 60, 420
_LONGEST_UNWRAPPED = 24  # in characters, as in parts.html
_BOLD_WIDER = 1.1
_FORMULA_PX = 13.6  # the size of the body text
_TALLEST_FORMULA_PX = 400
# Not the locale's names: the report is in English wherever it is built.
_MONTHS = "January February March April May June July August September October November December"
MONTH_NAMES = _MONTHS.split()


def number(value: float | Decimal | None, decimals: int | None = None, *, signed: bool = False) -> str:
    """With a true minus sign and never a signed zero. Without `decimals`, to six significant digits."""
    if value is None or not isfinite(value):
        return ABSENT
    if decimals is not None:
        text = f"{value:z.{decimals}f}"
    elif isinstance(value, Decimal):
        text = f"{value:zf}"
    elif 0 < abs(value) < 1e-6:
        text = f"{value:.2e}"
    else:
        digits = max(6, len(str(round(abs(value)))))
        text = np.format_float_positional(value + 0.0, precision=digits, fractional=False, trim="-")
    return ("+" if signed and float(text) > 0 else "") + text.replace("-", _MINUS)


def month_name(month: Month | Year) -> str:
    if isinstance(month, Year):
        return str(month)
    return f"{MONTH_NAMES[month.month - 1]} {month.year}"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(names: Sequence[str], at_most: int | None = None) -> str:
    """`EUR, GBP and USD`, or `EUR, GBP and 17 more`. Each name stands once."""
    names = list(dict.fromkeys(names))
    if at_most and len(names) > at_most:
        names[at_most:] = [f"{len(names) - at_most} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def cell_text(cell: Cell, decimals: int | None = None) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return number(cell, 0)
    if cell is None or isinstance(cell, float | Decimal):
        return number(cell, decimals if isinstance(cell, float) else None)
    return str(cell)


def aligned(values: Sequence[float | None]) -> list[str]:
    """With as few decimals as show them all, but no more than six."""
    known = [value for value in values if value is not None]
    decimals = next((n for n in range(6) if all(abs(value - round(value, n)) < 1e-12 for value in known)), 6)
    return [number(value, decimals) for value in values]


def on_the_point(figures: Sequence[str]) -> list[str]:
    """Figures with all their digits, padded so that their decimal points line up."""
    decimals = [len(figure.partition(".")[2]) for figure in figures]
    return [
        figure.replace("-", _MINUS) + _POINT_SPACE * (not own) + _DIGIT_SPACE * (max(decimals) - own)
        for figure, own in zip(figures, decimals, strict=True)
    ]


def side_by_side(table: Table, times: int) -> Table:
    """A narrow table, continued beside itself."""
    height = ceil(len(table.rows) / times)
    padded = [*table.rows, *[[""] * len(table.columns)] * (height * times - len(table.rows))]
    rows = [[cell for row in padded[index::height] for cell in row] for index in range(height)]
    return Table([*table.columns] * times, rows, table.title)


class Grouped(NamedTuple):
    """A table with a row of headings above its columns' own."""

    table: Table
    spans: list[tuple[str, int]]  # each heading, and how many columns it covers


def grouped(
    groups: Sequence[tuple[str, Sequence[str]]], rows: Sequence[Sequence[Cell]], title: str = ""
) -> Grouped:
    table = Table([column for _, columns in groups for column in columns], rows, title)
    spans = [(heading, len(columns)) for heading, columns in groups]
    return Grouped(table, spans if any(heading for heading, _ in spans) else [])


class PrintedTable(NamedTuple):
    rows: list[list[str]]
    numeric: list[bool]  # by column: these are set flush right
    even: bool  # short names and then figures, in columns of equal width
    widths_pct: list[float] | None = None  # known widths halve the time of the layout

    @property
    def is_short(self) -> bool:
        """Short enough to be kept on one page. A long text takes several lines."""
        lines = (max(ceil(len(text) / _CHARACTERS_PER_CELL) for text in row) for row in self.rows)
        return sum(lines) <= _SHORT_TABLE_LINES


def printed_table(table: Table) -> PrintedTable:
    width = len(table.columns)
    decimals = table.decimals if isinstance(table.decimals, Sequence) else [table.decimals] * width
    rows = [[cell_text(*pair) for pair in zip(row, decimals, strict=True)] for row in table.rows]
    numeric = [all(_FIGURE.fullmatch(row[index].strip()) for row in rows) for index in range(width)]
    words = [*(text for row in rows for text in row), *" ".join(table.columns).split()]
    fits = max(map(len, words), default=0) * width <= _CHARACTERS_PER_LINE
    return PrintedTable(
        rows, numeric, width > 3 and all(numeric[1:]) and fits, _widths_pct(table, rows, numeric)
    )


def _widths_pct(table: Table, rows: list[list[str]], numeric: list[bool]) -> list[float] | None:
    """Each column gets what its short cells need. Long cells and headings wrap, and share the rest."""
    least: list[float] = []
    most: list[float] = []
    for index, heading in enumerate(table.columns):
        padding = _FIGURE_PADDING if numeric[index] else _TEXT_PADDING
        cells = [(text_width(row[index], _TABLE_SIZE), row[index]) for row in rows]
        wraps = not numeric[index]
        narrowest = (
            min(width, _NARROWEST_WRAPPED) if wraps and len(text) > _LONGEST_UNWRAPPED else width
            for width, text in cells
        )
        usual = 3 * fmean(width for width, _ in cells) if cells else 0  # a lone long cell gets no more
        widest = (min(width, usual, _WIDEST_WRAPPED) for width, _ in cells)
        for widths, own, text in ((least, narrowest, heading.replace(" ", "\n")), (most, widest, heading)):
            widths.append(padding + max(text_width(text, _TABLE_SIZE * _BOLD_WIDER), *own, 0))
    most = list(map(max, least, most))
    if sum(least) > _TEXT_WIDTH:
        return None
    share = min(1, (_TEXT_WIDTH - sum(least)) / (sum(most) - sum(least) or 1))
    chosen = [low + share * (high - low) for low, high in zip(least, most, strict=True)]
    return [round(100 * width / sum(chosen), 2) for width in chosen]


def table_csv(table: Table) -> bytes:
    """For an attachment."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (table.columns, *table.rows):
        writer.writerow(spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue().encode()


def svg_url(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def formula(latex: str) -> Markup:
    """A numbered formula on a line of its own."""
    return Markup('<div class="formula">{}</div>').format(_math(latex, False))


def inline(latex: str) -> Markup:
    """A formula inside a sentence."""
    return _math(latex, True)


@cache
def _math(latex: str, in_text: bool) -> Markup:
    from ziamath.config import config
    from ziamath.zmath import Latex

    config.svg2 = False  # plain paths, which WeasyPrint places exactly
    config.precision = 2
    math = Latex(latex, size=_FORMULA_PX, inline=in_text, color="#20252c")
    if math.getsize()[1] > _TALLEST_FORMULA_PX:
        raise ValueError(rf"ziamath cannot stretch \left( round a sum or integral. Use \Bigl( in: {latex}")
    drop = math.getyofst() - math.margin
    image = Markup('<img class="math" alt="{}" style="vertical-align: {:.2f}px" src="{}">')
    return image.format(formula_text(latex), drop, svg_url(math.svg()))
