"""What the public may see: published, superseded and retracted releases, and nothing else."""

import datetime as dt
import json
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from ...core.months import Month
from ...core.review.findings import Check, Severity, grouped
from ...core.review.judgements import JUDGEMENTS_FILE
from ...core.review.notice import Notice
from ...core.review.release import PUBLIC, Release, Status
from ...core.review.subjects import ANNOUNCEMENT, Subject
from ...core.series.figures import VARIANTS
from ...core.series.rules import Series
from ...core.ufr.rule import Reason, Revision
from .notices import PublishedNotice, published_notices
from .releases import IS_MONTHLY, find_publications, findings_of, get_release, release_of
from .tables import audit, curve_points, release_sources, releases, ufrs

_IS_PUBLIC = releases.c.status.in_([status.value for status in PUBLIC])
_OTHER_REVISION = releases.alias()
_NEWEST_FIRST = (releases.c.month.desc(), releases.c.revision.desc())


class Listing(NamedTuple):
    release: Release
    listed_at: dt.datetime  # when its status became "published", or a notice about it did


class InForce(NamedTuple):
    """A month's latest revision, unless that is retracted. It is far cheaper to read than a whole release."""

    id: int
    date: dt.date
    revision: int


def find_published(
    connection: sa.Connection,
    series: str,
    month: Subject | None = None,
    revision: int | None = None,
    as_of: dt.datetime | None = None,
) -> Release | None:
    """The latest month and revision that fit. It is read off an index, however many releases there are.

    The latest month is never a retracted one. A named subject gives its revision, whatever its status.
    """
    query = sa.select(releases).where(_IS_PUBLIC, releases.c.series == series)
    if month is None:
        query = query.where(IS_MONTHLY, _is_not_retracted(connection, series, as_of))
    else:
        query = query.where(releases.c.month == str(month))
    if as_of is not None:
        query = query.where(releases.c.published_at <= as_of)
    row = connection.execute(query.order_by(*_NEWEST_FIRST).limit(1)).first()
    if row is not None and revision is not None and revision != row.revision:
        query = sa.select(releases).where(
            _IS_PUBLIC, releases.c.series == series, releases.c.month == row.month
        )
        row = (
            connection.execute(query.filter_by(revision=revision)).first()
            if revision < row.revision
            else None
        )
    return None if row is None else release_of(row)


def notices_by_release(
    connection: sa.Connection, series: str | None = None
) -> dict[int, list[PublishedNotice]]:
    """Each revision's errata and retraction, oldest first, by the revision's id."""
    found: dict[int, list[PublishedNotice]] = {}
    for each in published_notices(connection, series):
        found.setdefault(each.release.last_month_id or 0, []).append(each)
    return found


def subjects_of_notices(
    connection: sa.Connection, series: str | None = None
) -> dict[int, tuple[Notice, Release]]:
    """Each notice with the revision that it is about, by the id of the notice's own publication."""
    return {
        release.id: (notice, get_release(connection, release.last_month_id))
        for release, notice in published_notices(connection, series)
        if release.last_month_id
    }


def without_figures(connection: sa.Connection, series: str | None = None) -> list[Release]:
    """The retracted revisions that no newer one has followed: of months, and of announcements."""
    retracted = find_publications(connection, series, statuses=[Status.RETRACTED])
    return [each for each in retracted if find_published(connection, each.series, each.month) == each]


def _is_not_retracted(
    connection: sa.Connection, series: str | None, as_of: dt.datetime | None
) -> sa.ColumnElement[bool]:
    """No earlier revision comes back in the place of a retracted one, so those fail this too."""
    other = _OTHER_REVISION
    retracts_it = sa.exists().where(
        other.c.series == releases.c.series,
        other.c.month == releases.c.month,
        other.c.revision >= releases.c.revision,
        other.c.status == Status.RETRACTED.value,
    )
    if as_of is not None:
        retracted_later = [
            release.last_month_id
            for release, notice in published_notices(connection, series)
            if notice.kind == "retraction" and release.published_at and release.published_at > as_of
        ]
        retracts_it = retracts_it.where(other.c.id.not_in(retracted_later))
    return ~retracts_it


