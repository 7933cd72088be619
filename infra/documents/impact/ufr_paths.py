"""The UFR under the old rule and under the new, against its benchmark."""

from collections.abc import Iterator
from decimal import Decimal

from ....core.exhibits import Cell, Chart, Line, Table
from ....core.review.rule_changes.impact import Impact
from ....core.review.rule_changes.ufr_paths import UfrPath, UfrPaths
from ..announcement.groups import basis_points, rate
from ..report_sections.curves import RATE_AXIS
from ..typeset import ABSENT, listed


def ufr_paths(impact: Impact) -> Iterator[str | Table | Chart]:
    """Curves with the same paths are shown once."""
    groups: dict[UfrPaths, list[str]] = {}
    for curve, paths in impact.ufr_paths.items():
        groups.setdefault(paths, []).append(curve)
    if not groups:
        return
    last_year = impact.months[-1].year
    runs_on = any(row.year > last_year for paths in groups for path in paths for row in path.revisions)
    yield "Each rule is followed from its first year." + (
        f" The years after {last_year} follow from the benchmarks supplied, and are not announced." * runs_on
    )
    rows: list[list[Cell]] = [
        [listed(curves), side, *_summary(path)]
        for paths, curves in groups.items()
        for side, path in zip(("Before", "After"), paths, strict=True)
    ]
    columns = ["Curves", "Rule", "Changes", "Largest (bp)", "Mean (bp)", "Last year", "Its UFR (%)"]
    yield Table(columns, rows, "The number and the size of the UFR’s changes")
    for paths, curves in groups.items():
        yield _chart(listed(curves, 4), paths)
        yield _table(listed(curves, 4), paths)


def _summary(path: UfrPath) -> list[Cell]:
    sizes_bp = [abs(Decimal(str(change))) for change in path.changes_bp]
    sizes = (
        [basis_points(max(sizes_bp)), basis_points(round(sum(sizes_bp, Decimal(0)) / len(sizes_bp), 1))]
        if sizes_bp
        else [ABSENT] * 2
    )
    last: list[Cell] = (
        [path.revisions[-1].year, rate(path.revisions[-1].ufr_pct)] if path.revisions else [None, None]
    )
    return [len(sizes_bp), *sizes, *last]


def _benchmarks(paths: UfrPaths) -> dict[str, dict[int, Decimal]]:
    """One, unless the two rules have different ones."""
    before, after = (
        {row.year: row.benchmark_pct for row in path.revisions if row.benchmark_pct is not None}
        for path in paths
    )
    if all(before[year] == after[year] for year in before.keys() & after.keys()):
        return {"Benchmark": dict(sorted((before | after).items()))}
    return {"Benchmark before": before, "Benchmark after": after}


def _chart(name: str, paths: UfrPaths) -> Chart:
    lines = []
    for label, path in zip(("UFR before", "UFR after"), paths, strict=True):
        if path.revisions:  # each value holds to the end of its year
            steps = [*path.revisions, path.revisions[-1]._replace(year=path.revisions[-1].year + 1)]
            lines.append(
                Line(label, [row.year for row in steps], [float(row.ufr_pct) for row in steps], "steps")
            )
    lines += [
        Line(label, list(own), list(map(float, own.values())), "points")
        for label, own in _benchmarks(paths).items()
        if own
    ]
    return Chart(f"{name}: the UFR under each rule", "", RATE_AXIS, lines)


def _table(name: str, paths: UfrPaths) -> Table:
    before, after = ({row.year: row.ufr_pct for row in path.revisions} for path in paths)
    columns = {**_benchmarks(paths), "UFR before": before, "UFR after": after}
    among = [value for own in columns.values() for value in own.values()]
    rows: list[list[Cell]] = []
    for year in sorted(before.keys() | after.keys()):
        gap_bp = (after[year] - before[year]) * 100 if year in before and year in after else None
        rows.append(
            [
                year,
                *(rate(own.get(year), among) for own in columns.values()),
                basis_points(gap_bp, signed=True),
            ]
        )
    return Table(
        ["Year", *(f"{label} (%)" for label in columns), "Difference (bp)"], rows, f"{name}: year by year"
    )
