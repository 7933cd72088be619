"""`longcurve value`: liabilities on published curves."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Annotated

import typer

from ....core.comparison import PublishedCurve
from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.liabilities import KEY_TENORS, Valuation, key_rate_changes, value_liabilities
from ....core.market.tenors import in_years
from ....infra.readers import InputFile
from ...cash_flows import curves_for, payments_on_curve, read_cash_flows
from ...curve_sources import CurveSource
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
        list[str],
        typer.Option(
            metavar="FILE|ADDRESS",
            help="A curves.csv, a table, a workbook or a release's folder. May be given more than once.",
        ),
    ],
    name: Annotated[str | None, typer.Option("--curve", metavar="EUR", help="Only this curve.")] = None,
    assets: Annotated[float | None, typer.Option(metavar="AMOUNT", help="For the funding ratio.")] = None,
    as_pairs: AsOption = None,
    output: FormatOption = None,
    key_rates: Annotated[
        bool, typer.Option("--key-rates", help="Print the change in value for +1 bp at each key tenor.")
    ] = False,
    tenors: Annotated[
        str | None, typer.Option(metavar="2,5,10,20,30,50", help="The tenors of --key-rates.")
    ] = None,
    fitted: Annotated[
        bool,
        typer.Option("--fitted", help="Use the method's own curve, from the parameters.csv beside the file."),
    ] = False,
) -> None:
    """Value cash flows on each curve of each file: present value, duration, flat rate and funding ratio."""
    if assets is not None and not 0 <= assets < inf:
        raise typer.BadParameter("it must be a number, 0 or more", param_hint="--assets")
    key_years = None
    if key_rates or tenors is not None:
        if assets is not None:
            raise typer.BadParameter("key rates have no funding ratio", param_hint="--assets")
        key_years = in_years(KEY_TENORS if tenors is None else tenors.replace(",", " ").split()).tolist()
    given = parse_pairs(as_pairs, "--as")
    file = read_cash_flows(liabilities, given)
    remark_on(file)
    rows: list[list[Cell]] = []
    warnings: dict[str, None] = {}
    for source in map(CurveSource, curves if isinstance(curves, list) else [str(curves)]):
        for published in _wanted(source, name, given, file):
            try:
                curve = source.curve(published, fitted=fitted)
                payments, own = payments_on_curve(file, curve)
                figures: list[tuple[Cell, ...]] = (
                    [value_liabilities(payments, curve, assets)]
                    if key_years is None
                    else list(zip(key_years, key_rate_changes(payments, curve, key_years), strict=True))
                )
            except Refusal as refusal:
                raise Refusal(f"{source.name}, {' '.join(map(str, published.key))}: {refusal}") from None
            warnings |= dict.fromkeys(f"{file.name}: {warning}" for warning in own)
            if fitted and curve.last_maturity:
                warnings[f"{published.variant} has no fitted curve, so its printed rates are used."] = None
            rows += [[*published.key, *each, source.name] for each in figures]
    if fitted:
        say("Valued on the method's own curve, which is unrounded and goes on past the published maturities.")
    for warning in warnings:
        warn(warning)
    columns = Valuation._fields if key_years is None else ("tenor", "change_for_1_bp")
    print_table(Table(["date", "curve", "variant", *columns, "source"], rows), output)


def _wanted(
    source: CurveSource, name: str | None, given: Mapping[str, str], file: InputFile
) -> Iterator[PublishedCurve]:
    published = source.read({"curve": name.upper(), **given} if name else given, say)
    held = sorted({each.curve for each in published})
    if not (names := [own for own in held if name is None or own.upper() == name.upper()]):
        raise Refusal(f"{source.name} has no curve {name}. It has: {', '.join(held)}.")
    if (fitting := curves_for(file, names)) != names:
        say(f"The payments are in {file.currency}, so they are valued on {', '.join(fitting)} alone.")
    return (each for each in published if each.curve in fitting)
