"""Opening the database, bringing it up to date, and its two kinds of transaction."""

import codecs
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Any

import sqlalchemy as sa

from ...core.errors import Refusal, Unavailable
from .migrations.store_format import is_format, stored_revisions, version_table

MIGRATIONS = Path(__file__).with_name("migrations")
# A migration's revision is the number that its file's name starts with.
FORMATS = sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9][0-9][0-9][0-9]_*.py"))

LOCK_WAIT_SECONDS = 120
# PostgreSQL ends a writer that says nothing for this long, so that the next one's wait does not run out.
SILENT_WRITER_SECONDS = 90
RETRY_PAUSES_SECONDS = (0.25, 0.5, 1, 2)
_WRITE_LOCK = 0x4C6F6E67  # any number will do, so long as every process uses the same
# Each end gives up on the other a minute after it has vanished, even in the middle of a statement.
_KEEPALIVES = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
_UNANSWERED_MS = 60_000  # no keepalive is sent while data is on its way
_UNTRANSLATABLE_CHARACTER = "22P05"


class Unstorable(Refusal):
    """Text has a character that the database's encoding lacks."""


class Database:
    def __init__(self, url: str | sa.URL) -> None:
        self.engine = _engine(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        # One thread at a time asks for the store's lock, so those that wait take no connection from readers.
        self._turn = threading.Lock()
        try:
            with self.read() as connection:
                self.encoding = _encoding(connection)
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
        with self._writing(LOCK_WAIT_SECONDS) as connection:
            yield connection

    @contextmanager
    def write_at_once(self) -> Iterator[sa.Connection]:
        """For what is not worth a wait: raises Unavailable if another writer is at work."""
        with self._writing(0) as connection:
            yield connection

    def storable(self, text: str) -> str:
        """With ? for each character that the database's encoding lacks."""
        return text.encode(self.encoding, "replace").decode(self.encoding)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _writing(self, wait_seconds: float) -> Iterator[sa.Connection]:
        deadline = monotonic() + wait_seconds
        if not self._turn.acquire(timeout=wait_seconds):
            raise self._failure("the database is locked by another writer")
        try:
            with self._connection() as connection:
                wait_ms = max(round((deadline - monotonic()) * 1000), 1)  # to PostgreSQL, 0 is for ever
                (_lock_sqlite if self.is_sqlite else _lock_postgres)(connection, wait_ms)
                self._format(connection)  # a newer version may have upgraded the store since it was opened
                yield connection
                connection.commit()
        finally:
            self._turn.release()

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
            if getattr(getattr(error, "orig", None), "sqlstate", None) == _UNTRANSLATABLE_CHARACTER:
                raise Unstorable(
                    f"The database cannot hold this text: {cause}. Write it without that character, or "
                    "restore a backup into a UTF8 database."
                ) from error
            raise self._failure(cause) from error

    def _failure(self, cause: str) -> Unavailable:
        return Unavailable(
            f"The database {self._name} failed: {cause}. Nothing is half stored; mend that, and run "
            "this again."
        )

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
        revisions = stored_revisions(connection)
        if foreign := [revision for revision in revisions if not is_format(revision)]:
            raise Refusal(
                f"Another program, such as Prefect, has written its revision {foreign[0]} into the table "
                f"{version_table(connection)} of {self._name}. Nothing was changed. Give that program a "
                "database of its own, and restore the table from a backup."
            )
        found = max(revisions, default=None)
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
            config.attributes.update(connection=connection, version_table=version_table(connection))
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
        timeouts = {"connect_timeout": 5, "tcp_user_timeout": _UNANSWERED_MS, **_KEEPALIVES}
        engine = sa.create_engine(url, pool_pre_ping=True, connect_args=timeouts, client_encoding="utf8")
    except ImportError:
        raise Refusal('PostgreSQL needs an extra: in the checkout, pip install ".[postgres]".') from None
    sa.event.listen(engine, "connect", _configure_postgres)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")


def _configure_postgres(connection: Any, _record: Any) -> None:
    """The server's own keepalives, which by default begin after two hours."""
    settings = {**_KEEPALIVES, "user_timeout": _UNANSWERED_MS}
    connection.execute("; ".join(f"SET tcp_{name} = {value}" for name, value in settings.items()))
    connection.commit()


def _lock_sqlite(connection: sa.Connection, wait_ms: int) -> None:
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {wait_ms}")
    try:
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    finally:
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {LOCK_WAIT_SECONDS * 1000:.0f}")


def _lock_postgres(connection: sa.Connection, wait_ms: int) -> None:
    # Whatever the server's default: a snapshot would date from before the wait for the lock.
    connection.execution_options(isolation_level="READ COMMITTED")
    limits_ms = {
        "lock_timeout": wait_ms,
        # Keepalives do not see past a proxy or a pooler, nor that a process is frozen.
        "idle_in_transaction_session_timeout": round(SILENT_WRITER_SECONDS * 1000),
    }
    connection.execute(
        sa.select(*(sa.func.set_config(name, str(ms), True) for name, ms in limits_ms.items()))
    )
    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITE_LOCK)))


def _encoding(connection: sa.Connection) -> str:
    """Python's name for it. Where Python has none, ASCII is safe."""
    if connection.dialect.name == "sqlite":
        return "utf-8"
    name = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    try:
        return codecs.lookup(name.replace("WIN", "cp").replace("SQL_ASCII", "UTF8")).name
    except LookupError:
        return "ascii"
