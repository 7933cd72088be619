"""The UFR in force: the announced value where there is one, and otherwise the rule's."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from ..errors import MissingInput
from ..market.macro import Macro
from ..months import Month
from .moving_average import MovingAverageRule
from .rule import Reason, UfrDecision, UfrInputs, UfrRule, percent
from .standing import PublishedUfrs
from .stated import AnnouncedRule, ComponentsRule, FixedRule
from .step import StepRule
from .threshold import ThresholdRule

AnyUfrRule = Annotated[
    StepRule | ThresholdRule | MovingAverageRule | ComponentsRule | FixedRule | AnnouncedRule,
    Field(discriminator="rule"),
]


def decide_ufr(
    rule: UfrRule,
    month: Month,
    area: str,
    macro: Macro,
    month_end_forwards: Callable[[list[Month], int], list[float]],
    curve: str | None = None,
) -> UfrDecision:
    """`rule_pct` differs from `ufr_pct` where the announced value is contradicted; the checks block that.

    `curve` names the UFR among those that the series has published.
    """
    month = Month(rule.of_year, 1) if rule.of_year else month
    standing = PublishedUfrs(macro, curve) if curve and rule.heeds(month.year) else None

    def supplied_pct(year: int) -> Decimal | None:
        is_read = rule.announced_in_inputs and rule.heeds(year)
        return macro.value(area, "announced_ufr_pct", year) if is_read else None

    def announced_pct(year: int) -> Decimal | None:
        return (
            rule.announced_pct[year]
            if year in rule.announced_pct and rule.heeds(year)
            else supplied_pct(year)
        )

    announced = announced_pct(month.year)
    try:
        decision = rule.run(UfrInputs(month, area, macro, announced_pct, month_end_forwards, standing))
    except MissingInput as missing:
        if announced is None:
            would_do = rule.announced_in_inputs and rule.heeds(month.year)
            instead = f" Or supply announced_ufr_pct for {area} in {month.year}." * would_do
            raise MissingInput(f"There is no UFR for {month}. {missing}{instead}") from None
        decision = UfrDecision(announced, Reason.ANNOUNCED)
    if standing:
        decision = replace(decision, announcement=standing.citation(month.year))
    if announced is None:
        return decision
    arithmetic = (*decision.arithmetic, (f"Announced for {month.year}", percent(announced)))
    reason = decision.reason if decision.rule_pct == announced else Reason.ANNOUNCED
    decision = replace(decision, ufr_pct=announced, reason=reason, arithmetic=arithmetic)
    if (supplied := supplied_pct(month.year)) not in (None, announced):
        assert supplied is not None
        contradiction = (*arithmetic, ("Announced in the inputs", percent(supplied)))
        return replace(decision, rule_pct=supplied, arithmetic=contradiction)
    return decision
