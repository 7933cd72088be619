"""The API for programs: series, releases and curves."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from fastapi import Query, Response
from pydantic import BaseModel, Field

from ....core.months import Month
from ....core.review.notice import NoticeKind
from ....core.review.release import Release
from ....infra.clock import iso
from ....infra.database import public_releases
from ....infra.database.notices import PublishedNotice
from ....infra.database.public_releases import Listing
from ....infra.database.releases import points_of
from ..lookup import newest_publication, require_among, usable_release
from ..site import ThisSite
from .queries import Moment, ReleaseQuery, Strict, api_router
from .queries import MonthText as MonthText
from .queries import parse_moment as parse_moment
from .replies import Problem as Problem
from .replies import documented, release_reply, require_within, row_pattern


class SeriesQuery(Strict):
    since: Moment | None = Field(
        None,
        description="Only what was listed after this time. To poll, pass the last listed_at that you saw.",
    )


class ReleasesQuery(SeriesQuery):
    series: str | None = None


class CurvesQuery(ReleaseQuery):
    curve: str | None = Field(None, description="Such as EUR. By default all.")
    variant: str | None = Field(None, description="Such as base or va. By default all.")


class FileEntry(BaseModel):
    sha256: str
    bytes: int


class NoticeEntry(BaseModel):
    kind: NoticeKind
    series: str
    month: str = Field(description="Or the year of a UFR announcement.")
    revision: int
    text: str
    months: list[str] = Field(description="Those that were built on a retracted announcement.")
    published_at: str
    path: str = Field(description="The signed notice is under /files/<path>/.")

    @classmethod
    def of(cls, published: PublishedNotice) -> Self:
        release, notice = published
        assert release.published_at is not None
        return cls(**notice.model_dump(), published_at=iso(release.published_at), path=release.path)


class ReleaseEntry(BaseModel):
    series: str
    month: str
    revision: int
    status: Literal["published", "superseded", "retracted"]
    published_at: str
    listed_at: str = Field(description="When this service began to show it, or its latest notice.")
    path: str = Field(description="Its files are under /files/<path>/.")
    supersedes: int | None
    note: str | None
    files: dict[str, FileEntry]
    edition: int | None = Field(None, description="Of the rule book, at /files/<series>/rules/r<edition>/.")
    notices: list[NoticeEntry] = Field([], description="Its errata and its retraction, oldest first.")


class SeriesEntry(BaseModel):
    series: str
    title: str
    description: str
    follows: str = Field(description="Whose method it is.")
    curves: dict[str, list[str]] = Field(description="The latest release's curves, each with its variants.")
    latest: ReleaseEntry


class Releases(BaseModel):
    releases: list[ReleaseEntry]


class AllSeries(BaseModel):
    series: list[SeriesEntry]


class CurveRow(BaseModel):
    date: dt.date
    curve: str
    variant: str
    maturity: int
    spot_rate: float
    forward_rate: float
    discount_factor: float


router = api_router()


@router.get("/series", responses=documented(400, 503))
def list_series(site: ThisSite, query: Annotated[SeriesQuery, Query()]) -> AllSeries:
    """Every series that has published, with its latest release that is not retracted."""
    entries = []
    with site.store.database.read() as connection:
        listings = public_releases.listings(connection)
        notices = public_releases.notices_by_release(connection)
        changed = {listing.release.series for listing in _since(listings, query.since)}
        by_id = {listing.release.id: listing for listing in listings}
        for latest in public_releases.latest_of_each_series(connection):
            if latest.series in changed:
                about = public_releases.series_of(connection, latest)
                curves = public_releases.curves_of(connection, latest)
                entries.append(
                    SeriesEntry(
                        series=latest.series,
                        title=about.title,
                        description=about.description,
                        follows=about.follows,
                        curves={name: list(variants) for name, variants in curves.items()},
                        latest=_entry(*by_id[latest.id], notices),
                    )
                )
    return AllSeries(series=entries)


@router.get("/releases", responses=documented(400, 404, 503))
def list_releases(site: ThisSite, query: Annotated[ReleasesQuery, Query()]) -> Releases:
    """Every release and revision, in the order in which they were listed."""
    with site.store.database.read() as connection:
        if query.series is not None:
            newest_publication(connection, query.series)
        listings = _since(public_releases.listings(connection), query.since)
        notices = public_releases.notices_by_release(connection, query.series)
    last = {listing.release.id: listing for listing in listings}  # a notice lists its release again
    found = [
        each
        for each in listings
        if last[each.release.id] is each and query.series in (None, each.release.series)
    ]
    remedy = "Narrow it with series or since, or download /files/index.json."
    require_within(len(found), site.settings.max_reply_rows, remedy)
    return Releases(releases=[_entry(*listing, notices) for listing in found])


@router.get(
    "/curves", response_model=list[CurveRow], responses=documented(400, 404, 410, 503, gives=["text/csv"])
)
def get_curves(site: ThisSite, query: Annotated[CurvesQuery, Query()]) -> Response:
    """The rows of one release's curves.csv, with the digits that were published."""
    month = Month.parse(query.month) if query.month else None
    with site.store.database.read() as connection:
        release = usable_release(connection, query.series, month, query.revision, query.as_of)
        curves = public_releases.curves_of(connection, release)
        require_among(query.curve, curves, release, "curve")
        chosen = [variants for name, variants in curves.items() if query.curve in (None, name)]
        rows = {name: sum(each.get(name, 0) for each in chosen) for variants in chosen for name in variants}
        require_among(query.variant, rows, f"{release} {query.curve or ''}".strip(), "variant")
        require_within(
            rows[query.variant] if query.variant else sum(rows.values()),
            site.settings.max_reply_rows,
            f"Narrow it with curve or variant, or download /files/{release.path}/curves.csv.",
        )
        points = points_of(connection, release, query.curve, query.variant)
    lines = map(row_pattern(CurveRow, query.format).__mod__, points)
    return release_reply(release, CurveRow, query.format, lines, query.curve or "all", query.variant)


def _since(listings: list[Listing], moment: dt.datetime | None) -> list[Listing]:
    """A release can be listed long after its `published_at`, and after others, so that time will not do.

    A release's own time stands for its place in the list, which holds even if the publishers' clocks differ.
    """
    if moment is None:
        return listings
    for place, (release, listed_at) in enumerate(listings):
        if moment == listed_at:
            return listings[place + 1 :]
        if moment == release.published_at:
            overtook = [each for each in listings[:place] if (each.release.published_at or moment) > moment]
            return overtook + listings[place + 1 :]
    return [each for each in listings if each.listed_at > moment]


def _entry(
    release: Release, listed_at: dt.datetime, notices: Mapping[int, list[PublishedNotice]]
) -> ReleaseEntry:
    assert release.published_at is not None
    return ReleaseEntry.model_validate(
        {
            **vars(release),
            "month": str(release.month),
            "status": release.status.value,
            "published_at": iso(release.published_at),
            "listed_at": iso(listed_at),
            "path": release.path,
            "supersedes": release.supersedes,
            "notices": [NoticeEntry.of(each) for each in notices.get(release.id, ())],
        }
    )
