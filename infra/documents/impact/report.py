"""The report of `longcurve impact`."""

from collections.abc import Collection, Sequence

from ....core.market.rows import Payment
from ....core.publisher import PublisherProfile
from ....core.review.rule_changes.impact import Impact
from ..pdf import Attachment, render_pdf
from .contents import impact_basis, impact_headline, impact_sections


def impact_report(
    impact: Impact,
    publisher: str | PublisherProfile,
    own_fund: Sequence[Payment] | None = None,
    own_fund_curves: Collection[str] | None = None,
) -> bytes:
    context = {
        "publisher": publisher,
        "impact": impact,
        "headline": impact_headline(impact, own_fund, own_fund_curves),
        "basis": impact_basis(impact),
        "sections": impact_sections(impact, own_fund, own_fund_curves),
    }
    return render_pdf(
        "impact.html", context, [Attachment("impact.csv", "Every rate, before and after", impact.csv())]
    )
