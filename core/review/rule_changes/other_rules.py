"""A month's data under other rules than its own: for `--rules-of`, a report's preview and an impact."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import MissingInput, Refusal
from ...market.data import MarketData
from ...market.macro import Macro
from ...market.rows import tenor_label
from ...months import Month
from ...series.book import RuleBook
from ...series.differences import setting_changes
from ...series.history import History
from ...series.ingredients import decide_ufr_of
from ...series.rules import CurveRule, Fit, MonthRules
from ...ufr.annual import AnnualRule
from ...ufr.moving_average import MovingAverageRule
from ...ufr.rule import UfrDecision, percent
from ..build import BuiltCurve, BuiltMonth, build_month
from ..usable import usable_curves
from .rule_words import change_in_words

# These move no rate, or are told by the UFR that they lead to.
_NOT_DESCRIBED = ("announced_pct", "of_year", "afresh", "reference", "provisional", "cra_markets", "limits")


class Remark(NamedTuple):
    curve: str
    sentence: str
    detail: str = ""  # which may differ from month to month


def rules_under(
    book: RuleBook,
    month: Month,
    data: MarketData,
    curve: str | None = None,
    overrides: Mapping[str, str] | None = None,
    rules_of: Month | None = None,
) -> tuple[MonthRules, list[str]]:
    """The month's own rules, or the whole rules of the month `rules_of`; and what the user should know."""
    rules = book.rules_for(month, curve, overrides, rules_of=rules_of)
    if not rules_of:
        return rules, afresh_warnings(rules)
    own = {
        name: book.rules_for(month, name, _on_the_ufr(overrides)).curves[name]
        for name in rules.curves.keys() & book.curves_in(month)
    }
    rules, remarks = _with_ufrs_of_their_year(rules, own, data)
    return rules, [*afresh_warnings(rules), *by_curves(remarks)]


def _with_ufrs_of_their_year(
    rules: MonthRules, own: Mapping[str, CurveRule], data: MarketData
) -> tuple[MonthRules, list[Remark]]:
    """Give each curve the UFR of the year of `rules.rules_of`. One that is not known yet stays as in `own`.

    A moving average has no year: it reads the month's own history.
    """
    if not (ruling := rules.rules_of):
        return rules, []
    curves, remarks = {}, []
    for name, rule in rules.curves.items():
        fits: list[Fit] = []
        for number, fit in enumerate(rule.fits):
            if fit.ufr and not isinstance(fit.ufr, MovingAverageRule):
                ufr = fit.ufr.model_copy(update={"of_year": ruling.year})
                if _is_unknown(fit, rule, ruling, data):
                    earlier = own[name].fits[number:] if name in own else []
                    ufr = (earlier[0].ufr if earlier else None) or fit.ufr  # type: ignore[assignment]
                    remarks.append(
                        Remark(name, f"The UFR for {ruling.year} is not known yet, so it stays as it was.")
                    )
                fit = fit.model_copy(update={"ufr": ufr})
            fits.append(fit)
        curves[name] = fits[0].model_copy(update={"blend": fits[1]}) if rule.blend else fits[0]
    return rules.model_copy(update={"curves": curves}), remarks


def build_under(rules: MonthRules, own: BuiltMonth, data: MarketData) -> tuple[BuiltMonth, list[Remark]]:
    """The month of `own` under other rules. A curve whose change could not be applied is left out."""
    rules, remarks = _with_ufrs_of_their_year(rules.curves_only(), own.rules.curves, data)
    # Under the name of the month's own series, so that both builds follow the same judgements.
    series = rules.series.model_copy(update={"name": own.rules.series.name})
    built = build_month(rules.model_copy(update={"series": series}), data)
    usable = usable_curves(built)
    for finding in (*usable.lacking, *usable.failures):
        if finding.curve in own.curves:
            remarks.append(
                Remark(finding.curve, "It is left out, since the new rule gives no curve.", finding.message)
            )
    curves = dict(usable.curves)
    for name in [name for name in curves if name in own.curves]:
        if gaps := list(_not_applied(own.curves[name], curves[name])):
            if not rates_differ(own.curves[name], curves[name]):
                del curves[name]
                gaps.append("It is left out, since its change could not be applied.")
            remarks.append(Remark(name, " ".join(gaps)))
    return replace(built, curves=curves), remarks


def build_preview(rules: MonthRules, own: BuiltMonth, data: MarketData) -> tuple[BuiltMonth, list[str]]:
    built, remarks = build_under(rules, own, data)
    return built, by_curves(remarks)


def rates_differ(before: BuiltCurve, after: BuiltCurve) -> bool:
    return before.variants.keys() != after.variants.keys() or not all(
        np.array_equal(variant.spot_rates, after.variants[name].spot_rates)
        for name, variant in before.variants.items()
    )


