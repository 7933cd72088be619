"""A yearly UFR, against what its series has published."""

from collections.abc import Iterator, Mapping

from ...ufr.rule import Held, UfrDecision, percent
from ..findings import WARNING, Check, Finding, against_limit


def check_published_ufr(name: str, year: int, decision: UfrDecision) -> Iterator[Finding]:
    for held in decision.held:
        if held.year == year and held.rule_pct is not None:
            yield _revised(
                name, held, " To change it, publish a corrected announcement or supply an announced value."
            )
    if cited := decision.announcement:
        message = f"The UFR is that of the announcement for {year}, revision {cited.revision}."
        if gap_bp := float(abs(decision.ufr_pct - cited.ufr_pct) * 100):
            message = (
                f"The UFR is {percent(decision.ufr_pct)}, but the announcement for {year} says "
                f"{percent(cited.ufr_pct)}. Correct the announcement too."
            )
        yield against_limit(Check.UFR_ANNOUNCEMENT, WARNING, name, message, gap_bp, 0, "bp")


def check_earlier_years(
    year: int, ufrs: Mapping[str, UfrDecision], last_month: Mapping[str, UfrDecision]
) -> Iterator[Finding]:
    """Data that was revised for a year gone by stays so for good, and is told of only when it is news."""
    for name, decision in ufrs.items():
        told = last_month[name].held if name in last_month else ()
        news = [
            each
            for each in decision.held
            if each.year < year and each.rule_pct is not None and each not in told
        ]
        if news:
            yield _revised(name, news[-1], "")


def check_ufr_move(name: str, year: int, decision: UfrDecision, limit_bp: float) -> Iterator[Finding]:
    if (previous_pct := decision.previous_pct) is None:
        return
    message = f"The UFR is {percent(decision.ufr_pct)}, unchanged from {year - 1}."
    if change_bp := float(abs(decision.ufr_pct - previous_pct) * 100):
        message = f"The UFR changes from {percent(previous_pct)} to {percent(decision.ufr_pct)}."
    yield against_limit(Check.UFR_CHANGE, WARNING, name, message, change_bp, limit_bp, "bp")


def _revised(name: str, held: Held, remedy: str) -> Finding:
    assert held.rule_pct is not None
    message = (
        f"The UFR published for {held.year}, {percent(held.ufr_pct)}, stands. The data and rule as they are "
        f"now would give {percent(held.rule_pct)}.{remedy}"
    )
    gap_bp = float(abs(held.ufr_pct - held.rule_pct) * 100)
    return against_limit(Check.UFR_REVISED, WARNING, name, message, gap_bp, 0, "bp")
