"""The Atom feed of releases and UFR announcements."""

import logging
import uuid
from functools import partial

from fastapi import APIRouter, Request, Response

from ....core.errors import Refusal, Unavailable
from ....core.review.release import Release
from ....infra.database import public_releases
from ..lookup import newest_publication
from ..rendering import render
from ..site import Site, ThisSite
from .notices import announced, forerunners, notices_of
from .replies import documented

FEED_ENTRIES = 100
ATOM = "application/atom+xml"

router = APIRouter()
_log = logging.getLogger(__name__)


@router.get("/feed.xml", response_class=Response, responses=documented(404, 503, gives=[ATOM]))
def get_feed(request: Request, site: ThisSite, series: str = "") -> Response:
    """An Atom feed of the latest releases, corrections and UFR announcements, of one series or all."""
    with site.store.database.read() as connection:
        if series:
            newest_publication(connection, series)
        releases = public_releases.recently_published(
            connection, FEED_ENTRIES, series or None, with_announcements=True
        )
        before = {each.id: [] if each.is_announcement else forerunners(connection, each) for each in releases}
        titles = {
            name: public_releases.series_of(connection, newest_publication(connection, name)).title
            for name in {release.series for release in releases}
        }
    site.archive.fetch(releases)
    news = {release.id: _news(site, release, before[release.id]) for release in releases}
    context = {"releases": releases, "news": news, "titles": titles, "series": series}
    # Not made from the host, so that readers see nothing twice when the site moves.
    identifier = partial(uuid.uuid5, uuid.NAMESPACE_URL)
    feed = render(request, "feed.xml", **context, origin=site.origin(request), identifier=identifier)
    return Response(feed, media_type=f"{ATOM}; charset=utf-8")


def _news(site: Site, release: Release, before: list[Release]) -> tuple[list[str], list[str]]:
    """The labels for an entry's title, and the sentences for its summary.

    One damaged release must not silence the feed. An outage does, since a reader takes an entry only once.
    """
    labels = ["correction"] if release.supersedes else []
    try:
        if release.is_announcement:
            return labels, announced(site.archive.announced(release))
        notices = notices_of(site.archive, release, before)
    except Unavailable:
        raise
    except Refusal as refusal:
        _log.error("%s: %s", release, refusal)
        return labels, []
    return [*labels, *dict.fromkeys(notice.label for notice in notices)], list(map(str, notices))
