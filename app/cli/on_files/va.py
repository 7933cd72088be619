"""`longcurve va`: an insurer's own volatility adjustment."""

from pathlib import Path
from typing import Annotated

import typer

from ....core.curves.curve import Curve
from ....core.exhibits import Table
from ....core.insurer_va import InsurerVa, VaRule, insurer_va
from ....core.market.rows import Payment
from ....core.series.choosing import choose_curve
from ....infra.home import configured_home
from ....infra.readers.publisher_layouts.spot_rates import read_published
from ....infra.rule_books import load_series_or_file
from ...cash_flows import payments_on_curve, read_cash_flows
from ..common import (
    AsOption,
    FormatOption,
    MonthOption,
    SetOption,
    parse_month,
    parse_pairs,
    print_table,
    say,
    warn,
)
from ..files import remark_on


def va(
    assets: Annotated[str, typer.Argument(metavar="ASSETS", help="The fixed-income assets' cash flows.")],
    liabilities: Annotated[
        str, typer.Argument(metavar="LIABILITIES", help="The best estimate's cash flows.")
    ],
    curves: Annotated[Path, typer.Option(metavar="FILE", help="Spot rates, as `value` takes them.")],
    spread_bp: Annotated[float, typer.Option(metavar="100", help="EIOPA's risk-corrected spread.")],
    name: Annotated[
        str | None, typer.Option("--curve", metavar="EUR", help="If the file has several.")
    ] = None,
    month: MonthOption = None,
    series: Annotated[
        str, typer.Option(metavar="NAME|FILE.toml", help="Whose percentages to use.")
    ] = "eiopa",
    settings: SetOption = None,
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """Work out an insurer's own VA, as from 2027. Give an approved factor as --set factor_pct=80."""
    asked, given = None if month is None else parse_month(month), parse_pairs(as_pairs, "--as")
    rule = VaRule.of(load_series_or_file(series, configured_home()), parse_pairs(settings, "--set"))
    published = read_published(curves, {"curve": name.upper(), **given} if name else given, say)
    curve = choose_curve(published, str(curves), name, "base", asked)
    result = insurer_va(
        _payments(assets, given, curve), _payments(liabilities, given, curve), curve, spread_bp, rule
    )
    say(
        f"Added the notional VA to {curve.name} of {curve.date} at every maturity. Used "
        f"share_pct={rule.share_pct:g}, factor_pct={rule.factor_pct:g}."
    )
    print_table(Table(InsurerVa._fields, [result]), output)


def _payments(name: str, given: dict[str, str], curve: Curve) -> list[Payment]:
    file = read_cash_flows(name, given)
    remark_on(file)
    payments, warnings = payments_on_curve(file, curve)
    for warning in warnings:
        warn(f"{file.name}: {warning}")
    return payments
