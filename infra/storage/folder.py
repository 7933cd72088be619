"""Storage in a folder."""

import datetime as dt
import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...core.errors import Unavailable
from .base import Storage, StoredObject, checked_key

# Outside public/, so that a crash leaves nothing half written where it could be served.
PARTIAL_FOLDER = ".partial"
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
        found = []
        with self._failing_clearly(prefix.rstrip("/")):
            for path in self._path(prefix.rstrip("/")).rglob("*"):
                with suppress(FileNotFoundError):  # taken away since it was listed
                    if path.is_file() and not path.is_symlink():
                        status = path.stat()
                        modified = dt.datetime.fromtimestamp(status.st_mtime, dt.UTC)
                        found.append(
                            StoredObject(path.relative_to(self.root).as_posix(), status.st_size, modified)
                        )
        return sorted(found)

    def location(self, key: str) -> str:
        return str(self._path(key))

    def _path(self, key: str) -> Path:
        return self.root / checked_key(key)

    @contextmanager
    def _staged(self, key: str, content: bytes) -> Iterator[Path]:
        """The content, safely on disk under a temporary name."""
        staged, folder = self.root / PARTIAL_FOLDER / uuid.uuid4().hex, self._path(key).parent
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
            raise Unavailable(
                f"The storage failed at {self.location(key)}: {error.strerror}. Mend that, and try again."
            ) from error


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
