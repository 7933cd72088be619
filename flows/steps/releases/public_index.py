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
    found = find_releases(connection, statuses=(*PUBLIC, Status.APPROVED), with_announcements=True)
    return [release for release in found if release.published_at]


def index_json(releases: Sequence[Release]) -> bytes:
    newest = {(release.series, release.month): release.revision for release in releases}
    # "announcements" comes with the first one, so that an index of format 1 still verifies.
    index: dict[str, list[dict[str, object]]] = {"releases": []}
    for release in releases:
        is_newest = newest[release.series, release.month] == release.revision
        period = {"year": release.month.year} if release.is_announcement else {"month": str(release.month)}
        index.setdefault("announcements" if release.is_announcement else "releases", []).append(
            {
                "series": release.series,
                **period,
                "revision": release.revision,
                "status": "published" if is_newest else "superseded",
                "published_at": iso(release.published_at) if release.published_at else None,
                "path": release.path,
            }
        )
    return (json.dumps(index, indent=1) + "\n").encode()


def read_index(store: Store) -> dict[str, dt.datetime]:
    """When each listed release was published, by its path. A damaged index lists nothing."""
    try:
        index = json.loads(store.storage.read(INDEX_KEY) or b"")
        entries = [*index["releases"], *index.get("announcements", [])]
        return {str(entry["path"]): dt.datetime.fromisoformat(entry["published_at"]) for entry in entries}
    except (ValueError, TypeError, KeyError):
        return {}
