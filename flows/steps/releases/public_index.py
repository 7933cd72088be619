"""`index.json` and each series' `latest.csv`: the only public files that are ever rewritten."""

import datetime as dt
import json
from collections.abc import Sequence

import sqlalchemy as sa

from ....core.review.release import PUBLIC, Release, Status
from ....core.review.subjects import MONTH
from ....infra.clock import iso
from ....infra.database.releases import find_publications
from ....infra.store import Store

INDEX_KEY = "public/index.json"


def latest_key(series: str) -> str:
    return f"public/{series}/latest.csv"


def complete_releases(connection: sa.Connection) -> list[Release]:
    """Those whose files and manifest are all in public/."""
    found = find_publications(connection, statuses=(*PUBLIC, Status.APPROVED))
    return [release for release in found if release.published_at]


def index_json(releases: Sequence[Release]) -> bytes:
    """A retracted revision and those before it are listed apart: released clients ignore the status."""
    newest = {(release.series, release.month): release.revision for release in releases}
    retracted = {
        (each.series, each.month): each.revision for each in releases if each.status is Status.RETRACTED
    }
    # Each other list comes with its first entry, so that an index from before that kind still verifies.
    index: dict[str, list[dict[str, object]]] = {"releases": []}
    for release in releases:
        subject = (release.series, release.month)
        is_superseded = release.kind.supersedes and release.revision < newest[subject]
        status = Status.SUPERSEDED if is_superseded else Status.PUBLISHED
        is_gone = release.revision <= retracted.get(subject, 0)
        index.setdefault("retracted" if is_gone else release.kind.listed_under, []).append(
            {
                "series": release.series,
                **release.label,
                "revision": release.revision,
                "status": (release.status if release.status is Status.RETRACTED else status).value,
                "published_at": iso(release.published_at) if release.published_at else None,
                "path": release.path,
            }
        )
    return (json.dumps(index, indent=1) + "\n").encode()


def latest_month(releases: Sequence[Release], series: str) -> Release | None:
    """Whose curves.csv is latest.csv. No earlier revision comes back in the place of a retracted one."""
    newest = {each.month: each for each in releases if each.series == series and each.kind is MONTH}
    return next((each for each in reversed(newest.values()) if each.status is not Status.RETRACTED), None)


def read_index(store: Store) -> dict[str, dt.datetime]:
    """When each listed release was published, by its path. A damaged index lists nothing."""
    try:
        index = json.loads(store.storage.read(INDEX_KEY) or b"")
        entries = [entry for listed in dict(index).values() for entry in listed]
        return {str(entry["path"]): dt.datetime.fromisoformat(entry["published_at"]) for entry in entries}
    except (ValueError, TypeError, KeyError):
        return {}
