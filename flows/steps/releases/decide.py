"""A supervisor's decision on a draft."""

import datetime as dt
import json

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.months import Month
from ....core.review.release import Release, Status, checked_name, checked_note, same_person
from ....infra import signing
from ....infra.clock import iso, now
from ....infra.database import audit
from ....infra.database.releases import find_releases, findings_of, sources_of, update_release
from ....infra.database.row_codec import read_snapshot
from ....infra.database.stored_inputs import rows_of_file, stored_files
from ....infra.database.tables import input_files
from ....infra.database.work import Kind, add_work
from ....infra.downloads import MANIFEST_FORMAT
from ....infra.store import Store
from .keys import current_key, register_key
from .recovery import require_room, take_over
from .stored import MANIFEST, manifest_fields, read_file


def approve(
    store: Store,
    series: str,
    month: Month,
    by: str,
    note: str | None = None,
    draft: str | None = None,
    at: dt.datetime | None = None,
) -> Release:
    """Record the approval and sign the manifest; `publish` then does the rest. A repeat is harmless."""
    by, note = checked_name(by), checked_note(note)
    with store.database.write() as connection:
        release = _newest(connection, series, month)
        release.require_digest(draft)
        if release.status in (Status.APPROVED, Status.PUBLISHED):
            return _approved_before(release, by, at)
        release.require_approvable(by, note, findings_of(connection, release))
        if names := ", ".join(withdrawn_inputs(connection, release)):
            raise Refusal(f"{release} was built from {names}, which has been withdrawn. Build it again.")
        for name in release.files:
            read_file(store, release, name)

        key = current_key(store, connection)
        register_key(connection, key.public_key(), by)
        add_work(connection, Kind.APPROVED, release.id)
        if (published := store.storage.read(release.public_key(MANIFEST))) is not None:
            return take_over(store, connection, release, published, by)
        require_room(store, connection, release)

        detail = {"draft": release.digest, "note": note, "release_at": iso(at) if at else None}
        entry = audit.record(connection, by, "approved", str(release), **detail)
        release = update_release(connection, release, decided_by=by, decided_at=entry.at, note=note)
        # The entry's digest ties the trail so far to something public and signed.
        manifest = {"format": MANIFEST_FORMAT, **manifest_fields(release), "audit_sha256": entry.sha256}
        text = json.dumps(signing.signed(manifest, key), indent=2) + "\n"
        return update_release(connection, release, status=Status.APPROVED, release_at=at, manifest=text)


def reject(store: Store, series: str, month: Month, by: str, note: str, draft: str | None = None) -> Release:
    """It also calls back an approved release whose publication has not begun."""
    by, reason = checked_name(by), checked_note(note)
    with store.database.write() as connection:
        release = _newest(connection, series, month)
        release.require_digest(draft)
        release.require_rejectable(reason)
        audit.record(connection, by, "rejected", str(release), draft=release.digest, note=reason)
        decision = {"decided_by": by, "decided_at": now(), "note": reason}
        return update_release(
            connection, release, status=Status.REJECTED, release_at=None, manifest=None, **decision
        )


def _newest(connection: sa.Connection, series: str, month: Month) -> Release:
    releases = find_releases(connection, series, month)
    if not releases:
        raise Refusal(f"There is no draft of {series} {month}. Make one with `longcurve build`.")
    return releases[-1]


def _approved_before(release: Release, by: str, at: dt.datetime | None) -> Release:
    if release.status is Status.PUBLISHED and not same_person(by, release.decided_by or ""):
        raise Refusal(
            f"{release} is already published, approved by {release.decided_by}. No draft is waiting."
        )
    if at and at != release.release_at and not release.publishing_since:
        raise Refusal(
            f"{release} is already approved, for another time. To change that, reject it and build again."
        )
    return release


def withdrawn_inputs(connection: sa.Connection, release: Release) -> list[str]:
    """The names of the files that it was built from and that are out of use now."""
    sources = sources_of(connection, release)
    if sources is None:
        raise Refusal(f"The stored rules and inputs of {release} are missing. Run `longcurve verify`.")
    names = []
    for source in sources.files:
        readings = stored_files(connection, input_files.c.sha256 == source.sha256)
        in_use = [file for file in readings if file.withdrawn_at is None]
        if len(in_use) < len(readings):
            # The same bytes may be back, read with other --as options, and then they are other rows.
            rows = (row for file in in_use for row in rows_of_file(connection, file))
            if len(set(read_snapshot(sources.inputs)).intersection(rows)) < source.rows_used:
                names.append(source.name)
    return names
