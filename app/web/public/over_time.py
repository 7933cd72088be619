"""The API's rows of one curve over the months, each from its revision in force."""

import datetime as dt
from typing import Annotated

import sqlalchemy as sa
from fastapi import Query, Request, Response
from pydantic import BaseModel, Field

from ....infra.database import public_releases
from ....infra.database.public_releases import InForce
from ..errors import NotFound
from ..lookup import published_release, require_among
from ..site import ThisSite
from .api import CurveRow
from .queries import Format, Moment, Strict, api_router, listed, period, whole_years
from .replies import documented, require_within, row_pattern, rows_reply

# One list of these serves every series, so asking for one that a curve lacks is no error.
COMMON_PARAMETERS = (
    "ufr_pct",
    "ufr_continuous_pct",
    "alpha",
    "llfr_continuous_pct",
    "last_liquid_point",
    "convergence_point",
    "cra_bp",
    "va_bp",
    "blend_ufr_pct",
    "blend_weight",
    "fit_for_use_years",
)


class OverTimeQuery(Strict):
    series: str
    curve: str = Field(description="Such as EUR.")
    variant: str = Field("base", description="Such as base or va.")
    first: str | None = Field(None, alias="from", description="The first month, such as 2016-01.")
    until: str | None = Field(None, description="The last month.")
    as_of: Moment | None = Field(None, description="Answer as at this time.")
    format: Format = "json"


class HistoryQuery(OverTimeQuery):
    maturity: str | None = Field(None, description="Whole years, such as 10,20. By default all.")


class ParametersQuery(OverTimeQuery):
    parameter: str | None = Field(None, description="Such as ufr_pct,va_bp. By default all.")


class HistoryRow(CurveRow):
    revision: int


class ParameterRow(BaseModel):
    date: dt.date
    curve: str
    variant: str
    parameter: str
    value: float
    revision: int


router = api_router()


@router.get(
    "/history", response_model=list[HistoryRow], responses=documented(400, 404, 503, gives=["text/csv"])
)
def get_history(site: ThisSite, query: Annotated[HistoryQuery, Query()]) -> Response:
    """One curve's rates in every month, oldest first, each from the month's revision in force."""
    maturities = whole_years(query.maturity) if query.maturity else None
    with site.store.database.read() as connection:
        months = _months(connection, query)
        points = public_releases.points_by_release(connection, months, query.curve, query.variant, maturities)
    if months and maturities:
        require_maturities(maturities, {point[0] for own in points.values() for point in own}, query.curve)
    require_within(
        sum(map(len, points.values())),
        site.settings.max_reply_rows,
        "Narrow it with maturity, from or until.",
    )
    rows: list[str] = []
    for month in months:
        constants = {"date": month.date, "curve": query.curve, "variant": query.variant}
        pattern = row_pattern(HistoryRow, query.format, **constants, revision=month.revision)
        rows += map(pattern.__mod__, points.get(month.id, ()))
    return rows_reply(HistoryRow, query.format, rows, _saved_name(query, "history"))


@router.get(
    "/parameters",
    response_model=list[ParameterRow],
    responses=documented(400, 404, 500, 503, gives=["text/csv"]),
)
def get_parameters(request: Request, site: ThisSite, query: Annotated[ParametersQuery, Query()]) -> Response:
    """The same for the rows of parameters.csv. Without a variant, `va_bp` is the row of the variant `va`.

    A blend has two UFRs, so `ufr_pct` brings its second curve's, `blend_ufr_pct`, with it.
    """
    with site.store.database.read() as connection:
        months = _months(connection, query)
        releases = public_releases.whole_releases(connection, months)
    site.archive.fetch(releases)
    found = [site.archive.parameters(release, query.curve, query.variant) for release in releases]
    asked = listed(query.parameter) if query.parameter else None
    if asked and "va_bp" in asked and not request.query_params.get("variant"):  # the base curve has no VA
        for release, own in zip(releases, found, strict=True):
            own += [
                row for row in site.archive.parameters(release, query.curve, "va") if row.parameter == "va_bp"
            ]
    known = dict.fromkeys([*COMMON_PARAMETERS, *(row.parameter for own in found for row in own)])
    for name in asked if asked and months else ():
        require_among(name, known, f"{query.series} {query.curve} {query.variant}", "parameter")
    if asked:
        asked += [f"blend_{name}" for name in asked if name in ("ufr_pct", "ufr_continuous_pct")]
    rows: list[str] = []
    for month, own in zip(months, found, strict=True):
        pattern = row_pattern(ParameterRow, query.format, revision=month.revision)
        rows += [pattern % row for row in own if not asked or row.parameter in asked]
    require_within(len(rows), site.settings.max_reply_rows, "Narrow it with parameter, from or until.")
    return rows_reply(ParameterRow, query.format, rows, _saved_name(query, "parameters"))


def require_maturities(asked: list[int], found: set[int], curve: str) -> None:
    if absent := [maturity for maturity in asked if maturity not in found]:
        raise NotFound(f"{curve} has no published rate at {absent[0]} years in those months.")


def _months(connection: sa.Connection, query: OverTimeQuery) -> list[InForce]:
    """Those of the period that have the curve. If no month at all has it, it is not found."""
    start, end = period(query.first, query.until)
    series, curve, variant = query.series, query.curve, query.variant
    is_name = f"{series}{curve}{variant}".isprintable()  # the drivers cannot send other text
    if is_name and (months := public_releases.in_force(connection, series, query.as_of, (curve, variant))):
        return [each for each in months if start <= each.date <= end]
    latest = published_release(connection, series, as_of=query.as_of)
    curves = public_releases.curves_of(connection, latest)
    require_among(curve, curves, latest, "curve")
    require_among(variant, curves[curve], f"{latest} {curve}", "variant")
    raise NotFound


def _saved_name(query: OverTimeQuery, what: str) -> str:
    return f"{query.series}-{query.curve}-{query.variant}-{what}"
