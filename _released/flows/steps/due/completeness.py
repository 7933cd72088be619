from .....core.market.selection import is_sufficient, usable_days
from .....core.series.rules import MonthRules
from .....flows.steps.due.completeness import LastDays, markets_read
from .....flows.steps.releases.evaluate import Evaluation


def may_be_complete(rules: MonthRules, last_days: LastDays) -> bool:
    there = {market[:2] for market in markets_read(rules, last_days)}
    return all((rule.selection.currency, rule.instrument) in there for rule in rules.curves.values())


def priced_share(evaluation: Evaluation) -> float:
    rules, data = evaluation.built.rules, evaluation.data
    selections = [rule.selection for rule in rules.curves.values()]
    clear = (each for each in selections if not each.question(data, rules.month))
    return sum(any(map(is_sufficient, usable_days(each, data, rules.month))) for each in clear) / len(
        selections
    )
