"""Taking files from the inbox: each is ingested and removed, or set aside with a note of why."""

import datetime as dt
import json
import logging
from collections.abc import Sequence

import sqlalchemy as sa

from ....core.errors import Refusal, Unavailable
from ....core.text import printable
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.inbox import (
    SetAside,
    forget_set_aside,
    note_set_aside,
    set_aside_files,
    set_taken_digest,
    taken_digest,
)
from ....infra.database.work import Item, Kind, add_work, pending_work
from ....infra.digests import sha256
from ....infra.inbox import INBOX, is_unchanged
from ....infra.readers.limits import MAX_FILE_BYTES, check_limit
from ....infra.storage import StoredObject
from ....infra.store import Store
from ..demo_store import DEMO_WARNING
from .ingest import Arrival, ingest, read_arrivals

SUPPLIER = "inbox"
SET_ASIDE = "set-aside/"
log = logging.getLogger(__name__)


def record_arrivals(store: Store, files: Sequence[StoredObject]) -> None:
    """Each becomes a piece of work, unless it is one already."""
    subjects = [json.dumps([file.key, file.size, file.modified.isoformat()]) for file in files]

    def unrecorded(connection: sa.Connection) -> list[str]:
        known = {item.subject for item in pending_work(connection, Kind.FILE_ARRIVED)}
        return [subject for subject in subjects if subject not in known]

    with store.database.read() as connection:
        if not unrecorded(connection):
            return
    with store.database.write() as connection:
        for subject in unrecorded(connection):
            add_work(connection, Kind.FILE_ARRIVED, subject)


def take_file(store: Store, item: Item) -> None:
    """A file that has changed since it was noticed is left, and is noticed again once it is finished."""
    key, size, modified = json.loads(item.subject)
    file = StoredObject(key, size, dt.datetime.fromisoformat(modified))
    name = printable(key.removeprefix(INBOX), "?")
    if not is_unchanged(store.storage, file):
        with store.database.write() as connection:
            set_taken_digest(connection, name, None)
        return
    try:
        arrival = _read(store, file, name)
    except Unavailable:
        raise
    except Exception as error:  # whatever a file does to the reader, the next file must get its turn
        why = str(error) if isinstance(error, Refusal) else f"{name} could not be read: {error!r}"
        _set_aside(store, file, name, printable(why, "?", lines=True), item)
        return
    if arrival and is_unchanged(store.storage, file):
        _ingest_and_remove(store, file, name, arrival)


def forget_removed_files(store: Store) -> None:
    """Deleting a file that was set aside takes it off the review page."""
    with store.database.read() as connection:
        noted = set_aside_files(connection)
    kept = {file.key for file in store.storage.list(SET_ASIDE)} if noted else set()
    # The note is written just before the file is moved.
    removed = [file for file in noted if file.key not in kept and now() - file.at > dt.timedelta(minutes=1)]
    for file in removed:
        with store.database.write() as connection:
            if file in set_aside_files(connection):
                forget_set_aside(connection, file.name)


def _read(store: Store, file: StoredObject, name: str) -> Arrival | None:
    check_limit(name, file.size, MAX_FILE_BYTES, "bytes")
    options = _options_of(name)
    try:
        content = store.storage.read(file.key)
    except Unavailable as error:
        if isinstance(error.__cause__, PermissionError):
            raise Refusal(f"The service has no permission to read {name}.") from error
        raise
    return None if content is None else read_arrivals([(name, content)], options)[0]


def _options_of(name: str) -> dict[str, str]:
    """A folder called `currency=EUR` stands for `--as currency=EUR`. Other folders mean nothing."""
    options: dict[str, str] = {}
    for folder in name.split("/")[:-1]:
        key, equals, value = (part.strip() for part in folder.partition("="))
        if equals and options.setdefault(key, value) != value:
            raise Refusal(f"The folders of {name} give {key} twice.")
    return options


def _ingest_and_remove(store: Store, file: StoredObject, name: str, arrival: Arrival) -> None:
    digest = sha256(arrival.content)
    with store.database.read() as connection:
        is_taken = taken_digest(connection, name) == digest
    if not is_taken:
        [done] = ingest(store, [arrival], SUPPLIER)
        log.info("Ingested %s: %d new rows, %d superseding", name, done.new_rows, done.superseding_rows)
        if store.is_demo:
            log.warning(DEMO_WARNING)
        with store.database.write() as connection:
            set_taken_digest(connection, name, digest)
            forget_set_aside(connection, name)
    try:
        # By its content too: S3 tells the time in whole seconds.
        if store.storage.read(file.key) == arrival.content and is_unchanged(store.storage, file):
            store.storage.delete(file.key)
    except Unavailable as error:
        raise Refusal(f"{name} is ingested, but is still in the inbox. {error}") from error
    with store.database.write() as connection:
        set_taken_digest(connection, name, None)


def _set_aside(store: Store, file: StoredObject, name: str, why: str, item: Item) -> None:
    if not is_unchanged(store.storage, file):
        return
    folder = f"{SET_ASIDE}{item.created_at:%Y-%m-%d}-{item.id}"
    noted = SetAside(name, now(), why, f"{folder}/{name.rpartition('/')[2]}")
    store.storage.write(f"{folder}.txt", f"{INBOX}{name}\n{why}\n".encode())
    with store.database.write() as connection:
        if all(each.key != noted.key for each in set_aside_files(connection)):
            audit.record(connection, SUPPLIER, "set aside", name, why=why.splitlines()[0])
            log.warning("Set aside %s: %s", name, why)
        note_set_aside(connection, noted)
    try:
        store.storage.move(file.key, noted.key)
    except Unavailable as error:
        raise Refusal(f"{name} cannot be read, and is still in the inbox. {error}") from error
