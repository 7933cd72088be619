"""The store: a database, which is the truth, and the storage that holds the files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from ..core.errors import Unavailable
from .database.facts import Fact, get_fact
from .database.read_only import open_database
from .settings import Settings
from .storage import open_storage


class Store:
    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self.home = self.settings.home.expanduser().absolute()
        self.storage = open_storage(self.settings.storage_url or str(self.home))
        self.database = open_database(self.settings.database_url or _embedded_database_url(self.home))

    @property
    def is_demo(self) -> bool:
        with self.database.read() as connection:
            return get_fact(connection, Fact.DEMO) is not None

    def close(self) -> None:
        self.database.close()


@contextmanager
def open_store(settings: Settings | None = None) -> Iterator[Store]:
    store = Store(settings)
    try:
        yield store
    finally:
        store.close()


def _embedded_database_url(home: Path) -> sa.URL:
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Unavailable(f"The home {home} cannot be made: {error.strerror}. Set LONGCURVE_HOME.") from error
    return sa.URL.create("sqlite", database=str(home / "longcurve.db"))
