"""Opening the database, bringing it up to date, and its two kinds of transaction."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from ...core.errors import Refusal, Unavailable

MIGRATIONS = Path(__file__).with_name("migrations")
# A migration's revision is the number that its file's name starts with.
FORMATS = sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9][0-9][0-9][0-9]_*.py"))

LOCK_WAIT_SECONDS = 120
RETRY_PAUSES_SECONDS = (0.25, 0.5, 1, 2)
_WRITE_LOCK = 0x4C6F6E67  # any number will do, so long as every process uses the same
# In seconds. A server that vanishes in the middle of a query is given up on after a minute.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": 5,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
}


class Database:
    def __init__(self, url: str | sa.URL) -> None:
        self.engine = _engine(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        try:
            with self.read() as connection:
                current = self._format(connection) == FORMATS[-1]
            if not current:
                self._migrate()
        except Refusal:
            self.close()
            raise

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One consistent view of the store. It waits for no writer."""
        with self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """Writers take turns, across machines too, so what one has read stays true until it commits."""
        with self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                # Whatever the server's default: a snapshot would date from before the wait for the lock.
                connection.execution_options(isolation_level="READ COMMITTED")
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_WAIT_SECONDS}s'")
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITE_LOCK)))
            self._format(connection)  # a newer version may have upgraded the store since it was opened
            yield connection
            connection.commit()

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _connection(self) -> Iterator[sa.Connection]:
        try:
            with self._connect() as connection:
                yield connection
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            if isinstance(error, sa.exc.IntegrityError):
                raise Refusal(
                    f"The database {self._name} contradicts itself: {cause}. Run `longcurve verify`."
                ) from error
            raise Unavailable(
                f"The database {self._name} failed: {cause}. Nothing is half stored; mend that, and run "
                "this again."
            ) from error

    def _connect(self) -> sa.Connection:
        for pause in () if self.is_sqlite else RETRY_PAUSES_SECONDS:
            try:
                return self.engine.connect()
            except sa.exc.OperationalError:
                time.sleep(pause)
        return self.engine.connect()

    @property
    def _name(self) -> str:
        return self.engine.url.set(query={}).render_as_string(hide_password=True)

    def _format(self, connection: sa.Connection) -> str | None:
        if not sa.inspect(connection).has_table("alembic_version"):
            return None
        found: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
        if found is not None and found not in FORMATS:
            raise Refusal(
                f"The store in {self._name} has format {found}, from a newer version of Longcurve; this one "
                f"reads up to {FORMATS[-1]}. Nothing was changed. Upgrade Longcurve."
            )
        return found

    def _migrate(self) -> None:
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        if self.is_sqlite:
            self._switch_to_wal()
        with self.write() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")

    def _switch_to_wal(self) -> None:
        # SQLite does not wait for the lock that this needs, and two processes may start a store at once.
        for pause in RETRY_PAUSES_SECONDS:
            with suppress(Unavailable), self._connection() as connection:
                connection.exec_driver_sql("PRAGMA page_size = 16384")  # fewer writes for a large file
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                return
            time.sleep(pause)


def _engine(text: str | sa.URL) -> sa.Engine:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise Refusal(
            "LONGCURVE_DATABASE_URL is not a URL such as postgresql://user@host/database."
        ) from None
    if "@" in (url.host or ""):
        raise Refusal("In LONGCURVE_DATABASE_URL, write an @ in the password as %40.")
    backend = url.get_backend_name()
    if backend == "sqlite":
        if url.database in (None, "", ":memory:"):
            raise Refusal("LONGCURVE_DATABASE_URL must name a file, as in sqlite:////data/longcurve.db.")
        # Without the driver's own transactions, so that `write` can take the lock as it begins.
        arguments = {"timeout": LOCK_WAIT_SECONDS, "isolation_level": None}
        engine = sa.create_engine(url, connect_args=arguments, max_overflow=40)
        sa.event.listen(engine, "connect", _configure_sqlite)
        return engine
    if backend not in ("postgres", "postgresql"):
        raise Refusal(f"LONGCURVE_DATABASE_URL must be for SQLite or PostgreSQL, not {backend}.")
    try:
        url = url.set(drivername="postgresql+psycopg")
        return sa.create_engine(url, pool_pre_ping=True, connect_args=_POSTGRES_TIMEOUTS)
    except ImportError:
        raise Refusal('PostgreSQL needs an extra: in the checkout, pip install ".[postgres]".') from None


def _configure_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
