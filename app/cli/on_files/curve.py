"""`longcurve curve`: curves from files, storing nothing."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import typer

from ....core.curves.methods import method_named
from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.market.data import MarketData
from ....core.market.rows import Adjustment, Judgement
from ....core.market.tenors import step_times
from ....core.months import Month, describe_months
from ....core.review.build import BuiltCurve, BuiltMonth, build_month
from ....core.review.findings import Check, Severity, grouped
from ....core.review.judgements import unmatched_judgements
from ....core.review.rule_changes.other_rules import afresh_warnings, method_of_warnings, rules_under
from ....core.review.trial import unquoted_curves
from ....core.review.usable import blend_warnings, usable_curves
from ....core.series.any_maturity import rates_at
from ....core.series.book import RuleBook
from ....core.series.figures import CurvePoint, Parameter, csv_lines
from ....core.series.rules import MonthRules
from ....core.series.standalone import standalone_rules
from ....infra.home import configured_home
from ....infra.rule_books import common_book, load_series_or_file
from ..common import (
    AsOption,
    Figure,
    Files,
    Format,
    FormatOption,
    MonthOption,
    SetOption,
    chosen_format,
    parse_month,
    parse_pairs,
    print_table,
    say,
    warn,
)
from ..files import months_with_prices, read_market

# Echoed for --method, whether they were set or defaulted.
_SETTINGS_IN_PARAMETERS = ("cra_bp", "frequency", "ufr_pct")
_MOST_REASONS = 12
_PROGRESS_SECONDS = 3


def curve(
    files: Files,
    series: Annotated[
        str | None, typer.Option(metavar="NAME|FILE.toml", help="Follow this rule book.")
    ] = None,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="Or run this method.")] = None,
    month: MonthOption = None,
    name: Annotated[str | None, typer.Option("--curve", metavar="EUR", help="Only this curve.")] = None,
    settings: SetOption = None,
    parameters: Annotated[bool, typer.Option("--parameters", help="Print parameters.csv instead.")] = False,
    method_of: Annotated[
        str | None,
        typer.Option(metavar="MONTH", help="Use the series' method of another month, such as 2027-01."),
    ] = None,
    as_pairs: AsOption = None,
    output: FormatOption = None,
    step: Annotated[
        str | None, typer.Option(metavar="1M", help="A row for every such step, instead of every year.")
    ] = None,
    rules_of: Annotated[
        str | None,
        typer.Option(metavar="MONTH", help="Use another month's whole rule: method, tenors, CRA and UFR."),
    ] = None,
) -> None:
    """Print the curves that the files allow, by a series' rules or by one method."""
    if (series is None) == (method is None):
        raise typer.BadParameter("give either --series or --method")
    if (method_of or rules_of) and not series:
        raise typer.BadParameter(f"{'--method-of' if method_of else '--rules-of'} goes with --series")
    if method_of and rules_of:
        raise typer.BadParameter("give either --method-of or --rules-of")
    if step is not None and parameters:
        raise typer.BadParameter("give either --step or --parameters")
    asked, other, ruling = (
        None if text is None else parse_month(text) for text in (month, method_of, rules_of)
    )
    overrides, name = parse_pairs(settings, "--set"), name and name.upper()
    currency = name and name.partition("-")[0]
    if method:
        method_named(method)
        data = read_market(files, as_pairs)
        if data.of_type(Adjustment) and "input" not in overrides.values():
            warn("--method leaves the adjustments unread, unless you --set cra_bp=input or va_bp=input.")
        if "input" not in overrides.values() and any(market[1] == "ibor" for market in data.markets()):
            warn("--method leaves out the ibor fixings: no curve takes them.")
        months = standalone_rules(common_book(), method, data, asked, currency, overrides)
    else:
        book = load_series_or_file(series or "", configured_home())
        data = read_market(files, as_pairs)
        for sentence in unmatched_judgements(data.of_type(Judgement), [book]):
            warn(sentence)
        wanted = [asked] if asked else months_with_prices(book, data, currency)
        months = _series_rules(book, wanted, data, currency, overrides, other, ruling)

    run = _Run(data, name, echo_settings=method is not None, fit_only=parameters and method is not None)
    _print(run.curves(months), parameters, step, chosen_format(output))
    run.conclude()


def _series_rules(
    book: RuleBook,
    months: Iterable[Month],
    data: MarketData,
    currency: str | None,
    overrides: dict[str, str],
    method_of: Month | None,
    rules_of: Month | None,
) -> Iterator[MonthRules]:
    """Each month's rules. A warning about them is given once."""
    said: set[str] = set()
    for month in months:
        if method_of:
            rules = book.rules_for(month, currency, overrides, method_of)
            unquoted = unquoted_curves(rules, data)
            quoted = {name: rule for name, rule in rules.curves.items() if name not in unquoted}
            left_out = method_of_warnings(book, rules.model_copy(update={"curves": quoted}), method_of, data)
            warnings = [*afresh_warnings(rules), *left_out]
        else:
            rules, warnings = rules_under(book, month, data, currency, overrides, rules_of)
        for warning in (*warnings, *blend_warnings(rules, overrides)):
            if warning not in said:
                said.add(warning)
                warn(warning)
        yield rules.curves_only()


