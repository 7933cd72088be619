"""The findings of the checks, as tables."""

from collections.abc import Sequence

from ....core.exhibits import Cell, Table
from ....core.review.dossier import Dossier
from ....core.review.findings import Check, Finding, Severity, grouped
from ..typeset import ABSENT, number, sentence_case
from .corrections import Correction, correction  # noqa: F401 (released under this module)


def concerns(dossier: Dossier) -> list[list[Finding]]:
    """What did not pass, by severity and check. Each group starts with its largest measurement."""
    groups: dict[tuple[Severity, Check], list[Finding]] = {}
    for finding in dossier.findings:
        if finding.severity is not Severity.PASSED:
            groups.setdefault((finding.severity, finding.check), []).append(finding)
    # In the order of the checks, so that a wrong quote comes before a new year's UFR.
    order = sorted(groups, key=lambda key: (list(Severity).index(key[0]), list(Check).index(key[1])))
    return [sorted(groups[key], key=lambda finding: -finding.measured) for key in order]


def count(dossier: Dossier, severity: str) -> int:
    """One cause counts once, however many curves it touches."""
    return len(grouped(dossier.findings, Severity(severity)))


def findings_table(findings: Sequence[Finding], title: str) -> Table:
    """Findings that differ only in their curve share a row."""
    rows: list[list[Cell]] = []
    for group in grouped(findings):
        first = group.first
        kind = (sentence_case(first.severity), sentence_case(first.check), ", ".join(group.curves) or "All")
        limits = "/".join(dict.fromkeys(_measure(each.limit) for each in group.findings))
        rows.append([*kind, first.message, _measure(first.measured), f"{limits} {first.unit}".strip()])
    return Table(["Result", "Check", "Curve", "Finding", "Measured", "Limit"], rows, title)


def checks_table(dossier: Dossier) -> Table:
    rows: list[list[Cell]] = []
    seen = [severity for severity in Severity if dossier.findings_of(severity)]  # no column of zeros
    for check in Check:
        if not (findings := [finding for finding in dossier.findings if finding.check is check]):
            continue
        counts = [sum(finding.severity is severity for finding in findings) for severity in seen]
        worst = max(
            findings, key=lambda each: (-list(Severity).index(each.severity), each.measured - each.limit)
        )
        where = worst.curve if worst.measured else ""
        limit = f"{_measure(worst.limit)} {worst.unit}".strip()
        rows.append([sentence_case(check), *counts, _measure(worst.measured), where, limit])
    headings = ["Warnings" if each is Severity.WARNING else sentence_case(each) for each in seen]
    columns = ["Check", *headings, "Worst", "Curve", "Limit"]
    return Table(columns, rows, "Every check, with its worst measurement")


def measurements_table(dossier: Dossier) -> Table | None:
    """Curve by curve, for the checks whose measurement tells the curves apart."""
    measured: dict[Check, dict[str, float]] = {}
    units = {}
    for finding in dossier.findings:
        if finding.curve and finding.limit:
            measured.setdefault(finding.check, {})[finding.curve] = finding.measured
            units[finding.check] = f" ({finding.unit})" * bool(finding.unit)
    # Such as a repricing error, which is only ever rounding; the table of checks has the worst.
    checks = [
        check for check in Check if len({round(each, 2) for each in measured.get(check, {}).values()}) > 1
    ]
    rows = [
        [name, *(_measure(measured[check].get(name)) for check in checks)]
        for name in dossier.series.lead_first(dossier.built.curves)
    ]
    columns = ["Curve", *(sentence_case(check) + units[check] for check in checks)]
    return Table(columns, rows, "Measurements, curve by curve") if checks and rows else None


def all_findings(dossier: Dossier) -> Table:
    """For the attachment."""
    rows: list[list[Cell]] = [
        [
            each.severity,
            each.check,
            each.curve,
            each.measured,
            each.limit,
            each.unit,
            each.message,
            each.tenor,
        ]
        for each in dossier.findings
    ]
    return Table(["severity", "check", "curve", "measured", "limit", "unit", "message", "tenor"], rows)


def _measure(value: float | None) -> str:
    if value is None:
        return ABSENT
    if 0 < abs(value) < 0.005:
        return f"{value:.0e}".replace("-", "−")
    return number(value, 0 if value == round(value) else 2)
