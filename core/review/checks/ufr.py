"""The UFR in force, against its rule."""

from collections.abc import Iterator

from ...ufr.rule import Reason, UfrDecision, UfrRule, percent
from ..findings import BLOCKING, WARNING, Check, Finding, against_limit

_SMALL_UFR_PCT = 0.1  # any UFR below 10%, written as a decimal


def check_ufr(name: str, rule: UfrRule, decision: UfrDecision) -> Iterator[Finding]:
    if decision.rule_pct is not None:
        in_force, by_rule = percent(decision.ufr_pct), percent(decision.rule_pct)
        message = f"The UFR in force is {in_force}, and its rule and inputs give {by_rule}."
        gap_bp = float(abs(decision.ufr_pct - decision.rule_pct) * 100)
        yield against_limit(Check.UFR_RULE, BLOCKING, name, message, gap_bp, 0, "bp")
    if decision.impossible:
        yield against_limit(Check.UFR_RULE, BLOCKING, name, decision.impossible, 1, 0, "values")
    if decision.reason is not Reason.AVERAGE and 0 < decision.ufr_pct < _SMALL_UFR_PCT:
        message = f"A UFR of {percent(decision.ufr_pct)} looks a hundred times too small."
        yield against_limit(Check.UFR_UNIT, WARNING, name, message, 1, 0, "warnings").advising("3.3% is 3.3.")
