"""Whether a series' month has all its inputs, and what it lacks."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ....core.errors import MissingInput, Refusal
from ....core.market.calendars import business_days, business_days_left
from ....core.market.data import BONDS, PRICED_FLOWS, MarketData, sources_taken
from ....core.market.macro import Macro
from ....core.market.selection import select_prices, usable_days
from ....core.months import Month, describe_months
from ....core.review.findings import Check, Finding, Severity
from ....core.series.adjustments import adjustments_for
from ....core.series.history import History
from ....core.series.ingredients import decide_ufr_of
from ....core.series.rules import CurveRule, MonthRules
from ....core.series.spreads.monthly import missing_inputs
from ....core.ufr.moving_average import MovingAverageRule
from ....infra.database.surveys import ADJUSTMENTS, Market
from ..releases.evaluate import Evaluation

LastDays = Mapping[Month, Mapping[Market, dt.date]]


def lacks(evaluation: Evaluation) -> list[str]:
    """Nothing if the month is complete. Curves that lack the same thing share a sentence."""
    return lacks_before_building(evaluation.built.rules, evaluation.data, evaluation.built.findings)


def lacks_before_building(rules: MonthRules, data: MarketData, findings: Sequence[Finding] = ()) -> list[str]:
    """All of it at once, where a build stops at the first. `findings` add what only a build comes upon."""
    curves_by_lack: dict[str, list[str]] = defaultdict(list)
    for look in (_lacking_prices, _lacking_adjustments, _lacking_history, _lacking_macro):
        for name, rule in rules.curves.items():
            if lack := look(rules, rule, data):
                curves_by_lack[lack].append(name)
    unexplained = set(rules.curves).difference(*curves_by_lack.values())
    for each in findings:
        if (each.check, each.severity) == (Check.INPUTS, Severity.BLOCKING) and each.curve in unexplained:
            curves_by_lack[each.message].append(each.curve)
    of_curves = [f"{', '.join(curves)}: {lack}" for lack, curves in curves_by_lack.items()]
    return of_curves + _lacking_spreads(rules, data)


def markets_read(rules: MonthRules, last_days: LastDays) -> set[Market]:
    """Those of the month's markets with data that these rules take."""
    there, found = last_days.get(rules.month, {}), set()
    for name, rule in rules.curves.items():
        wanted = [(rule.selection.currency, rule.instrument)]
        for currency, instrument in wanted + [(name, ADJUSTMENTS)] * ("input" in (rule.cra_bp, rule.va_bp)):
            choices = [(currency, instrument, source) for source in sources_taken(rule.source)]
            found.update([market for market in choices if market in there][:1])
    return found


def _lacking_prices(rules: MonthRules, rule: CurveRule, data: MarketData) -> str | None:
    what = "prices" if rule.instrument in (BONDS, PRICED_FLOWS) else f"{rule.instrument} quotes"
    if question := rule.selection.question(data, rules.month):
        return question
    if not (
        data.judgements(rule.selection.currency, rules.month)
        or usable_days(rule.selection, data, rules.month)
    ):
        source = f" (source {rule.source}, or unlabelled)" if rule.source else ""
        return f"There are no {what}{source}."
    try:
        prices = select_prices(rule.selection, data, rules.month)
    except MissingInput as missing:
        return str(missing)
    if prices.is_carried or not _is_early(rules, rule, prices.day):
        return None
    last = business_days(rules.month, rules.series.business_calendar)[-1]
    too_few = f" Those of {prices.passed_over[-1]} lack too many tenors." if prices.passed_over else ""
    return f"The {what} reach {prices.day}, and the last business day is {last}.{too_few}"


def _lacking_adjustments(rules: MonthRules, rule: CurveRule, data: MarketData) -> str | None:
    if rule.va_bp == "input" and "" not in data.adjustments(rule.currency, rules.month, rule.source):
        return "The adjustments (cra_bp and va_bp) are not there."
    try:
        adjustments_for(rule, rules.month, data, rules.fixings_calendar)
    except MissingInput:
        return "The adjustments state no CRA (cra_bp), and the rates to derive one are not all there."
    return None


def _lacking_spreads(rules: MonthRules, data: MarketData) -> list[str]:
    """A month waits for their inputs only if its rule book requires them."""
    if not (rules.spreads and rules.spreads.required):
        return []
    lacking = missing_inputs(rules.spreads, rules.month, rules.curves, data)
    return list(dict.fromkeys(f"Fundamental spreads: {lack}" for lack in lacking))


def _lacking_macro(rules: MonthRules, rule: CurveRule, data: MarketData) -> str | None:
    """Of the UFR rules that read no quotes."""
    for fit in rule.fits:
        try:
            if not isinstance(fit.ufr, MovingAverageRule):
                decide_ufr_of(fit, rule, rules.month, History(data), Macro(data.macro))
        except MissingInput as missing:
            return str(missing)
        except Refusal:  # wrong rather than missing, which the build blocks
            pass
    return None


def _lacking_history(rules: MonthRules, rule: CurveRule, data: MarketData) -> str | None:
    held = rule.selection.months(data) if _window(rules, rule) else []
    gaps = [month for month in _window(rules, rule) if month not in held]
    return f"The UFR's moving average lacks the quotes of {describe_months(gaps)}." if gaps else None


def _is_early(rules: MonthRules, rule: CurveRule, day: dt.date) -> bool:
    return business_days_left(day, rules.series.business_calendar) > rule.limits.business_days_early


def _window(rules: MonthRules, rule: CurveRule) -> list[Month]:
    """The earlier months whose quotes it needs. A UFR that may be announced can do without."""
    ufrs = [fit.ufr for fit in rule.fits if fit.ufr and not fit.ufr.announced_in_inputs]
    count = max((ufr.months_read() for ufr in ufrs if rules.month.year not in ufr.announced_pct), default=0)
    return rules.month.plus(-count).through(rules.month.plus(-1))
