"""An announcement's UFRs, with those that are worked out alike taken together."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from ....core.market.macro import Macro
from ....core.market.rows import MacroValue
from ....core.review.dossier import Dossier
from ....core.series.yearly import yearly_ufrs
from ....core.ufr.annual import AnnualRule
from ....core.ufr.rule import UfrDecision
from ..report_sections.ufr import SharedUfr
from ..typeset import number


@dataclass(frozen=True, kw_only=True)
class Group(SharedUfr):
    rule: AnnualRule
    area: str  # of the first curve
    macro: Macro  # the announcement's own rows

    @property
    def change_bp(self) -> Decimal | None:
        previous_pct = self.decision.previous_pct
        return None if previous_pct is None else (self.decision.ufr_pct - previous_pct) * 100


def groups_of(dossier: Dossier) -> list[Group]:
    """Those that change come first."""
    built, groups = dossier.built, dict[tuple[str, UfrDecision], Group]()
    macro = Macro(row for row in built.used_rows if isinstance(row, MacroValue))
    for name, ufr in yearly_ufrs(built.rules).items():
        if decision := built.decided.get(name):
            group = Group(decision, rule=ufr.rule, area=ufr.area, macro=macro)
            groups.setdefault((ufr.rule.describe(), decision), group).curves.append(name)
    return sorted(groups.values(), key=lambda group: not group.change_bp)


def rate(value_pct: Decimal | None, among: Iterable[Decimal | None] = ()) -> str:
    """To two decimals, or to four if it or one of its column has more."""
    is_round = all(each is None or each == round(each, 2) for each in (value_pct, *among))
    return number(value_pct, 2 if is_round else 4)


def basis_points(value_bp: Decimal | None, *, signed: bool = False) -> str:
    return number(value_bp, 0 if value_bp is None or value_bp == round(value_bp) else 1, signed=signed)
