"""`verify`'s checks on the stored inputs."""

from collections.abc import Iterator

from ....core.review.release import same_person
from ....infra.database.audit import Entry
from ....infra.database.row_codec import plain_batches, rows_digest
from ....infra.database.stored_inputs import StoredFile, rows_of_file
from ....infra.digests import sha256
from ....infra.store import Store
from ..releases.stored import fault_of


def unaccounted(entries: list[Entry], files: list[StoredFile]) -> Iterator[str]:
    """The files must be as the audit trail, newest first, says they were left."""
    histories: dict[int, list[Entry]] = {}
    for entry in entries:
        if entry.action in ("ingested", "withdrew") and (file_id := entry.details.get("file_id")):
            histories.setdefault(file_id, []).append(entry)
    for file in files:
        history = histories.pop(file.id, [])
        arrivals = [entry for entry in history if entry.action == "ingested"]
        if not arrivals:
            yield f"input {file.name} has no audit entry"
            continue
        recorded = {**arrivals[-1].details, "sequence": arrivals[0].details["sequence"]}
        agrees = {
            "its digests": (file.sha256, file.rows_sha256) == (recorded["sha256"], recorded["rows_sha256"]),
            "its warnings": file.warnings == recorded["warnings"],
            "which files it supersedes": file.sequence == recorded["sequence"],
            "whether it is withdrawn": (history[0].action == "withdrew") == (file.withdrawn_at is not None),
            "who supplied it": all(
                any(same_person(entry.actor, name) for name in file.suppliers) for entry in arrivals
            ),
        }
        for what in (what for what, is_same in agrees.items() if not is_same):
            yield f"input {file.name}: the database and the audit trail differ on {what}"
    for entry, *_ in histories.values():
        yield f"input {entry.subject} (audit entry {entry.id}) is missing from the database"


def file_problems(store: Store, file: StoredFile) -> Iterator[str]:
    content = store.storage.read(file.key)
    if content is None or sha256(content) != file.sha256:
        yield f"input {file.name}: {store.storage.location(file.key)} {fault_of(content)}"
    with store.database.read() as connection:
        digest = rows_digest(file.kind, plain_batches(file.kind, rows_of_file(connection, file)))
    if digest != file.rows_sha256:
        yield f"input {file.name} ({file.sha256[:16]}): its rows in the database have been altered or removed"
