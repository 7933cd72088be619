"""The fundamental spreads: whether their inputs are all there and recent, and how those have moved."""

from collections.abc import Iterator, Mapping

from ...errors import MissingInput
from ...market.row_changes import row_name
from ...market.rows import LongTermSpread, SpreadPlace
from ...months import Month
from ...series.spreads.monthly import MonthSpreads
from ...series.spreads.rule import SpreadRule
from ..findings import BLOCKING, WARNING, Check, Finding, against_limit

Averages = Mapping[SpreadPlace, LongTermSpread]


def check_spreads(rule: SpreadRule, month: Month, spreads: MonthSpreads) -> Iterator[Finding]:
    """An input that is wrong blocks. One that is missing does so only if the rule book requires them."""
    for area, problem in spreads.problems:
        severity = WARNING if isinstance(problem, MissingInput) and not rule.required else BLOCKING
        message = f"Fundamental spreads are left out. {problem}"
        yield against_limit(Check.SPREAD_INPUTS, severity, area, message, 1, 0, "missing")
    if not spreads.problems:
        message = "The inputs of the fundamental spreads are all there."
        yield against_limit(Check.SPREAD_INPUTS, WARNING, "", message, 0, 0, "missing")
    if spreads.rows:
        oldest = min(matrix.date for matrix in spreads.matrices.values())
        message = f"The fundamental spreads rest on the transitions of {oldest}."
        age, limit = month.since(Month.of(oldest)), rule.oldest_transitions_months
        yield against_limit(Check.TRANSITIONS_AGE, WARNING, "", message, age, limit, "months")


def check_spread_history(
    rule: SpreadRule | None, month: Month, now: Averages, before: Averages, when: str = ""
) -> Iterator[Finding]:
    """Of the long-term spreads that each month read. `when` names the earlier ones, if not by their month."""
    if not before:
        return
    last = Month.of(next(iter(before.values())).date)
    gone = sorted(" ".join(each) for each in {place[:2] for place in before} - {place[:2] for place in now})
    message = f"Every area that had fundamental spreads in {when or last} has their inputs."
    if not now:
        message = f"There were fundamental spreads in {when or last}, and now there are none."
    elif gone:
        message = f"The long-term spreads of {', '.join(gone)} were there in {when or last}, and are gone."
    yield against_limit(Check.SPREADS_GONE, WARNING, "", message, len(gone), 0, "sets")
    if rule is None or last == month or not (shared := sorted(now.keys() & before.keys())):
        return
    moves_bp = {place: (now[place].spread_pct - before[place].spread_pct) * 100 for place in shared}
    place = max(shared, key=lambda place: abs(moves_bp[place]))
    if not moves_bp[place]:
        message = f"Every long-term spread is unchanged from {last}."
        yield against_limit(Check.SPREAD_MOVE, WARNING, "", message, 1, 0, "stale sets")
        return
    # An average over many years drifts, so its limit grows with the months, and not with their root.
    message = f"The largest move since {last} is {moves_bp[place]:+.1f} bp, in the {row_name(now[place])}."
    limit_bp = rule.monthly_move_bp * month.since(last)
    yield against_limit(Check.SPREAD_MOVE, WARNING, "", message, abs(moves_bp[place]), limit_bp, "bp")
