"""`index.json` and each series' `latest.csv`: the only public files that are ever rewritten."""

import datetime as dt
import json
from collections.abc import Sequence

import sqlalchemy as sa

from ....core.review.release import PUBLIC, Release, Status
from ....infra.clock import iso
from ....infra.database.releases import find_releases
from ....infra.store import Store

INDEX_KEY = "public/index.json"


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


def read_index(store: Store) -> dict[str, dt.datetime]:
    """When each listed release was published, by its path. A damaged index lists nothing."""
    try:
        entries = json.loads(store.storage.read(INDEX_KEY) or b"")["releases"]
        return {str(entry["path"]): dt.datetime.fromisoformat(entry["published_at"]) for entry in entries}
    except (ValueError, TypeError, KeyError):
        return {}
