"""`longcurve spreads`: a month's fundamental spreads from files, storing nothing."""

from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Table
from ....core.market.rows import LongTermSpread
from ....core.months import Month
from ....core.review.build import build_month
from ....core.review.findings import Check, Severity, grouped
from ....core.series.spreads.file import Spread
from ....infra.home import configured_home
from ....infra.rule_books import load_series_or_file
from ..common import AsOption, Figure, Files, FormatOption, MonthOption, parse_month, print_table, warn
from ..files import read_market


def spreads(
    files: Files,
    series: Annotated[str, typer.Option(metavar="NAME|FILE.toml", help="Follow this rule book.")],
    month: MonthOption = None,
    name: Annotated[str | None, typer.Option("--curve", metavar="EUR", help="Only this currency.")] = None,
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """Print spreads.csv: default probabilities, costs of downgrade and fundamental spreads."""
    asked = None if month is None else parse_month(month)
    book, data = load_series_or_file(series, configured_home()), read_market(files, as_pairs)
    if asked is None:
        if not (days := {row.date for row in data.of_type(LongTermSpread)}):
            raise Refusal("The files hold no long-term spreads. EIOPA's PD_Cod workbook has them.")
        asked = Month.of(max(days))
    rules = book.rules_for(asked, name and name.upper())
    if rules.spreads is None:
        raise Refusal(
            f"{book.name} has no fundamental spreads in {asked}: its rule book has no spreads table."
        )
    if not data.long_term_spreads(asked):
        raise Refusal(f"The files hold no long-term spreads for {asked}.")
    built = build_month(rules, data)
    # As in `curve`: what lacks inputs is left out with a warning, and what fails a check is an error.
    failures = [
        each
        for each in built.findings
        if each.severity is Severity.BLOCKING and each.check is not Check.INPUTS
    ]
    failed = {each.curve for each in failures}
    rows = [row for row in built.spreads.rows if row.cqs is None or row.area not in failed]
    doubts = grouped(built.findings, Severity.BLOCKING, Severity.WARNING)
    if not any(row.cqs is not None for row in rows):
        raise Refusal(f"The fundamental spreads of {asked} cannot be worked out.", map(str, doubts))
    for group in doubts:
        if group.first not in failures:
            warn(str(group))
    print_table(Table(Spread._fields, [_printed(row) for row in rows]), output)
    if failures:
        raise Refusal("Some fundamental spreads are left out:", map(str, grouped(failures)))


def _printed(row: Spread) -> Spread:
    return row._replace(default_probability=row.default_probability and Figure(row.default_probability))
