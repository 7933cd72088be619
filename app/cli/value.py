"""`longcurve value`: liabilities on published curves."""

import datetime as dt
from math import inf
from pathlib import Path
from typing import Annotated

import typer

from ...core.comparison import PublishedCurve
from ...core.errors import Refusal
from ...core.exhibits import Cell, Table
from ...core.liabilities import MODEL_FUNDS, Valuation, curve_from_spot_rates, value_liabilities
from ...core.market.due_payments import is_in_currency, payments_on
from ...core.market.rows import Payment
from ...infra.readers import InputFile, read_bytes, read_liabilities
from ...infra.readers.publisher_layouts.spot_rates import read_published
from .common import AsOption, FormatOption, parse_pairs, print_table, say, warn
from .files import remark_on


def value(
    liabilities: Annotated[
        str,
        typer.Argument(
            metavar="LIABILITIES", help="Amounts by time or date, or a model fund: steady, young."
        ),
    ],
    curves: Annotated[
        Path, typer.Option(metavar="FILE", help="Spot rates: a curves.csv, a table or a workbook.")
    ],
    name: Annotated[str | None, typer.Option("--curve", metavar="EUR", help="Only this curve.")] = None,
    assets: Annotated[float | None, typer.Option(metavar="AMOUNT", help="For the funding ratio.")] = None,
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """Value cash flows on each curve of a file: present value, duration, flat rate and funding ratio."""
    if assets is not None and not 0 <= assets < inf:
        raise typer.BadParameter("it must be a number, 0 or more", param_hint="--assets")
    given = parse_pairs(as_pairs, "--as")
    file = _liabilities(liabilities, given)
    published = read_published(curves, {"curve": name.upper(), **given} if name else given, say)
    wanted = [each for each in published if name is None or each.curve.upper() == name.upper()]
    if not wanted:
        raise Refusal(f"{curves} has no curve {name}. It has: {_names(published)}.")
    fitting = [each for each in wanted if is_in_currency(each.curve, file.currency)]
    if not fitting:
        raise Refusal(
            f"{file.name} has payments in {file.currency}, which cannot be discounted on {_names(wanted)}. "
            "Give a curve of their own currency."
        )
    if len(fitting) < len(wanted):
        say(f"The payments are in {file.currency}, so they are valued on {_names(fitting)} alone.")
    payments = {date: _payments_on(file, date) for date in dict.fromkeys(each.date for each in fitting)}
    rows = [_row(payments[each.date], each, assets, curves) for each in fitting]
    print_table(Table(["date", "curve", "variant", *Valuation._fields], rows), output)


def _liabilities(liabilities: str, given: dict[str, str]) -> InputFile:
    path = Path(liabilities)
    if not path.exists():
        if liabilities in MODEL_FUNDS:
            return InputFile(liabilities, "liabilities", MODEL_FUNDS[liabilities])
        raise Refusal(f"There is no file {path}. Give one, or a model fund: {' or '.join(MODEL_FUNDS)}.")
    file = read_liabilities(read_bytes(path), str(path), given)
    remark_on(file)
    return file


def _payments_on(file: InputFile, date: dt.date) -> list[Payment]:
    payments, warnings = payments_on(file.rows, date)
    if file.valued_on not in (None, date):
        warnings.append(
            f"The times count from {file.valued_on}, but are valued as from {date}, the curve's date."
        )
    for warning in warnings:
        warn(f"{file.name}: {warning}")
    return payments


def _names(curves: list[PublishedCurve]) -> str:
    return ", ".join(sorted({each.curve for each in curves}))


def _row(payments: list[Payment], published: PublishedCurve, assets: float | None, path: Path) -> list[Cell]:
    try:
        curve = curve_from_spot_rates(published.maturities, published.spot_rates)
        return [*published.key, *value_liabilities(payments, curve, assets)]
    except Refusal as refusal:
        raise Refusal(f"{path}, {' '.join(map(str, published.key))}: {refusal}") from None
