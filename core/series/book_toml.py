"""rules.toml: a whole rule book, or one month's rules, as a file that extends nothing."""

import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ..curves.methods import METHODS
from ..errors import Refusal
from ..market.calendars import FORMER
from ..months import Month
from ..ufr.decide import AnyUfrRule
from ..ufr.moving_average import MovingAverageRule
from ..ufr.rule import UfrDecision
from .book import RuleBook
from .periods import Periods, Settings, layer_between, merge
from .rules import CurveRule, Fit, MonthRules, Series
from .spreads.rule import SpreadRule
from .toml_text import toml_lines, toml_value
from .yearly import ufr_name

_DEFAULTS = {"source": "", "reference": "", "currency_adjustment_bp": 0}


def book_toml(book: RuleBook) -> str:
    """With every default spelled out. Read back, it gives the same rules for every curve and month."""
    first, last = book.span("")
    months = book.change_months()
    shared = _flattened(lambda month: _spelled_out(book.settings_in(month)), (), first, last, months)
    curves, methods = {}, set()
    for name in book.layers:
        first, last = book.span(name)
        if first <= (last or first):
            curves[name] = _flattened(_settings_of(book, name), (shared,), first, last, months)
            methods |= _methods(curves[name])
    tables = {"insurer_va": book.insurer_va} if book.insurer_va else {}
    heading = f"The rule book of the series {book.name}, whole"
    about = {key: book.about[key] for key in book.about.keys() & {"cra_calendar"}}
    return _text(heading, book.series, about, shared, curves, book.shocks, methods | _methods(shared), tables)


def month_toml(rules: MonthRules, ufrs: Mapping[str, UfrDecision] | None = None) -> str:
    """The `ufrs` that the month used are written in as announced, so that it builds without macro data."""
    shocks: Settings = {}
    own = {name: _rule_settings(rule, rules.month, ufrs or {}, shocks) for name, rule in rules.curves.items()}
    common = _in_common(list(own.values()))
    curves = {name: Periods("", None, None, layer_between(common, each), ()) for name, each in own.items()}
    if rules.spreads:
        common["spreads"] = rules.spreads.model_dump()
    series, about = rules.series, {}
    if series.lead not in rules.curves:
        series = series.model_copy(update={"lead": None})
    derives = any(rule.cra_bp == "input" for rule in rules.curves.values())
    if rules.fixings_calendar != series.calendar and (derives or series.calendar not in FORMER):
        about["cra_calendar"] = rules.fixings_calendar
    methods = {fit.method for rule in rules.curves.values() for fit in rule.fits}
    shared = Periods("", rules.month, rules.month, common, ())
    heading = f"The rules of the series {series.name} for {rules.month}"
    return _text(heading, series, about, shared, curves, shocks, methods, {})


@lru_cache(maxsize=16)
def read_book_toml(text: str) -> RuleBook:
    """Read back what `book_toml` or `month_toml` wrote. A user's file goes through `infra.rule_books`."""
    return RuleBook().extended(tomllib.loads(text), "rules.toml")


def _flattened(
    settings_in: Callable[[Month], Settings],
    beneath: Sequence[Periods],
    first: Month,
    last: Month | None,
    months: Sequence[Month],
) -> Periods:
    """One table that, laid over those `beneath`, gives the settings of every month."""

    def lacking(table: Periods, month: Month, wanted: Settings) -> Settings:
        return layer_between(
            merge([values for own in (*beneath, table) for values in own.in_force(month)]), wanted
        )

    table = Periods("", first, last, {}, ())
    table = replace(table, settings=lacking(table, first, settings_in(first)))
    for month in (month for month in months if first < month <= (last or month)):
        wanted, earlier = settings_in(month), table.changes
        change: Settings = {}
        # A change can make an earlier reference lapse, which a second look then restores.
        for _ in range(3):
            if not (more := lacking(table, month, wanted)):
                break
            change = merge([change, more])
            table = replace(table, changes=(*earlier, (month, change)))
        else:
            raise Refusal(f"The rules of {month} cannot be written as one table: {', '.join(more)}.")
    return table


def _settings_of(book: RuleBook, name: str) -> Callable[[Month], Settings]:
    """A derived CRA may read a curve that the file will not have. The curve's rule then states its market."""
    last = book.span(name)[1]

    def is_written(other: str) -> bool:
        if other not in book.layers:
            return False
        start, end = book.span(other)
        return start <= book.span(name)[0] and (end is None or (last is not None and last <= end))

    def settings_in(month: Month) -> Settings:
        settings = _spelled_out(book.settings_in(month, name))
        if settings.get("cra_of") or settings.get("cra_scaling"):
            markets = book.rules_for(month, name).curves[name].cra_markets
            stated = {other: _dumped(own) for other, own in markets.items() if not is_written(other)}
            if stated:
                settings["cra_markets"] = stated
        return settings

    return settings_in


def _spelled_out(settings: Settings) -> Settings:
    settings = _with_whole_ufr(_DEFAULTS | settings)
    if isinstance(spreads := settings.get("spreads"), dict):
        fields = SpreadRule.model_fields.items()
        settings["spreads"] = {key: own.default for key, own in fields if not own.is_required()} | spreads
    return settings


def _with_whole_ufr(fit: Settings) -> Settings:
    fit = dict(fit)
    if isinstance(ufr := fit.get("ufr"), dict):
        with suppress(ValidationError):  # the curves' own tables may complete it
            fit["ufr"] = _whole_ufr(ufr)
    if isinstance(fit.get("blend"), dict):
        fit["blend"] = _with_whole_ufr(fit["blend"])
    return fit


