"""Finding the published release and curve that a request names. What is not published is simply not there."""

import datetime as dt
import re
from collections.abc import Collection

import sqlalchemy as sa

from ...core.months import MONTH_PATTERN, YEAR_PATTERN, Month, Year
from ...core.review.release import Release
from ...core.series.rules import SERIES_NAME
from ...infra.clock import iso
from ...infra.database.public_releases import announcements_in_force, find_published
from .errors import NotFound

_RELEASE_PATH = re.compile(f"([^/]+)(?:/({MONTH_PATTERN})(?:/r([1-9][0-9]{{0,5}}))?)?")
_ANNOUNCEMENT_PATH = re.compile(f"([^/]+)/ufr/({YEAR_PATTERN})(?:/r([1-9][0-9]{{0,5}}))?")


def published_release(
    connection: sa.Connection,
    series: str,
    month: Month | Year | None = None,
    revision: int | None = None,
    as_of: dt.datetime | None = None,
) -> Release:
    is_name = re.fullmatch(SERIES_NAME, series)
    if is_name and (release := find_published(connection, series, month, revision, as_of)):
        return release
    what = f"{series[:50]!r}" + f" for {month}" * bool(month) + f" in revision {revision}" * bool(revision)
    raise NotFound(f"No release of the series {what} was published{f' by {iso(as_of)}' if as_of else ''}.")


def release_at(connection: sa.Connection, path: str) -> Release:
    """From `dnb/2026-09/r1`. Without the revision, or the month too, it is the latest."""
    match = _RELEASE_PATH.fullmatch(path)
    if match is None:
        raise NotFound
    series, month, revision = match.groups()
    return published_release(
        connection, series, Month.parse(month) if month else None, int(revision) if revision else None
    )


def announcement_at(connection: sa.Connection, path: str) -> Release:
    """From `eiopa/ufr/2026/r1`. Without the revision it is the latest."""
    match = _ANNOUNCEMENT_PATH.fullmatch(path)
    if match is None:
        raise NotFound
    return published_release(connection, match[1], Year.parse(match[2]), int(match[3]) if match[3] else None)


def newest_publication(connection: sa.Connection, series: str) -> Release:
    """The latest month; or the latest announcement, of a series that has published nothing else yet."""
    try:
        return published_release(connection, series)
    except NotFound:
        if announcements := announcements_in_force(connection, series):
            return announcements[-1]
        raise


def require_among(name: str | None, known: Collection[str], owner: object, kind: str) -> None:
    if name is not None and name not in known:
        raise NotFound(f"{owner} has no {kind} {name[:50]!r}. It has: {', '.join(known)}.")
