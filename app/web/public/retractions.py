"""Retractions and errata: their list in the API, and the page of each."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel

from ....infra.database.notices import published_notices
from ....infra.database.releases import get_release
from ..errors import NotFound
from ..lookup import newest_publication
from ..rendering import page
from ..site import ThisSite
from .api import NoticeEntry
from .frame import series_frame
from .queries import Strict, api_router
from .replies import documented


class NoticesQuery(Strict):
    series: str | None = None


class Notices(BaseModel):
    notices: list[NoticeEntry]


router = api_router()
pages = APIRouter(include_in_schema=False)


@router.get("/notices", responses=documented(400, 404, 503))
def list_notices(site: ThisSite, query: Annotated[NoticesQuery, Query()]) -> Notices:
    """Every retraction and erratum, of months and of UFR announcements: by series, and oldest first."""
    with site.store.database.read() as connection:
        if query.series is not None:
            newest_publication(connection, query.series)
        return Notices(notices=[NoticeEntry.of(each) for each in published_notices(connection, query.series)])


@pages.get("/series/{series}/notices/{number}")
def notice_page(request: Request, site: ThisSite, series: str, number: str) -> Response:
    with site.store.database.read() as connection:
        found = [
            each for each in published_notices(connection, series) if str(each.release.revision) == number
        ]
        if not found or found[0].release.last_month_id is None:
            raise NotFound
        about = get_release(connection, found[0].release.last_month_id)
    release, notice = found[0]
    context = {"release": release, "notice": notice, "about": about}
    return page(request, "series/notice.html", **series_frame(site, release), **context)
