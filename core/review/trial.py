"""Every check of a build, with last month taken from the inputs instead of from a release."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..errors import MissingInput
from ..exhibits import Cell, Table
from ..market.data import MarketData
from ..market.rows import Judgement
from ..market.selection import select_prices
from ..months import Month
from ..series.book import RuleBook
from ..series.rules import MonthRules
from .build import BuiltMonth, build_month
from .checks.inputs import check_file
from .checks.last_month import LastMonth, check_curve_list, check_history
from .findings import WARNING, Check, Finding, Severity
from .judgements import unmatched_judgements

COLUMNS = ("date", "curve", "check", "severity", "tenor", "measured", "limit", "message")


class Trial(NamedTuple):
    built: BuiltMonth
    findings: list[Finding]  # all of them: blocking first, then warnings, then those that passed

    def doubts(self, file_name: str, rows: Iterable[object], warnings: Sequence[str]) -> list[Finding]:
        """Those that a file raised when it was read, if the month draws on it."""
        if not warnings or self.built.used_rows.isdisjoint(rows):
            return []
        return check_file(file_name, warnings, self.built.rules.series.show_quotes)


def try_months(
    book: RuleBook,
    months: Iterable[Month],
    data: MarketData,
    currency: str | None = None,
    overrides: Mapping[str, str] | None = None,
) -> Iterator[Trial]:
    """Each curve is held against the latest earlier month for which the data has its prices."""
    built = None
    for month in months:
        rules = book.rules_for(month, currency, overrides)
        lasts = last_months(book, rules, data, overrides, built)
        built = build_month(rules, data)
        findings = [*built.findings, *check_history(built, data, unpublished=lasts)]
        if lasts and (before := book.curves_in(latest := max(last.month for last in lasts.values()))):
            asked = [name for name in before if currency in (None, name)]
            findings += check_curve_list(list(rules.curves), asked, latest)
        # A build names the judgements on its own currencies, and knows of no others.
        others = (
            row
            for row in data.of_type(Judgement)
            if Month.of(row.date) == month and row not in built.used_rows
        )
        for sentence in unmatched_judgements(others, [book]):
            findings.append(Finding(Check.UNUSED_JUDGEMENT, WARNING, "", sentence, 1, 0, "judgements"))
        yield Trial(built, sorted(findings, key=lambda finding: list(Severity).index(finding.severity)))


def last_months(
    book: RuleBook,
    rules: MonthRules,
    data: MarketData,
    overrides: Mapping[str, str] | None = None,
    at_hand: BuiltMonth | None = None,
    only: Month | None = None,
) -> dict[str, LastMonth]:
    """By currency, its latest earlier month with prices, or `only` that one. `at_hand` saves a build."""
    data = data.for_series(book.name)
    months: dict[str, set[Month]] = {}
    for market in data.markets():
        months.setdefault(market[0], set()).update(data.months(*market))
    found = {}
    for name, rule in rules.curves.items():
        held = months.get(rule.selection.currency, set()) | data.judged_months(rule.selection.currency)
        quoted = [month for month in held if only in (None, month)]
        for month in sorted((month for month in quoted if month < rules.month), reverse=True):
            with suppress(MissingInput):
                if name not in book.curves_in(month):  # the quotes are evidence all the same
                    found[name] = LastMonth(select_prices(rule.selection, data, month))
                elif at_hand and at_hand.rules.month == month and name in at_hand.rules.curves:
                    found[name] = _last_month(name, at_hand, data)
                else:
                    built = build_month(book.rules_for(month, name, overrides), data)
                    found[name] = _last_month(name, built, data)
                break
    return found


def unquoted_curves(rules: MonthRules, data: MarketData) -> list[str]:
    """The curves whose currency has no prices in the month, of any instrument or source, and no judgement."""
    return [
        name
        for name, rule in rules.curves.items()
        if not data.markets_in(rule.selection.currency, rules.month)
        and not data.judgements(rule.selection.currency, rules.month)
    ]


def _last_month(currency: str, built: BuiltMonth, data: MarketData) -> LastMonth:
    month = built.rules.month
    averages = data.long_term_spreads(month) if built.rules.spreads else {}
    if currency not in built.curves:
        prices = select_prices(built.rules.curves[currency].selection, data, month)
        return LastMonth(prices, long_term_spreads=averages)
    ingredients = built.curves[currency].ingredients
    rates = {name: variant.spot_rates for name, variant in built.curves[currency].variants.items()}
    return LastMonth(ingredients.prices, ingredients, rates, averages)


def findings_table(dated: Iterable[tuple[Month, Finding]]) -> Table:
    """As `longcurve check` prints it: a row for each finding and curve."""
    rows: list[list[Cell]] = [
        [
            str(month.last_day),
            *(each.curve, each.check.short_name, each.severity.value, each.tenor),
            *(float(f"{value:.6g}") for value in (each.measured, each.limit)),
            each.full_message,
        ]
        for month, each in dated
    ]
    return Table(COLUMNS, rows)
