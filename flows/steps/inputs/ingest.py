"""Taking input files into the store, and out of use again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.review.findings import public_text
from ....core.review.judgements import unmatched_judgements
from ....core.review.release import SHORTEST_DIGEST, checked_name, checked_note, same_person
from ....core.text import printable
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.row_codec import plain_batches, rows_digest
from ....infra.database.stored_inputs import (
    StoredFile,
    count_changes,
    input_key,
    insert_rows,
    next_inputs_version,
    stored_files,
)
from ....infra.database.tables import input_files, inserted_id
from ....infra.database.work import Kind, add_work
from ....infra.digests import canonical_json, sha256
from ....infra.readers import InputFile, read_each, read_inputs
from ....infra.store import Store
from ..releases.holds import note_holds
from ..rule_books.in_force import books_in_force


@dataclass(frozen=True)
class Arrival:
    """A file as it came, and as it was understood."""

    content: bytes
    options: Mapping[str, str]
    read: InputFile


@dataclass(frozen=True)
class Ingested:
    file: StoredFile
    read: InputFile
    new_rows: int
    superseding_rows: int  # those that changed the current value of their key


def read_arrivals(
    files: Sequence[tuple[str, bytes]], options: Mapping[str, str], *, unattended: bool = False
) -> list[Arrival]:
    """Read (name, content) pairs. If any is bad, all are refused, with every problem.

    A ZIP gives an arrival for each kind of file in it. No person answers for an `unattended` file.
    """

    def arrivals(name: str, content: bytes) -> list[Arrival]:
        reads = read_inputs(content, _plain_name(name), options)
        for read in reads:
            if read.kind == "liabilities":
                raise Refusal(f"{read.name} holds liabilities, which are not stored. Use `longcurve value`.")
            if read.kind == "judgements" and unattended:
                raise Refusal(
                    f"{read.name} holds judgements, which only a named person can supply. Upload it in the "
                    "review, or use `longcurve ingest --by NAME`."
                )
        return [Arrival(content, options, read) for read in reads]

    return [each for some in read_each(files, lambda file: arrivals(*file)) for each in some]


def ingest(store: Store, arrivals: Sequence[Arrival], by: str) -> list[Ingested]:
    """Store the files in one transaction, in order. A file that changes nothing is not stored twice."""
    by = checked_name(by)
    if judgements := [row for each in arrivals if each.read.kind == "judgements" for row in each.read.rows]:
        books, broken = books_in_force(store)
        judgements = [row for row in judgements if row.series not in broken]
        if unmatched := unmatched_judgements(judgements, books.values()):
            raise Refusal("Nothing is stored, since no rule book could apply these judgements:", unmatched)
    for arrival in arrivals:
        key = input_key(sha256(arrival.content))
        # The key is the content's digest, so writing over anything else there mends a damaged copy.
        if not store.storage.create(key, arrival.content) and store.storage.read(key) != arrival.content:
            store.storage.write(key, arrival.content)
    with store.database.write() as connection:
        stored = [_ingest_one(connection, arrival, by) for arrival in arrivals]
    note_holds(store)  # at once, so that no hold can come and go unrecorded
    return stored


def withdraw(store: Store, reference: str, note: str, by: str) -> list[StoredFile]:
    """Take a file out of use, by its digest or its name. What it superseded is current again."""
    by, reason = checked_name(by), checked_note(note)
    if not reason:
        raise Refusal("A withdrawal needs a note that says why.")
    with store.database.write() as connection:
        files = _files_called(stored_files(connection), reference)
        for file in files:
            connection.execute(
                input_files.update().where(input_files.c.id == file.id).values(withdrawn_at=now())
            )
            next_inputs_version(connection)
            audit.record(
                connection, by, "withdrew", file.name, sha256=file.sha256, file_id=file.id, note=reason
            )
            add_work(connection, Kind.INPUTS_CHANGED, file.id)
    note_holds(store)
    return files


def _ingest_one(connection: sa.Connection, arrival: Arrival, by: str) -> Ingested:
    read, rows = arrival.read, arrival.read.rows
    digest, options = sha256(arrival.content), dict(arrival.options)
    batches = list(plain_batches(read.kind, rows))
    rows_sha256 = rows_digest(read.kind, batches)
    new, superseding = count_changes(connection, read.kind, rows)
    same_reading = (input_files.c.sha256 == digest, input_files.c.rows_sha256 == rows_sha256)
    known = next(iter(stored_files(connection, *same_reading)), None)
    if known and not (known.withdrawn_at or new or superseding):
        return Ingested(known, read, 0, 0)

    state = {"sequence": next_inputs_version(connection), "ingested_at": now(), "withdrawn_at": None}
    if known:
        suppliers = [*(name for name in known.suppliers if not same_person(name, by)), by]
        connection.execute(
            input_files.update().where(input_files.c.id == known.id).values(**state, suppliers=suppliers)
        )
    else:
        about = {"sha256": digest, "options": canonical_json(options), "name": read.name, "kind": read.kind}
        size = {"size_bytes": len(arrival.content), "row_count": len(rows), "rows_sha256": rows_sha256}
        doubts = {"warnings": read.warnings, "public_warnings": list(map(public_text, read.warnings))}
        insert = input_files.insert().values(**about, **size, **state, **doubts, suppliers=[by])
        insert_rows(connection, read.kind, inserted_id(connection, insert), batches)
    [file] = stored_files(connection, *same_reading)
    detail = {"sha256": digest, "file_id": file.id, "rows_sha256": rows_sha256, "options": options}
    detail |= {"sequence": file.sequence, "warnings": file.warnings}
    audit.record(
        connection, by, "ingested", read.name, **detail, rows=len(rows), new=new, superseding=superseding
    )
    add_work(connection, Kind.INPUTS_CHANGED, file.id)
    return Ingested(file, read, new, superseding)


def _files_called(files: list[StoredFile], reference: str) -> list[StoredFile]:
    is_digest = len(reference) >= SHORTEST_DIGEST
    named = [
        file
        for file in files
        if (is_digest and file.sha256.startswith(reference.lower())) or file.name == reference
    ]
    in_use = [file for file in named if file.withdrawn_at is None]
    if not in_use:
        state = "has been withdrawn already" if named else "is not the name or digest of a stored file"
        raise Refusal(f"{reference} {state}. `longcurve inputs` lists the files.")
    if len({file.sha256 for file in in_use}) > 1:
        choices = (
            f"{file.sha256[:16]}  {file.name}, {file.ingested_at:%Y-%m-%d %H:%M} UTC" for file in in_use
        )
        raise Refusal(f"{reference} could be any of these. Give the digest:", choices)
    return in_use


def _plain_name(name: str) -> str:
    """Without its folders, which are the sender's business, and without characters that are not text."""
    last = name.replace("\\", "/").rpartition("/")[2]
    return printable(last, "?")[:200] or "unnamed"
