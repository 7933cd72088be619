"""A published release, as later builds look back on it."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

import numpy as np

from ..errors import Refusal
from ..market.data import MarketData
from ..market.instruments import Floats
from ..months import Month
from ..series.figures import CurvePoint, Parameter
from ..series.ingredients import Ingredients, gather
from ..series.rules import MonthRules
from ..series.spreads.file import Spread
from ..series.yearly import AnnouncedUfr
from ..ufr.rule import UfrDecision


@dataclass(frozen=True)
class Record:
    revision: int
    rules: MonthRules
    data: MarketData  # the rows that it was built from
    points: list[CurvePoint]
    parameters: list[Parameter]
    announced: list[AnnouncedUfr] = field(default_factory=list)  # all that an announcement holds
    spreads: list[Spread] = field(default_factory=list)

    @property
    def month(self) -> Month:
        return self.rules.month

    def spot_rates(self, curve: str, variant: str = "base") -> Floats | None:
        """As published, at the maturities 1, 2, 3 and so on. None if the release has no such curve."""
        points = self._by_curve.get((curve, variant))
        return np.array([float(point.spot_rate) for point in points]) if points else None

    def forward_rates(self, curve: str, variant: str = "base") -> Floats | None:
        points = self._by_curve.get((curve, variant))
        return np.array([float(point.forward_rate) for point in points]) if points else None

    @cached_property
    def ingredients(self) -> dict[str, Ingredients]:
        """By currency."""
        found = {}
        for name, rule in self.rules.curves.items():
            try:
                found[name] = gather(rule, self.month, self.data, self.rules.fixings_calendar)
            except Refusal as refusal:
                raise Refusal(
                    f"The release of {self.month} no longer builds from its inputs; run verify. {refusal}"
                ) from None
        return found

    @property
    def yearly_ufrs(self) -> dict[str, UfrDecision]:
        return {name: ufr for each in self.ingredients.values() for name, ufr in each.yearly_ufrs.items()}

    @property
    def yearly_ufrs_pct(self) -> dict[str, Decimal]:
        """Of a month, or of an announcement."""
        if self.announced:
            return {row.curve: row.ufr_pct for row in self.announced}
        return {name: ufr.ufr_pct for name, ufr in self.yearly_ufrs.items()}

    @cached_property
    def _by_curve(self) -> dict[tuple[str, str], list[CurvePoint]]:
        grouped: dict[tuple[str, str], list[CurvePoint]] = {}
        for point in self.points:
            grouped.setdefault((point.curve, point.variant), []).append(point)
        return grouped
