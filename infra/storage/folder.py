"""Storage in a folder."""

import datetime as dt
import errno
import os
import shutil
import stat
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...core.errors import Unavailable
from .base import Forbidden, Listing, Storage, StoredObject, checked_key

# Outside public/, so that a crash leaves nothing half written where it could be served.
PARTIAL_FOLDER = ".partial"
LONGEST_WRITE_SECONDS = 3600  # what has lain there for longer is a crash's leftover
_NO_SUCH_FILE = (errno.ENOENT, errno.EISDIR, errno.ENOTDIR, errno.ENAMETOOLONG)


class FolderStorage(Storage):
    def __init__(self, root: Path) -> None:
        self.root = root.absolute()

    def read(self, key: str) -> bytes | None:
        with self._failing_clearly(key):
            try:
                return self._path(key).read_bytes()
            except OSError as error:
                if error.errno not in _NO_SUCH_FILE:
                    raise
        return None

    def write(self, key: str, content: bytes) -> None:
        with self._staged(key, content) as staged:
            staged.replace(self._path(key))

    def create(self, key: str, content: bytes) -> bool:
        with self._staged(key, content) as staged:
            try:
                self._path(key).hardlink_to(staged)  # unlike a rename, it fails if the name is taken
            except FileExistsError:
                return False
        return True

    def delete(self, key: str) -> None:
        with self._failing_clearly(key):
            self._path(key).unlink(missing_ok=True)

    def move(self, key: str, new_key: str) -> None:
        with self._failing_clearly(key):
            self._path(new_key).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(self._path(key), self._path(new_key))

    def list(self, prefix: str) -> list[StoredObject]:
        listing = self.scan(prefix)
        if listing.failures:
            raise next(iter(listing.failures.values()))
        return listing.files

    def scan(self, prefix: str) -> Listing:
        # Not `rglob`, to which a folder that it may not read is empty.
        files, links, failures = [], [], {}
        folders = [prefix.rstrip("/")]
        for folder in folders:
            try:
                for key, status in self._entries(folder):
                    if stat.S_ISDIR(status.st_mode):
                        folders.append(key)
                    elif stat.S_ISREG(status.st_mode):
                        modified = dt.datetime.fromtimestamp(status.st_mtime, dt.UTC)
                        files.append(StoredObject(key, status.st_size, modified))
                    else:
                        links.append(key)
            except Unavailable as error:
                if not folder.endswith("/lost+found"):  # every mounted disk has one, for root alone
                    failures[folder] = error
        return Listing(sorted(files), sorted(links), failures)

    def clear_leftovers(self) -> None:
        for file in self.scan(PARTIAL_FOLDER).files:
            if time.time() - file.modified.timestamp() > LONGEST_WRITE_SECONDS:
                with suppress(Unavailable):  # another user's must not stop a write
                    self.delete(file.key)

    def location(self, key: str) -> str:
        return str(self._path(key))

    def _path(self, key: str) -> Path:
        return self.root / checked_key(key)

    def _entries(self, folder: str) -> Iterator[tuple[str, os.stat_result]]:
        path = self._path(folder)
        with self._failing_clearly(folder):
            try:
                entries = [*path.iterdir()]
            except FileNotFoundError:
                if path.is_symlink():  # to a disk that is not mounted
                    raise
                return
            for entry in entries:
                with suppress(FileNotFoundError):  # taken away since it was listed
                    yield f"{folder}/{entry.name}", entry.lstat()

    @contextmanager
    def _staged(self, key: str, content: bytes) -> Iterator[Path]:
        """The content, safely on disk under a temporary name."""
        staged, folder = self.root / PARTIAL_FOLDER / uuid.uuid4().hex, self._path(key).parent
        self.clear_leftovers()
        with self._failing_clearly(key):
            staged.parent.mkdir(parents=True, exist_ok=True)
            try:
                with staged.open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                folder.mkdir(parents=True, exist_ok=True)
                yield staged
                _sync_folder(folder)
            finally:
                staged.unlink(missing_ok=True)

    @contextmanager
    def _failing_clearly(self, key: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise (Forbidden if isinstance(error, PermissionError) else Unavailable)(
                f"The storage failed at {self.location(key)}: {error.strerror}. Mend that, and try again."
            ) from error


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
