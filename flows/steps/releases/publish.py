"""Publishing an approved release: its files, then its manifest, and the index last.

A reader never meets half a release, and after a crash at any point running this again finishes it.
"""

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.review.release import Release, Status
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.releases import find_releases, get_release, update_release
from ....infra.database.work import Kind, add_work
from ....infra.store import Store
from .decision_trail import departures, lives
from .holds import hold_of, noted_hold
from .keys import known_keys, public_key_path, trusted_manifest
from .kinds import makings_type
from .public_index import INDEX_KEY, complete_releases, index_json, latest_key, latest_month, read_index
from .recovery import refuse_for, require_room
from .stored import CURVES, MANIFEST, manifest_differences, read_file


def publish(store: Store, release_id: int) -> Release:
    """Acts only on what the database calls approved, due and not held. Anything else is returned as it is."""
    with store.database.read() as connection:
        release, keys = get_release(connection, release_id), known_keys(connection)
    if not release.is_due(now()):
        return release
    contents = _approved_contents(store, release, keys)
    hold_of(store, release)  # the slow part, which is remembered, before taking the lock
    with store.database.write() as connection:
        release = get_release(connection, release_id)
        if not release.is_due(now()) or noted_hold(store, connection, release):
            return release
        _require_recorded_approval(connection, release)
        require_room(store, connection, release)
        # From here on it cannot be rejected.
        update_release(connection, release, publishing_since=release.publishing_since or now())

    for key, content in contents.items():
        store.storage.write_once(key, content)

    # Committed before the index is written, so that whoever writes it next lists this release too.
    with store.database.write() as connection:
        release = get_release(connection, release_id)
        moment = release.published_at or read_index(store).get(release.path) or now()
        makings_type(release.month).take_effect(
            connection, update_release(connection, release, published_at=moment)
        )
    with store.database.write() as connection:
        return _finish(store, connection, get_release(connection, release_id))


def _approved_contents(store: Store, release: Release, keys: dict[str, str]) -> dict[str, bytes]:
    """By key, in the order of writing. A status alone is no approval: the signature must cover the files."""
    text = (release.manifest or "").encode()
    manifest = trusted_manifest(text, keys)
    if manifest is None or manifest_differences(release, manifest):
        raise Refusal(f"{release} has no signed approval of its files. Run `longcurve verify`.")
    key_id = manifest["signature"]["key_id"]
    return {
        f"public/{public_key_path(key_id)}": keys[key_id].encode(),
        **{release.public_key(name): read_file(store, release, name) for name in release.files},
        release.public_key(MANIFEST): text,
    }


def _require_recorded_approval(connection: sa.Connection, release: Release) -> None:
    """The signature covers neither the time of release nor a call-back. The audit trail has both."""
    life = lives(audit.entries(connection, audit.is_about(str(release)))).get(release.id)
    if problems := list(departures(release, life)) if life else ["the audit entry of its build is missing"]:
        raise Refusal(f"{release} is not approved as the database has it. Run `longcurve verify`.", problems)


def _finish(store: Store, connection: sa.Connection, release: Release) -> Release:
    """Under the write lock, so that two publications cannot lose each other's entry."""
    if release.status is not Status.APPROVED:
        return release
    complete, listed = complete_releases(connection), read_index(store)
    lost = listed.keys() - {each.path for each in complete}
    if not lost:
        if latest := latest_month(complete, release.series):
            store.storage.write(latest_key(release.series), read_file(store, latest, CURVES))
        elif store.storage.read(latest_key(release.series)) is not None:
            store.storage.delete(latest_key(release.series))
        store.storage.write(INDEX_KEY, index_json(complete))
    elif release.path not in listed:
        refuse_for(lost)
    for earlier in find_releases(connection, release.series, release.month, [Status.PUBLISHED]):
        if release.kind.supersedes:
            update_release(connection, earlier, status=Status.SUPERSEDED)
    audit.record(connection, release.decided_by or "", "published", str(release), draft=release.digest)
    add_work(connection, Kind.PUBLISHED, release.id)
    add_work(connection, Kind.SERIES_CHANGED, "")  # other drafts and releases may now be behind
    return update_release(connection, release, status=Status.PUBLISHED)
