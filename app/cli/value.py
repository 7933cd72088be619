"""`longcurve value`: liabilities on published curves."""

from math import inf
from pathlib import Path
from typing import Annotated

import typer

from ...core.comparison import PublishedCurve
from ...core.errors import Refusal
from ...core.exhibits import Cell, Table
from ...core.liabilities import MODEL_FUNDS, Valuation, curve_from_spot_rates, value_liabilities
from ...core.market.rows import Payment
from ...infra.readers import read_paths
from ...infra.readers.publisher_layouts.spot_rates import read_published
from .common import AsOption, FormatOption, parse_pairs, print_table, say
from .files import remark_on


def value(
    liabilities: Annotated[
        str,
        typer.Argument(
            metavar="LIABILITIES", help="A file of time and amount, or a model fund: steady, young."
        ),
    ],
    curves: Annotated[Path, typer.Option(metavar="FILE", help="A curves.csv, or a workbook like EIOPA's.")],
    name: Annotated[str | None, typer.Option("--curve", metavar="EUR", help="Only this curve.")] = None,
    assets: Annotated[float | None, typer.Option(metavar="AMOUNT", help="For the funding ratio.")] = None,
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """Value cash flows on each curve of a file: present value, duration, flat rate and funding ratio."""
    if assets is not None and not 0 <= assets < inf:
        raise typer.BadParameter("it must be a number, 0 or more", param_hint="--assets")
    given = parse_pairs(as_pairs, "--as")
    payments = _payments(liabilities, given)
    published = read_published(curves, given, say)
    wanted = [each for each in published if name is None or each.curve.upper() == name.upper()]
    if not wanted:
        held = ", ".join(sorted({each.curve for each in published})) or "none"
        raise Refusal(f"{curves} has no curve {name}. It has: {held}.")
    rows = [_row(payments, each, assets, curves) for each in wanted]
    print_table(Table(["date", "curve", "variant", *Valuation._fields], rows), output)


def _payments(liabilities: str, given: dict[str, str]) -> list[Payment]:
    path = Path(liabilities)
    if not path.exists():
        if liabilities in MODEL_FUNDS:
            return MODEL_FUNDS[liabilities]
        raise Refusal(f"There is no file {path}. Give one, or a model fund: {' or '.join(MODEL_FUNDS)}.")
    (file,) = read_paths([path], given)
    if file.kind != "liabilities":
        raise Refusal(
            f"{file.name} holds {file.kind}, not liabilities, which have the columns time and amount."
        )
    remark_on(file)
    return file.rows


def _row(payments: list[Payment], published: PublishedCurve, assets: float | None, path: Path) -> list[Cell]:
    try:
        curve = curve_from_spot_rates(published.maturities, published.spot_rates)
        return [*published.key, *value_liabilities(payments, curve, assets)]
    except Refusal as refusal:
        raise Refusal(f"{path}, {' '.join(map(str, published.key))}: {refusal}") from None
