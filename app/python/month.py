"""`build_curves`: a month of a series from your own inputs, storing nothing."""

from collections.abc import Container, Iterable, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from ...core.curves.curve import Curve
from ...core.errors import Refusal
from ...core.market.data import MarketData
from ...core.review.build import BuiltCurve, BuiltMonth
from ...core.review.findings import Check, Finding, Severity, grouped
from ...core.review.rule_changes.other_rules import afresh_warnings
from ...core.review.sensitivities import sensitivities
from ...core.review.trial import findings_table, try_months, unquoted_curves
from ...core.review.usable import blend_warnings, usable_curves
from ...core.series.any_maturity import published_curve
from ...core.series.choosing import no_such_curve
from ...core.series.figures import CurvePoint, Parameter
from ...core.series.spreads.file import Spread
from ...infra.home import configured_home
from ...infra.rule_books import load_series_or_file
from .arguments import (
    FilePath,
    MonthLike,
    ReadAs,
    Source,
    as_month,
    as_text,
    read_market_files,
    tell,
)
from .valuing import CashFlows, payments_for


def build_curves(
    series: FilePath,
    month: MonthLike,
    *inputs: Source | Sequence[Source] | None,
    curve: str | None = None,
    read_as: ReadAs = None,
    **settings: Any,
) -> "CurveMonth":
    """As `longcurve curve --series`: `inputs` are files or DataFrames, and keywords are as `--set`.

    Inputs may also be named by their kind, as in `quotes=`. `series` is a name or a rule book's file. The
    result has the curves that the command prints, and `findings` says why any other is left out. If no curve
    is left, that is a refusal.
    """
    book = load_series_or_file(str(series), configured_home())
    files = read_market_files(inputs, settings, read_as)
    data = MarketData(row for file in files for row in file.rows)
    currency = curve and curve.upper().partition("-")[0]
    [trial] = try_months(book, [as_month(month)], data, currency, as_text(settings))
    for warning in (
        *afresh_warnings(trial.built.rules),
        *blend_warnings(trial.built.rules, as_text(settings)),
    ):
        tell(warning)
    doubts = [doubt for file in files for doubt in trial.doubts(file.name, file.rows, file.warnings)]
    unquoted = unquoted_curves(trial.built.rules, data)
    return CurveMonth(trial.built, doubts + trial.findings, unquoted, curve and curve.upper())


class CurveMonth:
    """A month's curves, with what the checks found."""

    def __init__(
        self,
        built: BuiltMonth,
        findings: list[Finding],
        unquoted: Container[str] = (),
        only: str | None = None,
    ) -> None:
        """`only` keeps the tables to one curve, as `--curve` does."""
        usable = usable_curves(built)
        self._built, self._curves, self._blocking = built, usable.curves, usable.failures + usable.lacking
        self._findings = [finding for finding in findings if finding.severity is not Severity.PASSED]
        self._shown = [own for own in usable.curves.values() if only in (None, own.name)]
        # That a currency has no quotes at all is seldom news, and would bury what is.
        news = grouped(each for each in self._blocking if each.curve not in unquoted)
        if not self._shown:
            reasons = [str(group) for group in news or grouped(self._blocking)]
            raise Refusal(
                "No curve could be built:", reasons or [f"The adjustments give {only} no VA of its own."]
            )
        for group in news:
            tell(f"Left out {group}")
        for group in grouped(each for each in self._findings if each not in self._blocking):
            if group.first.check is not Check.INPUT_FILE:  # told as the file was read
                tell(str(group))

    def __repr__(self) -> str:
        rules, doubts = self._built.rules, len(grouped(self._findings, Severity.WARNING))
        left_out = len(rules.curves.keys() - self._curves.keys())
        counts = f"left out {left_out}, warnings {doubts}"
        return f"<{rules.series.name} {rules.month}: {', '.join(self._curves)}; {counts}>"

    @cached_property
    def rates(self) -> pd.DataFrame:
        """The rows of curves.csv."""
        points = [point for own in self._shown for point in own.points()]
        return _frame(points, CurvePoint._fields, numbers=CurvePoint._fields[4:])

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """The rows of parameters.csv."""
        rows = [row for own in self._shown for row in own.parameters()]
        return _frame(rows, Parameter._fields, numbers=["value"])

    @cached_property
    def spreads(self) -> pd.DataFrame:
        """The rows of spreads.csv, if the inputs have what they need."""
        rows = [row for row in self._built.spreads.rows if row.cqs is None or row.area in self._curves]
        frame = _frame(rows, Spread._fields, numbers=["default_probability"])
        return frame.astype(dict.fromkeys(["cqs", "default_bp", "downgrade_bp"], "Int64"))

    @cached_property
    def findings(self) -> pd.DataFrame:
        """What did not pass, as `longcurve check` prints it."""
        table = findings_table((self._built.rules.month, finding) for finding in self._findings)
        return _frame(table.rows, table.columns, numbers=["measured", "limit"])

    def curve(self, curve: str, variant: str = "base", *, fitted: bool = False) -> Curve:
        """On the rates as they would be published; `fitted=True` gives the method's own curve."""
        own = self._find(curve, variant)
        points = [point for point in own.points() if point.variant == variant]
        return published_curve(points, list(own.parameters()), fitted=fitted)

    def sensitivities(
        self,
        cash_flows: CashFlows,
        curve: str,
        variant: str = "base",
        *,
        read_as: ReadAs = None,
        fitted: bool = False,
    ) -> "pd.Series[float]":
        """The change in value for +1 bp on each quote, by tenor, and on the "UFR": each from a new fit.

        Of a blend, "UFR" moves both UFRs.
        """
        payments = payments_for(cash_flows, self.curve(curve, variant, fitted=fitted), read_as)
        changes = sensitivities(
            payments, self._find(curve, variant), variant, self._built.rules.fixings_calendar, fitted=fitted
        )
        return pd.Series(changes, name="change_for_1_bp").rename_axis("tenor")

    def _find(self, curve: str, variant: str) -> BuiltCurve:
        name = curve.upper()
        if name in self._curves and variant in self._curves[name].variants:
            return self._curves[name]
        if blocking := [each for each in self._blocking if each.curve in (name, name.partition("-")[0])]:
            raise Refusal(f"{name} could not be built:", [finding.message for finding in blocking])
        held = ((own.name, each) for own in self._curves.values() for each in own.variants)
        raise no_such_curve(str(self._built.rules.month), name, variant, held)


def _frame(rows: Iterable[Sequence[object]], columns: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows), columns=list(columns))
    return frame.astype({"date": "datetime64[ns]", **dict.fromkeys(numbers, float)})
