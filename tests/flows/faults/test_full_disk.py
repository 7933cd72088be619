"""A full disk: a small tmpfs where one can be mounted, and everywhere a limit on the size of files."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import psycopg
import pytest

from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.store import open_store
from support.processes import longcurve
from support.releases import draft, listed, supply
from support.stores import APPROVE, BUILD, INGEST, actions, assert_sound, visible_releases


@contextmanager
def small_disk(folder):
    folder.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(command, capture_output=True, check=False).returncode:
        pytest.skip("a tmpfs cannot be mounted here")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk, free_bytes):
    (disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free - free_bytes))
    yield
    (disk / "ballast").unlink()


def many_quotes(path):
    rows = (f"2020-01-{day:02},EUR,swap,{tenor}M,2.5\n" for day in range(1, 29) for tenor in range(1, 700))
    path.write_text("date,currency,instrument,tenor,rate_pct\n" + "".join(rows))
    return path


def test_each_step_is_refused_until_there_is_room_and_then_done_once(tmp_path, monkeypatch):
    with small_disk(tmp_path / "disk") as disk:
        monkeypatch.setenv("LONGCURVE_HOME", str(disk))
        refusals = []
        for arguments in (INGEST, BUILD, APPROVE):
            for free_kb in (0, 36, 72, 144, 288, 576, 4000):
                with filled(disk, free_kb * 1024):
                    result = longcurve(*arguments, expect=None)
                with open_store() as store:
                    visible_releases(store)
                    assert verify(store).problems == []
                if result.code == 0:
                    break
                refusals.append(result.stderr)
            assert (result.code, free_kb > 0) == (0, True)
        assert any("The storage failed" in text and "No space left" in text for text in refusals)
        assert any("database or disk is full" in text for text in refusals)
        with open_store() as store:
            assert actions(store) == ["ingested", "built", "took key into use", "approved", "published"]
            assert (visible_releases(store), list((disk / ".partial").iterdir())) == (["dnb/2026-09/r1"], [])


@pytest.mark.parametrize("backend", ["postgresql+s3"], indirect=True)
def test_postgresql_has_no_room_for_the_rows(backend, postgres, tmp_path):
    quotes, database = many_quotes(tmp_path / "many.csv"), os.environ["LONGCURVE_DATABASE_URL"].split("/")[-1]
    with (
        small_disk(postgres.folder / "disk") as disk,
        psycopg.connect(postgres.url("postgres"), autocommit=True) as server,
    ):
        shutil.chown(disk, postgres.folder.owner())
        server.execute(f"CREATE TABLESPACE small LOCATION '{disk}'")
        try:
            server.execute(f"ALTER DATABASE {database} SET TABLESPACE small")
            with open_store() as store:
                with filled(disk, 100_000):
                    assert "No space left" in longcurve("ingest", quotes, expect=1).stderr
                assert actions(store) == []
                longcurve("ingest", quotes)
                assert actions(store) == ["ingested"]
                assert_sound(store)
        finally:
            server.execute(f"DROP DATABASE {database} WITH (FORCE)")
            server.execute("DROP TABLESPACE small")


def test_files_cannot_grow(local_store, tmp_path):
    quotes = many_quotes(tmp_path / "many.csv")
    supply(local_store)
    size = quotes.stat().st_size
    assert "File too large" in longcurve("ingest", quotes, largest_file_bytes=size - 1, expect=1).stderr
    assert "The database" in longcurve("ingest", quotes, largest_file_bytes=size, expect=1).stderr
    assert actions(local_store) == ["ingested"]
    draft(local_store)
    longcurve(*APPROVE, largest_file_bytes=4096, expect=1)
    assert listed(local_store) == [("dnb 2026-09 r1", "in_review")]

    longcurve("ingest", quotes)
    longcurve(*APPROVE)
    assert visible_releases(local_store) == ["dnb/2026-09/r1"]
    assert_sound(local_store)
