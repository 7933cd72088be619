"""The impact of a change of rules: the same months' data, built under the old rules and under the new."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import Refusal
from ...liabilities import curve_from_spot_rates, value_liabilities
from ...market.data import MarketData
from ...market.instruments import Floats
from ...market.payments import Payments
from ...months import Month, describe_months
from ...series.book import RuleBook
from ...series.figures import csv_lines
from ...series.rules import MonthRules, Series
from ..build import BuiltCurve, build_month
from ..trial import unquoted_curves
from ..usable import usable_curves
from .book_changes import book_changes
from .other_rules import Remark, afresh_warnings, build_under, rates_differ, rule_differences
from .ufr_paths import UfrPaths, ufr_paths


class ImpactRow(NamedTuple):
    """A row of impact.csv. Both rates are as they would be published."""

    date: dt.date
    curve: str
    variant: str
    maturity: int
    before: str
    after: str
    change_bp: str


class CurvePair(NamedTuple):
    month: Month
    before: BuiltCurve
    after: BuiltCurve

    @property
    def name(self) -> str:
        return self.before.name

    @property
    def variants(self) -> list[str]:
        """Those that both have."""
        return [name for name in self.before.variants if name in self.after.variants]

    @property
    def is_changed(self) -> bool:
        return rates_differ(self.before, self.after)

    def change_bp(self, variant: str = "base") -> Floats:
        """At the maturities 1, 2, 3 and so on, as far as both go."""
        old, new = (curve.variants[variant].spot_rates for curve in (self.before, self.after))
        change_bp: Floats = np.round((new[: len(old)] - old[: len(new)]) * 10_000, 8) + 0.0
        return change_bp

    def values(self, payments: Payments) -> tuple[float, float]:
        """The present values before and after, on the base rates as published."""
        before, after = (
            value_liabilities(
                payments, curve_from_spot_rates(np.arange(1.0, len(rates) + 1), rates)
            ).present_value
            for rates in (curve.variants["base"].spot_rates for curve in (self.before, self.after))
        )
        return before, after

    def rows(self) -> Iterator[ImpactRow]:
        for line in self.lines().splitlines():
            _, name, variant, maturity, before, after, change_bp = line.split(",")
            yield ImpactRow(self.before.date, name, variant, int(maturity), before, after, change_bp)

    def lines(self) -> str:
        """Its part of impact.csv. A change has the decimals that the rates give it, and at least one."""
        places = [curve.decimals for curve in (self.before, self.after)]
        places.append(min(max(max(places) - 4, 1), 8))
        texts = []
        for variant in self.variants:
            change_bp = self.change_bp(variant)
            figures = (*(own.variants[variant].spot_rates for own in (self.before, self.after)), change_bp)
            columns = [
                own[: len(change_bp)].round(count) + 0.0 for own, count in zip(figures, places, strict=True)
            ]
            line = (
                f"{self.before.date},{self.name},{variant},%d," + ",".join(f"%.{n}f" for n in places) + "\n"
            )
            table = np.column_stack((np.arange(1, len(change_bp) + 1), *columns))
            texts.append(line * len(table) % tuple(table.ravel().tolist()))
        return "".join(texts)


class LongEndMoves(NamedTuple):
    """The mean size of a rate's move from one month to the next, under each rule."""

    before_bp: float
    after_bp: float
    count: int  # type: ignore[assignment]  # of the moves


@dataclass(frozen=True)
class Impact:
    before: Series
    after: Series
    rules_of: Month | None
    overrides: Mapping[str, str]
    pairs: list[CurvePair]  # oldest first
    warnings: list[str]  # what was left out or not applied. They give no quote
    changes: list[str] = field(default_factory=list)  # how the rules differ, in the last month that they do
    ufr_paths: dict[str, UfrPaths] = field(default_factory=dict)  # where the UFR's rule or path differs

    @property
    def months(self) -> list[Month]:
        return sorted({pair.month for pair in self.pairs})

    @property
    def curves(self) -> list[str]:
        return self.after.lead_first(dict.fromkeys(pair.name for pair in self.pairs))

    def of(self, curve: str) -> list[CurvePair]:
        return [pair for pair in self.pairs if pair.name == curve]

    def rows(self) -> Iterator[ImpactRow]:
        return (row for pair in self.pairs for row in pair.rows())

    def csv(self) -> bytes:
        return "".join([csv_lines([ImpactRow._fields]), *(pair.lines() for pair in self.pairs)]).encode()

    def long_end_moves(self, curve: str, maturity: int) -> LongEndMoves | None:
        """Of the base rate. None without two months in a row that have that maturity."""
        rates = {
            pair.month: np.array([own.variants["base"].spot_rates[maturity - 1] for own in pair[1:]])
            for pair in self.of(curve)
            if maturity <= len(pair.change_bp())
        }
        moves = [abs(rates[now] - rates[last]) for last, now in pairwise(rates) if now.since(last) == 1]
        if not moves:
            return None
        before_bp, after_bp = (np.mean(moves, axis=0) * 10_000).tolist()
        return LongEndMoves(before_bp, after_bp, len(moves))


