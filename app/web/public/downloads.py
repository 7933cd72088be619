"""The published files, and the feed that announces them.

A key is looked up in the database and never handed to the storage as it came, so nothing else can be reached.
"""

import uuid
from functools import partial

from fastapi import APIRouter, Request, Response

from ....core.review.release import PUBLIC
from ....flows.steps.releases.keys import known_keys, public_key_path
from ....flows.steps.releases.public_index import index_json
from ....flows.steps.releases.stored import CURVES, MANIFEST, read_file
from ....infra.database import public_releases
from ....infra.database.releases import find_releases
from ..errors import NotFound
from ..lookup import published_release, release_at
from ..rendering import FOR_EVER, file_reply, render
from ..site import ThisSite

FEED_ENTRIES = 100

router = APIRouter()


@router.get("/files/{key:path}", response_class=Response)
def get_file(site: ThisSite, key: str) -> Response:
    """A published file: index.json, <series>/latest.csv, keys/<id>.pem, or one of a release's."""
    folder, _, name = key.rpartition("/")
    with site.store.database.read() as connection:
        if key == "index.json":
            return file_reply(key, index_json(find_releases(connection, statuses=PUBLIC)), key)
        if name.endswith(".pem"):
            keys = {public_key_path(key_id): pem for key_id, pem in known_keys(connection).items()}
            if key in keys:
                return file_reply(name, keys[key].encode(), name, FOR_EVER)
        release = release_at(connection, folder)
    headers = {"Longcurve-Release": release.path}
    if key == f"{release.series}/latest.csv":
        return file_reply(name, read_file(site.store, release, CURVES), f"{release.series}-{name}", headers)
    if folder != release.path or name not in (*release.files, MANIFEST):
        raise NotFound
    assert release.manifest is not None
    content = release.manifest.encode() if name == MANIFEST else read_file(site.store, release, name)
    # Saved under its own name, by which `verify` finds it.
    return file_reply(name, content, name, headers | FOR_EVER)


@router.get("/feed.xml", response_class=Response)
def get_feed(request: Request, site: ThisSite, series: str = "") -> Response:
    """An Atom feed of the latest releases and corrections, of one series or all."""
    with site.store.database.read() as connection:
        if series:
            published_release(connection, series)
        releases = public_releases.recently_published(connection, FEED_ENTRIES, series or None)
        titles = {
            latest.series: public_releases.series_of(connection, latest).title
            for latest in public_releases.latest_of_each_series(connection)
        }
    context = {"releases": releases, "titles": titles, "series": series, "origin": site.origin(request)}
    # Not made from the host, so that readers see nothing twice when the site moves.
    feed = render(request, "feed.xml", **context, identifier=partial(uuid.uuid5, uuid.NAMESPACE_URL))
    return Response(feed, media_type="application/atom+xml; charset=utf-8")
