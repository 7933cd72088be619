"""Publishing an approved release: its files, then its manifest, and the index last.

A reader never meets half a release, and after a crash at any point running this again finishes it.
"""

import json
from collections.abc import Sequence

import sqlalchemy as sa

from ...core.review.release import PUBLIC, Release, Status
from ...infra.clock import iso, now
from ...infra.database import audit
from ...infra.database.releases import find_releases, get_release, update_release
from ...infra.database.work import Kind, add_work
from ...infra.store import Store
from .keys import known_keys, public_key_path
from .records import CURVES, MANIFEST, read_file

INDEX_KEY = "public/index.json"


def publish(store: Store, release_id: int) -> Release:
    """Acts only on what the database calls approved and due. Anything else is returned as it stands."""
    with store.database.read() as connection:
        release, keys = get_release(connection, release_id), known_keys(connection)
    if not release.is_due(now()):
        return release
    contents = {name: read_file(store, release, name) for name in release.files}
    with store.database.write() as connection:
        release = get_release(connection, release_id)
        if not release.is_due(now()):
            return release
        # From here on it cannot be rejected.
        update_release(connection, release, publishing_since=release.publishing_since or now())

    assert release.manifest is not None
    key_id = json.loads(release.manifest)["signature"]["key_id"]
    store.storage.write_once(f"public/{public_key_path(key_id)}", keys[key_id].encode())
    for name, content in {**contents, MANIFEST: release.manifest.encode()}.items():
        store.storage.write_once(release.public_key(name), content)

    # Committed before the index is written, so that whoever writes it next lists this release too.
    with store.database.write() as connection:
        release = get_release(connection, release_id)
        update_release(connection, release, published_at=release.published_at or now())
    with store.database.write() as connection:
        return _list(store, connection, get_release(connection, release_id))


def latest_key(series: str) -> str:
    return f"public/{series}/latest.csv"


def complete_releases(connection: sa.Connection) -> list[Release]:
    """Those whose files and manifest are all in public/."""
    found = find_releases(connection, statuses=(*PUBLIC, Status.APPROVED))
    return [release for release in found if release.published_at]


def index_json(releases: Sequence[Release]) -> bytes:
    newest = {(release.series, release.month): release.revision for release in releases}
    entries = [
        {
            "series": release.series,
            "month": str(release.month),
            "revision": release.revision,
            "status": "published"
            if newest[release.series, release.month] == release.revision
            else "superseded",
            "published_at": iso(release.published_at) if release.published_at else None,
            "path": release.path,
        }
        for release in releases
    ]
    return (json.dumps({"releases": entries}, indent=1) + "\n").encode()


def _list(store: Store, connection: sa.Connection, release: Release) -> Release:
    """Under the write lock, so that two publications cannot lose each other's entry."""
    if release.status is not Status.APPROVED:
        return release
    complete = complete_releases(connection)
    newest = [each for each in complete if each.series == release.series][-1]
    store.storage.write(latest_key(release.series), read_file(store, newest, CURVES))
    store.storage.write(INDEX_KEY, index_json(complete))
    for earlier in find_releases(connection, release.series, release.month, [Status.PUBLISHED]):
        update_release(connection, earlier, status=Status.SUPERSEDED)
    audit.record(connection, release.decided_by or "", "published", str(release), draft=release.digest)
    add_work(connection, Kind.PUBLISHED, release.id)
    return update_release(connection, release, status=Status.PUBLISHED)
