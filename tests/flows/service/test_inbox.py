import datetime as dt
import os
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from longcurve.core.errors import Refusal, Unavailable
from longcurve.flows.steps.background import jobs
from longcurve.flows.steps.background.attempts import work_off
from longcurve.flows.steps.demo_store import claim_for_demo
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.inputs import inbox as inbox_steps
from longcurve.flows.steps.inputs.ingest import read_arrivals
from longcurve.flows.steps.inputs.order import require_agreement
from longcurve.infra import inbox as inbox_module
from longcurve.infra.database import leases
from longcurve.infra.database.stored_inputs import current_rows, stored_files
from longcurve.infra.database.work import Kind
from longcurve.infra.inbox import Inbox, make_inbox
from longcurve.infra.storage.folder import FolderStorage
from longcurve.infra.store import open_store
from support.releases import supply
from support.saving import zipped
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


def put_in_one_second(store, files):
    """S3's own clock gives the times, so it may take another try."""
    while True:
        for name, content in files.items():
            store.storage.write(f"inbox/{name}", content)
            if store.database.is_sqlite:
                os.utime(store.home / "inbox" / name, (100, 100))
        if len({file.modified for file in store.storage.list("inbox/")}) == 1:
            return


def test_files_of_one_time_that_disagree_are_asked_about(store):
    other_tenor = quote(5).replace(b"10Y", b"20Y")
    files = {
        "quotes.csv": quote(1),
        "quotes-corrected.csv": quote(2),
        "a.csv": other_tenor,
        "z.csv": other_tenor,
    }
    put_in_one_second(store, {**files, "notes.csv": b"nonsense\n"})
    assert take_inbox(store) == []
    assert ([row.rate_pct for row in current(store)], left(store)) == ([5], [])
    aside = {file.name: file for file in agenda(store).set_aside}
    assert aside.keys() == {"quotes.csv", "quotes-corrected.csv", "notes.csv"}
    assert "disagrees with quotes-corrected.csv" in aside["quotes.csv"].why
    assert "EUR swap 10Y of 2026-09-30" in aside["quotes-corrected.csv"].why

    for name in ("quotes.csv", "quotes-corrected.csv"):  # the answer
        store.storage.move(aside[name].key, f"inbox/{name}")
        notice_files(store)
    assert take_inbox(store) == []
    assert sorted(row.rate_pct for row in current(store)) == [2, 5]
    assert [file.name for file in agenda(store).set_aside] == ["notes.csv"]


def test_a_crash_between_two_such_files_lets_neither_in(local_store):
    put_in_one_second(local_store, {"a.csv": quote(1), "b.csv": quote(2)})
    notice_files(local_store)
    inbox_steps.take_file(local_store, pending(local_store)[0])
    assert left(local_store) == ["inbox/b.csv"]
    assert take_inbox(local_store) == []
    assert (current(local_store), len(agenda(local_store).set_aside)) == ([], 2)


def test_a_file_that_is_ready_waits_for_one_of_its_time(local_store, monkeypatch):
    put_in_one_second(local_store, {"a.csv": quote(1), "b.csv": quote(2).rstrip()})
    inbox, found = Inbox(local_store.storage, quiet_seconds=10), []
    for seconds in (0, 11, 26):
        monkeypatch.setattr(inbox_module, "monotonic", lambda seconds=seconds: seconds)
        found.append(len(inbox.finished_files()))
    assert found == [0, 0, 2]


def test_a_file_that_keeps_failing_lets_others_pass_and_does_not_undo_them(local_store, monkeypatch):
    read = local_store.storage.read

    def fail_for_the_first(key):
        if key == "inbox/first.csv":
            raise Unavailable("Bad sector.")
        return read(key)

    for name, rate_pct in (("first.csv", 1), ("second.csv", 2)):
        local_store.storage.write(f"inbox/{name}", quote(rate_pct))
        notice_files(local_store)
    with monkeypatch.context() as patch:
        patch.setattr(local_store.storage, "read", fail_for_the_first)
        for taken in (0, 0, 1):
            assert take_inbox(local_store) == ["Bad sector."]
            assert len(current(local_store)) == taken
    assert take_inbox(local_store) == []
    assert [row.rate_pct for row in current(local_store)] == [2]
    assert "newer files have been since" in agenda(local_store).set_aside[0].why


