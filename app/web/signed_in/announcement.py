"""What the draft of a UFR announcement shows: the same as its report."""

from typing import Any

from ....core.errors import Refusal, Unavailable
from ....core.exhibits import Chart
from ....core.review.release import Release
from ....infra.documents.announcement.contents import HISTORY
from ..site import Site


def announcement_evidence(site: Site, draft: Release, curve: str = "") -> tuple[str, dict[str, Any]]:
    """The template of its page, and what that needs besides what every draft's has."""
    context: dict[str, Any] = {"contents": None, "history": HISTORY}
    try:
        dossier = site.dossier(draft.id)
    except Unavailable:
        raise
    except Refusal as fault:  # the findings can still be read, and the draft rejected
        return "review/announcement.html", {**context, "fault": fault}
    if dossier.built.announced:
        context["contents"] = site.announcement(draft.id)
    return "review/announcement.html", {**context, "dossier": dossier}


def announcement_charts(site: Site, draft: Release) -> dict[str, Chart]:
    """By the name in its address."""
    charts = site.announcement(draft.id).charts if site.dossier(draft.id).built.announced else []
    return {str(position): chart for position, chart in enumerate(charts)}
