import datetime as dt
import os
import sys

import pytest

from longcurve.core.errors import Unavailable
from longcurve.flows.steps.background import jobs
from longcurve.flows.steps.background.attempts import work_off
from longcurve.flows.steps.demo_store import claim_for_demo
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.inputs import inbox as inbox_steps
from longcurve.infra import inbox as inbox_module
from longcurve.infra.database import leases
from longcurve.infra.database.stored_inputs import current_rows, stored_files
from longcurve.infra.database.work import Kind
from longcurve.infra.inbox import Inbox, make_inbox
from support.releases import supply
from support.service import HEADER, notice_files, pending, take_inbox


def quote(rate_pct):
    return HEADER + f"2026-09-30,EUR,swap,10Y,{rate_pct}\n".encode()


def current(store):
    with store.database.read() as connection:
        return list(current_rows(connection, "quotes"))


def left(store):
    return [file.key for file in store.storage.list("inbox/")]


def test_files_are_ingested_or_set_aside(store, monkeypatch):
    monkeypatch.setattr(inbox_steps, "MAX_FILE_BYTES", 1000)
    unfinished = ["inbox/.hidden/a.csv", "inbox/.quotes.csv.x1", "inbox/a.csv.part", "inbox/~$book.xlsx"]
    no_currency = b"date,instrument,tenor,rate_pct\n2026-09-30,swap,5Y,3.1\n"
    for key, content in {
        "inbox/bad {0}.csv": quote("high"),
        "inbox/big.csv": quote(1) * 100,
        "inbox/colour=red/a.csv": quote(2),
        "inbox/vendor/currency=EUR/source=dutch/q.csv": no_currency,
        **dict.fromkeys(unfinished, b"date,cur"),
    }.items():
        store.storage.write(key, content)
    notice_files(store)
    assert take_inbox(store) == []

    assert [(row.currency, row.source, row.rate_pct) for row in current(store)] == [("EUR", "dutch", 3.1)]
    assert left(store) == unfinished
    aside = {file.name: file for file in agenda(store).set_aside}
    assert aside.keys() == {"bad {0}.csv", "big.csv", "colour=red/a.csv"}
    assert "high" in aside["bad {0}.csv"].why
    assert "over the limit" in aside["big.csv"].why
    assert "colour" in aside["colour=red/a.csv"].why
    assert store.storage.read(aside["big.csv"].key) == quote(1) * 100
    assert b"over the limit" in store.storage.read(aside["big.csv"].key.removesuffix("/big.csv") + ".txt")

    # A mended file of the same name clears its note, and so does deleting the copy.
    store.storage.write("inbox/bad {0}.csv", quote(3))
    take_inbox(store)
    store.storage.delete(aside["big.csv"].key)
    monkeypatch.setattr(inbox_steps, "now", lambda: aside["big.csv"].at + dt.timedelta(minutes=2))
    inbox_steps.forget_removed_files(store)
    assert [file.name for file in agenda(store).set_aside] == ["colour=red/a.csv"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells that a file is open for writing")
def test_a_file_is_left_until_its_writer_has_finished(local_store, monkeypatch):
    make_inbox(local_store.storage)
    inbox, folder = Inbox(local_store.storage, quiet_seconds=10), local_store.home / "inbox"

    def finished_at(seconds):
        monkeypatch.setattr(inbox_module, "monotonic", lambda: seconds)
        return [file.key.removeprefix("inbox/") for file in inbox.finished_files()]

    with (folder / "open.csv").open("wb", buffering=0) as file:
        file.write(quote(1))
        assert finished_at(0) == finished_at(1000) == []
    assert finished_at(1001) == ["open.csv"]
    (folder / "open.csv").unlink()

    (folder / "pieces.csv").write_bytes(quote(3.25)[:-2])
    (folder / "zz-later.csv").write_bytes(quote(4))
    assert finished_at(2000) == finished_at(2020) == []  # it stops in mid-line, and is not overtaken
    with (folder / "pieces.csv").open("ab") as file:
        file.write(b"5\n")
    os.utime(folder / "zz-later.csv", (1, 1))
    assert finished_at(2021) == finished_at(2030) == []
    assert finished_at(2031) == ["zz-later.csv", "pieces.csv"]


def test_the_newer_file_wins_even_after_an_outage(local_store, monkeypatch):
    for name, rate_pct, modified in (("b-first.csv", 1, 100), ("a-second.csv", 2, 200)):
        local_store.storage.write(f"inbox/{name}", quote(rate_pct))
        os.utime(local_store.home / "inbox" / name, (modified, modified))
    (local_store.home / "inputs").write_text("in the way of the folder")
    [why] = take_inbox(local_store)
    assert "The storage failed" in why
    assert agenda(local_store).problems == [why]
    assert (len(left(local_store)), agenda(local_store).set_aside) == (2, [])

    (local_store.home / "inputs").unlink()
    assert take_inbox(local_store) == []
    assert [row.rate_pct for row in current(local_store)] == [2]
    assert agenda(local_store).problems == []


def test_a_file_replaced_while_it_is_taken_is_not_lost(store, monkeypatch):
    store.storage.write("inbox/q.csv", quote(1))
    ingest = inbox_steps.ingest

    def ingest_while_replaced(*arguments):
        monkeypatch.setattr(inbox_steps, "ingest", ingest)
        store.storage.write("inbox/q.csv", quote(2))
        return ingest(*arguments)

    monkeypatch.setattr(inbox_steps, "ingest", ingest_while_replaced)
    take_inbox(store)
    assert left(store) == ["inbox/q.csv"]
    take_inbox(store)
    assert ([row.rate_pct for row in current(store)], left(store)) == ([2], [])


def test_a_file_that_cannot_be_removed_does_not_undo_a_correction(local_store, monkeypatch):
    def refuse(key):
        raise Unavailable("Read-only.")

    local_store.storage.write("inbox/q.csv", quote(1))
    with monkeypatch.context() as patch:
        patch.setattr(local_store.storage, "delete", refuse)
        assert "still in the inbox" in take_inbox(local_store)[0]
    supply(local_store, quote(2))
    assert take_inbox(local_store) == []
    assert ([row.rate_pct for row in current(local_store)], left(local_store)) == ([2], [])

    local_store.storage.write("inbox/q.csv", quote(1))  # brought again on purpose, it does undo it
    take_inbox(local_store)
    assert [row.rate_pct for row in current(local_store)] == [1]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_name_that_is_not_text(local_store):
    for name, content in ((b"caf\xe9.csv", quote(1)), (b"bad\xff\x1b.csv", b"nonsense\n")):
        local_store.storage.write(f"inbox/{os.fsdecode(name)}", content)
    assert take_inbox(local_store) == []
    with local_store.database.read() as connection:
        assert [file.name for file in stored_files(connection)] == ["caf?.csv"]
    assert [file.name for file in agenda(local_store).set_aside] == ["bad??.csv"]


def test_work_is_left_to_its_holder_until_the_lease_runs_out(store, monkeypatch):
    store.storage.write("inbox/q.csv", quote(1))
    with leases.lease(store.database, "ingest ") as is_ours:
        assert is_ours
        take_inbox(store)
        assert len(pending(store, Kind.FILE_ARRIVED)) == 1
        later = leases.now() + 2 * leases.TERM
        monkeypatch.setattr(leases, "now", lambda: later)
        work_off(store, jobs.INGEST)
    assert (pending(store, Kind.FILE_ARRIVED), len(current(store))) == ([], 1)


def test_a_file_for_a_demo_store_gets_a_warning(local_store, caplog):
    claim_for_demo(local_store)
    local_store.storage.write("inbox/quotes.csv", quote(3))
    notice_files(local_store)
    assert take_inbox(local_store) == []
    assert "This is a demo store" in caplog.text
