"""Taking files from the inbox: each is ingested and removed, or set aside with a note of why."""

import datetime as dt
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import sqlalchemy as sa

from ....core.errors import Refusal, Unavailable
from ....core.text import printable
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.connection import Unstorable
from ....infra.database.inbox import (
    SetAside,
    forget_set_aside,
    note_set_aside,
    set_aside_files,
    set_taken_digest,
    taken_digest,
)
from ....infra.database.stored_inputs import count_changes
from ....infra.database.work import Item, Kind, add_work, is_overtaken, pending_work, restate_work
from ....infra.digests import sha256
from ....infra.inbox import INBOX, is_unchanged
from ....infra.readers import InputFile
from ....infra.readers.limits import MAX_FILE_BYTES, check_limit
from ....infra.storage import Forbidden, StoredObject
from ....infra.store import Store
from ..demo_store import DEMO_WARNING
from .ingest import Arrival, ingest, read_arrivals
from .order import Noticed, doubts, overtaken, with_ties

SUPPLIER = "inbox"
SET_ASIDE = "set-aside/"
_ATTEMPTS_IN_TURN = 3
_LONGEST_NAME = 200  # so that its key there is not too long for S3
log = logging.getLogger(__name__)


class _Unusable(Refusal):
    """The file is not to be ingested, and trying again would not change that."""


def record_arrivals(store: Store, files: Sequence[StoredObject]) -> None:
    """Each becomes a piece of work, unless it is one already."""

    def unrecorded(connection: sa.Connection) -> list[StoredObject]:
        known = {Noticed.of(item).file for item in pending_work(connection, Kind.FILE_ARRIVED)}
        return [file for file in files if file not in known]

    with store.database.read() as connection:
        if not unrecorded(connection):
            return
    with store.database.write() as connection:
        for noticed in with_ties(unrecorded(connection)):
            add_work(connection, Kind.FILE_ARRIVED, noticed.subject)


def take_file(store: Store, item: Item) -> None:
    """A file that has changed since it was noticed is left, and is noticed again once it is finished."""
    file, tie, doubt = Noticed.of(item)
    name = _name_of(store, file)
    if not is_unchanged(store.storage, file):
        with store.database.write() as connection:
            set_taken_digest(connection, name, None)
        return
    try:
        with _letting_others_pass(item):
            if tie:
                doubt = _compare_tied(store, tie).get(item.id, "")
            if doubt:
                raise _Unusable(doubt)
            arrivals = _read(store, file, name)
        if arrivals and is_unchanged(store.storage, file):
            _ingest_and_remove(store, file, name, arrivals, item)
    except (_Unusable, Unstorable) as why:
        _set_aside(store, file, name, store.database.storable(printable(str(why), "?", lines=True)), item)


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


def _name_of(store: Store, file: StoredObject) -> str:
    return store.database.storable(printable(file.key.removeprefix(INBOX), "?"))


def _read(store: Store, file: StoredObject, name: str) -> list[Arrival]:
    """One for each kind of input that it holds, and none if it is gone."""
    with _blaming(name):
        check_limit(name, file.size, MAX_FILE_BYTES, "bytes")
        options = _options_of(name)
    try:  # whatever else goes wrong here is the storage's fault, and the file is tried again
        content = store.storage.read(file.key)
    except Forbidden as error:
        raise _Unusable(f"The service has no permission to read {name}.") from error
    with _blaming(name):
        return [] if content is None else read_arrivals([(name, content)], options, unattended=True)


@contextmanager
def _letting_others_pass(item: Item) -> Iterator[None]:
    """An outage holds up the newer files. But the storage has just listed this one, so it may be alone."""
    try:
        yield
    except Unavailable as error:
        if item.attempts + 1 < _ATTEMPTS_IN_TURN:
            raise
        raise Refusal(str(error)) from error


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except Unavailable:
        raise
    except Exception as error:  # whatever a file does to the reader, the next file must get its turn
        why = str(error) if isinstance(error, Refusal) else f"{name} could not be read: {error!r}"
        raise _Unusable(why) from error


def _compare_tied(store: Store, tie: str) -> dict[int, str]:
    """The doubts, by the id of the work. All are recorded at once, so that a crash lets no file slip by."""
    with store.database.read() as connection:
        waiting = {item: Noticed.of(item) for item in pending_work(connection, Kind.FILE_ARRIVED)}
    tied = {item: noticed.file for item, noticed in waiting.items() if noticed.tie == tie}

    def readable() -> Iterator[tuple[int, str, InputFile]]:
        for item, file in tied.items():
            name = _name_of(store, file)
            with suppress(_Unusable):  # it is set aside in its turn
                for arrival in _read(store, file, name):
                    yield item.id, name, arrival.read

    found = doubts(readable())
    with store.database.write() as connection:
        for item, file in tied.items():
            restate_work(connection, item, Noticed(file, doubt=found.get(item.id, "")).subject)
    return found


def _options_of(name: str) -> dict[str, str]:
    """A folder called `currency=EUR` stands for `--as currency=EUR`. Other folders mean nothing."""
    options: dict[str, str] = {}
    for folder in name.split("/")[:-1]:
        key, equals, value = (part.strip() for part in folder.partition("="))
        if equals and options.setdefault(key, value) != value:
            raise Refusal(f"The folders of {name} give {key} twice.")
    return options


def _ingest_and_remove(
    store: Store, file: StoredObject, name: str, arrivals: list[Arrival], item: Item
) -> None:
    content = arrivals[0].content
    digest = sha256(content)
    with store.database.read() as connection:
        is_taken = taken_digest(connection, name) == digest
        if item.failure and not is_taken and is_overtaken(connection, item):
            changes = [count_changes(connection, each.read.kind, each.read.rows) for each in arrivals]
            if superseding := sum(changed for _new, changed in changes):
                raise _Unusable(overtaken(name, superseding))
    if not is_taken:
        for done in ingest(store, arrivals, SUPPLIER):
            log.info("Ingested %s: %d new rows, %d superseding", name, done.new_rows, done.superseding_rows)
        if store.is_demo:
            log.warning(DEMO_WARNING)
        with store.database.write() as connection:
            set_taken_digest(connection, name, digest)
            forget_set_aside(connection, name)
    try:
        # By its content too: S3 tells the time in whole seconds.
        if store.storage.read(file.key) == content and is_unchanged(store.storage, file):
            store.storage.delete(file.key)
    except Unavailable as error:
        raise Refusal(f"{name} is ingested, but is still in the inbox. {error}") from error
    with store.database.write() as connection:
        set_taken_digest(connection, name, None)


def _set_aside(store: Store, file: StoredObject, name: str, why: str, item: Item) -> None:
    if not is_unchanged(store.storage, file):
        return
    folder = f"{SET_ASIDE}{item.created_at:%Y-%m-%d}-{item.id}"
    noted = SetAside(name, now(), why, f"{folder}/{name.rpartition('/')[2][-_LONGEST_NAME:]}")
    store.storage.write(f"{folder}.txt", f"{INBOX}{name}\n{why}\n".encode())
    with store.database.write() as connection:
        if all(each.key != noted.key for each in set_aside_files(connection)):
            audit.record(connection, SUPPLIER, "set aside", name, why=why.splitlines()[0])
            log.warning("Set aside %s: %s", name, why)
        note_set_aside(connection, noted)
    try:
        store.storage.move(file.key, noted.key)
    except Unavailable as error:
        raise Refusal(f"{name} cannot be used, and is still in the inbox. {error}") from error
