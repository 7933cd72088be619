"""Next year's UFR, by each series' own rule, as soon as the inputs allow it."""

from contextlib import suppress

from ....core.errors import MissingInput
from ....core.market.data import MarketData
from ....core.market.macro import Macro
from ....core.months import Month
from ....core.series.book import RuleBook
from ....core.series.history import History
from ....core.series.ingredients import decide_ufr_of
from ....core.ufr.annual import AnnualRule
from ....infra.database.surveys import Proposal


def propose_ufrs(book: RuleBook, year: int, macro_data: MarketData) -> list[Proposal]:
    """None for a curve whose rule book announces that year already."""
    january, proposals = Month(year, 1), []
    for name, rule in book.rules_for(january).curves.items() if book.curves_in(january) else ():
        if not isinstance(rule.ufr, AnnualRule) or year in rule.ufr.announced_pct:
            continue
        with suppress(MissingInput):
            decision = decide_ufr_of(rule, rule, january, History(macro_data), Macro(macro_data.macro))
            assert decision is not None
            previous = next((row.ufr_pct for row in decision.history if row.year == year - 1), None)
            if previous is not None and decision.benchmark_pct is not None:
                ufr_pct, reason = rule.ufr.revise(previous, decision.benchmark_pct)
                proposals.append(
                    Proposal(
                        series=book.name,
                        curve=name,
                        year=year,
                        previous_pct=previous,
                        benchmark_pct=decision.benchmark_pct,
                        ufr_pct=ufr_pct,
                        reason=reason.value,
                    )
                )
    return proposals