def _whole_ufr(ufr: Settings) -> Settings:
    defaults = _dumped(_ufr_rules().validate_python(ufr))
    del defaults["announced_pct"]
    return merge([defaults, {key: value for key, value in ufr.items() if key != "rule"}])


@lru_cache
def _ufr_rules() -> TypeAdapter[Any]:
    return TypeAdapter(AnyUfrRule)


def _rule_settings(
    rule: CurveRule, month: Month, ufrs: Mapping[str, UfrDecision], shocks: Settings
) -> Settings:
    """Its shock table goes into `shocks`, by name."""

    def of_fit(fit: Fit, settings: Settings) -> Settings:
        if parameters := settings.pop("parameters"):
            settings[fit.method] = parameters
        if fit.ufr and not isinstance(fit.ufr, MovingAverageRule):
            settings["ufr"] = _with_decision(settings["ufr"], month.year, ufrs.get(ufr_name(rule, fit)))
        return settings

    settings = of_fit(rule, _dumped(rule))
    del settings["currency"]
    if rule.blend:
        of_fit(rule.blend, settings["blend"])
    if table := settings.get("shocks"):
        name = next((name for name in shocks if shocks[name] == table), f"table-{len(shocks) + 1}")
        shocks[name], settings["shocks"] = table, name
    return settings


def _with_decision(ufr: Settings, year: int, decision: UfrDecision | None) -> Settings:
    is_stated = ufr["rule"] in ("fixed", "components") and decision and decision.rule_pct == decision.ufr_pct
    if decision is None or is_stated or year in ufr["announced_pct"]:
        return ufr
    if decision.held:  # the rule would contradict it, on the data as revised since
        return {"rule": "announced", "announced_pct": {year: decision.ufr_pct}, "reference": ufr["reference"]}
    path = {each.year: each.ufr_pct for each in decision.history} | {year: decision.ufr_pct}
    return {**ufr, "announced_pct": path | ufr["announced_pct"]}


def _in_common(tables: Sequence[Settings]) -> Settings:
    """What every curve has alike. Limits go key by key, and other tables whole."""
    common = {key: value for key, value in tables[0].items() if all(own.get(key) == value for own in tables)}
    if "limits" in tables[0]:
        common["limits"] = _in_common([own["limits"] for own in tables])
    return common


def _dumped(options: Any) -> Settings:
    settings: Settings = options.model_dump(exclude_none=True)
    return settings


def _methods(table: Periods) -> set[str]:
    layers = [table.settings, *(values for _, values in table.changes)]
    fits = [*layers, *(layer["blend"] for layer in layers if layer.get("blend"))]
    return {fit["method"] for fit in fits if fit.get("method") in METHODS}


def _text(
    heading: str,
    series: Series,
    about: Settings,
    shared: Periods,
    curves: Mapping[str, Periods],
    shocks: Settings,
    methods: set[str],
    tables: Settings,
) -> str:
    lines = [
        f"# {heading}. The file needs no other: give it, under any name, to",
        "#     longcurve curve FILE... --series rules.toml",
        "stands_alone = true",
        *toml_lines(_dumped(series) | about),
        *_method_defaults(methods),
        *_table_lines("rules", shared),
    ]
    for name, table in curves.items():
        first, last = (
            None if own == all_ else own
            for own, all_ in ((table.first, shared.first), (table.last, shared.last))
        )
        lines += _table_lines(f"curves.{name}", replace(table, first=first, last=last))
    for name, table in shocks.items():
        lines += ["", f"[shocks.{toml_value(name)}]", *toml_lines(table)]
    for name, table in tables.items():
        lines += ["", f"[{name}]", *toml_lines(table)]
    return "\n".join([*lines, ""])


def _method_defaults(methods: set[str]) -> Iterator[str]:
    """As comments: stating a parameter would make the rule differ from that of published months."""
    yield from (
        "",
        "# Where a table below does not state a method's parameter, the parameter has this value.",
    )
    for method in sorted(methods):
        for key, field in METHODS[method].options.model_fields.items():
            default = None if field.is_required() else field.get_default(call_default_factory=True)
            value = (
                ": none is set, so the method settles it" if default is None else f" = {toml_value(default)}"
            )
            yield f"# {method}.{field.alias or key}{value}"


def _table_lines(name: str, table: Periods) -> Iterator[str]:
    dates = {key: str(month) for key, month in (("from", table.first), ("until", table.last)) if month}
    yield from ("", f"[{name}]", *toml_lines(dates | _with_year_ranges(table.settings)))
    for month, values in table.changes:
        yield from ("", f"[[{name}.changes]]", *toml_lines({"from": str(month), **_with_year_ranges(values)}))


def _with_year_ranges(settings: Settings) -> Settings:
    def ranges(by_year: Mapping[int, Any]) -> Iterator[tuple[str, float]]:
        numbered = enumerate(sorted(by_year.items()))
        for (value, _), run in groupby(numbered, lambda each: (each[1][1], each[1][0] - each[0])):
            years = [year for _, (year, _) in run]
            yield (
                "-".join(map(str, sorted({years[0], years[-1]}))),
                value if isinstance(value, int) else float(value),
            )

    return {
        key: (dict(ranges(value)) if key == "announced_pct" else _with_year_ranges(value))
        if isinstance(value, dict)
        else value
        for key, value in settings.items()
    }
