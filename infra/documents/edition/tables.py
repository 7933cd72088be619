"""A rule book's settings, as the tables of its technical documentation."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ....core.curves.fitted.factors.convexity import PAPER_COVARIANCE
from ....core.curves.fitted.factors.history import EstimationOptions
from ....core.curves.fitted.modified_nelson_siegel import MODIFIED_TAU
from ....core.curves.fitted.nelson_siegel import BOND_TAU
from ....core.curves.shared.shocks import PrintedRateShocks, Shocks
from ....core.exhibits import Cell, Table
from ....core.months import Month
from ....core.review.rule_changes.rule_words import setting_name, setting_value
from ....core.series.book import RuleBook
from ....core.series.rules import CurveRule, Fit, Limits
from ....core.series.spreads.rule import SpreadRule
from ....core.ufr.rule import UfrRule
from ....core.ufr.stated import ComponentsRule
from ..report_sections.market_data import instruments_text, tenors_text
from ..typeset import aligned, listed, month_name, sentence_case, side_by_side
from .timeline import Period, curves_in_words, grouped_by, nearest, where_applied

_YEARS_PER_TABLE = 13
_BLOCKING_LIMITS = ("outlier_bp", "repricing_error", "convergence_gap_bp", "missing_tenors_pct")
_FROM_THE_PAPER = {
    "adjusted-nelson-siegel": {"tau": BOND_TAU, "covariance": PAPER_COVARIANCE._asdict()},
    "modified-nelson-siegel": {"tau": MODIFIED_TAU, "covariance": PAPER_COVARIANCE._asdict()},
}
_CALENDARS = {
    "TARGET": "the days on which TARGET, the euro’s payment system, is open",
    "US": "the trading days of the US Treasury market",
    "CA": "the trading days of the Canadian bond market",
    "GB": "the weekdays that are no bank holiday in England",
    "weekdays": "Monday to Friday",
}


class MethodUse(NamedTuple):
    fit: Fit
    parameters: dict[str, Any]  # what the method's section is given in place of a fitted curve's
    periods: list[Period]
    settings: Table


class UfrUse(NamedTuple):
    rule: UfrRule
    is_second: bool  # of a blend
    periods: list[Period]


def curve_tables(periods: Sequence[Period], month: Month) -> Iterator[Table]:
    """The curves that run or are to come, and then those that have ended."""
    firsts = {name: own[0].first for name, own in grouped_by(periods, lambda period: period.curve).items()}
    lasts = {period.curve: period.last for period in periods}
    for has_ended, own in sorted(
        grouped_by(nearest(periods, month), lambda each: (each.last or month) < month).items()
    ):
        rows: list[list[Cell]] = []
        for curve, _, _, rule in own:
            source = listed(
                [
                    rule.source or "unlabelled",
                    *filter(None, [rule.second_source and f"checked against {rule.second_source}"]),
                ]
            )
            months = f"{firsts[curve]} to {lasts[curve]}" if lasts[curve] else f"from {firsts[curve]}"
            rows.append([curve, instruments_text(rule), _tenors(rule), source, months])
        title = (
            "Curves that have ended, with their last rules"
            if has_ended
            else f"The curves in {month_name(month)}"
        )
        yield Table(["Curve", "Instruments", "Tenors", "Source", "Months"], rows, title)


def _tenors(rule: CurveRule) -> str:
    if rule.selection.tenor_months:
        return tenors_text(sorted({*rule.selection.tenor_months, *rule.selection.weighted_months}))
    return "all that are priced" + f", of {rule.country}" * bool(rule.country)


def cra_table(current: Sequence[Period]) -> Table:
    def how(rule: CurveRule) -> list[str]:
        if rule.cra_bp != "input":
            cra = f"Fixed at {setting_value('cra_bp', rule.cra_bp)}"
        elif rule.instrument == "ois":
            cra = "As stated, or else none"
        else:
            last = (
                f", or else that of {rule.cra_of}"
                if rule.cra_of
                else ", or else scaled" * bool(rule.cra_scaling)
            )
            cra = f"As stated, or else from fixings{last}"
        return [cra, setting_value("cra_bp", rule.currency_adjustment_bp or None)]

    return _by_curves(current, how, ["CRA", "Currency adjustment"], "How each curve’s CRA is set")


def rounding_table(current: Sequence[Period]) -> Table:
    def cells(rule: CurveRule) -> list[str]:
        limit = f"{rule.fit_for_use_years} years" if rule.fit_for_use_years else "none"
        return [f"1 to {rule.maturities} years", limit, str(rule.decimals)]

    return _by_curves(
        current, cells, ["Maturities", "Limit of use", "Decimals of a spot rate"], "What is published"
    )


def _by_curves(
    current: Sequence[Period], cells: Callable[[CurveRule], list[str]], columns: list[str], title: str
) -> Table:
    groups = grouped_by(current, lambda period: tuple(cells(period.rule)))
    rows = [[sentence_case(_curves(own, current)), *row] for row, own in groups.items()]
    return Table(["Curves", *columns], rows, title)


def _curves(own: Sequence[Period], every: Sequence[Period]) -> str:
    return curves_in_words([period.curve for period in own], [period.curve for period in every])


def limits_table(current: Sequence[Period]) -> Table:
    rows: list[list[Cell]] = []
    for key in sorted(Limits.model_fields, key=lambda key: key not in _BLOCKING_LIMITS):
        groups: dict[float, list[Period]] = {}
        for period in current:
            groups.setdefault(getattr(period.rule.limits, key), []).append(period)
        values = [
            setting_value(key, value) + f" for {_curves(own, current)}" * (len(groups) > 1)
            for value, own in sorted(groups.items())
        ]
        rows.append(
            [
                sentence_case(setting_name(f"limits.{key}").removeprefix("limit on ")),
                "; ".join(values),
                "Blocks" if key in _BLOCKING_LIMITS else "Warns",
            ]
        )
    return Table(["What is measured", "Limit", "Past the limit"], rows, "The limits of the checks")


def methods_in_use(periods: Sequence[Period], month: Month) -> Iterator[MethodUse]:
    """Every method of any month, those in force first."""
    ordered = [*nearest(periods, month), *periods]
    for name in dict.fromkeys(fit.method for each in ordered for fit in each.rule.fits):
        fit = next(fit for each in ordered for fit in each.rule.fits if fit.method == name)
        table = _settings_table(periods, name, f"{fit.implementation.title}: the settings")
        users = [period for period in periods if any(own.method == name for own in period.rule.fits)]
        yield MethodUse(fit, _settings(fit) | ({"ufr_pct": None} if fit.ufr else {}), users, table)


def _settings(fit: Fit) -> dict[str, Any]:
    """With the defaults that do not depend on the data."""
    settings = fit.options.model_dump(mode="json", exclude_none=True)
    if isinstance(fit.options, EstimationOptions) and fit.options.estimates():
        return settings
    return _FROM_THE_PAPER.get(fit.method, {}) | settings


def _settings_table(periods: Sequence[Period], method: str, title: str) -> Table:
    """A row for each value that a setting has for some curves and months."""
    groups: dict[str, dict[str, list[Period]]] = {}
    for period in periods:
        for prefix, fit in zip(("", "blend."), period.rule.fits, strict=False):
            for key, value in _settings(fit).items() if fit.method == method else ():
                if value is False:
                    continue
                values = groups.setdefault(setting_name(prefix + key), {})
                values.setdefault(setting_value(key, value), []).append(period)
    rows = [
        [sentence_case(name), value, curves, months]
        for name, values in groups.items()
        for value, own in values.items()
        for curves, months in where_applied(own, periods)
    ]
    return Table(["Setting", "Value", "Curves", "Months"], rows, title)


def ufr_rules_in_use(periods: Sequence[Period]) -> list[UfrUse]:
    uses: dict[tuple[str, bool], UfrUse] = {}
    for period in periods:
        for is_second, fit in zip((False, True), period.rule.fits, strict=False):
            if fit.ufr:
                key = (fit.ufr.model_dump_json(exclude={"announced_pct"}), is_second)
                uses.setdefault(key, UfrUse(fit.ufr, is_second, [])).periods.append(period)
    return list(uses.values())


def components_table(rule: ComponentsRule) -> Table:
    rows: list[list[Cell]] = [
        [sentence_case(name.replace("_", " ")), part] for name, part in rule.parts_pct.items()
    ]
    return Table(
        ["Component", "Per cent"], [*rows, ["UFR", sum(rule.parts_pct.values())]], "The components of the UFR"
    )


def announced_tables(book: RuleBook, periods: Sequence[Period]) -> list[Table]:
    """Read from the settings, since a month's rule knows only the values up to its own year."""
    by_curve: dict[str, dict[int, float]] = {}
    for period in periods:
        settings = book.settings_in(period.first, period.curve)
        for name, table, fit in zip(
            (period.curve, f"{period.curve}, second curve"),
            (settings, settings.get("blend")),
            period.rule.fits,
            strict=False,
        ):
            listed_pct: Mapping[int, float] = (
                table["ufr"].get("announced_pct") or {} if table and fit.ufr else {}
            )
            for year, ufr_pct in listed_pct.items():
                if period.first.year <= int(year) <= (period.last.year if period.last else int(year)):
                    by_curve.setdefault(name, {})[int(year)] = float(ufr_pct)
    years = sorted({year for own in by_curve.values() for year in own})
    tables = []
    for start in range(0, len(years), _YEARS_PER_TABLE):
        shown = years[start : start + _YEARS_PER_TABLE]
        paths: dict[tuple[float | None, ...], list[str]] = {}
        for name, own in by_curve.items():
            paths.setdefault(tuple(map(own.get, shown)), []).append(name)
        decimals = 2 if all(round(value, 2) == value for path in paths for value in path if value) else None
        rows: list[list[Cell]] = [[", ".join(names), *path] for path, names in paths.items()]
        tables.append(Table(["Curves", *map(str, shown)], rows, "Announced UFRs, in per cent", decimals))
    return tables


def shocks_in_use(periods: Sequence[Period]) -> Iterator[tuple[Shocks, list[Period]]]:
    for own in grouped_by(periods, lambda period: repr(period.rule.shocks)).values():
        if shocks := own[0].rule.shocks:
            yield shocks, own


def shock_factors_table(shocks: Shocks) -> Table:
    names = ["Up, relative", "Up, absolute", "Down, relative", "Down, absolute"]
    if isinstance(shocks, PrintedRateShocks):
        names = ["Up", "Down"]
    rows = list(zip(*map(aligned, zip(*sorted(shocks.factors), strict=True)), strict=True))
    return side_by_side(
        Table(["Years", *names], rows, "Shock factors, in per cent"), 3 if len(names) == 2 else 2
    )


def spreads_table(rule: SpreadRule) -> Table:
    settings = ((f"spreads.{key}", value) for key, value in rule.model_dump(mode="json").items())
    rows = [[sentence_case(setting_name(key)), setting_value(key, value)] for key, value in settings]
    return Table(["Setting", "Value"], rows, "The settings of the fundamental spreads")


def calendar_in_words(calendar: str) -> str:
    return _CALENDARS.get(calendar, f"the working days of {calendar}, by its weekend and its public holidays")
