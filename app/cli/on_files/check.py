"""`longcurve check`: every check of a build, on files, storing nothing."""

from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.market.data import MarketData
from ....core.market.rows import Adjustment
from ....core.months import Month, describe_months
from ....core.review.findings import Check, Finding, Severity, grouped
from ....core.review.trial import Trial, findings_table, try_months
from ....core.review.usable import blend_warnings
from ....core.series.rules import MonthRules
from ....infra.home import configured_home
from ....infra.rule_books import load_series_or_file
from ..common import (
    AsOption,
    Files,
    FormatOption,
    MonthOption,
    SetOption,
    parse_month,
    parse_pairs,
    print_table,
    say,
    warn,
)
from ..files import market_of, months_with_prices, read_files


def check(
    files: Files,
    series: Annotated[str, typer.Option(metavar="NAME|FILE.toml", help="Follow this rule book.")],
    month: MonthOption = None,
    name: Annotated[str | None, typer.Option("--curve", metavar="EUR", help="Only this curve.")] = None,
    settings: SetOption = None,
    show_all: Annotated[bool, typer.Option("--all", help="Print the checks that passed too.")] = False,
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """Try files before ingesting them. Last month is the latest earlier month that they hold."""
    asked = None if month is None else parse_month(month)
    overrides, name = parse_pairs(settings, "--set"), name and name.upper()
    currency = name and name.partition("-")[0]
    book = load_series_or_file(series, configured_home())
    read = read_files(files, as_pairs)
    data = market_of(read)
    months = [asked] if asked else months_with_prices(book, data, currency)

    by_month: dict[Month, list[Finding]] = {}
    left_out: dict[str, None] = {}
    for each, trial in zip(months, try_months(book, months, data, currency, overrides), strict=True):
        if each != months[-1] and _is_only_history(trial):
            continue
        if name and each == months[-1] and currency in trial.built.curves and name not in trial.built.curves:
            raise Refusal(f"The adjustments for {each} give {name} no VA of its own.")
        lacking = {own.curve for own in trial.findings if _lacks_inputs(own)}
        absent = [own for own in _not_held(trial.built.rules, data) if own in lacking]
        left_out |= dict.fromkeys(absent)
        findings = [own for own in trial.findings if own.curve not in absent]
        by_month[each] = [
            *(doubt for file in read for doubt in trial.doubts(file.name, file.rows, file.warnings)),
            *(own for own in findings if name in (None, currency) or own.curve in (name, currency)),
        ]
    if history := [each for each in months if each not in by_month]:
        warn(f"Did not check {describe_months(history)}: no curve has all its inputs there.")
    for warning in blend_warnings(trial.built.rules, overrides):
        warn(warning)
    if left_out:
        warn(f"Left out {', '.join(left_out)}: the files do not hold them. A release needs every curve.")

    dated = [(each, finding) for each, findings in by_month.items() for finding in findings]
    print_table(
        findings_table(row for row in dated if show_all or row[1].severity is not Severity.PASSED), output
    )
    blocking, warnings = (
        sum(len(grouped(findings, severity)) for findings in by_month.values())
        for severity in (Severity.BLOCKING, Severity.WARNING)
    )
    found = f"{_counted(blocking, 'blocking finding')}, {_counted(warnings, 'warning')}"
    say(f"Checked {describe_months(list(by_month))}: {found}.")
    if not any(own < months[-1] for market in data.markets() for own in data.months(*market)):
        say(f"Add the files of a month before {months[-1]} for the checks against last month.")
    if blocking:
        raise typer.Exit(1)


def _not_held(rules: MonthRules, data: MarketData) -> list[str]:
    """The curves that the files are not about. One that they hold for an earlier month still blocks."""
    quoted = {market[0] for market in data.markets() if data.months(*market)[0] <= rules.month}
    adjusted = {row.currency for row in data.of_type(Adjustment)}
    absent = [
        name
        for name, rule in rules.curves.items()
        if rule.selection.currency not in quoted or name not in quoted | adjusted
    ]
    return absent if len(absent) < len(rules.curves) else []


def _lacks_inputs(finding: Finding) -> bool:
    return finding.check is Check.INPUTS and finding.severity is Severity.BLOCKING


def _is_only_history(trial: Trial) -> bool:
    """Such as the months of a moving average, or last month's quotes without their adjustments."""
    blocking = (each for each in trial.findings if each.severity is Severity.BLOCKING)
    return not trial.built.curves and all(each.check is Check.INPUTS for each in blocking)


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' * (count > 1)}"
