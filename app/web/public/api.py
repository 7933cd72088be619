"""The API for programs: series, releases and curves."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ....core.months import Month
from ....core.review.release import Release
from ....core.series.figures import CurvePoint, curves_csv
from ....infra.clock import iso
from ....infra.database import public_releases
from ....infra.database.releases import points_of
from ..lookup import published_release, require_among
from ..site import ThisSite


def parse_moment(text: str) -> dt.datetime:
    """Without an offset it is UTC."""
    # A plus sign that was not escaped in the address arrives as a space.
    text = re.sub(r"(:[0-9.]+) ([0-9]{2}(:?[0-9]{2})?)$", r"\1+\2", text)
    try:
        moment = dt.datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or dt.UTC).astimezone(dt.UTC)
    except (ValueError, OverflowError):
        raise ValueError(f"{text[:50]!r} is not a time. Write it as 2026-07-03T14:00:00Z.") from None


Moment = Annotated[dt.datetime, BeforeValidator(parse_moment)]
MonthText = Annotated[str, BeforeValidator(lambda text: str(Month.parse(text)))]


class _Query(BaseModel):
    # A misspelt parameter must not quietly give another curve.
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _without_empty_values(cls, given: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in given.items() if value not in ("", None)}


class SeriesQuery(_Query):
    since: Moment | None = Field(None, description="Only what was published after this time.")


class ReleasesQuery(SeriesQuery):
    series: str | None = None


class CurvesQuery(_Query):
    series: str
    month: MonthText | None = Field(None, description="Such as 2026-06. By default the latest.")
    curve: str | None = Field(None, description="Such as EUR. By default all.")
    variant: str | None = Field(None, description="Such as base or va. By default all.")
    revision: int | None = Field(None, ge=1, le=999_999, description="By default the latest.")
    as_of: Moment | None = Field(None, description="Answer as at this time.")
    format: Literal["json", "csv"] = "json"


class Problem(BaseModel):
    status: int
    detail: str


class FileEntry(BaseModel):
    sha256: str
    bytes: int


class ReleaseEntry(BaseModel):
    series: str
    month: str
    revision: int
    status: Literal["published", "superseded"]
    published_at: str
    path: str = Field(description="Its files are under /files/<path>/.")
    supersedes: int | None
    note: str | None
    files: dict[str, FileEntry]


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


async def _each_parameter_once(request: Request) -> None:
    for name in request.query_params:
        if len(request.query_params.getlist(name)) > 1:
            raise HTTPException(400, f"{name[:50]} is given more than once.")


router = APIRouter(
    prefix="/api/v1",
    dependencies=[Depends(_each_parameter_once)],
    responses={"4XX": {"model": Problem}, 503: {"model": Problem}},
)


@router.get("/series")
def list_series(site: ThisSite, query: Annotated[SeriesQuery, Query()]) -> AllSeries:
    """Every series that has published, with its latest release."""
    entries = []
    with site.store.database.read() as connection:
        for latest in public_releases.latest_of_each_series(connection):
            if public_releases.recently_published(connection, 1, latest.series, query.since):
                about = public_releases.series_of(connection, latest)
                curves = public_releases.curves_of(connection, latest)
                entries.append(
                    SeriesEntry(
                        series=latest.series,
                        title=about.title,
                        description=about.description,
                        follows=about.follows,
                        curves={name: list(variants) for name, variants in curves.items()},
                        latest=_entry(latest),
                    )
                )
    return AllSeries(series=entries)


@router.get("/releases")
def list_releases(site: ThisSite, query: Annotated[ReleasesQuery, Query()]) -> Releases:
    """Every release and revision, in the order of publication."""
    most = site.settings.max_reply_rows
    with site.store.database.read() as connection:
        if query.series is not None:
            published_release(connection, query.series)
        found = public_releases.recently_published(connection, most + 1, query.series, query.since)
    _require_within(len(found), most, "Narrow it with series or since, or download /files/index.json.")
    return Releases(releases=[_entry(release) for release in reversed(found)])


@router.get("/curves", response_model=list[CurveRow], responses={200: {"content": {"text/csv": {}}}})
def get_curves(site: ThisSite, query: Annotated[CurvesQuery, Query()]) -> Response:
    """The rows of one release's curves.csv, with the digits that were published."""
    month = Month.parse(query.month) if query.month else None
    with site.store.database.read() as connection:
        release = published_release(connection, query.series, month, query.revision, query.as_of)
        curves = public_releases.curves_of(connection, release)
        require_among(query.curve, curves, release, "curve")
        chosen = [variants for name, variants in curves.items() if query.curve in (None, name)]
        rows = {name: sum(each.get(name, 0) for each in chosen) for variants in chosen for name in variants}
        require_among(query.variant, rows, f"{release} {query.curve or ''}".strip(), "variant")
        _require_within(
            rows[query.variant] if query.variant else sum(rows.values()),
            site.settings.max_reply_rows,
            f"Narrow it with curve or variant, or download /files/{release.path}/curves.csv.",
        )
        points = points_of(connection, release, query.curve, query.variant)
    headers = {"Longcurve-Release": release.path}
    if query.format == "csv":
        return Response(curves_csv(points), headers=headers, media_type="text/csv")
    return Response(_curves_json(points), headers=headers, media_type="application/json")


def _require_within(rows: int, most: int, remedy: str) -> None:
    if rows > most:
        raise HTTPException(400, f"The reply would be over the limit of {most:,} rows. {remedy}")


def _entry(release: Release) -> ReleaseEntry:
    assert release.published_at is not None
    return ReleaseEntry.model_validate(
        {
            **vars(release),
            "month": str(release.month),
            "status": release.status.value,
            "published_at": iso(release.published_at),
            "path": release.path,
            "supersedes": release.supersedes,
        }
    )


def _curves_json(points: Sequence[CurvePoint]) -> str:
    """Written out, since a float would lose the printed digits. No field needs escaping."""
    rows = (
        f'{{"date":"{date}","curve":"{curve}","variant":"{variant}","maturity":{maturity},'
        f'"spot_rate":{spot},"forward_rate":{forward},"discount_factor":{discount}}}'
        for date, curve, variant, maturity, spot, forward, discount in points
    )
    return "[" + ",\n".join(rows) + "]\n"
