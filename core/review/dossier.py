"""All that a supervisor sees of a draft, worked out once, for its report and its page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..market.data import MarketData
from ..months import Month, Year
from ..publisher import PublisherProfile
from ..series.rules import MonthRules, Series
from .attribution import Move, explain_moves
from .build import BuiltMonth
from .checks.inputs import check_file
from .checks.last_month import LastMonth, check_history
from .checks.published_ufr import check_earlier_years, check_restatement
from .checks.spreads import check_spread_history
from .corrected_inputs import CorrectedInput, corrected_inputs
from .findings import Finding, Severity
from .record import Record
from .rule_changes.other_rules import build_preview


@dataclass(frozen=True)
class SourceFile:
    """An input file that the release draws on."""

    name: str
    sha256: str
    kind: str
    rows_used: int
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Provenance:
    publisher: str
    software_version: str
    rules_sha256: str
    inputs_sha256: str
    files: Sequence[SourceFile]
    profile: PublisherProfile | None = None  # the logo, contact and disclaimer that the report shows
    edition: int | None = None  # of the rule book


@dataclass(frozen=True)
class Dossier:
    built: BuiltMonth
    revision: int
    provenance: Provenance
    findings: list[Finding]  # every check: blocking first, then warnings, then those that passed
    last_month: Record | None  # the series' latest earlier published release
    supersedes: Record | None  # for a correction, the revision that it replaces
    moves: list[Move]  # since last month
    preview: BuiltMonth | None  # the month under the rules of `series.preview_of`
    preview_warnings: tuple[str, ...] = ()  # the parts of those rules that could not be applied

    @property
    def series(self) -> Series:
        return self.built.rules.series

    @property
    def month(self) -> Month:
        return self.built.rules.month

    @cached_property
    def corrected_inputs(self) -> list[CorrectedInput]:
        return corrected_inputs(self.built, self.supersedes) if self.supersedes else []

    def findings_of(self, severity: Severity) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity is severity]


def assemble(
    built: BuiltMonth,
    data: MarketData,
    provenance: Provenance,
    last_month: Record | None = None,
    supersedes: Record | None = None,
    preview_rules: MonthRules | None = None,
    unpublished: Mapping[str, LastMonth] | None = None,
    comparisons: MarketData | None = None,
) -> Dossier:
    """`unpublished` is, by currency, a month between the last release and this one.

    `comparisons` has the rows that only the checks read, if `data` lacks them.
    """
    findings = list(built.findings)
    for file in provenance.files:
        findings += check_file(file.name, file.warnings, built.rules.series.show_quotes)
    moves = []
    findings += check_earlier_years(built.rules.month.year, built.ufrs, last_month)
    if not isinstance(built.rules.period, Year):
        findings += check_history(built, data, last_month, unpublished, comparisons)
    elif (public := supersedes or last_month) and public.month.year == built.rules.month.year:
        findings += check_restatement(built.announced, public.yearly_ufrs_pct)
    if supersedes and supersedes.spreads:
        month = supersedes.month
        now = data.long_term_spreads(month) if built.spreads.rows else {}
        before, when = supersedes.data.long_term_spreads(month), f"revision {supersedes.revision}"
        findings += check_spread_history(built.rules.spreads, month, now, before, when)
    if last_month:
        moves = [move for curve in built.curves.values() for move in explain_moves(curve, last_month)]
    preview, preview_warnings = build_preview(preview_rules, built, data) if preview_rules else (None, [])
    return Dossier(
        built=built,
        revision=supersedes.revision + 1 if supersedes else 1,
        provenance=provenance,
        findings=sorted(findings, key=lambda finding: list(Severity).index(finding.severity)),
        last_month=last_month,
        supersedes=supersedes,
        moves=moves,
        preview=preview,
        preview_warnings=tuple(preview_warnings),
    )
