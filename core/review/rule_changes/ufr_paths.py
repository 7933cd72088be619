"""A yearly UFR's path under two rules, from its start to the last year that the macro data reaches."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ...errors import Refusal
from ...market.data import MarketData
from ...market.macro import Macro
from ...months import Month
from ...series.book import RuleBook
from ...series.history import History
from ...series.ingredients import decide_ufr_of
from ...ufr.annual import AnnualRule
from ...ufr.rule import Revision

# A benchmark can be known up to two years beyond the data that it is derived from.
_YEARS_BEYOND_THE_DATA = 2


class UfrPath(NamedTuple):
    revisions: tuple[Revision, ...]  # by the year in which each applies

    @property
    def changes_bp(self) -> list[Decimal]:
        """One for each year in which the UFR changed."""
        moves_bp = ((now.ufr_pct - last.ufr_pct) * 100 for last, now in pairwise(self.revisions))
        return [move_bp for move_bp in moves_bp if move_bp]


class UfrPaths(NamedTuple):
    before: UfrPath
    after: UfrPath


def ufr_paths(
    before: RuleBook,
    after: RuleBook,
    month: Month,
    data: tuple[MarketData, MarketData],
    curves: Collection[str],
    overrides: Mapping[str, str],
    rules_of: Month | None,
) -> dict[str, UfrPaths]:
    """Of the curves with a yearly rule on both sides, where the rules or the paths differ."""
    found = {}
    for name in after.series.lead_first(name for name in after.layers if name in curves):
        old = _path(before, name, month, data[0], {})
        new = _path(after, name, rules_of or month, data[1], overrides)
        if old and new and not (old[1] == new[1] and old[0].is_same_as(new[0])):
            found[name] = UfrPaths(old[1], new[1])
    return found


def _path(
    book: RuleBook, name: str, month: Month, data: MarketData, overrides: Mapping[str, str]
) -> tuple[AnnualRule, UfrPath] | None:
    """By the rule of the last year that has a UFR, or by that of `month` where the book ends before then."""
    last_year = max(month.year, (Macro(data.macro).last_year() or 0) + _YEARS_BEYOND_THE_DATA)
    for year in range(last_year, month.year - 2, -1):
        january = Month(year, 1)
        with suppress(Refusal):
            ruling = january if january > month and name in book.curves_in(january) else month
            rule = book.rules_for(ruling, name, overrides).curves[name]
            if not isinstance(rule.ufr, AnnualRule):
                continue
            decision = decide_ufr_of(rule, rule, january, History(data), Macro(data.macro))
            if decision and decision.history:
                start_year = rule.ufr.start_year + rule.ufr.lag_years
                return rule.ufr, UfrPath(tuple(each for each in decision.history if each.year >= start_year))
    return None
