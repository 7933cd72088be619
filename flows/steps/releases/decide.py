"""A supervisor's decision on a draft."""

import datetime as dt
import json

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.months import Month, Year
from ....core.review.release import Release, Status, checked_name, checked_note, same_person
from ....infra import signing
from ....infra.clock import iso, now
from ....infra.database import audit
from ....infra.database.releases import find_releases, findings_of, update_release
from ....infra.database.work import Kind, add_work
from ....infra.downloads import MANIFEST_FORMAT
from ....infra.store import Store
from .evaluate import inputs_have_changed
from .holds import hold_of
from .keys import current_key, register_key
from .recovery import require_room, take_over
from .standing_ufrs import require_standing_ufrs
from .stored import MANIFEST, manifest_fields, read_file, read_sources, rules_and_data
from .withdrawals import withdrawers, withdrawn_inputs

# A time of release that is further back is a slip, such as a wrong day or zone, and not a slow hand.
LONGEST_PAST = dt.timedelta(hours=1)


def approve(
    store: Store,
    series: str,
    month: Month,
    by: str,
    note: str | None = None,
    draft: str | None = None,
    at: dt.datetime | None = None,
    *,
    only_if_current: bool = False,
) -> Release:
    """Record the approval and sign the manifest; `publish` then does the rest. A repeat is harmless.

    With `only_if_current`, a draft whose inputs have changed since it was built is refused.
    """
    by, note = checked_name(by), checked_note(note)
    with store.database.write() as connection:
        release = _newest(connection, series, month)
        release.require_digest(draft)
        if release.status in (Status.APPROVED, Status.PUBLISHED):
            return _approved_before(store, release, by, at)
        release.require_approvable(by, note, findings_of(connection, release))
        _require_time_ahead(at)
        _require_sound_inputs(store, connection, release, by, only_if_current)
        require_standing_ufrs(store, connection, release)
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
        entry = audit.record(connection, by, "rejected", str(release), draft=release.digest, note=reason)
        decision = {"decided_by": by, "decided_at": entry.at, "note": reason}
        return update_release(
            connection, release, status=Status.REJECTED, release_at=None, manifest=None, **decision
        )


def drafting_command(period: Month) -> str:
    return "`longcurve ufr announce`" if isinstance(period, Year) else "`longcurve build`"


def _newest(connection: sa.Connection, series: str, month: Month) -> Release:
    releases = find_releases(connection, series, month)
    if not releases:
        raise Refusal(f"There is no draft of {series} {month}. Make one with {drafting_command(month)}.")
    return releases[-1]


def _require_time_ahead(at: dt.datetime | None) -> None:
    if at and at < now() - LONGEST_PAST:
        raise Refusal(
            f"{at.astimezone(dt.UTC):%Y-%m-%d %H:%M} UTC is more than an hour past; it is now "
            f"{now():%Y-%m-%d %H:%M} UTC. Give a later time, or none to publish at once."
        )


def _require_sound_inputs(
    store: Store, connection: sa.Connection, draft: Release, by: str, only_if_current: bool
) -> None:
    if names := ", ".join(withdrawn_inputs(connection, draft)):
        raise Refusal(f"{draft} was built from {names}, which has been withdrawn. Build it again.")
    # A withdrawal after the build is not among the draft's contributors.
    rules, _ = rules_and_data(read_sources(store, draft))
    if any(same_person(by, name) for name in withdrawers(connection, rules)):
        raise Refusal(f"{by} withdrew data of {draft.month}, so someone else must approve {draft}.")
    if only_if_current and inputs_have_changed(store, draft):
        raise Refusal(
            f"The inputs of {draft.series} {draft.month} have changed since this draft was built, and it "
            "does not have the change. Build it again, and review the new draft."
        )


def _approved_before(store: Store, release: Release, by: str, at: dt.datetime | None) -> Release:
    if release.status is Status.PUBLISHED and not same_person(by, release.decided_by or ""):
        raise Refusal(
            f"{release} is already published, approved by {release.decided_by}. No draft is waiting."
        )
    if at and at != release.release_at and not release.publishing_since:
        raise Refusal(
            f"{release} is already approved, for another time. To change that, reject it and build again."
        )
    if hold := hold_of(store, release):
        raise hold.refusal()
    return release
