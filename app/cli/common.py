"""What the commands share: their usual arguments, and how they print."""

import csv
import getpass
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from ...core.errors import Refusal
from ...core.exhibits import Cell, Table
from ...core.months import Month, Year
from ...core.text import spreadsheet_text


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


class Figure(str):
    """A number that is already printed as it is published. JSON gives it as a number."""

    __slots__ = ()


def parse_month(text: str) -> Month:
    try:
        return Month.parse(text)
    except Refusal as refusal:
        raise typer.BadParameter(str(refusal)) from None


def parse_period(text: str) -> Month | Year:
    """A month, or the year of an announcement."""
    return parse_year(text) if text.isdigit() and len(text) == 4 else parse_month(text)


def parse_year(text: str) -> Year:
    try:
        return Year.parse(text)
    except Refusal as refusal:
        raise typer.BadParameter(str(refusal)) from None


Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Input files, in any order.")]
AsOption = Annotated[
    list[str] | None,
    typer.Option("--as", metavar="KEY=VALUE", help="Supply a missing column, or settle how to read a file."),
]
SetOption = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set a parameter.")]
FormatOption = Annotated[
    Format | None, typer.Option("--format", help="By default a table on a terminal, and CSV when piped.")
]
MonthOption = Annotated[str | None, typer.Option("--month", metavar="MONTH", help="Such as 2026-06.")]
ByOption = Annotated[str | None, typer.Option("--by", metavar="NAME", help="By default the login name.")]


def who(by: str | None) -> str:
    try:
        return getpass.getuser() if by is None else by
    except (KeyError, OSError):
        raise typer.BadParameter("there is no login name, so give one", param_hint="--by") from None


def parse_pairs(pairs: list[str] | None, flag: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in pairs or []:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise typer.BadParameter(f"write KEY=VALUE, not {pair!r}", param_hint=flag)
        if values.setdefault(key, value) != value:
            raise typer.BadParameter(f"{key} is given twice", param_hint=flag)
    return values


def say(message: str) -> None:
    """Progress and remarks go to standard error."""
    print(_printable(message), file=sys.stderr)


def warn(message: str) -> None:
    say(f"Warning: {message}")


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, in all): a bar on a terminal, and otherwise a line at each quarter."""
    if not sys.stderr.isatty():
        shown = {0}

        def report(done: int, total: int) -> None:
            if (quarter := done * 4 // max(total, 1)) not in shown:
                shown.add(quarter)
                say(f"{description}: {done} of {total}")

        yield report
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(description), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def chosen_format(output: Format | None) -> Format:
    return output or (Format.TABLE if sys.stdout.isatty() else Format.CSV)


def print_table(table: Table, output: Format | None) -> None:
    match chosen_format(output):
        case Format.CSV:
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(table.columns)
            writer.writerows([_csv_text(cell) for cell in row] for row in table.rows)
        case Format.JSON:
            records = [dict(zip(table.columns, map(_json_value, row), strict=True)) for row in table.rows]
            print(json.dumps(records, indent=1, allow_nan=False))
        case Format.TABLE:
            _print_aligned(table)


def _print_aligned(table: Table) -> None:
    # Not Rich's table, which cuts figures short to fit the terminal and needs minutes for a long history.
    rows = [list(table.columns), *([_printable(_text(cell)) for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    numeric = [any(_is_number(row[index]) for row in table.rows) for index in range(len(widths))]
    rows.insert(1, ["-" * width for width in widths])
    for row in rows:
        cells = zip(row, widths, numeric, strict=True)
        print(
            "  ".join(
                text.rjust(width) if right else text.ljust(width) for text, width, right in cells
            ).rstrip()
        )


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float | Decimal | Figure) and not isinstance(cell, bool)


def _text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return np.format_float_positional(cell + 0.0, precision=12, fractional=False, trim="-")
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def _csv_text(cell: Cell) -> str:
    return _text(cell) if _is_number(cell) else spreadsheet_text(_text(cell))


def _json_value(cell: Cell) -> object:
    if isinstance(cell, Decimal | Figure):
        return float(cell)
    return cell if cell is None or isinstance(cell, int | float) else str(cell)


def _printable(text: str) -> str:
    """Names and notes come from users: keep their control characters away from the terminal."""
    text = text.replace("\xa0", " ")
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)
