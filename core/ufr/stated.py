"""UFRs that are stated rather than worked out: one value, a sum of parts, or a value for each year."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from ..errors import MissingInput
from .rule import Percent, Reason, UfrDecision, UfrInputs, UfrRule, percent


class FixedRule(UfrRule):
    rule: Literal["fixed"] = "fixed"
    ufr_pct: Percent

    def run(self, inputs: UfrInputs) -> UfrDecision:
        return UfrDecision(self.ufr_pct, Reason.FIXED, rule_pct=self.ufr_pct)

    def describe(self) -> str:
        return f"The UFR is fixed at {percent(self.ufr_pct)}."


class ComponentsRule(UfrRule):
    """Shen, Table 2."""

    rule: Literal["components"] = "components"
    parts_pct: dict[str, Percent] = Field(min_length=1)

    def run(self, inputs: UfrInputs) -> UfrDecision:
        total_pct = sum(self.parts_pct.values(), Decimal(0))
        parts = [
            (name.replace("_", " ").capitalize(), percent(part)) for name, part in self.parts_pct.items()
        ]
        arithmetic = (*parts, ("Sum", percent(total_pct)))
        return UfrDecision(total_pct, Reason.SUM, rule_pct=total_pct, arithmetic=arithmetic)

    def describe(self) -> str:
        return "The UFR is the sum of its stated components."


class AnnouncedRule(UfrRule):
    rule: Literal["announced"] = "announced"

    def run(self, inputs: UfrInputs) -> UfrDecision:
        raise MissingInput("This rule has announced values only.")

    def describe(self) -> str:
        return "The UFR is announced for each year."