def rule_differences(before: BuiltMonth, after: BuiltMonth) -> list[str]:
    """A sentence for each set of curves whose rules differ alike."""
    return by_curves(
        Remark(name, f"The rule changes {'; '.join(changes)}.")
        for name, old in before.curves.items()
        if name in before.rules.curves and (new := after.curves.get(name))
        if (changes := _changes(old.rule, new.rule, old.ingredients.ufrs, new.ingredients.ufrs))
    )


def method_of_warnings(book: RuleBook, rules: MonthRules, method_of: Month, data: MarketData) -> list[str]:
    """`rules` are a month's under the method of `method_of`. These are the parts of that rule they lack."""
    remarks = []
    for name in rules.curves:
        if name not in book.curves_in(method_of):
            remarks.append(Remark(name, f"{book.name} has no such curve in {method_of}."))
            continue
        # Without any --set, which is the user's own choice.
        used = book.rules_for(rules.month, name, method_of=method_of).curves[name]
        whole = book.rules_for(method_of, name).curves[name]
        ufrs = (_yearly_ufrs(*each, data) for each in ((used, rules.month), (whole, method_of)))
        if changes := _changes(used, whole, *ufrs):
            left_out = (
                f"--method-of leaves out that the rule of {method_of} also changes {'; '.join(changes)}."
            )
            remarks.append(Remark(name, f"{left_out} --rules-of takes the whole rule."))
    return by_curves(remarks)


def afresh_warnings(rules: MonthRules) -> list[str]:
    return by_curves(
        Remark(
            name,
            f"The UFR rule is run afresh from {fit.ufr.start_year}, "
            "without the values announced or published since.",
        )
        for name, rule in rules.curves.items()
        for fit in rule.fits
        if isinstance(fit.ufr, AnnualRule) and fit.ufr.afresh
    )


def by_curves(remarks: Iterable[Remark]) -> list[str]:
    """Curves of which the same is said share a sentence."""
    curves: dict[str, dict[str, None]] = {}
    for name, sentence, detail in remarks:
        curves.setdefault(f"{sentence} {detail}".strip(), {})[name] = None
    return [f"{', '.join(names)}: {sentence}" for sentence, names in curves.items()]


def _on_the_ufr(overrides: Mapping[str, str] | None) -> dict[str, str]:
    return {key: value for key, value in (overrides or {}).items() if key in ("cap_bp", "threshold_pct")}


def _is_unknown(fit: Fit, rule: CurveRule, month: Month, data: MarketData) -> bool:
    try:
        decide_ufr_of(fit, rule, month, History(data), Macro(data.macro))
    except MissingInput:
        return True
    except Refusal:  # wrong rather than missing, which the build reports
        pass
    return False


def _yearly_ufrs(rule: CurveRule, month: Month, data: MarketData) -> list[UfrDecision | None]:
    found: list[UfrDecision | None] = [None] * len(rule.fits)
    for number, fit in enumerate(rule.fits):
        with suppress(Refusal):
            if not isinstance(fit.ufr, MovingAverageRule):
                found[number] = decide_ufr_of(fit, rule, month, History(data), Macro(data.macro))
    return found


def _changes(
    old: CurveRule, new: CurveRule, was: Iterable[UfrDecision | None], now: Iterable[UfrDecision | None]
) -> list[str]:
    before_values, after_values = (rule.model_dump(mode="json") for rule in (old, new))
    changes = [
        each
        for each in setting_changes(before_values, after_values, _NOT_DESCRIBED)
        if not each.key.endswith("ufr.ufr_pct")
    ]
    words = [change_in_words(*change) for change in changes]
    for name, before, after in zip(("the UFR", "the second curve’s UFR"), was, now, strict=False):
        if before and after and before.ufr_pct != after.ufr_pct:
            words.append(f"{name} from {percent(before.ufr_pct)} to {percent(after.ufr_pct)}")
    return words


def _not_applied(before: BuiltCurve, after: BuiltCurve) -> Iterator[str]:
    """The parts of the new rule that the month's data does not let it apply."""
    old, new = before.ingredients, after.ingredients
    if lacking := [tenor for tenor in new.prices.missing_months if tenor not in old.prices.missing_months]:
        yield f"The quotes lack {', '.join(map(tenor_label, lacking))}, which the new rule needs."
    for old_fit, fit, decision in zip(old.rule.fits, new.rule.fits, new.ufrs, strict=False):
        is_changed = isinstance(fit.ufr, AnnualRule) and not fit.ufr.is_same_as(old_fit.ufr)
        if is_changed and decision and decision.rule_pct is None:
            yield "The announced UFR is used, since the new UFR rule lacks the macro data to run."
