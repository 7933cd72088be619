"""What the announced UFRs do to the latest published curves, and to the two model funds."""

from collections.abc import Sequence
from decimal import Decimal

from ....core.exhibits import Cell, Chart, Line, Table
from ....core.liabilities import MODEL_FUNDS
from ....core.review.record import Record
from ....core.review.ufr_effect import UfrEffect, ufr_effects
from ..report_sections.moves import fund_changes_pct
from ..typeset import listed, month_name, number
from .arithmetic import Content
from .groups import Group, basis_points

MATURITIES = (10, 20, 30, 40, 60, 100, 150)
MOST_LINES = 5


def effects(groups: Sequence[Group], latest: Record | None) -> Content:
    if latest is None:
        yield "No month had been published when this was built, so there are no curves to show the effect on."
        return
    moves_pct = {
        name: (group.decision.previous_pct, group.decision.ufr_pct)
        for group in groups
        for name in group.curves
        if group.change_bp and group.decision.previous_pct is not None
    }
    how = (
        f"The curves of {month_name(latest.month)}, the latest published when this was built, are fitted to "
        "their own quotes by their own method"
    )
    if moves_pct:
        subject = "the change"
        others = " The other curves do not change." * any(not group.change_bp for group in groups)
        yield f"{how}: once with last year’s UFR, and once with the new one.{others}"
    else:
        moves_pct = {name: _one_move_down(group) for group in groups for name in group.curves}
        sizes = listed([f"{basis_points((old - new) * 100)} bp" for old, new in moves_pct.values()])
        subject = f"a UFR {sizes} lower, which is not announced"
        yield (
            "No UFR changes, so no rate and no fund’s value does. For scale, this is what the rule’s "
            f"smallest move down, {sizes}, would do. {how}, with each of the two UFRs."
        )
    found = ufr_effects(latest, moves_pct)
    if lacking := [name for name in moves_pct if name.removesuffix("-blend") not in found]:
        yield f"That month has no curve that takes this UFR for {listed(lacking)}."
    if found:
        yield _chart(found, subject)
        yield _table(found, subject)
        yield (
            "Each model fund pays 100 in all over 60 years: the steady one evenly, the young one nothing for "
            "15 years and a level amount from year 35. A higher value means a lower funding ratio."
        )


def _one_move_down(group: Group) -> tuple[Decimal, Decimal]:
    return group.decision.ufr_pct, group.decision.ufr_pct - group.rule.smallest_move_pct()


def _table(found: dict[str, UfrEffect], subject: str) -> Table:
    shortest = min(len(effect.after) for effect in found.values())
    maturities = [each for each in MATURITIES if each <= shortest] or [shortest]
    rows: list[list[Cell]] = []
    for name, effect in found.items():
        funds_pct = fund_changes_pct(effect.after, effect.before)
        rates = [number(effect.change_bp[each - 1], 1, signed=True) for each in maturities]
        rows.append([name, *rates, *(number(funds_pct.get(fund), 2, signed=True) for fund in MODEL_FUNDS)])
    columns = [
        *(f"{each}Y (bp)" for each in maturities),
        *(f"{fund.title()} fund (%)" for fund in MODEL_FUNDS),
    ]
    return Table(
        ["Curve", *columns], rows, f"Spot rates and the value of liabilities: the effect of {subject}"
    )


def _chart(found: dict[str, UfrEffect], subject: str) -> Chart:
    lines = [
        Line(name, list(range(1, len(effect.after) + 1)), effect.change_bp.tolist())
        for name, effect in list(found.items())[:MOST_LINES]
    ]
    which = f", first {MOST_LINES} curves" * (len(found) > MOST_LINES)
    return Chart(f"The effect of {subject}, by maturity{which}", "Maturity (years)", "Basis points", lines)
