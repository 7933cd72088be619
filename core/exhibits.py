"""Tables and charts as plain data. The command line, the reports and the web pages draw them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

Cell = str | int | float | Decimal | bool | dt.date | None


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    decimals: int | Sequence[int | None] | None = None  # for floats in a report: one for all, or per column


@dataclass(frozen=True)
class Line:
    label: str
    x: Sequence[float] | Sequence[dt.date] | Sequence[str]
    y: Sequence[float]
    style: Literal["solid", "dashed", "steps", "points", "bars"] = "solid"


@dataclass(frozen=True)
class Mark:
    """A labelled reference line: vertical at `x`, or horizontal at `y`."""

    label: str
    x: float | dt.date | None = None
    y: float | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    marks: Sequence[Mark] = ()
