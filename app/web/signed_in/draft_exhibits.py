"""What a draft's page shows of one of its curves. Most of it is what the report shows of the first."""

from dataclasses import replace

from ....core.exhibits import Chart, Line, Table
from ....core.review.build import BuiltCurve
from ....core.review.dossier import Dossier
from ....infra.documents.report_sections.curves import MATURITY_AXIS, forward_chart, spot_chart
from ....infra.documents.report_sections.market_data import quote_tables
from ....infra.documents.report_sections.moves import move_chart, move_of
from ....infra.documents.report_sections.ufr import RuleInUse, history_charts, rules_in_use
from ..rendering import variant_name


def draft_charts(dossier: Dossier, curve: BuiltCurve) -> dict[str, Chart]:
    """By the name in its address."""
    charts = {"spot": spot_chart(dossier, curve), "forward": forward_chart(dossier, curve)}
    if dossier.supersedes and (lines := _against_last_revision(dossier, curve)):
        title = f"{curve.name}: the change in the spot rate against revision {dossier.supersedes.revision}"
        charts["revision"] = Chart(title, MATURITY_AXIS, "Basis points", lines)
    if move := move_of(dossier, curve.name):
        charts["move"] = move_chart(dossier, move)
    for position, use in enumerate(ufr_of(dossier, curve)):
        for chart in history_charts(use.ufrs):
            charts[f"ufr-{position}"] = replace(chart, title=f"{curve.name}: the history behind the UFR")
    return charts


def ufr_of(dossier: Dossier, curve: BuiltCurve) -> list[RuleInUse]:
    """One rule, or two for a blend."""
    currency = curve.rule.currency
    return [
        replace(use, ufrs=[replace(shared, curves=[currency])])
        for use in rules_in_use(dossier)
        for shared in use.ufrs
        if currency in shared.curves
    ]


def shown_quotes(dossier: Dossier) -> list[Table]:
    """A rule book keeps licensed quotes out of the report, but not from those who review it."""
    rules = dossier.built.rules
    rules = rules.model_copy(update={"series": rules.series.model_copy(update={"show_quotes": True})})
    return quote_tables(replace(dossier, built=replace(dossier.built, rules=rules)))


def _against_last_revision(dossier: Dossier, curve: BuiltCurve) -> list[Line]:
    """As differences, since a correction is mostly too small to see between two curves."""
    assert dossier.supersedes is not None
    lines = []
    for variant in ("base", "va"):
        before = dossier.supersedes.spot_rates(curve.name, variant)
        if before is not None and variant in curve.variants:
            rates = curve.variants[variant].spot_rates
            change_bp = (rates[: len(before)] - before[: len(rates)]) * 10_000
            lines.append(Line(variant_name(variant), range(1, len(change_bp) + 1), change_bp.tolist()))
    return lines
