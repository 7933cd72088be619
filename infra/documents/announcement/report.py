"""An announcement's report.pdf."""

from ....core.review.dossier import Dossier
from ....core.review.findings import BLOCKING, WARNING, grouped
from ....core.series.yearly import ufr_csv
from ...digests import sha256
from ..pdf import Attachment, render_pdf
from ..report_sections import market_data, review
from ..typeset import table_csv
from .contents import HISTORY, contents


def announcement_report(dossier: Dossier) -> bytes:
    """Like a month's, it holds no approval, preparer or time."""
    attachments = [
        Attachment("ufr.csv", "The announced UFRs", ufr_csv(dossier.built.announced)),
        Attachment("checks.csv", "Every check, with its result", table_csv(review.all_findings(dossier))),
    ]
    context = {
        "dossier": dossier,
        "publisher": dossier.provenance.profile or dossier.provenance.publisher,
        "contents": contents(dossier),
        "history": HISTORY,
        "concerns": grouped(dossier.findings, BLOCKING, WARNING),
        "inputs": market_data,
        "digests": {"ufr.csv": sha256(attachments[0].content)},
    }
    return render_pdf("announcement.html", context, attachments)