class _Run:
    """Builds month after month, and keeps track of what was left out."""

    def __init__(self, data: MarketData, name: str | None, echo_settings: bool, fit_only: bool) -> None:
        self.data, self.name, self.echo_settings, self.fit_only = data, name, echo_settings, fit_only
        self.printed = 0
        self.lacking: dict[str, list[tuple[Month, str]]] = {}
        self.is_unquoted: dict[str, bool] = {}
        self.failures: list[str] = []
        self.said: set[str] = set()

    def curves(self, months: Iterator[MonthRules]) -> Iterator[BuiltCurve]:
        last_word = time.monotonic()
        for rules in months:
            if time.monotonic() - last_word > _PROGRESS_SECONDS:
                say(f"Building {rules.month}")
                last_word = time.monotonic()
            usable = usable_curves(self._build(rules))
            unquoted = unquoted_curves(rules, self.data)
            for finding in usable.lacking:
                self.lacking.setdefault(finding.curve, []).append((rules.month, finding.message))
                self.is_unquoted[finding.curve] = finding.curve in unquoted
            for group in grouped(usable.warnings):
                warn(f"{rules.month} {group}")
            self.failures += [f"{rules.month} {group}" for group in grouped(usable.failures)]
            for each in usable.curves.values():
                if self.name in (None, each.name):
                    self._remark(each)
                    self.printed += 1
                    yield each

    def _build(self, rules: MonthRules) -> BuiltMonth:
        """A fit's parameters hold even where it has no usable long rates, so for them that only warns."""
        built = build_month(rules, self.data)
        blocking = grouped(built.findings, Severity.BLOCKING)
        unusable = [group for group in blocking if group.first.check is Check.DISCOUNT_FACTORS]
        if not (self.fit_only and unusable):
            return built
        for group in unusable:
            warn(f"{rules.month} {group}")
        names = {name.partition("-")[0] for group in unusable for name in group.curves}
        short = {name: rules.curves[name].model_copy(update={"maturities": 1}) for name in names}
        return build_month(rules.model_copy(update={"curves": rules.curves | short}), self.data)

    def conclude(self) -> None:
        """Missing inputs only warn, while anything was built; a failed check is always a refusal."""
        reasons = [
            f"{name} {describe_months([month for month, _ in gaps])}: {gaps[-1][1]}"
            # What lacks more than its quotes is most likely what the user meant to build.
            for name, gaps in sorted(self.lacking.items(), key=lambda item: self.is_unquoted[item[0]])
        ]
        if self.failures or not self.printed:
            if self.name and not (reasons or self.failures):
                reasons = [f"The adjustments give {self.name} no VA of its own."]
            problems = [*self.failures, *reasons]
            more = [f"and {len(problems) - _MOST_REASONS} more"] * (len(problems) > _MOST_REASONS)
            headline = "Some curves could not be built:" if self.printed else "No curve could be built:"
            raise Refusal(headline, problems[:_MOST_REASONS] + more)
        for reason in reasons:
            warn(f"Left out {reason}")

    def _remark(self, built: BuiltCurve) -> None:
        left_out = built.base.fitted.left_out if built.base.fitted is not None else ()
        for identifier, reason in left_out:
            say(f"{built.ingredients.prices.day} {built.name}: left out {identifier}: {reason}")
        if self.echo_settings and built.name not in self.said:
            self.said.add(built.name)
            say(f"{built.name} {Month.of(built.date)} used {_settings_used(built)}")


def _settings_used(built: BuiltCurve) -> str:
    """The method's options, with what the fit made of those that were left open."""
    options = built.rule.options
    values = {row.parameter: row.value for row in built.parameters() if row.variant == "base"}
    used = {key: value for key, value in options.model_dump(by_alias=True).items() if value}
    used |= {key: values[key] for key in (*_SETTINGS_IN_PARAMETERS, *options.known_keys()) if key in values}
    if weights := [key for key in values if key.startswith("llfr_weight_")]:
        used["llfr_weights"] = ",".join(f"{key.rpartition('_')[2]}:{values[key]}" for key in weights)
    return ", ".join(f"{key}={value}" for key, value in used.items())


def _rows(built: BuiltCurve, parameters: bool, step: str | None) -> Iterable[tuple[Any, ...]]:
    if step is None:
        return built.parameters() if parameters else built.points()
    points, values = built.points(), list(built.parameters())
    times = step_times(step, built.rule.maturities)
    return [
        row
        for variant in built.variants
        for row in rates_at([point for point in points if point.variant == variant], values, times)
    ]


def _print(curves: Iterator[BuiltCurve], parameters: bool, step: str | None, output: Format) -> None:
    columns = Parameter._fields if parameters else CurvePoint._fields
    if output is Format.CSV:
        # Curve by curve, so that a long history needs no more memory than a month.
        for number, built in enumerate(curves):
            header = csv_lines([columns] if number == 0 else [])
            yearly = step is None and not parameters
            sys.stdout.write(
                header + (built.lines() if yearly else csv_lines(_rows(built, parameters, step)))
            )
        return
    rows: list[list[Cell]] = [
        [*row[:3], row[3] if step is None else Figure(row[3]), *(Figure(str(cell)) for cell in row[4:])]
        for built in curves
        for row in _rows(built, parameters, step)
    ]
    if rows:
        print_table(Table(columns, rows), output)
