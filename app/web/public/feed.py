"""The Atom feed of releases."""

import logging
import uuid
from functools import partial

from fastapi import APIRouter, Request, Response

from ....core.errors import Refusal, Unavailable
from ....core.review.release import Release
from ....infra.database import public_releases
from ..lookup import published_release
from ..rendering import render
from ..site import Site, ThisSite
from .notices import Notice, forerunners, notices_of
from .replies import documented

FEED_ENTRIES = 100
ATOM = "application/atom+xml"

router = APIRouter()
_log = logging.getLogger(__name__)


@router.get("/feed.xml", response_class=Response, responses=documented(404, 503, gives=[ATOM]))
def get_feed(request: Request, site: ThisSite, series: str = "") -> Response:
    """An Atom feed of the latest releases and corrections, of one series or all."""
    with site.store.database.read() as connection:
        if series:
            published_release(connection, series)
        releases = public_releases.recently_published(connection, FEED_ENTRIES, series or None)
        before = {release.id: forerunners(connection, release) for release in releases}
        titles = {
            latest.series: public_releases.series_of(connection, latest).title
            for latest in public_releases.latest_of_each_series(connection)
        }
    site.archive.fetch(releases)
    notices = {release.id: _notices(site, release, before[release.id]) for release in releases}
    context = {"releases": releases, "notices": notices, "titles": titles, "series": series}
    # Not made from the host, so that readers see nothing twice when the site moves.
    identifier = partial(uuid.uuid5, uuid.NAMESPACE_URL)
    feed = render(request, "feed.xml", **context, origin=site.origin(request), identifier=identifier)
    return Response(feed, media_type=f"{ATOM}; charset=utf-8")


def _notices(site: Site, release: Release, before: list[Release]) -> list[Notice]:
    """One damaged release must not silence the feed. An outage does, since a reader takes an entry once."""
    try:
        return notices_of(site.archive, release, before)
    except Unavailable:
        raise
    except Refusal as refusal:
        _log.error("%s: %s", release, refusal)
        return []
