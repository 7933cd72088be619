"""A supervisor's decision on a draft."""

import datetime as dt
import json

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.review.policy import Verdict, require_approval
from ....core.review.release import LONGEST_NOTE, Release, Status, checked_name, checked_note, same_person
from ....core.review.subjects import Subject, kind_of
from ....infra import signing
from ....infra.clock import iso, now
from ....infra.database import audit
from ....infra.database.releases import find_publications, findings_of, update_release
from ....infra.database.work import Kind, add_work
from ....infra.downloads import MANIFEST_FORMAT
from ....infra.store import Store
from .changes import verdict_on
from .decision_trail import CALLED_BACK
from .holds import Hold
from .keys import current_key, register_key
from .kinds import makings_type
from .recovery import require_room, take_over
from .stored import MANIFEST, manifest_fields, read_file

# A time of release that is further back is a slip, such as a wrong day or zone, and not a slow hand.
LONGEST_PAST = dt.timedelta(hours=1)
_DECIDED = (Status.APPROVED, Status.PUBLISHED)


def approve(
    store: Store,
    series: str,
    month: Subject,
    by: str,
    note: str | None = None,
    draft: str | None = None,
    at: dt.datetime | None = None,
    *,
    only_if_current: bool = False,
) -> Release:
    """Record the approval and sign the manifest; `publish` then does the rest. A repeat is harmless.

    With `only_if_current`, a draft whose inputs have changed is refused even if its figures stand.
    """
    by, note = checked_name(by), checked_note(note)
    with store.database.read() as connection:
        seen = _newest(connection, series, month)
    _verdict(store, seen)  # the slow part, which is remembered, before taking the lock
    with store.database.write() as connection:
        release = _newest(connection, series, month)
        release.require_digest(draft)
        verdict = _verdict(store, release)
        if release.status in _DECIDED and not verdict.awaits_approval:
            return _approved_before(release, verdict, by, note, at)
        if (public := store.storage.read(release.public_key(MANIFEST))) is not None:
            return _recovered(store, connection, release, public, by)
        if verdict.awaits_approval and same_person(by, release.decided_by or ""):
            note = note or release.note
        require_approval(release, verdict, by, note, findings_of(connection, release))
        if only_if_current and verdict.changes.inputs:
            raise Refusal(f"The inputs of {release} have changed since this draft was built. Build it again.")
        _require_time_ahead(at)
        note = note or (makings_type(month).default_note(store, release) or "")[:LONGEST_NOTE] or None
        return _signed(store, connection, release, by, note, at)


def reject(
    store: Store,
    series: str,
    month: Subject,
    by: str,
    note: str,
    draft: str | None = None,
    *,
    may_call_back: bool = True,
) -> Release:
    """It also calls back an approved release whose publication has not begun."""
    by, reason = checked_name(by), checked_note(note)
    with store.database.write() as connection:
        release = _newest(connection, series, month)
        release.require_digest(draft)
        release.require_rejectable(reason)
        is_approved = release.status is Status.APPROVED
        if is_approved and not may_call_back:
            raise Refusal(f"{release.decided_by} has approved {release} meanwhile. To stop it, call it back.")
        action = CALLED_BACK if is_approved else "rejected"
        entry = audit.record(connection, by, action, str(release), draft=release.digest, note=reason)
        decision = {"decided_by": by, "decided_at": entry.at, "note": reason}
        return update_release(
            connection, release, status=Status.REJECTED, release_at=None, manifest=None, **decision
        )


def drafting_command(period: Subject) -> str:
    return f"`longcurve {kind_of(period).command}`"


def _newest(connection: sa.Connection, series: str, subject: Subject) -> Release:
    releases = find_publications(connection, series, subject)
    if not releases:
        raise Refusal(f"There is no draft of {series} {subject}. Make one with {drafting_command(subject)}.")
    return releases[-1]


def _verdict(store: Store, release: Release) -> Verdict:
    return verdict_on(store, release) if release.status in (Status.IN_REVIEW, Status.APPROVED) else Verdict()


def _require_time_ahead(at: dt.datetime | None) -> None:
    if at and at < now() - LONGEST_PAST:
        raise Refusal(
            f"{at.astimezone(dt.UTC):%Y-%m-%d %H:%M} UTC is more than an hour past; it is now "
            f"{now():%Y-%m-%d %H:%M} UTC. Give a later time, or none to publish at once."
        )


def _signed(
    store: Store,
    connection: sa.Connection,
    release: Release,
    by: str,
    note: str | None,
    at: dt.datetime | None,
) -> Release:
    for name in release.files:
        read_file(store, release, name)
    key = current_key(store, connection)
    register_key(connection, key.public_key(), by)
    add_work(connection, Kind.APPROVED, release.id)
    require_room(store, connection, release)
    detail = {"draft": release.digest, "note": note, "release_at": iso(at) if at else None}
    entry = audit.record(connection, by, "approved", str(release), **detail)
    release = update_release(connection, release, decided_by=by, decided_at=entry.at, note=note)
    # The entry's digest ties the trail so far to something public and signed.
    manifest = {"format": MANIFEST_FORMAT, **manifest_fields(release), "audit_sha256": entry.sha256}
    text = json.dumps(signing.signed(manifest, key), indent=2) + "\n"
    return update_release(connection, release, status=Status.APPROVED, release_at=at, manifest=text)


def _recovered(store: Store, connection: sa.Connection, draft: Release, public: bytes, by: str) -> Release:
    """The public manifest has the note that answered its warnings, so none is needed again."""
    draft.require_approvable(by, "as published", findings_of(connection, draft))
    register_key(connection, current_key(store, connection).public_key(), by)
    add_work(connection, Kind.APPROVED, draft.id)
    return take_over(store, connection, draft, public, by)


def _approved_before(
    release: Release, verdict: Verdict, by: str, note: str | None, at: dt.datetime | None
) -> Release:
    """Anyone may finish a publication that is due. Otherwise, what would be dropped is refused."""
    passed_over = release.passes_over(by, note)
    if passed_over and release.status is Status.PUBLISHED:
        raise Refusal(f"{release} is already published, and no draft is waiting.", [passed_over])
    if at and at != release.release_at and not release.publishing_since:
        raise Refusal(
            f"{release} is already approved, for another time. To change that, reject it and build again."
        )
    if verdict.stops:
        raise Hold(release, tuple(verdict.stops)).refusal()
    if passed_over and note not in (None, release.note) and not release.is_due(now()):
        raise Refusal(passed_over)
    return release
