"""Figures, tables and formulas as a report prints them."""

import base64
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from math import isfinite
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from ...core.exhibits import Cell, Table

ABSENT = "–"
_MINUS = "−"
_FIGURE = re.compile(r"[-+−]?[0-9][0-9,.]*(e[-+−]?[0-9]+)?( ?(%|bp))?|–|")
_FORMULA_PX = 13.6  # the size of the body text
_TALLEST_FORMULA_PX = 400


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


def cell_text(cell: Cell, decimals: int | None = None) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return number(cell, 0)
    if cell is None or isinstance(cell, float | Decimal):
        return number(cell, decimals if isinstance(cell, float) else None)
    return str(cell)


class PrintedTable(NamedTuple):
    rows: list[list[str]]
    numeric: list[bool]  # by column: these are set flush right


def printed_table(table: Table) -> PrintedTable:
    width = len(table.columns)
    decimals = table.decimals if isinstance(table.decimals, Sequence) else [table.decimals] * width
    rows = [[cell_text(*pair) for pair in zip(row, decimals, strict=True)] for row in table.rows]
    return PrintedTable(rows, [all(_FIGURE.fullmatch(row[index]) for row in rows) for index in range(width)])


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
    import ziamath

    ziamath.config.svg2 = False  # plain paths, which WeasyPrint places exactly
    ziamath.config.precision = 2
    math = ziamath.Latex(latex, size=_FORMULA_PX, inline=in_text, color="#20252c")
    if math.getsize()[1] > _TALLEST_FORMULA_PX:
        raise ValueError(rf"ziamath cannot stretch \left( round a sum or integral. Use \Bigl( in: {latex}")
    drop = math.getyofst() - math.margin
    image = Markup('<img class="math" alt="{}" style="vertical-align: {:.2f}px" src="{}">')
    return image.format(latex, drop, svg_url(math.svg()))
