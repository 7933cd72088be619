"""`longcurve value`: liabilities on published curves."""

from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Annotated

import typer

from ....core.comparison import PublishedCurve
from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.liabilities import Valuation, curve_from_spot_rates, value_liabilities
from ....infra.readers import InputFile
from ....infra.readers.publisher_layouts.spot_rates import read_published
from ...cash_flows import curves_for, payments_on_curve, read_cash_flows
from ..common import AsOption, FormatOption, parse_pairs, print_table, say, warn
from ..files import remark_on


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
    file = read_cash_flows(liabilities, given)
    remark_on(file)
    published = read_published(curves, {"curve": name.upper(), **given} if name else given, say)
    wanted = [each for each in published if name is None or each.curve.upper() == name.upper()]
    if not wanted:
        raise Refusal(f"{curves} has no curve {name}. It has: {', '.join(_names(published))}.")
    fitting = curves_for(file, _names(wanted))
    if fitting != _names(wanted):
        say(f"The payments are in {file.currency}, so they are valued on {', '.join(fitting)} alone.")
    warnings: dict[str, None] = {}
    rows = [_row(file, each, assets, curves, warnings) for each in wanted if each.curve in fitting]
    for warning in warnings:
        warn(f"{file.name}: {warning}")
    print_table(Table(["date", "curve", "variant", *Valuation._fields], rows), output)


def _names(curves: list[PublishedCurve]) -> list[str]:
    return sorted({each.curve for each in curves})


def _row(
    file: InputFile, published: PublishedCurve, assets: float | None, path: Path, warnings: dict[str, None]
) -> list[Cell]:
    try:
        curve = curve_from_spot_rates(published.maturities, published.spot_rates)
        payments, own = payments_on_curve(file, replace(curve, name=published.curve, date=published.date))
        warnings.update(dict.fromkeys(own))
        return [*published.key, *value_liabilities(payments, curve, assets)]
    except Refusal as refusal:
        raise Refusal(f"{path}, {' '.join(map(str, published.key))}: {refusal}") from None
