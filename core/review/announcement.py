"""An announcement: the yearly UFRs of a series, as its January will have them, with their checks."""

from ..errors import Refusal
from ..market.data import MarketData
from ..market.macro import Macro
from ..market.rows import Row
from ..series.history import History
from ..series.ingredients import decide_ufr_of
from ..series.rules import MonthRules
from ..series.yearly import yearly_ufrs
from ..ufr.rule import UfrDecision
from .checks import could_not_build
from .checks.published_ufr import check_published_ufr, check_real_rate, check_ufr_move
from .checks.ufr import check_ufr
from .findings import BLOCKING, Check, Finding, against_limit


def announce(rules: MonthRules, data: MarketData) -> tuple[list[Finding], set[Row], dict[str, UfrDecision]]:
    """The findings, the rows used, and each UFR that could be decided."""
    macro, year = Macro(data.macro), rules.month.year
    findings, decided = [], {}
    for name, ufr in yearly_ufrs(rules).items():
        try:
            decision = decide_ufr_of(ufr.fit, ufr.curve, rules.month, History(data), macro)
            assert decision is not None
            ufr.rule.outlook(macro, ufr.area, year, decision.ufr_pct)  # the report reads these rows too
        except Refusal as refusal:
            findings.append(could_not_build(name, refusal))
            continue
        decided[name] = decision
        findings += [
            against_limit(Check.INPUTS, BLOCKING, name, "All required inputs are there.", 0, 0, "missing"),
            *check_ufr(name, ufr.rule, decision),
            *check_real_rate(name, year, ufr, macro),
            *check_published_ufr(name, year, decision),
            *check_ufr_move(name, year, decision, ufr.curve.limits.ufr_change_bp),
        ]
    return findings, set(macro.used), decided
