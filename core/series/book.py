"""A rule book: a series' rules for every curve and month, as layers of dated settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..curves.methods import METHODS, method_named
from ..errors import Refusal
from ..market.calendars import FORMER
from ..months import Month, Year
from ..options import BadSetting, refuse_unknown_keys
from .cra_markets import with_cra_markets
from .overrides import override
from .periods import Periods, Settings, merge
from .rules import CURRENCY, CurveRule, MonthRules, Series
from .spreads.rule import SpreadRule
from .titles import extended_about
from .yearly import yearly_ufrs

_STRUCTURE_KEYS = {"extends", "only", "rules", "curves", "shocks", "insurer_va", "stands_alone"}
_CRA_CALENDAR = "cra_calendar"  # in the rules.toml of a month that keeps a former calendar
_SPREADS = "spreads"  # in [rules], so that it can change from a month on
# What stays the month's own when its curves are built under another month's method.
_MARKET_KEYS = (
    "quotes_of",
    "source",
    "instrument",
    "frequency",
    "tenors",
    "currency_adjustment_bp",
    "ufr",
    "cra_of",
    "cra_scaling",
    "cra_markets",
)


@dataclass(frozen=True)
class RuleBook:
    """Each file adds its `[rules]`, and then a curve's own table, over those of the book that it extends."""

    about: Settings = field(default_factory=dict)
    shocks: Settings = field(default_factory=dict)
    rules: tuple[Periods, ...] = ()
    layers: dict[str, tuple[Periods, ...]] = field(default_factory=dict)  # by curve, `rules` included
    spans: dict[str, tuple[Month | None, Month | None]] = field(default_factory=dict)  # "" is the series
    file_name: str = ""
    insurer_va: Settings = field(default_factory=dict)  # no part of a release
    # As `layers`, for the curves that `only` has left out: a derived CRA may still read their quotes.
    left_out: dict[str, tuple[Periods, ...]] = field(default_factory=dict)

    def extended(self, document: Mapping[str, Any], file_name: str) -> "RuleBook":
        refuse_unknown_keys(document, {*_STRUCTURE_KEYS, *Series.known_keys(), _CRA_CALENDAR}, file_name)
        rules = Periods.read(document.get("rules", {}), f"{file_name}, [rules]", [_SPREADS])
        own = _curve_tables(_table(document, "curves", file_name), file_name)
        layers = {
            name: (*self.layers.get(name, self.rules), rules, *own.get(name, []))
            for name in {**self.layers, **own}
        }
        every = {name: (*tables, rules) for name, tables in self.left_out.items()} | layers
        spans = dict(self.spans)
        for name, periods in {"": rules, **{name: tables[-1] for name, tables in own.items()}}.items():
            first, last = spans.get(name, (None, None))
            spans[name] = (periods.first or first, periods.last or last)
            if periods.first and (start := spans[""][0]) and periods.first < start:
                raise Refusal(
                    f"{periods.place} has a gap: it starts in {periods.first}, the rules in {start}."
                )
        if (only := document.get("only")) is not None:
            if not isinstance(only, list):
                raise Refusal(f'{file_name}: only must be a list of curves, such as ["EUR"].')
            refuse_unknown_keys(map(str, [*only, *own]), layers, f"{file_name}, only")
            layers = {name: tables for name, tables in layers.items() if name in only or name in own}
        about = {key: value for key, value in document.items() if key not in _STRUCTURE_KEYS}
        about = extended_about(self.about, about, document)
        if "lead" not in document and about.get("lead") not in layers:  # `only` has left it out
            about.pop("lead", None)
        shocks = {**self.shocks, **_table(document, "shocks", file_name)}
        va = merge([self.insurer_va, _table(document, "insurer_va", file_name)])
        left_out = {name: tables for name, tables in every.items() if name not in layers}
        return RuleBook(about, shocks, (*self.rules, rules), layers, spans, file_name, va, left_out)

    @property
    def series(self) -> Series:
        return Series.read(
            {key: value for key, value in self.about.items() if key != _CRA_CALENDAR}, self.file_name
        )

    @property
    def name(self) -> str:
        return str(self.about["name"])

    def span(self, curve: str) -> tuple[Month, Month | None]:
        """A curve's first month, and its last if it has ended."""
        firsts, lasts = zip(self.spans[""], self.spans.get(curve, (None, None)), strict=True)
        if not any(firsts):
            raise Refusal(
                f'{self.file_name}, [rules] needs the month that it applies from, as from = "2026-01".'
            )
        return max(filter(None, firsts)), min(filter(None, lasts), default=None)

    def curves_in(self, month: Month) -> list[str]:
        return [name for name in self.layers if (span := self.span(name))[0] <= month <= (span[1] or month)]

    def change_months(self, curve: str | None = None) -> list[Month]:
        """Those in which a curve's rule, or any curve's, may differ from the month before, in order."""
        names = [curve] if curve else self.layers
        # A derived CRA reads the curves that are left out.
        tables = (
            table for own in (*map(self.layers.__getitem__, names), *self.left_out.values()) for table in own
        )
        months = {month for table in tables for month, _ in table.changes}
        for first, last in map(self.span, names):
            months |= {first, last.plus(1)} if last else {first}
        return sorted(months)

    def coverage(self, curve: str | None = None) -> str:
        firsts, lasts = zip(*(self.span(name) for name in ([curve] if curve else self.layers)), strict=True)
        return f"{min(firsts)} to {max(lasts)}" if all(lasts) else f"{min(firsts)} onwards"

    def rules_for(
        self,
        month: Month | Year,
        curve: str | None = None,
        overrides: Mapping[str, str] | None = None,
        method_of: Month | None = None,
        rules_of: Month | None = None,
    ) -> MonthRules:
        """With `method_of`, the month's own instruments and UFR go through that other month's method.

        With `rules_of`, the curves have that other month's whole rule. Which year's UFR they then take
        depends on the data: see `core.review.other_rules`.
        """
        if isinstance(month, Year):
            return self._announcement_rules(month)
        if curve is not None and curve not in self.layers:
            raise Refusal(
                f"{self.name} has no curve {curve!r}. It covers {', '.join(self.layers)}, {self.coverage()}."
            )
        ruling = rules_of or month
        names = [name for name in self.curves_in(ruling) if curve in (None, name)]
        if not names:
            what = f"{curve} in {ruling}" if curve else ruling
            raise Refusal(f"{self.name} does not cover {what}. It covers {self.coverage(curve)}.")
        curves = {name: self._rule(name, ruling, overrides or {}, method_of) for name in names}
        calendar = self.series.calendar
        is_stated = calendar in FORMER and any(rule.cra_bp == "input" for rule in curves.values())
        values = {
            "series": self.series,
            "month": month,
            "curves": curves,
            _CRA_CALENDAR: self.about.get(_CRA_CALENDAR, calendar if is_stated else None),
            "spreads": None if method_of or rules_of else self._spread_rule(month),
            "rules_of": rules_of,
        }
        return MonthRules.read(values, self.file_name)

    def preview_for(self, month: Month | Year) -> MonthRules | None:
        """The month under the rules that are yet to come, if the series announces some."""
        coming = self.series.preview_of
        if coming and isinstance(month, Month) and month < coming and self.curves_in(coming):
            return self.rules_for(month, rules_of=coming)
        return None

    def check(self) -> None:
        """Resolve every period of every curve, so that a mistake shows on loading and not at a month-end."""
        if not self.layers:
            raise Refusal(f"{self.file_name} has no curve. Add a table such as [curves.EUR].")
        if self.series.lead:
            refuse_unknown_keys([self.series.lead], self.layers, f"{self.file_name}, lead")
        for name, tables in self.layers.items():
            first, last = self.span(name)
            starts = {first, *(start for table in tables for start, _ in table.changes)}
            for month in sorted(start for start in starts if first <= start <= (last or start)):
                self._rule(name, month, {}, None)
                self._spread_rule(month)

    def _announcement_rules(self, year: Year) -> MonthRules:
        """January's, for the curves whose UFR is revised once a year."""
        january = self.rules_for(year.january)
        curves = {ufr.curve.currency: ufr.curve for ufr in yearly_ufrs(january).values()}
        if not curves:
            raise Refusal(f"{self.name} has no UFR to announce for {year}: none is revised once a year.")
        return MonthRules.model_validate({"series": self.series, "month": year, "curves": curves})

    def _spread_rule(self, month: Month) -> SpreadRule | None:
        table, where = self.settings_in(month).get(_SPREADS, False), f"{self.file_name}: spreads in {month}"
        if table is not False and not isinstance(table, dict):
            raise Refusal(f"{where} must be a table, as in spreads.required = true, or false for none.")
        return None if table is False else SpreadRule.read(table, where)

    def _rule(
        self, name: str, month: Month, overrides: Mapping[str, str], method_of: Month | None
    ) -> CurveRule:
        settings = self.settings_in(month, name)
        where = f"{self.file_name}: the rule for {name} in {month}"
        if method_of:
            own = {key: settings.get(key, False) for key in _MARKET_KEYS}
            settings = {**self.settings_in(method_of, name), **own}
            where += f", under the method of {method_of},"
        return self.curve_rule(name, settings, overrides, month, where)

    def settings_in(self, month: Month, curve: str | None = None) -> Settings:
        """A curve's merged settings, or those that all curves start from."""
        tables = (self.layers.get(curve) or self.left_out[curve]) if curve else self.rules
        return merge([values for table in tables for values in table.in_force(month)])

    def curve_rule(
        self, currency: str, settings: Settings, overrides: Mapping[str, str], month: Month, where: str
    ) -> CurveRule:
        """Validate merged settings. `false` takes a setting away."""
        settings = override(settings, overrides, self.shocks)
        values = _fit_values(settings, month, where)
        values.pop(_SPREADS, None)
        if (shocks := values.get("shocks")) is not None:
            refuse_unknown_keys([str(shocks)], self.shocks, f"{where}, shocks")
            values["shocks"] = self.shocks[shocks]
        if isinstance(blend := values.get("blend"), dict):
            values["blend"] = _fit_values(blend, month, f"{where}, blend")
        rule = CurveRule.read({**values, "currency": currency}, where)
        return with_cra_markets(rule, lambda other: self._settings_of(other, month, overrides), where)

    def _settings_of(self, curve: str, month: Month, overrides: Mapping[str, str]) -> Settings | None:
        """Of a curve that another's CRA reads. Of the overrides, only the source holds for it too."""
        if curve not in self.layers and curve not in self.left_out:
            return None
        return self.settings_in(month, curve) | {key: overrides[key] for key in overrides.keys() & {"source"}}


