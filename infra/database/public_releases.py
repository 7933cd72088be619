"""What the public may see: published and superseded releases, and nothing else."""

import datetime as dt
import json

import sqlalchemy as sa

from ...core.months import Month
from ...core.review.release import PUBLIC, Release
from ...core.series.figures import VARIANTS
from ...core.series.rules import Series
from .releases import IS_MONTHLY, release_of
from .tables import curve_points, release_sources, releases

_IS_PUBLIC = releases.c.status.in_([status.value for status in PUBLIC])
_NEWEST_FIRST = (releases.c.month.desc(), releases.c.revision.desc())


def find_published(
    connection: sa.Connection,
    series: str,
    month: Month | None = None,
    revision: int | None = None,
    as_of: dt.datetime | None = None,
) -> Release | None:
    """The latest month and revision that fit. It is read off an index, however many releases there are."""
    query = sa.select(releases).where(_IS_PUBLIC, releases.c.series == series)
    query = query.where(IS_MONTHLY if month is None else releases.c.month == str(month))
    if as_of is not None:
        query = query.where(releases.c.published_at <= as_of)
    row = connection.execute(query.order_by(*_NEWEST_FIRST).limit(1)).first()
    if row is not None and revision is not None and revision != row.revision:
        query = query.where(releases.c.month == row.month, releases.c.revision == revision)
        row = connection.execute(query).first()
    return None if row is None else release_of(row)


def latest_of_each_series(connection: sa.Connection) -> list[Release]:
    names = connection.scalars(sa.select(releases.c.series).where(_IS_PUBLIC).distinct()).all()
    return [release for name in sorted(names) if (release := find_published(connection, name))]


def recently_published(
    connection: sa.Connection,
    most: int,
    series: str | None = None,
    since: dt.datetime | None = None,
    *,
    with_announcements: bool = False,
) -> list[Release]:
    """The last to be published comes first."""
    query = sa.select(releases).where(_IS_PUBLIC)
    if not with_announcements:
        query = query.where(IS_MONTHLY)
    if series is not None:
        query = query.where(releases.c.series == series)
    if since is not None:
        query = query.where(releases.c.published_at > since)
    query = query.order_by(releases.c.published_at.desc(), releases.c.id.desc()).limit(most)
    return [release_of(row) for row in connection.execute(query)]


def series_of(connection: sa.Connection, release: Release) -> Series:
    """From the release's own copy of its rules, which outlasts the rule book."""
    query = sa.select(release_sources.c.rules).where(release_sources.c.release_id == release.id)
    return Series.model_validate(json.loads(connection.execute(query).scalar_one())["series"])


def curves_of(connection: sa.Connection, release: Release) -> dict[str, dict[str, int]]:
    """How many maturities each variant of each curve has."""
    keys = (curve_points.c.curve, curve_points.c.variant)
    query = sa.select(*keys, sa.func.count()).where(curve_points.c.release_id == release.id).group_by(*keys)
    curves: dict[str, dict[str, int]] = {}
    rows = connection.execute(query).all()
    for curve, variant, count in sorted(rows, key=lambda row: (row.curve, VARIANTS.index(row.variant))):
        curves.setdefault(curve, {})[variant] = count
    return curves
