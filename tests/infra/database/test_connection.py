"""Writers that hang, a database that is shared, and one with a narrow encoding."""

import threading
from contextlib import ExitStack

import pytest
import sqlalchemy as sa

from longcurve.core.errors import Refusal, Unavailable
from longcurve.infra.database import connection as connection_module
from longcurve.infra.database.connection import FORMATS, Database, Unstorable
from longcurve.infra.database.facts import Fact, get_fact, set_fact
from longcurve.infra.store import open_store
from support.releases import supply
from support.stores import assert_sound

PREFECTS_REVISION = "9e9dadc36797"


def test_postgresql_itself_ends_a_writer_that_has_vanished(postgres, monkeypatch):
    url = postgres.new_database()
    silent, other = Database(url), Database(url)
    with other.write() as connection:
        shown = dict(connection.execute(sa.text("SELECT name, setting FROM pg_settings")).all())
    idle, interval, count = (int(shown[f"tcp_keepalives_{name}"]) for name in ("idle", "interval", "count"))
    assert idle + interval * count == int(shown["tcp_user_timeout"]) / 1000 == 60
    assert 0 < int(shown["idle_in_transaction_session_timeout"]) < int(shown["lock_timeout"])

    # As behind a pooler: the socket stays open and answers keepalives, and nothing more is said.
    with ExitStack() as stack:
        with monkeypatch.context() as patch:
            patch.setattr(connection_module, "SILENT_WRITER_SECONDS", 0.5)
            stack.enter_context(silent.write()).execute(sa.text("INSERT INTO facts VALUES ('demo', 'half')"))
        with other.write() as connection:
            assert get_fact(connection, Fact.DEMO) is None
        with pytest.raises(Unavailable):
            stack.close()
    with silent.write() as connection:
        set_fact(connection, Fact.DEMO, "whole")
    silent.close()
    other.close()


def test_writers_that_wait_leave_the_connections_to_readers(store):
    done = []

    def write():
        with store.database.write():
            done.append(True)

    writers = [threading.Thread(target=write) for _ in range(60)]
    with open_store() as other, other.database.write():
        with pytest.raises(Unavailable, match="lock"), store.database.write_at_once():
            pass
        for writer in writers:
            writer.start()
        assert not store.is_demo
        assert (store.database.engine.pool.checkedout() <= 1, done) == (True, [])
    for writer in writers:
        writer.join()
    assert len(done) == 60


def add_prefects_table(url):
    engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    with engine.begin() as connection:
        connection.exec_driver_sql(
            "CREATE TABLE alembic_version "
            "(version_num VARCHAR(32) NOT NULL, CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num))"
        )
        connection.exec_driver_sql(f"INSERT INTO alembic_version VALUES ('{PREFECTS_REVISION}')")
    engine.dispose()


@pytest.mark.parametrize("first", ["prefect", "longcurve"])
def test_a_database_can_be_shared_with_prefect(backend, first, tmp_path, monkeypatch, request):
    url = f"sqlite:///{tmp_path}/shared.db"
    if backend == "postgresql+s3":
        url = request.getfixturevalue("postgres").new_database()
    monkeypatch.setenv("LONGCURVE_DATABASE_URL", url)
    if first == "longcurve":
        with monkeypatch.context() as patch:
            patch.setenv("PREFECT_API_DATABASE_CONNECTION_URL", url.replace(":", "+driver:", 1))
            Database(url).close()
    add_prefects_table(url)
    with open_store() as store:
        assert supply(store).new_rows == 34
        assert_sound(store)
        with store.database.write() as connection:
            assert connection.scalar(sa.text("SELECT * FROM alembic_version")) == PREFECTS_REVISION
            assert connection.scalar(sa.text("SELECT * FROM longcurve_version")) == FORMATS[-1]
            connection.exec_driver_sql("UPDATE longcurve_version SET version_num = '9999'")
    with pytest.raises(Refusal, match="format 9999, from a newer version"):
        Database(url)


def test_another_programs_revision_is_not_taken_for_a_newer_format(local_store):
    with local_store.database.write() as connection:
        connection.exec_driver_sql(f"UPDATE alembic_version SET version_num = '{PREFECTS_REVISION}'")
    with pytest.raises(Refusal, match=f"^Another program, such as Prefect, .* {PREFECTS_REVISION}"):
        Database(local_store.database.engine.url)


@pytest.mark.parametrize(("encoding", "kept"), [("LATIN1", "é??"), ("WIN1252", "é–?"), ("SQL_ASCII", "é–ő")])
def test_text_outside_the_databases_encoding(postgres, encoding, kept, monkeypatch):
    monkeypatch.setenv("LONGCURVE_DATABASE_URL", postgres.new_database(encoding))
    with open_store() as store:
        assert store.database.storable("é–ő") == kept
        if "?" in kept:
            with pytest.raises(Unstorable, match=f"no equivalent in encoding .{encoding}.*UTF8 database"):
                supply(store, name="é–ő.csv")
        assert supply(store, name=f"{kept}.csv").file.name == f"{kept}.csv"
        assert_sound(store)