def latest_of_each_series(connection: sa.Connection) -> list[Release]:
    return [release for name in series_names(connection) if (release := find_published(connection, name))]


def series_names(connection: sa.Connection) -> list[str]:
    """Of those that have published anything."""
    return sorted(connection.scalars(sa.select(releases.c.series).where(_IS_PUBLIC).distinct()))


def recently_published(
    connection: sa.Connection,
    most: int,
    series: str | None = None,
    since: dt.datetime | None = None,
    *,
    with_announcements: bool = False,
) -> list[Release]:
    """The last to be published comes first. With the announcements come the editions and notices too."""
    query = sa.select(releases).where(_IS_PUBLIC)
    if not with_announcements:
        query = query.where(IS_MONTHLY)
    if series is not None:
        query = query.where(releases.c.series == series)
    if since is not None:
        query = query.where(releases.c.published_at > since)
    query = query.order_by(releases.c.published_at.desc(), releases.c.id.desc()).limit(most)
    return [release_of(row) for row in connection.execute(query)]


def listings(connection: sa.Connection) -> list[Listing]:
    """In the order of the audit trail, whose entry is committed together with the status.

    A release is listed again with each notice about it, so that a program which polls learns of the notice.
    """
    query = sa.select(audit.c.subject, audit.c.id, audit.c.at).where(audit.c.action == "published")
    entries = {subject: (place, at) for subject, place, at in connection.execute(query.order_by(audit.c.id))}
    found = list(map(release_of, connection.execute(sa.select(releases).where(_IS_PUBLIC, IS_MONTHLY))))
    placed = [(*entries.get(str(release), (0, release.published_at)), release) for release in found]
    notices = notices_by_release(connection)
    placed += [
        (*entries[str(each.release)], release)
        for release in found
        for each in notices.get(release.id, ())
        if str(each.release) in entries
    ]
    return [Listing(release, at) for _, at, release in sorted(placed, key=lambda each: each[:2])]


def in_force(
    connection: sa.Connection,
    series: str,
    as_of: dt.datetime | None = None,
    having: tuple[str, str] | None = None,
) -> list[InForce]:
    """Oldest first. With `having`, a curve and a variant, only the months whose latest revision has it."""
    has_it: sa.ColumnElement[bool] = sa.true()
    if having:
        own = curve_points.c
        has_it = sa.exists().where(
            own.release_id == releases.c.id, own.curve == having[0], own.variant == having[1]
        )
    query = sa.select(releases.c.month, releases.c.id, releases.c.revision, has_it)
    query = query.where(_IS_PUBLIC, IS_MONTHLY, releases.c.series == series)
    query = query.where(_is_not_retracted(connection, series, as_of))
    if as_of is not None:
        query = query.where(releases.c.published_at <= as_of)
    latest = {
        row[0]: row for row in connection.execute(query.order_by(releases.c.month, releases.c.revision))
    }
    return [
        InForce(release_id, Month.parse(month).last_day, revision)
        for month, release_id, revision, is_there in latest.values()
        if is_there
    ]


def announcements_in_force(
    connection: sa.Connection, series: str | None = None, as_of: dt.datetime | None = None
) -> list[Release]:
    """Each year's latest revision, unless that is retracted: by series, and then oldest first."""
    query = sa.select(releases).where(_IS_PUBLIC, ~IS_MONTHLY, _is_not_retracted(connection, series, as_of))
    if series is not None:
        query = query.where(releases.c.series == series)
    if as_of is not None:
        query = query.where(releases.c.published_at <= as_of)
    found = (each for each in map(release_of, connection.execute(query)) if each.kind is ANNOUNCEMENT)
    ordered = sorted(found, key=lambda each: (each.series, str(each.month), each.revision))
    return list({(each.series, each.month): each for each in ordered}.values())


