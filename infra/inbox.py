"""The inbox in the storage: which files are in it, and whether their writers have finished."""

import os
import re
import signal
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from time import monotonic

from ..core.errors import Unavailable
from .storage import Storage, StoredObject
from .storage.folder import FolderStorage

INBOX = "inbox/"
# What editors, browsers and transfer programs call an unfinished file, or one of their own.
_NOT_AN_INPUT = re.compile(
    r"/(\.|~\$)|(\.(part|partial|filepart|tmp|temp|crdownload|download|swp)|~|/thumbs\.db|/desktop\.ini)$",
    re.I,
)
# A file that stops in the middle of a line is given this many quiet periods.
PATIENCE = 2.5


class Inbox:
    def __init__(self, storage: Storage, quiet_seconds: float) -> None:
        self.storage, self.quiet_seconds = storage, quiet_seconds
        self._unchanged_since: dict[StoredObject, float] = {}
        self._failures: list[Unavailable] = []

    def finished_files(self) -> list[StoredObject]:
        """Oldest first. Ask again and again: in a folder, a file must be seen to have stopped changing."""
        listing = self.storage.scan(INBOX)
        if whole := listing.failures.get(INBOX.rstrip("/")):
            raise whole
        self._failures = [error for key, error in listing.failures.items() if not _NOT_AN_INPUT.search(key)]
        files = [file for file in listing.files if not _NOT_AN_INPUT.search(file.key)]
        files.sort(key=lambda file: (file.modified, file.key))
        if not isinstance(self.storage, FolderStorage):
            return files  # S3 shows an object only once it is whole
        moment = monotonic()
        finished: list[StoredObject] = []
        self._unchanged_since = {file: self._unchanged_since.get(file, moment) for file in files}
        for file in files:
            path, quiet = Path(self.storage.location(file.key)), moment - self._unchanged_since[file]
            if _is_open_for_writing(path):
                continue
            if quiet < self.quiet_seconds or (quiet < self.quiet_seconds * PATIENCE and _stops_short(path)):
                # A newer file must not overtake it, since the later one's rows win, nor one as old.
                return [each for each in finished if each.modified < file.modified]
            finished.append(file)
        return finished

    def require_readable(self) -> None:
        """Raises Unavailable if the last look left out a folder."""
        if self._failures:
            raise Unavailable("A folder in the inbox cannot be read:", map(str, self._failures))


def make_inbox(storage: Storage) -> None:
    if isinstance(storage, FolderStorage):
        with suppress(OSError):  # a courtesy: whoever brings a file can make it too
            Path(storage.location(INBOX.rstrip("/"))).mkdir(parents=True, exist_ok=True)


def is_unchanged(storage: Storage, file: StoredObject) -> bool:
    return file in storage.scan(file.key[: file.key.rindex("/") + 1]).files


def _is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file. Where it cannot tell, the quiet period has to do."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError), path.open("rb") as file:
            # A writer that comes while we hold the lease sends a signal, and the usual one would kill us.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            try:
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except BlockingIOError:
                return True
    return False


def _stops_short(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            file.seek(-1, os.SEEK_END)
            return file.read() not in (b"\n", b"\r") and not zipfile.is_zipfile(file)
    except OSError:  # empty, or not to be read as yet
        return True