def test_files_that_came_together_are_waited_for_though_another_is_stuck(local_store, monkeypatch):
    def refuse(key):
        raise Unavailable("Read-only.")

    local_store.storage.write("inbox/stuck.csv", quote(1))
    with monkeypatch.context() as patch:
        patch.setattr(local_store.storage, "delete", refuse)
        assert len(take_inbox(local_store)) == 1
        assert jobs.SURVEY.pending(local_store)
        local_store.storage.write("inbox/next.csv", quote(2))
        notice_files(local_store)
        assert jobs.SURVEY.pending(local_store) == []
        take_inbox(local_store)
        assert jobs.SURVEY.pending(local_store)


@contextmanager
def without_roots_rights():
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize("mode", [0o000, 0o444], ids=["not to be listed", "not to be entered"])
def test_a_folder_that_may_not_be_read_is_not_taken_for_empty(mode):
    with tempfile.TemporaryDirectory() as root:  # the tests' own folders are closed to other users
        storage = FolderStorage(Path(root))
        for folder in ("closed", "open", ".snapshot", "lost+found"):
            storage.write(f"inbox/{folder}/q.csv", quote(1))
        Path(root).chmod(0o755)
        for folder in ("closed", ".snapshot", "lost+found"):
            Path(root, "inbox", folder).chmod(mode)
        inbox = Inbox(storage, quiet_seconds=0)
        with without_roots_rights():
            assert [file.key for file in inbox.finished_files()] == ["inbox/open/q.csv"]
            with pytest.raises(Unavailable) as refusal:
                inbox.require_readable()
        assert [problem.partition("inbox/")[2][:25] for problem in refusal.value.problems] == [
            "closed: Permission denied"
        ]
        Path(root, "inbox").chmod(mode)
        with without_roots_rights(), pytest.raises(Unavailable, match="inbox: Permission denied"):
            inbox.finished_files()


def test_a_name_outside_the_databases_encoding(postgres, monkeypatch):
    monkeypatch.setenv("LONGCURVE_DATABASE_URL", postgres.new_database("LATIN1"))
    bond = (
        "date,currency,id,coupon_pct,maturity,frequency,dirty_price\n2026-09-30,EUR,A–1,2,2030-01-04,1,99\n"
    )
    with open_store() as store:
        files = {"août–1.csv": quote(1), "bad–.csv": quote("–x"), "bonds.csv": bond.encode()}
        for name, content in files.items():
            store.storage.write(f"inbox/{name}", content)
        assert (take_inbox(store), left(store)) == ([], [])
        with store.database.read() as connection:
            assert [file.name for file in stored_files(connection)] == ["août?1.csv"]
        aside = {file.name: file.why for file in agenda(store).set_aside}
    assert aside.keys() == {"bad?.csv", "bonds.csv"}
    assert "LATIN1" in aside["bonds.csv"]


def test_every_kind_of_input_in_an_archive_is_taken(local_store):
    adjustments = "date,currency,cra_bp,va_bp\n2026-09-30,EUR,10,20\n"
    local_store.storage.write("inbox/month.zip", zipped({"a.csv": adjustments, "q.csv": quote(1).decode()}))
    assert (take_inbox(local_store), left(local_store)) == ([], [])
    with local_store.database.read() as connection:
        assert {file.kind for file in stored_files(connection)} == {"adjustments", "quotes"}


def test_files_that_come_in_no_order_of_anyones_choosing_must_agree():
    def read(*rates_pct):
        files = [(f"{number}.csv", quote(rate_pct)) for number, rate_pct in enumerate(rates_pct)]
        return [arrival.read for arrival in read_arrivals(files, {})]

    require_agreement(read(1, 1))
    with pytest.raises(Refusal, match=r"2\.csv disagrees with 0\.csv, 1\.csv, first on the EUR swap 10Y"):
        require_agreement(read(1, 1, 2))
