"""`verify`'s checks on what else is under public/: the index, latest.csv, the keys, and nothing more."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

from ....core.review.release import PUBLIC, Release, Status
from ....core.review.subjects import NOTICE
from ....infra.clock import now
from ....infra.database.read_only import without_writers
from ....infra.database.releases import find_publications
from ....infra.digests import sha256
from ....infra.store import Store
from ..releases.keys import known_keys, public_key_path
from ..releases.public_index import INDEX_KEY, index_json, latest_key, latest_month, read_index
from ..releases.stored import CURVES, MANIFEST, fault_of

# A publication takes seconds. One that is older than this has been cut short.
LONGEST_PUBLICATION = dt.timedelta(minutes=10)

Allowed = dict[str, set[str | None]]  # the digests that each key may have; None if it may be absent


def public_problems(store: Store) -> Iterator[str]:
    # Under the write lock, since a publication rewrites the index while it holds that.
    with without_writers(store.database) as connection:
        found = find_publications(connection, statuses=(*PUBLIC, Status.APPROVED))
        begun = [release for release in found if release.status in PUBLIC or release.publishing_since]
        listed = read_index(store)
        allowed = _allowed_listings(begun, set(listed)) | _allowed_keys(begun, known_keys(connection))
        present = {stored.key for stored in store.storage.list("public/")}
        contents = {key: store.storage.read(key) for key in allowed}
    for release in begun:
        since = release.publishing_since
        if release.status is Status.APPROVED and since and now() - since > LONGEST_PUBLICATION:
            yield f"the publication of {release} was cut short: approve it again"
    for key, content in contents.items():
        if (None if content is None else sha256(content)) not in allowed[key]:
            yield f"{store.storage.location(key)} {fault_of(content)}"
    for path in sorted(listed.keys() - {release.path for release in begun}):
        yield f"index.json lists {path}, which the database lacks. After a restore, follow docs/backup.md"
    own = {release.public_key(name) for release in begun for name in (*release.files, MANIFEST)}
    for key in sorted(present - own - allowed.keys()):
        yield f"{store.storage.location(key)} is public, and the database has no approval of it"


def _allowed_listings(begun: list[Release], listed: set[str]) -> Allowed:
    """A release on its way out may be listed already, or not yet."""
    under_way = [each for each in begun if each.status is Status.APPROVED and each.published_at]

    def listing(finished: list[Release]) -> list[Release]:
        """A retraction marks its revision in the database just before the index is written."""
        unmarked = {each.last_month_id for each in under_way if each.kind is NOTICE and each not in finished}
        shown = (each for each in begun if each.status in PUBLIC or each in finished)
        return [replace(each, status=Status.PUBLISHED) if each.id in unmarked else each for each in shown]

    due, allowed = listing([each for each in under_way if each.path in listed]), Allowed()
    for series in {each.series for each in begun}:
        latest = (
            latest_month(listing(finished), series)
            for finished in ([], under_way, *([each] for each in under_way))
        )
        allowed[latest_key(series)] = {each.files[CURVES]["sha256"] if each else None for each in latest}
    return allowed | ({INDEX_KEY: {sha256(index_json(due))}} if due else {})


def _allowed_keys(begun: list[Release], keys: dict[str, str]) -> Allowed:
    """A key is published with the first release that it signs."""
    allowed: Allowed = {}
    for key_id, pem in keys.items():
        needed = any(release.published_at and key_id in (release.manifest or "") for release in begun)
        allowed[f"public/{public_key_path(key_id)}"] = {sha256(pem)} if needed else {sha256(pem), None}
    return allowed
