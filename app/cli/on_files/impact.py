"""`longcurve impact`: what a change of rules does to the curves, storing nothing."""

import sys
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.market.rows import Payment
from ....core.review.rule_changes.impact import Impact, ImpactRow
from ....core.series.figures import csv_lines
from ....core.ufr.rule import percent
from ...cash_flows import read_cash_flows
from ...impact import ImpactQuestion, check_report_path, own_fund, write_report
from ..common import (
    AsOption,
    Figure,
    Format,
    FormatOption,
    SetOption,
    chosen_format,
    parse_month,
    parse_pairs,
    print_table,
    say,
    warn,
)
from ..files import read_market, remark_on

_BOOK = "NAME|FILE.toml"
_MOST_VALUED = 3  # curves, on standard error; the report has them all


def impact(
    series: Annotated[str, typer.Option(metavar=_BOOK, help="The rules after the change.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE...]", help="Input files; by default, the store.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar=_BOOK, help="The rules before it; by default the series' edition in force."),
    ] = None,
    rules_of: Annotated[
        str | None, typer.Option(metavar="MONTH", help="Apply the whole rule of this month, such as 2027-01.")
    ] = None,
    first: Annotated[str | None, typer.Option("--from", metavar="MONTH", help="The first month.")] = None,
    until: Annotated[str | None, typer.Option(metavar="MONTH", help="The last month.")] = None,
    name: Annotated[str | None, typer.Option("--curve", metavar="EUR", help="Only this curve.")] = None,
    settings: SetOption = None,
    liabilities: Annotated[
        str | None, typer.Option(metavar="FILE", help="Your own fund, to value beside the model funds.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.pdf", help="Also write a report, with charts.")
    ] = None,
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """Build the same months under the old rules and the new, and print each rate's change."""
    ruling, start, end = (None if text is None else parse_month(text) for text in (rules_of, first, until))
    question = ImpactQuestion(
        series, against, ruling, start, end, name and name.upper(), parse_pairs(settings, "--set")
    )
    if report:
        check_report_path(report)
    if fund := None if liabilities is None else read_cash_flows(liabilities, parse_pairs(as_pairs, "--as")):
        remark_on(fund)
    result = question.answer(read_market(files, as_pairs) if files else None, say)
    payments, curves, warnings = own_fund(fund, result) if fund else ([], [], [])
    _print(result, chosen_format(output))
    _summarise(result, payments, curves)
    for warning in (*result.warnings, *warnings):
        warn(warning)
    if report:
        write_report(report, result, payments, curves)
        say(f"Wrote {report}")


def _print(result: Impact, output: Format) -> None:
    if output is Format.CSV:
        sys.stdout.write(csv_lines([ImpactRow._fields]))
        sys.stdout.writelines(pair.lines() for pair in result.pairs)
    else:
        rows: list[list[Cell]] = [[*row[:4], *map(Figure, row[4:])] for row in result.rows()]
        print_table(Table(ImpactRow._fields, rows), output)


def _summarise(result: Impact, payments: list[Payment], curves: list[str]) -> None:
    """What the rows leave unsaid: the changed rules, the UFR's paths, and the value of the user's fund."""
    for change in result.changes:
        say(change)
    for name, paths in list(result.ufr_paths.items())[:1]:
        for side, path in zip(("before", "after"), paths, strict=True):
            levels = [next(own) for _, own in groupby(path.revisions, key=lambda each: each.ufr_pct)]
            steps = ", ".join(f"{percent(each.ufr_pct)} from {each.year}" for each in levels)
            say(f"The UFR of {name} {side}, up to {path.revisions[-1].year}: {steps}.")
    latest = [result.of(name)[-1] for name in curves]
    for pair in [pair for pair in latest if pair.change_bp().any()][:_MOST_VALUED] or latest[:1]:
        try:
            before, after = pair.values(payments)
            say(f"The liabilities on {pair.name} in {pair.month}: {before:,.2f} before, {after:,.2f} after.")
        except Refusal:
            warn(f"The liabilities are not valued on {pair.name}, which ends before their last payment.")
