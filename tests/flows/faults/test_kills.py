"""A real process gets SIGKILL before each of its writes in turn, and after the last."""

from itertools import count, islice

import pytest
import sqlalchemy as sa

from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.database import tables
from longcurve.infra.store import open_store
from support.processes import Command, longcurve
from support.releases import CORRECTION, draft, listed, public_keys, published, sign_off, supply
from support.stores import APPROVE, BUILD, INGEST, actions, assert_sound, contents, visible_releases


def after_each_kill(new_settings, prepare, arguments):
    """Yields a new store each time, in which the command was killed one write later, and that write."""
    for skipped in count():
        new_settings()
        if prepare:
            with open_store() as store:
                prepare(store)
        command = Command(*arguments, stepwise=True)
        writes = (point.action for point in command.points() if point.action != "lock")
        action = next(islice(writes, skipped, None))
        command.kill()
        with open_store() as store:
            yield store, action
        if action == "exit":
            return


def rows_in(store, table):
    with store.database.read() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(table))


def test_ingest_into_a_store_that_does_not_exist_yet(new_settings, tmp_path):
    arguments, seen = (*INGEST, tmp_path / "fix.csv"), []
    (tmp_path / "fix.csv").write_bytes(CORRECTION.replace(b"10Y", b"11Y"))
    for store, action in after_each_kill(new_settings, None, arguments):
        seen.append(action.split()[0])
        assert rows_in(store, tables.INPUT_ROWS["quotes"]) == (35 if action == "exit" else 0)
        assert_sound(store)

        longcurve(*arguments)
        assert rows_in(store, tables.INPUT_ROWS["quotes"]) == 35
        assert (actions(store), rows_in(store, tables.work)) == (["ingested", "ingested"], 2)
        assert_sound(store)
    assert (seen.count("store"), seen.count("commit")) == (2, 2)


def test_build(new_settings):
    seen = []
    for store, action in after_each_kill(new_settings, supply, BUILD):
        seen.append(action.split()[0])
        assert (len(listed(store)), public_keys(store)) == (action == "exit", [])
        assert_sound(store)

        longcurve(*BUILD)
        assert (listed(store), actions(store)) == ([("dnb 2026-09 r1", "in_review")], ["ingested", "built"])
        assert sign_off(store).status == "published"
    assert (seen.count("store"), seen.count("commit")) == (5, 1)


def first_release(store):
    supply(store)
    draft(store)


def correction(store):
    supply(store)
    published(store)
    supply(store, CORRECTION, "fix.csv")
    draft(store)


# A correction takes every step of a first release, and more. The first release meets S3's conditional writes.
@pytest.mark.parametrize(
    ("backend", "prepare", "revisions"),
    [("sqlite+folder", correction, 2), ("postgresql+s3", first_release, 1)],
    indirect=["backend"],
)
def test_approve_and_publish(new_settings, prepare, revisions):
    paths, seen = [f"dnb/2026-09/r{number + 1}" for number in range(revisions)], []
    for store, action in after_each_kill(new_settings, prepare, APPROVE):
        seen.append(action.split()[0])
        assert visible_releases(store) in (paths[:-1], paths)
        written = contents(store, "public/dnb/2026-09/")
        if listed(store)[-1][1] == "in_review":
            assert not any(paths[-1] in key for key in written)
        assert verify(store).problems == []

        longcurve(*APPROVE)
        assert visible_releases(store) == paths
        assert written.items() <= contents(store, "public/dnb/2026-09/").items()
        assert [status for _, status in listed(store)] == ["superseded", "published"][-revisions:]
        assert (actions(store).count("approved"), actions(store).count("published")) == (revisions, revisions)
        assert rows_in(store, tables.work) == 5 * revisions
        assert_sound(store)
    assert (seen.count("store"), seen.count("commit")) == (9, 4)
