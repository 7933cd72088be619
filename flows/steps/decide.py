"""A supervisor's decision on a draft."""

import datetime as dt
import json

import sqlalchemy as sa

from ...core.errors import Refusal
from ...core.months import Month
from ...core.review.release import Release, Status, checked_name, checked_note, same_person
from ...infra import signing
from ...infra.clock import iso, now
from ...infra.database import audit
from ...infra.database.inputs import stored_files
from ...infra.database.releases import find_releases, findings_of, sources_of, update_release
from ...infra.database.tables import input_files
from ...infra.database.work import Kind, add_work
from ...infra.downloads import MANIFEST_FORMAT
from ...infra.store import Store
from .keys import register_key
from .records import read_file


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
        _require_inputs_in_use(connection, release)
        for name in release.files:
            read_file(store, release, name)

        key = signing.signing_key(store.settings)
        register_key(connection, key.public_key(), by)
        detail = {"draft": release.digest, "note": note, "release_at": iso(at) if at else None}
        entry = audit.record(connection, by, "approved", str(release), **detail)
        manifest = {
            "format": MANIFEST_FORMAT,
            "series": release.series,
            "month": str(release.month),
            "revision": release.revision,
            "supersedes": release.revision - 1 or None,
            "publisher": release.publisher,
            "prepared_by": release.prepared_by,
            "approved_by": by,
            "approved_at": iso(entry.at),
            "note": note,
            "software_version": release.software_version,
            "rules_sha256": release.rules_sha256,
            "inputs_sha256": release.inputs_sha256,
            "draft_sha256": release.digest,
            "audit_sha256": entry.sha256,  # ties the trail so far to something public and signed
            "files": release.files,
        }
        text = json.dumps(signing.signed(manifest, key), indent=2) + "\n"
        add_work(connection, Kind.APPROVED, release.id)
        decision = {"decided_by": by, "decided_at": entry.at, "note": note}
        return update_release(
            connection, release, status=Status.APPROVED, release_at=at, manifest=text, **decision
        )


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


def _require_inputs_in_use(connection: sa.Connection, release: Release) -> None:
    sources = sources_of(connection, release)
    used = {file.sha256: file.name for file in sources.files} if sources else {}
    in_use = stored_files(connection, input_files.c.sha256.in_(used), input_files.c.withdrawn_at.is_(None))
    if withdrawn := used.keys() - {file.sha256 for file in in_use}:
        names = ", ".join(sorted(used[digest] for digest in withdrawn))
        raise Refusal(f"{release} was built from {names}, which has been withdrawn. Build it again.")