def _fit_values(settings: Settings, month: Month, where: str) -> Settings:
    """Keep the parameters of the method in force, and the UFRs announced so far if it takes one."""
    values = {key: value for key, value in settings.items() if key not in METHODS and value is not False}
    if "method" not in values:
        return values
    try:
        method = method_named(str(values["method"]))
    except Refusal as refusal:
        raise BadSetting(f"{where}: {refusal}", key="method", value=values["method"]) from None
    values["parameters"] = settings.get(method.name, {})
    ufr = values.get("ufr")
    if method.ufr == "none":
        values.pop("ufr", None)
    elif isinstance(ufr, dict) and isinstance(announced := ufr.get("announced_pct"), dict):
        so_far = {year: value for year, value in announced.items() if str(year) <= str(month.year)}
        values["ufr"] = {**ufr, "announced_pct": so_far}
    return values


def _table(document: Mapping[str, Any], key: str, file_name: str) -> Settings:
    table = document.get(key, {})
    if not isinstance(table, dict):
        raise Refusal(f"{file_name}: {key} must be made of tables, as [{key}.NAME].")
    return table


def _curve_tables(tables: Settings, file_name: str) -> dict[str, list[Periods]]:
    """Each curve's table, after that of the curve which it is `like`."""
    curves: dict[str, list[Periods]] = {}
    for name, table in tables.items():
        place = f"{file_name}, [curves.{name}]"
        if not re.fullmatch(CURRENCY, name):
            raise Refusal(f"{place}: a curve is named by its currency, in three capitals.")
        model = []
        if isinstance(table, dict) and "like" in table:
            table = dict(table)
            like = str(table.pop("like"))
            refuse_unknown_keys([like], curves, f"{place}, like")
            model = curves[like]
        curves[name] = [*model, Periods.read(table, place)]
    return curves
