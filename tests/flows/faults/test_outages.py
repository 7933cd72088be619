"""The database or the storage goes away in the middle of a publication, and comes back."""

import sqlite3
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest

from longcurve.core.errors import Unavailable
from longcurve.infra.database import connection
from longcurve.infra.store import open_store
from support.processes import Command, longcurve
from support.releases import draft, listed, supply
from support.stores import APPROVE, INGEST, actions, assert_sound, visible_releases

on_servers = pytest.mark.parametrize("backend", ["postgresql+s3"], indirect=True)
on_files = pytest.mark.parametrize("backend", ["sqlite+folder"], indirect=True)


@contextmanager
def stopped(server):
    server.stop()
    try:
        yield
    finally:
        server.start()


def publication_paused_at(store, action):
    supply(store)
    draft(store)
    command = Command(*APPROVE, stepwise=True)
    command.run_to(action)
    return command


def assert_approving_again_finishes_it(store):
    assert listed(store) == [("dnb 2026-09 r1", "approved")]
    visible_releases(store)
    longcurve(*APPROVE)
    assert visible_releases(store) == ["dnb/2026-09/r1"]
    assert (actions(store).count("approved"), actions(store).count("published")) == (1, 1)
    assert_sound(store)


@on_servers
def test_postgresql_stops_in_the_middle_of_a_transaction(store, postgres, monkeypatch):
    url = store.settings.database_url.replace("longcurve@", "longcurve:hunter2@")
    monkeypatch.setenv("LONGCURVE_DATABASE_URL", f"{url}?password=hunter2")
    command = publication_paused_at(store, "store public/index.json")
    with stopped(postgres):
        refusals = [command.finish(expect=1).stderr, longcurve(*INGEST, expect=1).stderr]
    for refusal in refusals:
        assert f"127.0.0.1:{postgres.port}" in refusal
        assert "hunter2" not in refusal
    assert_approving_again_finishes_it(store)  # `store` was open all along, as the service's is


@on_servers
def test_a_restart_of_postgresql_is_waited_for(store, postgres, monkeypatch):
    supply(store)
    pauses = []

    def come_back_during_the_second(seconds):
        pauses.append(seconds)
        if len(pauses) == 2:
            postgres.start()

    monkeypatch.setattr(connection, "time", SimpleNamespace(sleep=come_back_during_the_second))
    postgres.stop()
    try:
        assert draft(store).status == "in_review"
    finally:
        if len(pauses) < 2:
            postgres.start()
    assert len(pauses) == 2


@on_servers
def test_s3_stops(store, s3, monkeypatch):
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "2")
    command = publication_paused_at(store, "store public/dnb/2026-09/r1/report.pdf")
    with stopped(s3):
        assert "The storage failed at s3://" in command.finish(expect=1).stderr
        assert "The storage failed at s3://" in longcurve("verify", expect=1).stderr
    assert_approving_again_finishes_it(store)


@on_files
def test_the_public_folder_goes_away(store):
    command = publication_paused_at(store, "store public/dnb/2026-09/r1/report.pdf")
    public = store.home / "public"
    away = public.rename(store.home / "away")
    public.symlink_to(store.home / "not mounted")
    assert f"The storage failed at {public}" in command.finish(expect=1).stderr
    public.unlink()
    away.rename(public)
    assert_approving_again_finishes_it(store)


@on_files
def test_sqlite_stays_locked_by_another_program(backend, monkeypatch):
    monkeypatch.setattr(connection, "LOCK_WAIT_SECONDS", 0.1)
    with open_store() as store:
        with closing(sqlite3.connect(store.home / "longcurve.db")) as other:
            other.execute("BEGIN IMMEDIATE")
            with pytest.raises(Unavailable, match="database is locked"):
                supply(store)
            assert listed(store) == []  # readers do not wait
        assert supply(store).new_rows == 34


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("postgresql://longcurve:hunter2@127.0.0.1:port/curves", "is not a URL"),
        ("hunter2", "is not a URL"),
        ("mysql://longcurve:hunter2@127.0.0.1/curves", "SQLite or PostgreSQL"),
        ("sqlite://", "must name a file"),
        ("sqlite:///{folder}/absent/longcurve.db", "unable to open"),
        ("sqlite:///{folder}/text", "not a database"),
    ],
)
def test_a_database_that_cannot_be_used_is_refused(tmp_path, monkeypatch, url, message):
    (tmp_path / "text").write_text("Some other file. " * 20)
    monkeypatch.setenv("LONGCURVE_DATABASE_URL", url.format(folder=tmp_path))
    refusal = longcurve("releases", expect=1).stderr
    assert message in refusal
    assert "hunter2" not in refusal
