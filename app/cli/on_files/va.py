"""`longcurve va`: an insurer's own volatility adjustment."""

import re
from typing import Annotated

import typer

from ....core.curves.curve import Curve
from ....core.errors import MissingInput
from ....core.exhibits import Table
from ....core.insurer_va import VaRule, insurer_va, published_va_inputs
from ....core.market.rows import Payment
from ....core.series.choosing import choose_published
from ....infra.home import configured_home
from ....infra.rule_books import load_series_or_file
from ...cash_flows import payments_on_curve, read_cash_flows
from ...curve_sources import CurveSource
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
    curves: Annotated[
        str,
        typer.Option(metavar="FILE|FOLDER", help="Spot rates, as `value` takes them, or a release's folder."),
    ],
    spread_bp: Annotated[
        float | None,
        typer.Option(metavar="100", help="The risk-corrected spread, unless the release has it."),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option("--curve", metavar="EUR", help="If there are several. EUR-IT adds Italy's macro VA."),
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
    overrides = parse_pairs(settings, "--set")
    if name and re.fullmatch("[A-Z]{3}-[A-Z]{2}", name.upper()):  # a country's base curve is its currency's
        name, overrides = name[:3], {"country": name[4:].upper(), **overrides}
    source = CurveSource(curves)
    published = source.read({"curve": name.upper(), **given} if name else given, say)
    base = choose_published(published, curves, name, "base", asked)
    curve = source.curve(base, fitted=False)
    inputs = published_va_inputs(source.optional_parameters, base, overrides.get("country"))
    published_bp = inputs.pop("spread_bp", None)
    if (spread_bp := published_bp if spread_bp is None else spread_bp) is None:
        raise MissingInput(
            f"{curves} has no risk-corrected spread for {base.curve}. Give it with --spread-bp, or give "
            "as --curves the folder of a release that has it."
        )
    rule = VaRule.of(load_series_or_file(series, configured_home()), {**inputs, **overrides})
    result = insurer_va(
        _payments(assets, given, curve), _payments(liabilities, given, curve), curve, spread_bp, rule
    )
    used = rule.model_dump(include={"share_pct", "factor_pct", "country_spread_bp", "debt_share_pct"})
    pairs = (f"{key}={value:g}" for key, value in used.items() if value is not None)
    say(
        f"Added the notional VA to {curve.name} of {curve.date} at every maturity. Used a spread of "
        f"{spread_bp:g} bp, {', '.join(pairs)}."
    )
    if "macro_va_bp" in result._fields and rule.why_no_macro_va:
        say(rule.why_no_macro_va)
    print_table(Table(result._fields, [result]), output)


def _payments(name: str, given: dict[str, str], curve: Curve) -> list[Payment]:
    file = read_cash_flows(name, given)
    remark_on(file)
    payments, warnings = payments_on_curve(file, curve)
    for warning in warnings:
        warn(f"{file.name}: {warning}")
    return payments