def ufr_path(connection: sa.Connection, release: Release, name: str) -> list[Revision]:
    """The years that led to a release's UFR, and its own last."""
    query = sa.select(ufrs).where(ufrs.c.release_id == release.id, ufrs.c.curve == name).order_by(ufrs.c.year)
    return [
        Revision(
            row.year,
            row.benchmark_pct and Decimal(row.benchmark_pct),
            Decimal(row.ufr_pct),
            Reason(row.reason),
        )
        for row in connection.execute(query)
    ]


def whole_releases(connection: sa.Connection, months: Sequence[InForce]) -> list[Release]:
    query = sa.select(releases).where(releases.c.id.in_([month.id for month in months]))
    return [release_of(row) for row in connection.execute(query.order_by(releases.c.month))]


def points_by_release(
    connection: sa.Connection,
    months: Sequence[InForce],
    curve: str,
    variant: str,
    maturities: Sequence[int] | None = None,
) -> dict[int, list[tuple[int, str, str, str]]]:
    """The maturity, spot rate, forward rate and discount factor, by the release's id and shortest first."""
    own = curve_points.c
    # A row for each release, with each column joined up, costs a third of a row for each point.
    columns = (sa.cast(own.maturity, sa.Text), own.spot_rate, own.forward_rate, own.discount_factor)
    query = sa.select(own.release_id, *(sa.func.aggregate_strings(column, ",") for column in columns))
    query = query.where(
        own.release_id.in_([month.id for month in months]), own.curve == curve, own.variant == variant
    )
    if maturities is not None:
        query = query.where(own.maturity.in_(maturities))
    return {
        release_id: sorted(
            zip(map(int, years.split(",")), *(text.split(",") for text in figures), strict=True)
        )
        for release_id, years, *figures in connection.execute(query.group_by(own.release_id))
    }


def series_of(connection: sa.Connection, release: Release) -> Series:
    """From the release's own copy of its rules, which outlasts the rule book."""
    return Series.model_validate(_stored_rules(connection, release)["series"])


def fit_for_use_years(connection: sa.Connection, release: Release, curve: str) -> int | None:
    """The longest maturity that the curve is meant for, if the release's rules state one."""
    rule = _stored_rules(connection, release)["curves"].get(curve.partition("-")[0], {})
    years: int | None = rule.get("fit_for_use_years")
    return years


def _stored_rules(connection: sa.Connection, release: Release) -> Any:
    query = sa.select(release_sources.c.rules).where(release_sources.c.release_id == release.id)
    return json.loads(connection.execute(query).scalar_one())


def has_published_file(connection: sa.Connection, series: str, name: str) -> bool:
    """Whether any release in force has a file of that name."""
    lists_it = sa.cast(releases.c.files, sa.Text).contains(json.dumps(name), autoescape=True)
    is_in_force = releases.c.status == Status.PUBLISHED.value
    return bool(
        connection.scalar(sa.select(sa.exists().where(releases.c.series == series, is_in_force, lists_it)))
    )


def judgements_of(connection: sa.Connection, release: Release) -> dict[str, list[str]]:
    """Each expert judgement in the report's words, with the curves that rest on it."""
    if JUDGEMENTS_FILE not in release.files:
        return {}
    found = (each for each in findings_of(connection, release) if each.check is Check.EXPERT_JUDGEMENT)
    return {group.first.message: group.curves for group in grouped(found, Severity.WARNING)}


def curves_of(connection: sa.Connection, release: Release) -> dict[str, dict[str, int]]:
    """How many maturities each variant of each curve has."""
    keys = (curve_points.c.curve, curve_points.c.variant)
    query = sa.select(*keys, sa.func.count()).where(curve_points.c.release_id == release.id).group_by(*keys)
    curves: dict[str, dict[str, int]] = {}
    rows = connection.execute(query).all()
    for curve, variant, count in sorted(rows, key=lambda row: (row.curve, VARIANTS.index(row.variant))):
        curves.setdefault(curve, {})[variant] = count
    return curves
