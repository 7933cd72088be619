"""What a month's draft shows of one of its curves. Most of it is what the report shows of the first."""

from dataclasses import replace
from typing import Any

from ....core.errors import Refusal, Unavailable
from ....core.exhibits import Chart, Line
from ....core.months import Year
from ....core.review.build import BuiltCurve
from ....core.review.dossier import Dossier
from ....core.review.release import Release
from ....infra.database.public_releases import find_published
from ....infra.documents.report_sections import curves, market_data, moves, ufr
from ....infra.documents.report_sections.corrections import correction
from ....infra.documents.report_sections.curves import MATURITY_AXIS, forward_chart, spot_chart
from ....infra.documents.report_sections.moves import move_chart, move_of
from ....infra.documents.report_sections.ufr import RuleInUse, history_charts, rules_in_use
from ..lookup import require_among
from ..rendering import variant_name
from ..site import Site
from .judged_lines import judgement_evidence
from .quote_sheets import quote_sheets


def month_evidence(site: Site, draft: Release, curve: str) -> tuple[str, dict[str, Any]]:
    """The template of its page, and what that needs besides what every draft's has."""
    try:
        dossier = site.dossier(draft.id)
    except Unavailable:
        raise
    except Refusal as fault:  # the findings can still be read, and the draft rejected
        return "review/draft.html", {"fault": fault}
    require_among(curve or None, dossier.built.curves, draft, "curve")
    corrected = correction(dossier, dossier.supersedes, private=True) if dossier.supersedes else None
    with site.store.database.read() as connection:
        sheets, judgements = quote_sheets(connection, dossier), judgement_evidence(connection, dossier)
        cited = next((ufr.announcement for ufr in dossier.built.ufrs.values() if ufr.announcement), None)
        announcement = cited and find_published(connection, draft.series, Year(cited.year), cited.revision)
    # Unasked, the page opens on a curve that needs looking into.
    names = [
        curve,
        *(name for name, sheet in sheets.items() if sheet.needs_a_look),
        *(str(row[0]) for row in (corrected.table.rows if corrected else ())),
        *dossier.built.curves,
    ]
    shown = next((dossier.built.curves[name] for name in names if name in dossier.built.curves), None)
    return "review/dossier.html", {
        "dossier": dossier,
        "shown": shown,
        "charts": draft_charts(dossier, shown) if shown else {},
        "correction": corrected,
        "sheets": sheets,
        **judgements,
        "announcement": announcement,
        "ufr_of": ufr_of,
        "exhibits": curves,
        "inputs": market_data,
        "moves": moves,
        "ufr": ufr,
    }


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
