"""What the approver must weigh: the findings, and what a correction changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ....core.comparison import Comparison, Difference, PublishedCurve, compare_curves
from ....core.exhibits import Cell, Table
from ....core.market.rows import Adjustment, MacroValue, Quote, Row, key_of, tenor_label
from ....core.review.checks.rule_change import rule_changes
from ....core.review.dossier import Dossier
from ....core.review.findings import Check, Finding, Severity
from ....core.review.record import Record
from ....core.series.figures import CurvePoint, parameter_differences
from ..typeset import ABSENT, listed, number, sentence_case


def concerns(dossier: Dossier) -> list[list[Finding]]:
    """What did not pass, by severity and check. Each group starts with its largest measurement."""
    groups: dict[tuple[Severity, Check], list[Finding]] = {}
    for finding in dossier.findings:
        if finding.severity is not Severity.PASSED:
            groups.setdefault((finding.severity, finding.check), []).append(finding)
    return [sorted(group, key=lambda finding: -finding.measured) for group in groups.values()]


def findings_table(findings: Sequence[Finding], title: str) -> Table:
    """Findings that differ only in their curve share a row."""
    curves: dict[tuple[str, ...], list[str]] = {}
    for finding in findings:
        row = (sentence_case(finding.severity), sentence_case(finding.check), finding.message)
        limit = f"{_measure(finding.limit)} {finding.unit}".strip()
        curves.setdefault((*row, _measure(finding.measured), limit), []).append(finding.curve or "All")
    rows = [[*row[:2], ", ".join(names), *row[2:]] for row, names in curves.items()]
    return Table(["Result", "Check", "Curve", "Finding", "Measured", "Limit"], rows, title)


def checks_table(dossier: Dossier) -> Table:
    rows: list[list[Cell]] = []
    for check in Check:
        if not (findings := [finding for finding in dossier.findings if finding.check is check]):
            continue
        counts = [sum(finding.severity is severity for finding in findings) for severity in Severity]
        worst = max(
            findings, key=lambda each: (-list(Severity).index(each.severity), each.measured - each.limit)
        )
        where = worst.curve if worst.measured else ""
        limit = f"{_measure(worst.limit)} {worst.unit}".strip()
        rows.append([sentence_case(check), *counts, _measure(worst.measured), where, limit])
    columns = ["Check", "Blocking", "Warnings", "Passed", "Worst", "Curve", "Limit"]
    return Table(columns, rows, "Every check, with its worst measurement")


def measurements_table(dossier: Dossier) -> Table | None:
    """Curve by curve, for the checks that measured anything but zero against a limit above it."""
    measured: dict[Check, dict[str, float]] = {}
    units = {}
    for finding in dossier.findings:
        if finding.curve and finding.limit:
            measured.setdefault(finding.check, {})[finding.curve] = finding.measured
            units[finding.check] = f" ({finding.unit})" * bool(finding.unit)
    checks = [check for check in Check if any(measured.get(check, {}).values())]
    rows = [
        [name, *(_measure(measured[check].get(name)) for check in checks)] for name in dossier.built.curves
    ]
    columns = ["Curve", *(sentence_case(check) + units[check] for check in checks)]
    return Table(columns, rows, "Measurements, curve by curve") if checks and rows else None


def all_findings(dossier: Dossier) -> Table:
    """For the attachment."""
    rows: list[list[Cell]] = [
        [each.severity, each.check, each.curve, each.measured, each.limit, each.unit, each.message]
        for each in dossier.findings
    ]
    return Table(["severity", "check", "curve", "measured", "limit", "unit", "message"], rows)


def _measure(value: float | None) -> str:
    if value is None:
        return ABSENT
    if 0 < abs(value) < 0.005:
        return f"{value:.0e}".replace("-", "−")
    return number(value, 0 if value == round(value) else 2)


@dataclass(frozen=True)
class Correction:
    figures: str  # what changed, in a sentence or two
    causes: list[str]  # the inputs and rules that differ; never a licensed value
    table: Table


def correction(dossier: Dossier, old: Record) -> Correction:
    comparison = compare_curves(_published(dossier.built.points), _published(old.points))
    changed = [gap for gap in comparison.differences if gap.rates_differing]
    rows: list[list[Cell]] = []
    for name, own in groupby(changed, lambda gap: gap.curve):
        gaps = list(own)
        widest = _widest(gaps)
        rows.append([name, sum(gap.rates_differing for gap in gaps), widest.variant, int(widest.at_maturity)])
        rows[-1] += [widest.theirs * 100, widest.ours * 100]
        rows[-1].append(number((widest.ours - widest.theirs) * 10_000, 1, signed=True))
    columns = ["Curve", "Rates changed", "Largest in", "Years", "Was (%)", "Is (%)", "Change (bp)"]
    table = Table(columns, rows, f"Spot rates that differ from revision {old.revision}", decimals=3)
    return Correction(_changed_figures(dossier, old, comparison), _causes(dossier, old), table)


def _changed_figures(dossier: Dossier, old: Record, comparison: Comparison) -> str:
    sentences = []
    if changed := [gap for gap in comparison.differences if gap.rates_differing]:
        widest = _widest(changed)
        sentences.append(
            f"Spot rates changed: {sum(gap.rates_differing for gap in changed):,}, in "
            f"{listed([gap.curve for gap in changed], 4)}. The {widest.curve} {widest.variant} curve moves "
            f"{number((widest.ours - widest.theirs) * 10_000, 1, signed=True)} bp at {widest.at_maturity:g}Y"
            + (", the most of any." if "shock" in widest.variant else ", the most of any unshocked curve.")
        )
    for word, keys in (("Added", comparison.only_ours), ("Removed", comparison.only_theirs)):
        if keys:
            sentences.append(f"{word}: {listed([f'{curve} {variant}' for _, curve, variant in keys], 2)}.")
    if sentences:
        return " ".join(sentences)
    if parameters := parameter_differences(old.parameters, dossier.built.parameters):
        return f"No spot rate changed, but parameters did: {listed(parameters, 1)}."
    return "No spot rate that both revisions have changed; forward rates or the range of maturities did."


def _widest(gaps: Sequence[Difference]) -> Difference:
    """A shock only magnifies a change in its curve, so it counts where nothing else changed."""
    return max(gaps, key=lambda gap: ("shock" not in gap.variant, gap.max_difference_bp))


def _published(points: Sequence[CurvePoint]) -> list[PublishedCurve]:
    curves = []
    for key, own in groupby(points, lambda point: (point.date, point.curve, point.variant)):
        maturities, rates = zip(*((point.maturity, float(point.spot_rate)) for point in own), strict=True)
        curves.append(PublishedCurve(*key, maturities, rates))
    return curves


def _causes(dossier: Dossier, old: Record) -> list[str]:
    before, after = (
        {(type(row), key_of(row)): row for row in rows} for rows in (old.data.rows, dossier.built.used_rows)
    )
    inputs = {
        f"{_named(row)} ({'new' if key not in before else 'changed' if key in after else 'no longer used'})"
        for key, row in {**before, **after}.items()
        if before.get(key) != after.get(key)
    }
    curves: dict[str, list[str]] = {}
    for name, rule in dossier.built.rules.curves.items():
        for change in rule_changes(old.rules.curves.get(name, rule), rule):
            curves.setdefault(change, []).append(name)
    return [*(f"{change} for {listed(names, 3)}" for change, names in curves.items()), *sorted(inputs)]


def _named(row: Row) -> str:
    if isinstance(row, MacroValue):
        return f"{row.indicator} of {row.area} in {row.year}"
    if isinstance(row, Quote):
        return f"{row.currency} {row.instrument} {tenor_label(row.tenor_months)} of {row.date}"
    if isinstance(row, Adjustment):
        return f"{row.country or row.currency} adjustments of {row.date}"
    return f"price of {row.id} on {row.date}"
