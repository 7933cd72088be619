"""The published files.

A key is looked up in the database and never handed to the storage as it came, so nothing else can be reached.
"""

import io
import zipfile

from fastapi import APIRouter, Response

from ....core.review.release import PUBLIC, Release
from ....flows.steps.releases.keys import known_keys, public_key_path
from ....flows.steps.releases.public_index import index_json
from ....flows.steps.releases.stored import CURVES, MANIFEST, read_file
from ....infra.database.releases import find_publications
from ....infra.store import Store
from ..errors import NotFound
from ..lookup import publication_at, published_release
from ..rendering import FOR_EVER, file_reply
from ..site import ThisSite
from .feed import FEED_ENTRIES as FEED_ENTRIES
from .feed import get_feed as get_feed
from .replies import documented, saved_name

router = APIRouter()


@router.get("/files/{key:path}", response_class=Response, responses=documented(404, 500, 503, gives=["*/*"]))
def get_file(site: ThisSite, key: str) -> Response:
    """index.json, <series>/latest.csv, keys/<id>.pem, a file of a release, or all of them as <path>.zip."""
    folder, _, name = key.rpartition("/")
    with site.store.database.read() as connection:
        if key == "index.json":
            return file_reply(key, index_json(find_publications(connection, statuses=PUBLIC)), key)
        if name.endswith(".pem"):
            keys = {public_key_path(key_id): pem for key_id, pem in known_keys(connection).items()}
            if key in keys:
                return file_reply(name, keys[key].encode(), name, FOR_EVER)
        path = key.removesuffix(".zip") if name.endswith(".zip") else folder
        is_latest = name == "latest.csv"
        release = published_release(connection, folder) if is_latest else publication_at(connection, path)
    headers = {"Longcurve-Release": release.path}
    if is_latest:
        return file_reply(
            name, _content(site.store, release, CURVES), saved_name(release.path, CURVES), headers
        )
    if key == f"{release.path}.zip":
        headers |= FOR_EVER | {"Content-Type": "application/zip"}
        return file_reply(name, _zipped(site.store, release), f"{saved_name(release.path)}.zip", headers)
    if folder != release.path or name not in (*release.files, MANIFEST):
        raise NotFound
    content = _content(site.store, release, name)
    return file_reply(name, content, saved_name(release.path, name), headers | FOR_EVER)


def _content(store: Store, release: Release, name: str) -> bytes:
    assert release.manifest is not None
    return release.manifest.encode() if name == MANIFEST else read_file(store, release, name)


def _zipped(store: Store, release: Release) -> bytes:
    """The same bytes each time. The files have the names that the manifest gives them."""
    assert release.published_at is not None
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in (*sorted(release.files), MANIFEST):
            entry = zipfile.ZipInfo(name, release.published_at.timetuple()[:6])
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, _content(store, release, name), zipfile.ZIP_DEFLATED)
    return content.getvalue()
