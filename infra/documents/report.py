"""A release's report.pdf."""

from ...core.review.dossier import Dossier
from ...core.review.judgements import JUDGEMENTS_FILE, judged_curves, judgements_csv
from ...core.series.book_toml import month_toml
from ...core.series.figures import curves_csv, parameters_csv
from ...core.series.spreads.file import spreads_csv
from ..digests import sha256
from .pdf import Attachment, render_pdf
from .report_sections import (
    curves,
    first_page,
    market_data,
    methods,
    moves,
    preview,
    review,
    rule_changes,
    spreads,
    ufr,
)
from .typeset import table_csv


def release_report(dossier: Dossier) -> bytes:
    """It holds no approval, preparer or time, so that what is published is what was reviewed."""
    built = dossier.built
    attachments = [
        Attachment("curves.csv", "Every published rate", curves_csv(built.points)),
        Attachment("parameters.csv", "Every parameter of every curve", parameters_csv(built.parameters)),
    ]
    if built.spreads.rows:
        attachments.append(
            Attachment("spreads.csv", "Every fundamental spread", spreads_csv(built.spreads.rows))
        )
    if judgements := judgements_csv(built):
        attachments.append(Attachment(JUDGEMENTS_FILE, "Each expert judgement, and why", judgements))
    rules = month_toml(built.rules, ufrs=built.ufrs).encode()
    attachments.append(Attachment("rules.toml", "The month's rules", rules))
    digests = {file.name: sha256(file.content) for file in attachments}
    checks = table_csv(review.all_findings(dossier))
    attachments.append(Attachment("checks.csv", "Every check, with its result", checks))
    if (left_out := market_data.left_out(dossier)).rows:
        attachments.append(Attachment("left-out.csv", "Each bond left out, and why", table_csv(left_out)))
    context = {
        "dossier": dossier,
        "publisher": dossier.provenance.profile or dossier.provenance.publisher,
        "first_page": first_page.first_page,
        "digests": digests,
        "exhibits": curves,
        "inputs": market_data,
        "judgements": judged_curves(built),
        "preview": preview,
        "methods": methods,
        "moves": moves,
        "review": review,
        "rule_changes": rule_changes.since_last_month(dossier),
        "spreads": spreads,
        "ufr": ufr,
    }
    return render_pdf("release.html", context, attachments)
