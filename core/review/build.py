"""Building a month, or the announcement for a year: a pure function of its rules and inputs."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..curves.curve import Curve
from ..errors import Refusal
from ..market.data import MarketData
from ..market.rows import Row
from ..months import Year
from ..series.figures import (
    UNROUNDED_DECIMALS,
    VA_INPUTS,
    CurvePoint,
    Parameter,
    curve_lines,
    points_in,
    printed_parameter,
)
from ..series.ingredients import Ingredients, gather
from ..series.rules import CurveRule, MonthRules
from ..series.spreads.monthly import MonthSpreads, month_spreads
from ..series.variants import Variant, make_variants
from ..series.yearly import AnnouncedUfr
from ..ufr.rule import UfrDecision
from .announcement import announce
from .checks import check_curves, check_inputs, could_not_build
from .checks.judgements import check_judgements, month_judgements
from .checks.published_ufr import check_published_ufr
from .checks.spreads import check_spreads
from .findings import Finding


@dataclass(frozen=True)
class BuiltCurve:
    name: str  # the currency, or such as EUR-GR for a country with a VA of its own
    date: dt.date  # the calendar month-end
    ingredients: Ingredients
    va_bp: float | None
    variants: dict[str, Variant]

    @property
    def rule(self) -> CurveRule:
        return self.ingredients.rule

    @property
    def ufr(self) -> UfrDecision | None:
        return self.ingredients.ufrs[0]

    @property
    def base(self) -> Curve:
        curve = self.variants["base"].curve
        assert curve is not None
        return curve

    def lines(self) -> str:
        """Its part of curves.csv."""
        decimals = self.decimals
        return "".join(
            curve_lines(
                self.date, self.name, name, decimals, own.spot_rates, own.forward_rates, own.discount_factors
            )
            for name, own in self.variants.items()
        )

    @property
    def decimals(self) -> int:
        """Of its spot rates, as they are printed."""
        return UNROUNDED_DECIMALS if self.rule.decimals == "unrounded" else self.rule.decimals

    def points(self) -> list[CurvePoint]:
        return points_in(self.lines())

    def parameters(self) -> Iterator[Parameter]:
        rule = self.rule
        inputs = {"cra_bp": self.ingredients.adjustments.cra_bp} if self.ingredients.prices.quotes else {}
        if rule.currency_adjustment_bp:
            inputs["currency_adjustment_bp"] = rule.currency_adjustment_bp
        if inputs:
            inputs["frequency"] = 0 if rule.instrument == "zero" else rule.selection.frequency
        if rule.fit_for_use_years:
            inputs["fit_for_use_years"] = rule.fit_for_use_years
        for name, variant in self.variants.items():
            if variant.curve:
                va = {"va_bp": self.va_bp} if self.va_bp is not None and name.startswith("va") else {}
                for parameter, value in {**inputs, **va, **variant.curve.parameters}.items():
                    yield Parameter(self.date, self.name, name, parameter, printed_parameter(value))
            if name == "base":
                yield from self._va_inputs(self.name[4:])
        if self.name == rule.currency:  # it also carries the rows of the countries that have no curve
            adjustments = self.ingredients.adjustments
            for country in sorted(adjustments.stated.keys() - adjustments.country_va_bp.keys() - {""}):
                yield from self._va_inputs(country)

    def _va_inputs(self, country: str) -> Iterator[Parameter]:
        row = self.ingredients.adjustments.stated.get(country)
        name = "-".join(filter(None, (self.rule.currency, country)))
        for parameter in VA_INPUTS:
            if (value := getattr(row, parameter, None)) is not None:
                yield Parameter(self.date, name, "base", parameter, printed_parameter(value))


@dataclass(frozen=True)
class BuiltMonth:
    rules: MonthRules
    curves: dict[str, BuiltCurve]  # those that could be built
    findings: list[Finding]  # passed ones too
    used_rows: set[Row]  # enough to build it again
    decided: dict[str, UfrDecision] = field(default_factory=dict)  # an announcement has these, and no curves
    spreads: MonthSpreads = field(default_factory=MonthSpreads)

    @cached_property
    def ufrs(self) -> dict[str, UfrDecision]:
        """By curve, and as EUR-blend for the second curve of a blend if its UFR is revised once a year."""
        found = {name: curve.ufr for name, curve in self.curves.items() if curve.ufr}
        for curve in self.curves.values():
            found |= curve.ingredients.yearly_ufrs
        return found | self.decided

    @cached_property
    def announced(self) -> list[AnnouncedUfr]:
        year = self.rules.month.year
        return [
            AnnouncedUfr(year, name, ufr.previous_pct, ufr.benchmark_pct, ufr.ufr_pct, ufr.reason.value)
            for name, ufr in self.decided.items()
        ]

    @cached_property
    def points(self) -> list[CurvePoint]:
        return [point for curve in self.curves.values() for point in curve.points()]

    @cached_property
    def parameters(self) -> list[Parameter]:
        return [parameter for curve in self.curves.values() for parameter in curve.parameters()]


def build_month(rules: MonthRules, data: MarketData) -> BuiltMonth:
    """A curve that cannot be built becomes a blocking finding, and does not stop the others."""
    if isinstance(rules.period, Year):
        return BuiltMonth(rules, {}, *announce(rules, data))
    built, data = BuiltMonth(rules, {}, [], set()), data.for_series(rules.series.name)
    for name, rule in rules.curves.items():
        _add_curve(built, name, rule, data)
    ingredients = {name: built.curves[name].ingredients for name in rules.curves if name in built.curves}
    built.findings.extend(check_judgements(rules, ingredients, data))
    built.used_rows.update(month_judgements(rules, data))
    if rules.spreads and (rules.spreads.required or data.long_term_spreads(rules.month)):
        bases = {name: built.curves[name].base for name in rules.curves if name in built.curves}
        built = replace(built, spreads=month_spreads(rules.spreads, rules.month, bases, data))
        built.findings.extend(check_spreads(rules.spreads, rules.month, built.spreads))
        built.used_rows.update(built.spreads.used_rows)
    return built


def _add_curve(built: BuiltMonth, name: str, rule: CurveRule, data: MarketData) -> None:
    month, calendar, ingredients = built.rules.month, built.rules.series.business_calendar, None
    try:
        ingredients = gather(rule, month, data, built.rules.fixings_calendar)
        built.findings.extend(check_inputs(name, ingredients, calendar))
        for own_name, ufr in ingredients.yearly_ufrs.items():
            built.findings.extend(check_published_ufr(own_name, month.year, ufr))
        for own_name, va_bp in ingredients.va_bp_by_curve.items():
            variants = make_variants(ingredients, va_bp)
            built.findings.extend(check_curves(own_name, ingredients, variants))
            built.curves[own_name] = BuiltCurve(own_name, month.last_day, ingredients, va_bp, variants)
    except Refusal as refusal:
        built.findings.append(could_not_build(name, refusal))
    if ingredients:
        built.used_rows.update(ingredients.used_rows)
