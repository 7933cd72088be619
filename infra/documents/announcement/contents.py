"""An announcement as paragraphs, tables and charts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ....core.exhibits import Cell, Chart, Table
from ....core.market.row_changes import row_changes
from ....core.review.dossier import Dossier
from ....core.review.record import Record
from ....core.series.yearly import AnnouncedUfr
from ....core.studies.study import Section
from ....core.ufr.rule import percent
from ..report_sections.corrections import input_name
from ..report_sections.ufr import history_charts, history_table
from ..typeset import listed, sentence_case
from .arithmetic import Content, arithmetic, outlook
from .effects import effects
from .groups import Group, basis_points, groups_of, rate

MOST_CHANGES = 6  # of the figures, and of the inputs
_FIGURES = {"The UFR": "ufr_pct", "The benchmark": "benchmark_pct", "Last year’s UFR": "previous_ufr_pct"}


class Panels(NamedTuple):
    """Small charts, drawn as one figure."""

    title: str
    charts: list[Chart]


class Contents(NamedTuple):
    headline: str
    ufrs: Table
    correction: list[str]  # empty for a first revision
    sections: list[Section]
    other_histories: Panels  # they follow the section on the history

    @property
    def charts(self) -> list[Chart]:
        own = [item for section in self.sections for item in section.content if isinstance(item, Chart)]
        return [*own, *self.other_histories.charts]

    def position_of(self, chart: Chart) -> int:
        return self.charts.index(chart)


HISTORY = "The history"


def contents(dossier: Dossier) -> Contents:
    groups, year = groups_of(dossier), dossier.month.year
    sections = [
        Section("The arithmetic", list(arithmetic(groups, year))),
        Section(HISTORY, list(_history(groups[0]))),
        Section("The effect on curves and funds", list(effects(groups, dossier.last_month))),
        Section(f"What would move it in {year + 1}", list(outlook(groups, year))),
    ]
    return Contents(
        _restated(dossier) + _headline(groups, year),
        _ufr_table(groups, year),
        _correction(dossier, dossier.supersedes) if dossier.supersedes else [],
        [section for section in sections if section.content],
        Panels("The other curves: the UFR against its benchmark, in per cent", history_charts(groups[1:])),
    )


def _restated(dossier: Dossier) -> str:
    """Or a corrected UFR that is last year's too would open with "stays"."""
    was_pct = dossier.supersedes.yearly_ufrs_pct if dossier.supersedes else {}
    names = [
        row.curve for row in dossier.built.announced if was_pct.get(row.curve, row.ufr_pct) != row.ufr_pct
    ]
    return f"This corrects the UFR that was announced for {listed(names, 8)}. " if names else ""


def _headline(groups: Sequence[Group], year: int) -> str:
    curves: dict[str, list[str]] = {}
    for group in groups:
        curves.setdefault(_move(group, len(groups) == 1), []).extend(group.curves)
    count = sum(map(len, curves.values()))
    parts = [
        f"{move} for {f'all {count} curves' if len(names) == count > 3 else listed(names, 20)}"
        for move, names in curves.items()
    ]
    return f"From 1 January {year}, the ultimate forward rate (UFR) {'. It '.join(parts)}."


def _move(group: Group, is_alone: bool) -> str:
    ufr = f"{rate(group.decision.ufr_pct)}%"
    if group.change_bp is None:
        return f"is {ufr}"
    if not group.change_bp:
        return f"stays at {ufr}" if is_alone else "stays as it is"
    move = f"{'rises' if group.change_bp > 0 else 'falls'} by {basis_points(abs(group.change_bp))} bp"
    return f"{move} to {ufr}" if is_alone else move


def _ufr_table(groups: Sequence[Group], year: int) -> Table:
    figures = [
        (own.previous_pct, own.benchmark_pct, own.ufr_pct) for own in (each.decision for each in groups)
    ]
    among = [value for row in figures for value in row]
    curves: dict[tuple[str, ...], list[str]] = {}
    for group, values in zip(groups, figures, strict=True):
        row = (*(rate(value, among) for value in values), basis_points(group.change_bp, signed=True))
        curves.setdefault((*row, sentence_case(group.decision.reason)), []).extend(group.curves)
    rows: list[list[Cell]] = [[", ".join(names), *row] for row, names in curves.items()]
    columns = [
        "Curves",
        f"UFR in {year - 1} (%)",
        "Benchmark (%)",
        f"UFR in {year} (%)",
        "Change (bp)",
        "Reason",
    ]
    return Table(columns, rows, f"The UFRs for {year}")


def _history(group: Group) -> Content:
    for chart in history_charts([group]):
        yield replace(chart, title=f"{chart.title}: the UFR against its benchmark")
    if table := history_table(group):
        yield table


def _correction(dossier: Dossier, old: Record) -> list[str]:
    """The figures that differ from the revision before, and then the inputs and rules."""
    figures = list(_changed_figures(old.announced, dossier.built.announced))
    causes = [
        "Input {}: {} became {}".format(input_name(change), *(text or "none" for text in change.texts))
        for change in row_changes(old.data.rows, dossier.built.used_rows)
    ]
    causes += ["The rule book has changed"] * (old.rules != dossier.built.rules)
    return [line for lines in (figures, causes) for line in _first(lines)]


def _changed_figures(old: Sequence[AnnouncedUfr], new: Sequence[AnnouncedUfr]) -> Iterator[str]:
    before = {row.curve: row for row in old}
    for label, column in _FIGURES.items():
        curves: dict[str, list[str]] = {}
        for row in new:
            pair = [getattr(before.get(row.curve), column, None), getattr(row, column)]
            if pair[0] != pair[1]:
                was, now = ("none" if each is None else percent(each) for each in pair)
                curves.setdefault(f"{was} became {now}", []).append(row.curve)
        yield from (f"{label} of {listed(names, 4)}: {change}" for change, names in curves.items())
    if gone := [name for name in before if all(row.curve != name for row in new)]:
        yield f"No longer announced: {listed(gone)}"


def _first(lines: list[str]) -> list[str]:
    more = len(lines) - MOST_CHANGES
    return [*lines[:MOST_CHANGES], f"and {more} more"] if more > 1 else lines
