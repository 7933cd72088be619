"""The Atom feed of everything that is published."""

import uuid
from functools import partial

from fastapi import APIRouter, Request, Response

from ....core.review.release import Release
from ....core.review.subjects import ANNOUNCEMENT, MONTH
from ....infra.database import public_releases
from ....infra.documents.typeset import listed
from ..lookup import newest_publication
from ..rendering import render
from ..site import Site, ThisSite
from .archive import Archive, unless_damaged
from .notices import announced, corrected, forerunners, notices_of
from .replies import documented

FEED_ENTRIES = 100
ATOM = "application/atom+xml"

router = APIRouter()


@router.get("/feed.xml", response_class=Response, responses=documented(404, 503, gives=[ATOM]))
def get_feed(request: Request, site: ThisSite, series: str = "") -> Response:
    """An Atom feed of the latest releases, announcements, editions and notices, of one series or all."""
    with site.store.database.read() as connection:
        if series:
            newest_publication(connection, series)
        releases = public_releases.recently_published(
            connection, FEED_ENTRIES, series or None, with_announcements=True
        )
        with_figures = [each for each in releases if each.kind in (MONTH, ANNOUNCEMENT)]
        before = {each.id: forerunners(connection, each) for each in with_figures}
        judgements = {each.id: public_releases.judgements_of(connection, each) for each in with_figures}
        notices_on = public_releases.notices_by_release(connection, series or None)
        notices = public_releases.subjects_of_notices(connection, series or None)
        titles = {
            name: public_releases.series_of(connection, newest_publication(connection, name)).title
            for name in {release.series for release in releases}
        }
    site.archive.fetch(with_figures)
    news = {
        release.id: _news(site, release, before[release.id], judgements[release.id])
        for release in with_figures
    }
    context = {
        "releases": releases,
        "news": news,
        "titles": titles,
        "series": series,
        "is_demo": site.store.is_demo,
        "notices": notices,
        "notices_on": notices_on,
    }
    # Not made from the host, so that readers see nothing twice when the site moves.
    identifier = partial(uuid.uuid5, uuid.NAMESPACE_URL)
    feed = render(request, "feed.xml", **context, origin=site.origin(request), identifier=identifier)
    return Response(feed, media_type=f"{ATOM}; charset=utf-8")


def _news(
    site: Site, release: Release, before: list[Release], judgements: dict[str, list[str]]
) -> tuple[list[str], list[str]]:
    """The labels for an entry's title, and the sentences for its summary.

    One damaged release must not silence the feed. An outage does, since a reader takes an entry only once.
    """
    labels, sentences = [], []
    for earlier in (each for each in before if each.month == release.month):
        labels.append("correction")
        sentences += unless_damaged(partial(_what_changed, site.archive, earlier), release) or []
    if judgements:
        labels.append("expert judgement")
        sentences.append("It rests on expert judgement.")
        sentences += [f"{listed(curves)}: {words}" for words, curves in judgements.items()]
    if release.is_announcement:
        return labels, sentences + announced(unless_damaged(site.archive.announced, release) or [])
    notices = unless_damaged(partial(notices_of, site.archive, before=before), release) or []
    return [*labels, *dict.fromkeys(notice.label for notice in notices)], [*sentences, *map(str, notices)]


def _what_changed(archive: Archive, earlier: Release, release: Release) -> list[str]:
    if not release.is_announcement:
        return archive.correction(release, earlier).sentences
    if lines := corrected(archive.announced(earlier), archive.announced(release)):
        return ["Corrected:", *lines, "The announcement now reads:"]
    return ["No UFR changed, but the figures behind it did."]
