"""An auditor's copy of a store, which its reader may not write to."""

import os
import shutil
import subprocess
import tarfile

import pytest

from support import LONGCURVE, ROOT, rows_of, unavailable
from support.releases import published, supply
from support.stores import reports_typeset_once

__all__ = ["reports_typeset_once"]


@pytest.fixture
def reader(tmp_path):
    """A function that makes a home read-only, and gives the function that runs a command on it."""
    as_reader, locked = [], {}
    if os.geteuid() == 0:  # to whom nothing is read-only, unless it gives up that privilege
        as_reader = [shutil.which("setpriv") or unavailable("setpriv"), "--bounding-set=-dac_override"]

    def read_only(home):
        for path in (home, *home.rglob("*")):
            locked[path] = path.is_file() and path.read_bytes()
            path.chmod(0o555 if path.is_dir() else 0o444)

        def run(*arguments, expect=0):
            environment = {**os.environ, "LONGCURVE_HOME": str(home)}
            result = subprocess.run(
                [*as_reader, LONGCURVE, *arguments], capture_output=True, text=True, env=environment
            )
            assert (result.returncode, "Traceback" in result.stderr) == (expect, False), result.stderr
            assert {path: path.is_file() and path.read_bytes() for path in (home, *home.rglob("*"))} == locked
            return result

        return run

    yield read_only
    for path in locked:
        path.chmod(0o755)


def test_a_copy_in_an_older_format_verifies_and_stays_as_it_is(reader, tmp_path):
    with tarfile.open(ROOT / "tests" / "fixtures" / "store-0001.tar.xz") as archive:
        archive.extractall(tmp_path / "copy", filter="data")
    run = reader(tmp_path / "copy")
    assert rows_of(run("verify").stdout)[0]["published_releases"] == "3"
    assert "is read-only, so nothing can be changed" in run("user", "remove", "anyone", expect=1).stderr


@pytest.mark.parametrize(
    "left_out", [["signing.pem"], ["signing.pem", "*-shm"]], ids=["whole", "without its shared memory"]
)
def test_a_copy_taken_while_the_store_was_open(reader, local_store, tmp_path, left_out):
    supply(local_store)
    published(local_store)
    copy = shutil.copytree(local_store.home, tmp_path / "copy", ignore=shutil.ignore_patterns(*left_out))
    assert (copy / "longcurve.db-wal").stat().st_size  # the latest entries are there alone
    run = reader(copy)
    assert rows_of(run("verify").stdout)[0]["published_releases"] == "1"
    if "*-shm" in left_out:
        assert rows_of(run("releases").stdout)[0]["status"] == "published"
        assert rows_of(run("audit").stdout)[-1]["action"] == "published"
    else:
        assert "not signed" in run("evidence", "dnb", "2026-09", "--out", tmp_path / "pack.zip").stderr
