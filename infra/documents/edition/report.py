"""An edition's report.pdf: the technical documentation, and the impact of what changes."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from ....core.months import Month
from ....core.publisher import PublisherProfile
from ....core.review.findings import BLOCKING, WARNING, Finding, grouped
from ....core.review.rule_changes.impact import Impact
from ....core.series.book import RuleBook
from ....core.studies.study import Section
from ..impact.contents import impact_basis, impact_headline, impact_sections
from ..pdf import Attachment, render_pdf
from ..typeset import month_name
from .contents import documentation

_ATTACHMENTS = {"rules.toml": "The rule book", "impact.csv": "Every rate, before and after the change"}


def edition_report(
    book: RuleBook,
    revision: int,
    month: Month,
    *,
    previous: RuleBook | None,
    impacts: Sequence[Impact],
    note: str,
    findings: Sequence[Finding],
    profile: PublisherProfile,
    attachments: Mapping[str, bytes],
) -> bytes:
    """`month` is the one in which the edition is proposed. Like a month's report, this names no person."""
    context = {
        "publisher": profile,
        "series": book.series,
        "revision": revision,
        "month": month,
        "note": note,
        "concerns": grouped(findings, BLOCKING, WARNING),
        "headlines": [(_title(impact), impact_headline(impact)) for impact in impacts if impact.pairs],
        "sections": [*documentation(book, month, previous), *map(_impact_section, impacts)],
    }
    files = [Attachment(name, _ATTACHMENTS.get(name, name), content) for name, content in attachments.items()]
    return render_pdf("edition.html", context, files)


def _title(impact: Impact) -> str:
    return "The impact" + (f" of the rules of {month_name(impact.rules_of)}" if impact.rules_of else "")


def _impact_section(impact: Impact) -> Section:
    """The impact's own sections become this one's parts."""
    if not impact.pairs:
        return Section(_title(impact), ["No month could be compared under both rules.", *impact.warnings])
    content = [f"{impact_basis(impact)} {impact_headline(impact)}", *impact.warnings]
    parts = ([Markup("<h3>{}</h3>").format(part.title), *part.content] for part in impact_sections(impact))
    return Section(_title(impact), [*content, *(item for part in parts for item in part)])
