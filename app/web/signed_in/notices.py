"""Retractions and errata at the desk: drafting one, and what its draft's page shows."""

from typing import Any

from fastapi import APIRouter, Request, Response

from ....core.errors import Refusal
from ....core.months import parse_period
from ....core.review.release import LONGEST_NOTE, PUBLIC, Release
from ....core.review.subjects import NOTICES
from ....flows.steps.access.accounts import Role
from ....flows.steps.releases.build import Built
from ....flows.steps.releases.notices import draft_notice
from ....infra.database.notices import notice_of
from ....infra.database.releases import find_publications, get_release
from ..rendering import page
from ..site import Site, ThisSite
from .access import Posted, SignedIn, field
from .carried import carried, shown
from .drafting import answer

router = APIRouter(prefix="/notices")


@router.get("")
def notices_page(request: Request, site: ThisSite, series: str = "", month: str = "") -> Response:
    left = carried(request, site)
    with site.store.database.read() as connection:
        names = sorted({each.series for each in find_publications(connection, statuses=PUBLIC)})
        notices = [
            (each, notice_of(connection, each)) for each in find_publications(connection, None, NOTICES)
        ]
    typed = {"series": series, "month": month, "kind": "", "note": "", **left.typed}
    context = {"notices": notices, "series_names": names, "longest_note": LONGEST_NOTE}
    return shown(
        request, site, page(request, "review/notices.html", left.status, **context, left=left, typed=typed)
    )


@router.post("/draft")
def draft_a_notice(request: Request, site: ThisSite, session: SignedIn, form: Posted) -> Response:
    session.require(Role.PREPARER, "draft a notice")
    typed = {name: field(form, name).strip() for name in ("series", "month", "kind", "note")}

    def drafted() -> Built:
        about = (typed["series"], parse_period(typed["month"]), typed["note"], session.user.name)
        match typed["kind"]:
            case "retraction":
                return draft_notice(site.store, "retraction", *about)
            case "erratum":
                return draft_notice(site.store, "erratum", *about)
        raise Refusal("Choose a retraction or an erratum.")

    return answer(request, site, "/review/notices", typed, drafted)


def notice_evidence(site: Site, draft: Release, curve: str) -> tuple[str, dict[str, Any]]:
    with site.store.database.read() as connection:
        about = get_release(connection, draft.last_month_id or 0)
        return "review/notice.html", {"notice": notice_of(connection, draft), "about": about}
