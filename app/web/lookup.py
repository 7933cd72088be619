"""Finding the published release and curve that a request names. What is not published is simply not there."""

import datetime as dt
import re
from collections.abc import Collection

import sqlalchemy as sa

from ...core.months import MONTH_PATTERN, YEAR_PATTERN, Month, Year
from ...core.review.release import PUBLIC, Release, Status
from ...core.review.subjects import NOTICE, SUBJECT_KINDS, Subject
from ...core.series.rules import SERIES_NAME
from ...infra.clock import iso
from ...infra.database.public_releases import (
    announcements_in_force,
    find_published,
    notices_by_release,
    without_figures,
)
from ...infra.database.releases import find_publications
from .errors import NotFound, Retracted

_RELEASE_PATH = re.compile(f"([^/]+)(?:/({MONTH_PATTERN})(?:/r([1-9][0-9]{{0,5}}))?)?")
_ANNOUNCEMENT_PATH = re.compile(f"([^/]+)/ufr/({YEAR_PATTERN})(?:/r([1-9][0-9]{{0,5}}))?")


def published_release(
    connection: sa.Connection,
    series: str,
    month: Subject | None = None,
    revision: int | None = None,
    as_of: dt.datetime | None = None,
) -> Release:
    is_name = re.fullmatch(SERIES_NAME, series)
    if is_name and (release := find_published(connection, series, month, revision, as_of)):
        return release
    if is_name and not (month or revision or as_of) and (retracted := without_figures(connection, series)):
        raise NotFound(
            f"The series {series!r} has no release in force. {_why_retracted(connection, retracted[-1])}"
        )
    what = f"{series[:50]!r}" + f" for {month}" * bool(month) + f" in revision {revision}" * bool(revision)
    raise NotFound(f"No release of the series {what} was published{f' by {iso(as_of)}' if as_of else ''}.")


def usable_release(
    connection: sa.Connection,
    series: str,
    month: Month | None = None,
    revision: int | None = None,
    as_of: dt.datetime | None = None,
) -> Release:
    """For the API, which gives retracted figures only for their revision, or for a time before the notice."""
    release = published_release(connection, series, month, revision, as_of)
    if (
        release.status is Status.RETRACTED
        and revision is None
        and (why := _why_retracted(connection, release, as_of))
    ):
        raise Retracted(f"{why} For the record, revision={release.revision} still gives it.")
    return release


def _why_retracted(connection: sa.Connection, release: Release, as_of: dt.datetime | None = None) -> str:
    """Empty if the release had not been retracted by then."""
    for published, notice in notices_by_release(connection, release.series).get(release.id, ()):
        assert published.published_at is not None
        if notice.kind == "retraction" and (as_of is None or published.published_at <= as_of):
            reason = notice.text + "." * notice.text[-1].isalnum()
            return f"{release} was retracted on {published.published_at:%Y-%m-%d}: {reason}"
    return ""


def publication_at(connection: sa.Connection, path: str) -> Release:
    """Of any kind, from its whole path under public/."""
    for kind in SUBJECT_KINDS:
        folder = kind.folder.format(
            subject=f"(?P<subject>{kind.pattern})", revision="(?P<revision>[1-9][0-9]{0,5})"
        )
        if match := re.fullmatch(f"([^/]+)/{folder}", path):
            subject = kind.parse(match.groupdict().get("subject", kind.pattern))
            return published_release(connection, match[1], subject, int(match["revision"]))
    raise NotFound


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
    """The latest month in force; or else the latest announcement in force; or else whatever came last."""
    try:
        return published_release(connection, series)
    except NotFound:
        others = [
            each for each in find_publications(connection, series, None, PUBLIC) if each.kind is not NOTICE
        ]
        if not others:
            raise
        return [max(others, key=lambda each: each.id), *announcements_in_force(connection, series)][-1]


def require_among(name: str | None, known: Collection[str], owner: object, kind: str) -> None:
    if name is not None and name not in known:
        raise NotFound(f"{owner} has no {kind} {name[:50]!r}. It has: {', '.join(known)}.")
