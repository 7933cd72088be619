"""The UFR announcements in the API, and the page of each."""

import csv
import io
import json
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from ....core.review.release import PUBLIC
from ....core.series.yearly import AnnouncedUfr
from ....infra.database import public_releases
from ....infra.database.releases import find_releases
from ..lookup import announcement_at, newest_publication
from ..rendering import page
from ..site import ThisSite
from . import notices
from .archive import unless_damaged
from .frame import series_frame
from .queries import Format, Moment, Strict, api_router
from .replies import documented, require_within, row_pattern, rows_reply


class UfrQuery(Strict):
    series: str | None = Field(None, description="By default all.")
    as_of: Moment | None = Field(None, description="Answer as at this time.")
    format: Format = "json"


class UfrRow(BaseModel):
    year: int
    curve: str
    previous_ufr_pct: float | None
    benchmark_pct: float | None
    ufr_pct: float
    reason: str
    series: str
    revision: int


router = api_router()
pages = APIRouter(include_in_schema=False)


@router.get("/ufr", response_model=list[UfrRow], responses=documented(400, 404, 500, 503, gives=["text/csv"]))
def get_ufr(site: ThisSite, query: Annotated[UfrQuery, Query()]) -> Response:
    """The rows of ufr.csv from each year's announcement in force, oldest first."""
    with site.store.database.read() as connection:
        if query.series is not None:
            newest_publication(connection, query.series)
        announcements = public_releases.announcements_in_force(connection, query.series, query.as_of)
    rows = [
        _printed(row, announcement.series, announcement.revision, query.format)
        for announcement in announcements
        for row in site.archive.announced(announcement)
    ]
    require_within(len(rows), site.settings.max_reply_rows, "Narrow it with series.")
    return rows_reply(UfrRow, query.format, rows, f"{query.series or 'all'}-ufr")


@pages.get("/series/{series}/ufr/{year}")
@pages.get("/series/{series}/ufr/{year}/{revision}")
def announcement_page(request: Request, site: ThisSite) -> Response:
    with site.store.database.read() as connection:
        release = announcement_at(connection, request.scope["path"].removeprefix("/series/"))
        revisions = find_releases(connection, release.series, release.month, PUBLIC)
    rows = site.archive.announced(release)
    earlier = (
        unless_damaged(site.archive.announced, revisions[release.revision - 2]) if release.supersedes else []
    )
    return page(
        request,
        "series/announcement.html",
        **series_frame(site, release),
        release=release,
        revisions=revisions,
        rows=rows,
        summary=notices.announced(rows),
        corrections=None if earlier is None else notices.corrected(earlier, rows),
        own_profile=unless_damaged(site.archive.profile, release),
    )


def _printed(row: AnnouncedUfr, series: str, revision: int, format: Format) -> str:
    """Unlike the other rows, it has words and empty cells."""
    year, curve, previous, benchmark, ufr, reason = row.printed()
    if format == "csv":
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow([*row.printed(), series, revision])
        return line.getvalue()
    cells = (
        year,
        curve,
        previous or "null",
        benchmark or "null",
        ufr,
        json.dumps(reason)[1:-1],
        series,
        revision,
    )
    return row_pattern(UfrRow, format) % cells
