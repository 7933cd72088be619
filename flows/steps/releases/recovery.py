"""A database that is older than the storage, as after a restore.

Nothing new is published while public/ has a release that the database lacks. To mend that, the release is
built again from the same rules and inputs, and approving it takes over the manifest that is public.
"""

import datetime as dt
from collections.abc import Iterable
from typing import NoReturn

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.review.release import PUBLIC, Release, Status
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.releases import find_publications, update_release
from ....infra.store import Store
from .keys import known_keys, trusted_manifest
from .kinds import makings_type
from .public_index import read_index
from .stored import MANIFEST

_ADVICE = "Was the database restored from an older backup? Then follow docs/backup.md."


def require_room(store: Store, connection: sa.Connection, release: Release) -> None:
    """Publishing it must overwrite nothing, and drop nothing from the index. Hold the write lock."""
    present = {stored.key for stored in store.storage.list("public/")}
    if release.public_key(MANIFEST) in present:
        if store.storage.read(release.public_key(MANIFEST)) != (release.manifest or "").encode():
            raise Refusal(
                f"{release} is public already, by another approval, and is never overwritten. Reject this "
                f"one. {_ADVICE}"
            )
        return
    if not release.publishing_since:
        _require_folder_unused(store, release, present)
    manifests = (key for key in present if key.endswith(f"/{MANIFEST}"))
    public = {key.removeprefix("public/").removesuffix(f"/{MANIFEST}") for key in manifests}
    known = find_publications(connection, statuses=(*PUBLIC, Status.APPROVED))
    if lost := {*public, *read_index(store)} - {each.path for each in known if each.publishing_since}:
        refuse_for(lost)


def refuse_for(lost_paths: Iterable[str]) -> NoReturn:
    raise Refusal(
        f"The storage has published releases that the database lacks, so nothing new is published. {_ADVICE}",
        sorted(lost_paths),
    )


def take_over(store: Store, connection: sa.Connection, draft: Release, published: bytes, by: str) -> Release:
    """Record that the draft is the release with this public manifest. What is public stays as it is."""
    where = store.storage.location(draft.public_key(MANIFEST))
    manifest = trusted_manifest(published, known_keys(connection))
    if manifest is None:
        raise Refusal(f"{where} exists, is not signed by a key of this store, and is never overwritten.")
    figures = makings_type(draft.month).figures_file
    same = {
        "name": f"{manifest['series']} {manifest['month']} r{manifest['revision']}" == str(draft),
        "rules": manifest["rules_sha256"] == draft.rules_sha256,
        "inputs": manifest["inputs_sha256"] == draft.inputs_sha256,
        "figures": manifest["files"].get(figures) == draft.files[figures],
    }
    if differing := [what for what, is_same in same.items() if not is_same]:
        raise Refusal(
            f"{draft} is public already, and is never overwritten. This draft differs from it in its "
            f"{' and '.join(differing)}. {_ADVICE}"
        )
    audit.record(
        connection, by, "recovered", str(draft), draft=draft.digest, approval=manifest["audit_sha256"]
    )
    return update_release(
        connection,
        draft,
        status=Status.APPROVED,
        manifest=published.decode(),
        digest=manifest["draft_sha256"],
        decided_by=manifest["approved_by"],
        decided_at=dt.datetime.fromisoformat(manifest["approved_at"]),
        publishing_since=now(),
        published_at=read_index(store).get(draft.path) or now(),
        **{
            name: manifest[name] for name in ("files", "publisher", "prepared_by", "note", "software_version")
        },
    )


def _require_folder_unused(store: Store, release: Release, present: set[str]) -> None:
    if in_the_way := sorted(key for key in present if key.startswith(release.public_key(""))):
        raise Refusal(
            f"The folder of {release} has files but no manifest, so they were never released. Remove them, "
            "and approve it again:",
            map(store.storage.location, in_the_way),
        )
