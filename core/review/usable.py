"""Which curves of a month `curve --series` and `build_curves` give to a user who builds from files."""

from collections.abc import Mapping
from typing import NamedTuple

from ..series.rules import MonthRules
from .build import BuiltCurve, BuiltMonth
from .findings import BLOCKING, Check, Finding, Severity


class UsableCurves(NamedTuple):
    curves: dict[str, BuiltCurve]
    lacking: list[Finding]  # why curves could not be built for want of inputs
    failures: list[Finding]  # the blocking checks that leave curves out
    warnings: list[Finding]


def blend_warnings(rules: MonthRules, overrides: Mapping[str, str]) -> list[str]:
    """One `ufr_pct` stands for both UFRs of a blend, which a user may not know that it has."""
    blends = [name for name, rule in rules.curves.items() if rule.blend]
    if not blends or "ufr_pct" not in overrides or "blend_ufr_pct" in overrides:
        return []
    return [
        f"{', '.join(blends)} is a blend of two curves, and ufr_pct={overrides['ufr_pct']} sets the UFR of "
        "both. To give the second its own, set blend_ufr_pct as well."
    ]


def usable_curves(built: BuiltMonth) -> UsableCurves:
    """A curve that lacks only its VA is usable, though a release would be blocked.

    A country's curve is left out with its currency's. Faults in the spreads leave out no curve.
    """
    lacking, failures, warnings = [], [], []
    for finding in built.findings:
        if finding.severity is Severity.PASSED:
            continue
        if finding.check is Check.INPUTS and finding.curve not in built.curves:
            lacking.append(finding)
        elif finding.severity is BLOCKING and finding.check not in (Check.INPUTS, Check.SPREAD_INPUTS):
            failures.append(finding)
        else:
            warnings.append(finding)
    failed = {finding.curve for finding in failures}
    curves = {name: own for name, own in built.curves.items() if failed.isdisjoint((name, own.rule.currency))}
    return UsableCurves(curves, lacking, failures, warnings)
