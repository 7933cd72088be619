"""The fundamental spreads: their rows in the API, and the page on which to look one up."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from ....core.market.rows import CORPORATE_SECTORS, GOVERNMENT, STEPS
from ....core.months import Month
from ....core.review.release import PUBLIC, Release
from ....core.series.spreads.file import Spread
from ....flows.steps.releases.stored import SPREADS
from ....infra.database.releases import find_releases
from ..errors import NotFound
from ..lookup import published_release, release_at, require_among, usable_release
from ..rendering import page
from ..site import ThisSite
from .curve_exhibits import default_curve
from .frame import series_frame
from .queries import Filled, ReleaseQuery, api_router, listed, whole_years
from .replies import documented, release_reply, require_within, row_pattern

# Each credit quality step on the usual long-term scale, as in Implementing Regulation (EU) 2016/1800.
_RATINGS = dict(zip(STEPS, ("AAA", "AA", "A", "BBB", "BB", "B", "CCC or lower"), strict=True))
_USUAL_STEP, _USUAL_MATURITY = 2, 10


class SpreadsQuery(ReleaseQuery):
    area: str | None = Field(None, description="A currency, or a government's country. By default all.")
    sector: str | None = Field(None, description="financial, non-financial or government. By default all.")
    cqs: str | None = Field(None, description="Credit quality steps, such as 2,3. 0 is AAA. By default all.")
    maturity: str | None = Field(None, description="Whole years, such as 10,20. By default all.")


class SpreadRow(BaseModel):
    date: dt.date
    area: str
    sector: str
    cqs: int | None
    maturity: int
    default_probability: float | None
    default_bp: int | None
    downgrade_bp: int | None
    spread_bp: int


class _Choice(Filled):
    month: str = ""  # as the form sends it: 2026-06/r1
    area: str = ""
    sector: str = ""
    cqs: str = ""
    maturity: str = ""
    country: str = ""  # of a government bond, which has a form of its own


@dataclass(frozen=True)
class _Lookup:
    """One bond's row, among the rows of its kind: corporate, or government."""

    row: Spread
    rows: Sequence[Spread]

    def options(self, column: str) -> list[Any]:
        return sorted({getattr(row, column) for row in self.rows})

    @property
    def by_maturity(self) -> dict[int, list[Spread]]:
        """The bond's area and sector, with the steps across."""
        table: dict[int, list[Spread]] = {}
        for row in self.rows:
            if (row.area, row.sector) == (self.row.area, self.row.sector):
                table.setdefault(row.maturity, []).append(row)
        return table


router = api_router()
pages = APIRouter(include_in_schema=False)


@router.get(
    "/spreads",
    response_model=list[SpreadRow],
    responses=documented(400, 404, 410, 500, 503, gives=["text/csv"]),
)
def get_spreads(site: ThisSite, query: Annotated[SpreadsQuery, Query()]) -> Response:
    """The rows of one release's spreads.csv. A government's row has no step, and only `spread_bp`."""
    month = Month.parse(query.month) if query.month else None
    with site.store.database.read() as connection:
        release = usable_release(connection, query.series, month, query.revision, query.as_of)
        if SPREADS not in release.files:
            raise _without_spreads(release, find_releases(connection, release.series, statuses=PUBLIC))
    rows = site.archive.spreads(release)
    wanted = {
        "area": query.area and [query.area],
        "sector": query.sector and [query.sector],
        "cqs": query.cqs and listed(query.cqs),
        "maturity": query.maturity and [str(years) for years in whole_years(query.maturity)],
    }
    owner = str(release)
    for column, values in wanted.items():
        if values:
            known = dict.fromkeys(str(value) for row in rows if (value := getattr(row, column)) is not None)
            for value in values:
                require_among(value, known, owner, column)
            rows = [row for row in rows if str(getattr(row, column)) in values]
            owner += f" {','.join(values)}"
    require_within(len(rows), site.settings.max_reply_rows, f"Download /files/{release.path}/{SPREADS}.")
    pattern, absent = row_pattern(SpreadRow, query.format), "null" if query.format == "json" else ""
    lines = (pattern % tuple(absent if cell is None else cell for cell in row) for row in rows)
    return release_reply(release, SpreadRow, query.format, lines, query.area, query.sector, "spreads")


@pages.get("/series/{series}/spreads")
def spreads_page(
    request: Request, site: ThisSite, series: str, asked: Annotated[_Choice, Query()]
) -> Response:
    """Without a month, the latest that has spreads."""
    with site.store.database.read() as connection:
        history = find_releases(connection, series, statuses=PUBLIC)
        having = _with_spreads(history)
        if asked.month:
            release = release_at(connection, f"{series}/{asked.month}")
        else:
            release = having[-1] if having else published_release(connection, series)
    if SPREADS not in release.files:
        raise _without_spreads(release, history)
    rows, frame = site.archive.spreads(release), series_frame(site, release)
    corporate = _corporate([row for row in rows if row.sector != GOVERNMENT], asked, frame["series"].lead)
    government = _government([row for row in rows if row.sector == GOVERNMENT], asked)
    return page(
        request,
        "series/spreads.html",
        **frame,
        release=release,
        history=history,
        having=having,
        corporate=corporate,
        government=government,
        asked=asked,
        ratings=_RATINGS,
    )


def _with_spreads(history: Sequence[Release]) -> list[Release]:
    """Of the revisions in force."""
    return [release for release in history if release.status == "published" and SPREADS in release.files]


def _without_spreads(release: Release, history: Sequence[Release]) -> NotFound:
    latest = "".join(f" The latest month with them is {each.month}." for each in _with_spreads(history)[-1:])
    return NotFound(f"{release} has no fundamental spreads.{latest}")


def _corporate(rows: list[Spread], asked: _Choice, lead: str | None) -> _Lookup | None:
    if not rows:
        return None
    usual_area = default_curve(sorted({row.area for row in rows}), lead)
    return _look_up(
        rows,
        area=(asked.area, usual_area),
        sector=(asked.sector, CORPORATE_SECTORS[0]),
        cqs=(asked.cqs, _USUAL_STEP),
        maturity=(asked.maturity, _USUAL_MATURITY),
    )


def _government(rows: list[Spread], asked: _Choice) -> _Lookup | None:
    if not rows:
        return None
    return _look_up(rows, area=(asked.country, rows[0].area), maturity=(asked.maturity, _USUAL_MATURITY))


def _look_up(rows: list[Spread], **choices: tuple[str, object]) -> _Lookup:
    """Each column has what was asked for, and its usual value, which stands in if no row has the first."""
    left = rows
    for column, values in choices.items():
        fitting = ([row for row in left if str(getattr(row, column)) == str(value)] for value in values)
        left = next(filter(None, fitting), left)
    return _Lookup(left[0], rows)
