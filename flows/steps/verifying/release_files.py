"""`verify`'s checks on each release and draft."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from ....core.review.release import PUBLIC, Release, Status
from ....infra.database.audit import Entry
from ....infra.database.releases import particulars_digest
from ....infra.store import Store
from ..releases.keys import trusted_manifest
from ..releases.kinds import makings_type
from ..releases.stored import (
    MANIFEST,
    draft_digest,
    fault_of,
    manifest_differences,
    read_sources,
)


@dataclass(frozen=True)
class Trail:
    """What the audit trail says of releases."""

    built: dict[int, Entry]  # by the release's id
    published: dict[str, Entry]  # by its name
    approvals: set[str]  # the digests by which manifests refer to them

    @classmethod
    def of(cls, entries: list[Entry]) -> "Trail":
        return cls(
            {entry.details.get("release_id", 0): entry for entry in entries if entry.action == "built"},
            {entry.subject: entry for entry in entries if entry.action == "published"},
            {entry.sha256 for entry in entries if entry.action == "approved"}
            | {entry.details.get("approval", "") for entry in entries if entry.action == "recovered"},
        )


def unaccounted(trail: Trail, releases: list[Release], retracted: Collection[int] = ()) -> Iterator[str]:
    """`retracted` are the ids of the revisions that a published notice retracts."""
    for release_id in sorted(trail.built.keys() - {release.id for release in releases}):
        entry = trail.built[release_id]
        yield f"{entry.subject} was built (audit entry {entry.id}), and is missing from the database"
    public = {str(release): release for release in releases if release.status in PUBLIC}
    for name in sorted(trail.published.keys() - public.keys()):
        yield f"{name} was published (audit entry {trail.published[name].id}), and is no longer listed so"
    newest = {(release.series, release.month): release for release in public.values()}
    for name, release in public.items():
        if name not in trail.published:
            yield f"{name}: the audit entry of its publication is missing"
        is_superseded = release.kind.supersedes and release is not newest[release.series, release.month]
        status = Status.SUPERSEDED if is_superseded else Status.PUBLISHED
        if release.status is not (Status.RETRACTED if release.id in retracted else status):
            yield f"{name}: its status has been altered to {release.status}"


def record_problems(store: Store, release: Release, trail: Trail, keys: dict[str, str]) -> Iterator[str]:
    """The release's rows, against its audit entry and its manifest."""
    with store.database.read() as connection:
        particulars = particulars_digest(connection, release)
    if release.id not in trail.built:
        yield f"{release}: the audit entry of its build is missing"
    elif particulars != trail.built[release.id].details.get("particulars_sha256"):
        yield f"{release}: its findings, UFRs, list of input files or contributors have been altered"
    if release.digest != draft_digest(release):
        yield f"{release}: its digests in the database have been altered"
    if release.status in (*PUBLIC, Status.APPROVED):
        yield from _manifest_problems(store, release, trail, keys)
    read_sources(store, release)


def number_problems(store: Store, release: Release) -> Iterator[str]:
    if release.files:
        for problem in makings_type(release.month).figure_problems(store, release):
            yield f"{release}: {problem}"


def _manifest_problems(store: Store, release: Release, trail: Trail, keys: dict[str, str]) -> Iterator[str]:
    text, key = (release.manifest or "").encode(), release.public_key(MANIFEST)
    if release.published_at and (content := store.storage.read(key)) != text:
        yield f"{store.storage.location(key)} {fault_of(content)}"
    manifest = trusted_manifest(text, keys)
    if manifest is None:
        yield f"{release}: its manifest in the database is not signed by a key of this store"
        return
    if manifest["audit_sha256"] not in trail.approvals:
        yield f"{release}: the audit entry of its approval is missing or has been rewritten"
    for name in manifest_differences(release, manifest):
        yield f"{release}: the database's {name} is not the manifest's"
