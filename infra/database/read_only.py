"""A store that may only be read, such as an auditor's copy or a mounted backup."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa

from ...core.errors import Unavailable
from .connection import Database


def open_database(url: str | sa.URL) -> Database:
    path = _sqlite_file(url)
    if path is None or not path.is_file():
        return Database(url)
    is_in_use = Path(f"{path}-shm").exists()
    if os.access(path, os.W_OK) and (is_in_use or os.access(path.parent, os.W_OK)):
        return Database(url)
    if is_in_use:  # then SQLite needs to make no file, and sees what the writers add
        with suppress(Unavailable):
            return _ReadOnlyDatabase(path)
    return _ReadOnlyDatabase(path, tempfile.TemporaryDirectory(prefix="longcurve-"))


def without_writers(database: Database) -> AbstractContextManager[sa.Connection]:
    """A view while no writer is at work. A store that may only be read cannot keep them waiting."""
    return database.read() if isinstance(database, _ReadOnlyDatabase) else database.write()


class _ReadOnlyDatabase(Database):
    """SQLite writes beside a database even to read it, and an older format must be migrated. Given a scratch
    folder, both happen to a copy there."""

    def __init__(self, path: Path, scratch: "tempfile.TemporaryDirectory[str] | None" = None) -> None:
        self._path, self._scratch, self._is_open = path, scratch, False
        if scratch:
            for source in filter(Path.exists, (path, Path(f"{path}-wal"))):
                shutil.copyfile(source, Path(scratch.name, source.name))
            path = Path(scratch.name, path.name)
        super().__init__(sa.URL.create("sqlite", database=str(path)))
        self._is_open = True

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        if self._is_open:
            raise Unavailable(f"The database {self._path} is read-only, so nothing can be changed in it.")
        with super().write() as connection:  # to migrate the copy
            yield connection

    write_at_once = write

    def close(self) -> None:
        super().close()
        if self._scratch:
            self._scratch.cleanup()


def _sqlite_file(text: str | sa.URL) -> Path | None:
    with suppress(sa.exc.ArgumentError, ValueError):  # `Database` says what is wrong with it
        url = sa.make_url(text)
        if url.get_backend_name() == "sqlite" and url.database:
            return Path(url.database).resolve()
    return None
