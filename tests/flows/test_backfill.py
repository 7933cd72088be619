"""Backfill on real processes and a real Dask cluster, against the same months built one by one."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

from longcurve.core.months import Month
from longcurve.flows.runtime import NO_TELEMETRY
from longcurve.infra.database.releases import find_releases
from longcurve.infra.settings import Settings
from longcurve.infra.store import open_store
from support import LONGCURVE, rows_of, run
from support.releases import DNB_QUOTES, draft, listed, supply
from support.servers import free_ports, wait_until

MONTHS = Month(2026, 1).through(Month(2026, 5))
BACKFILL = ["backfill", "dnb", "--from", "2026-01", "--until", "2026-05", "--by", "preparer"]
HEADER, *SEPTEMBER = DNB_QUOTES.decode().splitlines()[:18]
# September's quotes in each month but March, and a little higher every time.
QUOTES = "\n".join(
    [HEADER]
    + [
        f"{month.last_day},EUR,swap,{tenor},{float(rate) + month.month / 100:.6f}"
        for month in MONTHS
        if month.month != 3
        for *_, tenor, rate in (line.split(",") for line in SEPTEMBER)
    ]
).encode()


@pytest.fixture(scope="module")
def one_by_one(tmp_path_factory):
    with open_store(Settings(home=tmp_path_factory.mktemp("serial"))) as store:
        supply(store, QUOTES)
        return [(release.status, release.digest) for release in (draft(store, month) for month in MONTHS)]


def drafts(store):
    with store.database.read() as connection:
        return [(release.status, release.digest) for release in find_releases(connection)]


def test_it_resumes_after_a_kill_and_a_supervisor_approves_the_range(local_store, one_by_one):
    supply(local_store, QUOTES)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([LONGCURVE, *BACKFILL, "--workers", "1"], start_new_session=True, **quiet) as first:
        try:
            wait_until(lambda: drafts(local_store) or first.poll(), "the first draft", 240)
        finally:
            os.killpg(first.pid, signal.SIGKILL)

    result = run(*BACKFILL, "--workers", "2", expect=1)
    outcomes = [row["outcome"] for row in rows_of(result.stdout)]
    assert (outcomes[0], outcomes[-1]) == ("unchanged", "drafted")
    assert "2026-03: EUR: There are no EUR swap quotes" in result.stderr
    assert "5 of 5" in result.stderr
    assert drafts(local_store) == one_by_one

    result = run("approve", "dnb", "2026-01", "--until", "2026-05", "--by", "supervisor", expect=1)
    assert "dnb 2026-03 r1 is blocked" in result.stderr
    assert [status for _, status in listed(local_store)] == ["published"] * 2 + ["blocked"] + [
        "published"
    ] * 2


@pytest.mark.parametrize("backend", ["postgresql+s3"], indirect=True)
def test_on_a_dask_cluster_with_postgresql_and_s3(store, one_by_one, tmp_path):
    supply(store, QUOTES)
    [port] = free_ports(1)
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    # The workers are told nothing of the store: that comes with each task.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("LONGCURVE_")}
    environment |= {**NO_TELEMETRY, "PREFECT_HOME": str(tmp_path / "worker-prefect")}
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", *local]
    with ExitStack() as stack:
        log = stack.enter_context((tmp_path / "dask.log").open("wb"))
        for arguments in (["scheduler", "--port", str(port), *local], worker, worker):
            command = [sys.executable, "-m", "dask", *arguments]
            process = stack.enter_context(
                subprocess.Popen(command, env=environment, cwd=tmp_path, stdout=log, stderr=log)
            )
            stack.callback(process.kill)
        wait_until(lambda: (tmp_path / "dask.log").read_text().count("Registered to:") == 2, "two workers")
        result = run(*BACKFILL, "--scheduler", address, expect=1)
    assert "1 of 5 months" in result.stderr
    assert drafts(store) == one_by_one


def test_a_range_outside_the_rule_book_is_refused_before_anything_starts():
    assert (
        "2015-07 onwards"
        in run("backfill", "dnb", "--from", "2015-01", "--until", "2016-01", expect=1).stderr
    )
    run("backfill", "dnb", "--from", "2026-02", "--until", "2026-01", expect=2)
