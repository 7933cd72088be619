"""Making a draft of any kind: gather its makings, render it, and put it up for review."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

from ....core.errors import Refusal
from ....core.review.findings import BLOCKING, Finding
from ....core.review.release import DRAFTS, FileDigest, Release, Status, checked_name
from ....core.review.subjects import Subject
from ....infra.database import audit
from ....infra.database.releases import (
    find_publications,
    findings_of,
    insert_release,
    particulars_digest,
    update_release,
)
from ....infra.database.work import Kind, add_work
from ....infra.digests import sha256
from ....infra.publisher_profile import profile_files
from ....infra.store import Store
from .changes import changes_since, verdict_on
from .kinds import makings_type
from .kinds.makings import Makings, Rendered
from .rule_changes import note_rule_changes
from .stored import draft_digest, file_problems

MOST_ATTEMPTS = 4


class Outcome(StrEnum):
    DRAFTED = "drafted"
    UNCHANGED = "unchanged"  # the draft that was there stands
    AS_PUBLISHED = "as published"  # no published figure would change


@dataclass(frozen=True)
class Built:
    release: Release
    outcome: Outcome
    findings: list[Finding]


def build(store: Store, series: str, month: Subject, by: str, *, automatic: bool = False) -> Built:
    """The same rules and inputs make no new draft. An automatic build leaves a rejected one rejected."""
    return draft_from(store, lambda: makings_type(month).today(store, series, month), by, automatic=automatic)


def draft_from(store: Store, gather: Callable[[], Makings], by: str, *, automatic: bool = False) -> Built:
    """The slow work is done outside the write lock, and starts over if the store has moved on meanwhile."""
    by = checked_name(by)
    note_rule_changes(store)
    for _ in range(MOST_ATTEMPTS):
        makings = gather()
        waiting = makings.neighbours.waiting
        if repeated := _repeated(makings, automatic):
            result = _keep_published(makings, repeated, by)
        elif waiting and _will_do(makings, waiting, automatic):
            with store.database.read() as connection:
                result = Built(waiting, Outcome.UNCHANGED, findings_of(connection, waiting))
        else:
            result = _put_up(makings, by)
        if result:
            return result
    raise Refusal(
        f"{makings.series} {makings.subject} kept changing while it was being built. Build it again."
    )


def with_files(store: Store, draft: Release, rendered: Rendered) -> Release:
    """Write the draft's files. They are named by their digest, so they disturb no other draft."""
    contents = rendered.contents
    files = {name: FileDigest(sha256=sha256(own), bytes=len(own)) for name, own in contents.items()}
    is_blocked = any(finding.severity is BLOCKING for finding in rendered.findings)
    draft = replace(draft, files=files, status=Status.BLOCKED if is_blocked else Status.IN_REVIEW)
    draft = replace(draft, digest=draft_digest(draft))
    for name, content in contents.items():
        store.storage.write(draft.draft_key(name), content)
    return draft


def _repeated(makings: Makings, automatic: bool) -> Release | None:
    """The revision in force, if a draft would repeat it. Only a person drafts retracted figures again."""
    published, _, _, retracted = makings.neighbours
    in_force = [published] if published and published.status is Status.PUBLISHED else []
    return next(filter(makings.repeats, [*in_force, *(retracted if automatic else ())]), None)


def _keep_published(makings: Makings, published: Release, by: str) -> Built | None:
    """The figures are back to what was published, so a waiting correction has lost its reason."""
    if draft := makings.neighbours.waiting:
        _refuse_if_approved(draft)
        with makings.store.database.write() as connection:
            if not makings.is_current(connection):
                return None
            update_release(connection, draft, status=Status.REPLACED)
            audit.record(connection, by, "dropped draft", str(draft), draft=draft.digest)
    return Built(published, Outcome.AS_PUBLISHED, makings.remarks(published))


def _will_do(makings: Makings, waiting: Release, automatic: bool) -> bool:
    """A person who asks also reopens a rejected draft, and renews one whose report would read otherwise."""
    store, changes = makings.store, changes_since(makings.store, waiting, makings)
    is_stale = verdict_on(store, waiting, changes).draft_again
    if waiting.status is Status.APPROVED:
        if is_stale or (changes.in_sources and (waiting.publishing_since or not automatic)):
            _refuse_if_approved(waiting)
        return True
    if waiting.status is Status.REJECTED:
        return automatic and not is_stale
    is_alike = automatic or makings.draft("").fingerprint == waiting.fingerprint
    return is_alike and not is_stale and not any(file_problems(store, waiting))


def _put_up(makings: Makings, by: str) -> Built | None:
    store, draft = makings.store, makings.draft(by)
    rendered = makings.rendered(draft)
    if rendered.contents:
        rendered.contents.update(profile_files(makings.profile))
    draft = with_files(store, draft, rendered)
    draft = replace(draft, contributors=sorted({*draft.contributors, *_earlier_builders(makings, draft)}))
    with store.database.write() as connection:
        if not makings.is_current(connection):
            return None
        if replaced := makings.neighbours.waiting:
            update_release(connection, replaced, status=Status.REPLACED)
        draft = insert_release(connection, draft, makings.sources, rendered.dossier, rendered.findings)
        detail = {
            "draft": draft.digest,
            "status": draft.status,
            "replaces": replaced.digest if replaced else None,
            "release_id": draft.id,
            "particulars_sha256": particulars_digest(connection, draft),
        }
        audit.record(connection, draft.prepared_by, "built", str(draft), **detail)
        add_work(connection, Kind.DRAFTED, draft.id)
    return Built(draft, Outcome.DRAFTED, list(rendered.findings))


def _earlier_builders(makings: Makings, draft: Release) -> set[str]:
    """Having others press "build" must not let anyone approve what they once built themselves."""
    with makings.store.database.read() as connection:
        earlier = find_publications(connection, draft.series, draft.month, [Status.REPLACED, *DRAFTS])
    return {
        each.prepared_by
        for each in earlier
        if each.inputs_sha256 == draft.inputs_sha256
        and (each.rules_sha256 == draft.rules_sha256 or not changes_since(makings.store, each, makings).rules)
    }


def _refuse_if_approved(release: Release) -> None:
    if release.publishing_since:
        raise Refusal(f"{release} is on its way out. If that was cut short, approve it again; then build.")
    if release.status is Status.APPROVED:
        raise Refusal(
            f"{release} is approved and on its way out, and its inputs or rules have changed since. Reject "
            "it to build it anew. It is held while a fresh build would change a figure."
        )