def assess_impact(
    before: RuleBook,
    after: RuleBook,
    months: Iterable[Month],
    data: MarketData | Callable[[list[MonthRules]], MarketData],
    *,
    curve: str | None = None,
    overrides: Mapping[str, str] | None = None,
    rules_of: Month | None = None,
) -> Impact:
    """Each month under its own rules in `before`, and under `after` with `overrides` and `rules_of`.

    `data` may be a function that loads what the given rules read. `curve` may be a country's, as EUR-GR.
    """
    currency, months, overrides = curve and curve.partition("-")[0], sorted(months), overrides or {}
    if currency and currency not in before.layers.keys() & after.layers.keys():
        book = after if currency in before.layers else before
        raise Refusal(f"{book.name} has no curve {currency!r}. It has: {', '.join(book.layers)}.")
    ruling = [after.rules_for(rules_of, currency, overrides)] if rules_of else []
    pairs: list[CurvePair] = []
    remarks: list[tuple[Month, Remark]] = []
    changes: list[str] = []
    afresh: list[str] = []
    loaded = None
    for month in months:
        if uncovered := _uncovered(before, month, currency) or _uncovered(after, rules_of or month, currency):
            remarks.append((month, Remark("", uncovered)))
            continue
        old_rules = before.rules_for(month, currency).curves_only()
        new_rules = after.rules_for(month, currency, overrides, rules_of=rules_of)
        # Each side has its own, since which published UFRs stand depends on the rules.
        loaded = (
            (data, data) if isinstance(data, MarketData) else (data([old_rules]), data([new_rules, *ruling]))
        )
        own, said, differences = _compare(old_rules, new_rules, *loaded)
        pairs += [pair for pair in own if curve in (None, pair.name, pair.before.rule.currency)]
        remarks += [(month, remark) for remark in said]
        changes, afresh = differences or changes, afresh_warnings(new_rules) or afresh
    warnings = [*afresh, *_dated(remarks, months)]
    paths = {}
    if pairs and loaded:
        warnings += _beyond_the_months(before, after, pairs, rules_of, overrides)
        paths = ufr_paths(
            before, after, pairs[-1].month, loaded, {pair.name for pair in pairs}, overrides, rules_of
        )
    return Impact(before.series, after.series, rules_of, overrides, pairs, warnings, changes, paths)


def _uncovered(book: RuleBook, month: Month, currency: str | None) -> str:
    if any(currency in (None, name) for name in book.curves_in(month)):
        return ""
    return f"Left out, since {book.name} covers {book.coverage(currency)}."


def _compare(
    old_rules: MonthRules, new_rules: MonthRules, data: MarketData, new_data: MarketData
) -> tuple[list[CurvePair], list[Remark], list[str]]:
    """One month's pairs, what is left out of them, and how the rules differ."""
    month, old = old_rules.month, build_month(old_rules, data)
    usable, unquoted = usable_curves(old), unquoted_curves(old_rules, data)
    new, remarks = build_under(new_rules, old, new_data)
    remarks = [remark for remark in remarks if remark.curve in usable.curves]
    for finding in (*usable.lacking, *usable.failures):
        why = "There are no quotes." if finding.curve in unquoted else finding.message
        remarks.append(Remark(finding.curve, "It is left out, since the old rule gives no curve.", why))
    remarks += [
        Remark(name, "The new rules have no such curve.")
        for name in old_rules.curves
        if name not in new_rules.curves
    ]
    remarks += [
        Remark(name, "The old rules have no such curve.")
        for name in new_rules.curves
        if name not in old_rules.curves
    ]
    pairs = [
        CurvePair(month, curve, new.curves[name])
        for name, curve in usable.curves.items()
        if name in new.curves
    ]
    for pair in pairs:
        if unmatched := sorted(pair.before.variants.keys() ^ pair.after.variants.keys()):
            remarks.append(
                Remark(pair.name, f"Only one of the rules gives {', '.join(unmatched)}, so there is no row.")
            )
        if (longest := pair.before.rule.maturities) != pair.after.rule.maturities:
            moved = f"The longest maturity changes from {longest} to {pair.after.rule.maturities} years"
            remarks.append(Remark(pair.name, f"{moved}, and the rows stop at the shorter."))
    return pairs, remarks, rule_differences(old, new)


def _dated(remarks: list[tuple[Month, Remark]], months: list[Month]) -> list[str]:
    """Curves share a sentence, which names its months unless it holds for all, with the latest detail."""
    details: dict[tuple[str, str], dict[Month, str]] = {}
    for month, (name, sentence, detail) in remarks:
        details.setdefault((name, sentence), {}).setdefault(month, detail)
    curves: dict[tuple[str, str], list[str]] = {}
    for (name, sentence), own in details.items():
        when = "" if name and list(own) == months else describe_months(list(own))
        detail = f"In {max(own)}: " * (len(set(own.values())) > 1) + own[max(own)]
        curves.setdefault((when, f"{sentence} {detail}".strip()), []).append(name)
    return [
        f"{' in '.join(filter(None, (', '.join(names), when)))}: {sentence}"
        for (when, sentence), names in curves.items()
    ]


def _beyond_the_months(
    before: RuleBook,
    after: RuleBook,
    pairs: list[CurvePair],
    rules_of: Month | None,
    overrides: Mapping[str, str],
) -> list[str]:
    """A change that applies to none of the months compared must not pass for one without effect."""
    applied, curves = (
        {rules_of} if rules_of else {pair.month for pair in pairs},
        {pair.name for pair in pairs},
    )
    starts: dict[Month, dict[str, None]] = {}
    for change in book_changes(before, after, max(applied)) if before is not after else ():
        if (
            change.moves_figures
            and change.first
            and max(applied) < change.first
            and curves & set(change.curves)
        ):
            starts.setdefault(change.first, {}).update(
                dict.fromkeys(filter(curves.__contains__, change.curves))
            )
    warnings = [
        f"{', '.join(names)}: The change from {first} is not applied here. "
        f"The rules of {first} (--rules-of) show it."
        for first, names in starts.items()
    ]
    if before is after and not (rules_of or overrides):
        warnings.append(
            "Both sides have the same rules. Give another book, another month's rules or a setting."
        )
    return warnings
