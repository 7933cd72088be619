"""The API's rates of one curve at any times."""

from typing import Annotated

from fastapi import HTTPException, Query, Response
from pydantic import Field

from ....core.errors import Refusal
from ....core.market.tenors import step_times
from ....core.months import Month
from ....core.series.any_maturity import rates_at
from ....infra.database.public_releases import curves_of
from ....infra.database.releases import points_of
from ..lookup import require_among, usable_release
from ..site import ThisSite
from .api import CurveRow
from .queries import ReleaseQuery, api_router, listed
from .replies import documented, release_reply, require_within, row_pattern


class RatesQuery(ReleaseQuery):
    curve: str | None = Field(None, description="Such as EUR. Needed if the release has several.")
    variant: str = Field("base", description="Such as base or va.")
    maturity: str | None = Field(None, description="Years or tenors, such as 0.25,12.5 or 3M,10Y.")
    step: str | None = Field(
        None, description="Such as 1M: each multiple, up to the last published maturity."
    )


class RateRow(CurveRow):
    maturity: float  # type: ignore[assignment]


router = api_router()


@router.get(
    "/rates", response_model=list[RateRow], responses=documented(400, 404, 410, 500, 503, gives=["text/csv"])
)
def get_rates(site: ThisSite, query: Annotated[RatesQuery, Query()]) -> Response:
    """One curve at any times, from its fitted parameters. Whole years are the published figures."""
    if (query.maturity is None) == (query.step is None):
        raise HTTPException(400, "Give either maturity, such as 0.25,12.5, or step, such as 1M.")
    month = Month.parse(query.month) if query.month else None
    with site.store.database.read() as connection:
        release = usable_release(connection, query.series, month, query.revision, query.as_of)
        curves = curves_of(connection, release)
        if query.curve is None and len(curves) > 1:
            raise HTTPException(400, f"curve: Choose one of {', '.join(curves)}.")
        curve = query.curve or next(iter(curves))
        require_among(curve, curves, release, "curve")
        require_among(query.variant, curves[curve], f"{release} {curve}", "variant")
        points = points_of(connection, release, curve, query.variant)
    parameters = site.archive.parameters(release, curve, query.variant)
    try:
        times = step_times(query.step, points[-1].maturity) if query.step else listed(query.maturity or "")
        rates = rates_at(points, parameters, times)
    except Refusal as refusal:
        raise HTTPException(400, str(refusal)) from None
    require_within(len(rates), site.settings.max_reply_rows, "Ask for fewer maturities.")
    rows = map(row_pattern(RateRow, query.format).__mod__, rates)
    return release_reply(release, RateRow, query.format, rows, curve, query.variant, "rates")
