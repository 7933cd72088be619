"""The UFR in a report: its rule, this year's arithmetic, and its history."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ....core.exhibits import Cell, Chart, Line, Mark, Table
from ....core.review.dossier import Dossier
from ....core.ufr.rule import UfrDecision, UfrRule, percent
from ..typeset import ABSENT, number, sentence_case
from .curves import RATE_AXIS, currency_curves

COLUMNS_PER_TABLE = 7
RECENT_YEARS = 8


@dataclass(frozen=True)
class SharedUfr:
    """Curves whose UFR has the same rule, arithmetic and history."""

    decision: UfrDecision
    curves: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.curves[0] + f" +{len(self.curves) - 1}" * (len(self.curves) > 1)


@dataclass(frozen=True)
class RuleInUse:
    rule: UfrRule
    part: str  # which curve of a blend, if any
    ufrs: list[SharedUfr]


def rules_in_use(dossier: Dossier) -> list[RuleInUse]:
    found: dict[tuple[str, str], tuple[UfrRule, dict[UfrDecision, SharedUfr]]] = {}
    for curve in currency_curves(dossier):
        parts = ("first", "second") if curve.rule.blend else ("",)
        for part, fit, decision in zip(parts, curve.rule.fits, curve.ingredients.ufrs, strict=True):
            if fit.ufr and decision:
                _, shared = found.setdefault((fit.ufr.describe(), part), (fit.ufr, {}))
                shared.setdefault(decision, SharedUfr(decision)).curves.append(curve.name)
    return [RuleInUse(rule, part, list(shared.values())) for (_, part), (rule, shared) in found.items()]


def arithmetic_tables(ufrs: Sequence[SharedUfr], result: str = "UFR in force") -> list[Table]:
    tables = []
    for start in range(0, len(ufrs), COLUMNS_PER_TABLE):
        shown = ufrs[start : start + COLUMNS_PER_TABLE]
        figures = [dict(ufr.decision.arithmetic) for ufr in shown]
        # The fullest calculation sets the order of the lines.
        labels = dict.fromkeys(label for own in sorted(figures, key=len, reverse=True) for label in own)
        rows = [[label, *(own.get(label, ABSENT).replace("-", "−") for own in figures)] for label in labels]
        rows.append([result, *(percent(ufr.decision.ufr_pct).replace("-", "−") for ufr in shown)])
        title = "The arithmetic of the UFR" + ", continued" * (start > 0)
        tables.append(Table(["Step", *(ufr.name for ufr in shown)], rows, title))
    return tables


def reasons(ufrs: Sequence[SharedUfr]) -> dict[str, list[str]]:
    """The curves under each reason."""
    curves: dict[str, list[str]] = {}
    for ufr in ufrs:
        curves.setdefault(ufr.decision.reason, []).extend(ufr.curves)
    return curves


def citations(ufrs: Sequence[SharedUfr]) -> list[tuple[int, int]]:
    """The year and revision of the announcement that these UFRs are from."""
    cited = ((ufr.decision.announcement, ufr.decision.ufr_pct) for ufr in ufrs)
    return sorted({(own.year, own.revision) for own, ufr_pct in cited if own and own.ufr_pct == ufr_pct})


def history_charts(ufrs: Sequence[SharedUfr]) -> list[Chart]:
    return [chart for ufr in ufrs if (chart := _history_chart(ufr))]


def _history_chart(ufr: SharedUfr) -> Chart | None:
    decision = ufr.decision
    if decision.forwards_pct:
        months, forwards_pct = zip(*decision.forwards_pct, strict=True)
        line = Line("Forward rate at the month-end", [month.last_day for month in months], forwards_pct)
        mark = Mark(f"UFR {percent(round(decision.ufr_pct, 3))}", y=float(decision.ufr_pct))
        return Chart(ufr.name, "", RATE_AXIS, [line], [mark])
    if len(decision.history) < 2:
        return None
    # Each value holds to the end of its year.
    steps = [*decision.history, decision.history[-1]._replace(year=decision.history[-1].year + 1)]
    lines = [Line("UFR", [row.year for row in steps], [float(row.ufr_pct) for row in steps], "steps")]
    known = {row.year: float(row.benchmark_pct) for row in decision.history if row.benchmark_pct is not None}
    if known:
        lines.append(Line("Benchmark", list(known), list(known.values()), "points"))
    return Chart(ufr.name, "", RATE_AXIS, lines)


def history_table(ufr: SharedUfr) -> Table | None:
    """The recent years, and every earlier one in which the UFR changed."""
    history = ufr.decision.history
    if len(history) < 2:
        return None
    shown = [
        row
        for index, row in enumerate(history)
        if not index or row.ufr_pct != history[index - 1].ufr_pct or index >= len(history) - RECENT_YEARS
    ]
    values = [value for row in shown for value in (row.ufr_pct, row.benchmark_pct) if value is not None]
    decimals = 2 if all(value == round(value, 2) for value in values) else 4
    rows: list[list[Cell]] = [
        [
            row.year,
            number(row.benchmark_pct, decimals),
            number(row.ufr_pct, decimals),
            sentence_case(row.reason),
        ]
        for row in shown
    ]
    title = f"{ufr.curves[0]}: the UFR in recent years, and each earlier change"
    return Table(["Year", "Benchmark (%)", "UFR (%)", "Reason"], rows, title)
