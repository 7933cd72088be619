"""`verify` names whatever has been altered or removed. Each change is undone before the next."""

import datetime as dt
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from longcurve.core.errors import Refusal
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.decide import approve
from longcurve.flows.steps.releases.kinds import period
from longcurve.flows.steps.releases.publish import publish
from longcurve.flows.steps.verifying import public_files as verify_public
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.clock import now
from longcurve.infra.database import tables
from support.processes import Command, longcurve
from support.releases import CORRECTION, OCTOBER, SEPTEMBER, draft, public_keys, published, supply
from support.stores import APPROVE, assert_sound, contents
from support.tampering import unguard_audit_trail

# Releases 1 and 2 are September's revisions, and 3 is October's draft. The audit trail has ten entries.
ALTERED_ROWS = [
    ("UPDATE quotes SET rate_pct = rate_pct + 1e-9 WHERE position = 30", "quotes.csv (", "its rows"),
    ("UPDATE quotes SET date = '2026-09-29' WHERE file_id = 2", "fix.csv (", "its rows"),
    ("DELETE FROM quotes WHERE position = 33", "quotes.csv (", "its rows"),
    ("INSERT INTO quotes VALUES (2, 1, '2026-09-30', 'EUR', 'swap', 7, '', 3)", "fix.csv (", "its rows"),
    ("UPDATE input_files SET sequence = 9 WHERE id = 1", "quotes.csv", "which files it supersedes"),
    ("UPDATE input_files SET suppliers = '[]' WHERE id = 1", "quotes.csv", "who supplied it"),
    ("UPDATE input_files SET withdrawn_at = ingested_at WHERE id = 2", "fix.csv", "withdrawn"),
    (
        "UPDATE curve_points SET spot_rate = '0.09' WHERE release_id = 1 AND maturity = 60",
        "r1",
        "EUR base at 60",
    ),
    (
        "UPDATE curve_points SET spot_rate = 'x' WHERE release_id = 3 AND maturity = 2",
        "2026-10",
        "at 2 years",
    ),
    ("DELETE FROM curve_points WHERE release_id = 2 AND maturity = 100", "r2", "EUR base at 100"),
    (
        "UPDATE release_sources SET rules = replace(rules, '50', '51') WHERE release_id = 1",
        "r1",
        "stored rules",
    ),
    ("UPDATE release_sources SET inputs = '{}' WHERE release_id = 3", "2026-10", "stored inputs"),
    ("DELETE FROM release_sources WHERE release_id = 2", "r2", "rules and inputs"),
    ("DELETE FROM findings WHERE release_id = 3 AND position = 0", "2026-10", "findings"),
    ("UPDATE findings SET severity = 'mild' WHERE release_id = 1", "r1", "cannot be read"),
    ("UPDATE releases SET contributors = '[]' WHERE id = 3", "2026-10", "contributors"),
    ("UPDATE releases SET decided_by = 'deputy' WHERE id = 1", "r1", "approved_by"),
    ("UPDATE releases SET manifest = 'x' WHERE id = 2", "r2", "not signed"),
    ("UPDATE releases SET status = 'published' WHERE id = 1", "r1", "its status"),
    ("UPDATE releases SET status = 'rejected' WHERE id = 2", "r2", "no longer listed"),
    ("UPDATE releases SET status = 'approved' WHERE id = 3", "2026-10", "not signed"),
    ("UPDATE releases SET status = 'lost' WHERE id = 3", "2026-10", "missing"),
    ("UPDATE audit SET actor = 'deputy' WHERE id = 4", "audit entry 4 (approved", "altered"),
    ("UPDATE audit SET detail = '[' WHERE id = 1", "audit entry 1 (ingested", "altered"),
    ("UPDATE audit SET subject = 'x' WHERE id = 10", "audit entry 10", "altered"),
    ("UPDATE audit SET sha256 = 'x' WHERE id = 10", "audit entry 10", "altered"),
    ("DELETE FROM audit WHERE id = 1", "audit entry 1 ", "missing"),
    ("DELETE FROM audit WHERE id = 5", "audit entry 5 ", "missing"),
    ("DELETE FROM audit WHERE id = 10", "audit entry 10 ", "missing"),
    ("DELETE FROM audit", "audit entries 1 to 10", "missing"),
    ("UPDATE facts SET value = 'x' WHERE name = 'audit head'", "audit entry 10", "should end with"),
    ("DELETE FROM signing_keys", "r1", "not signed by a key of this store"),
]


@pytest.fixture
def used_store(store):
    supply(store)
    published(store)
    supply(store, CORRECTION, "fix.csv")
    published(store)
    draft(store, OCTOBER)
    unguard_audit_trail(store)
    return store


def assert_named(store, *words):
    problems = verify(store).problems
    assert any(all(word in problem for word in words) for problem in problems), (words, problems)
    return problems


def execute(store, *statements):
    with store.database.write() as connection:
        for statement in statements:
            connection.execute(sa.text(statement))


@contextmanager
def altered(store, statement):
    table = next(tables.metadata.tables[word] for word in statement.split() if word in tables.metadata.tables)
    execute(store, f"CREATE TABLE kept AS SELECT * FROM {table.name}", statement)
    yield
    if table.name in ("releases", "input_files"):  # other rows refer to these
        columns = ", ".join(table.columns.keys()[1:])
        undo = [
            f"UPDATE {table.name} SET ({columns}) = (SELECT {columns} FROM kept WHERE id = {table.name}.id)"
        ]
    else:
        undo = [f"DELETE FROM {table.name}", f"INSERT INTO {table.name} SELECT * FROM kept"]
    execute(store, *undo, "DROP TABLE kept")


def test_each_altered_or_removed_file_is_named_and_nothing_else(used_store):
    store, storage = used_store, used_store.storage
    files = {**contents(store, "inputs/"), **contents(store), **contents(store, "drafts/dnb/2026-10/")}
    assert len(files) == 2 + 15 + 5
    for key, content in files.items():
        storage.write(key, content[:-2] + b"?" + content[-1:])
        assert len(assert_named(store, storage.location(key), "has been altered")) == 1
        storage.delete(key)
        assert len(assert_named(store, storage.location(key), "is missing")) == 1
        storage.write(key, content)

    index = json.loads(files["public/index.json"])
    storage.write("public/index.json", json.dumps({"releases": index["releases"][:1]}, indent=1).encode())
    assert "index.json has been altered" in longcurve("verify", expect=1).stderr
    storage.write("public/index.json", files["public/index.json"])
    for stray in ("public/notes.txt", "public/dnb/2026-09/r1/extra.csv", "public/dnb/2026-10/r1/curves.csv"):
        storage.write(stray, b"?")
        assert len(assert_named(store, storage.location(stray), "no approval")) == 1
        storage.delete(stray)
    assert_sound(store)


def test_each_altered_or_removed_row_is_named(used_store):
    for statement, *words in ALTERED_ROWS:
        with altered(used_store, statement):
            assert_named(used_store, *words)
    assert_sound(used_store)

    withdraw(used_store, "fix.csv", "A typo.", "preparer")
    execute(used_store, "DELETE FROM quotes WHERE file_id = 2", "DELETE FROM input_files WHERE id = 2")
    assert_named(used_store, "input fix.csv", "missing from the database")
    parts = (
        f"DELETE FROM {name} WHERE release_id = 3" for name in ("curve_points", "findings", "release_sources")
    )
    execute(used_store, *parts, "DELETE FROM releases WHERE id = 3")
    assert_named(used_store, "dnb 2026-10 r1", "missing from the database")


@pytest.mark.parametrize("backend", ["sqlite+folder"], indirect=True)
def test_values_of_the_wrong_type_are_named(used_store):
    for statement, subject in [
        ("UPDATE quotes SET rate_pct = 'three' WHERE file_id = 2", "input fix.csv"),
        ("UPDATE quotes SET date = 'soon' WHERE file_id = 2", "input fix.csv"),
        ("UPDATE audit SET at = 'soon' WHERE id = 2", "the audit trail"),
        ("UPDATE releases SET files = '{' WHERE id = 2", "the list of releases"),
        ("UPDATE releases SET files = '{}' WHERE id = 2", "dnb 2026-09 r2"),
        ("UPDATE releases SET files = '3' WHERE id = 2", "dnb 2026-09 r2"),
    ]:
        with altered(used_store, statement):
            assert_named(used_store, subject, "altered")


def test_figures_that_no_longer_follow_from_the_rules_are_named(local_store, monkeypatch):
    supply(local_store)
    published(local_store)
    supply(local_store, CORRECTION, "fix.csv")
    other = period.read_record(local_store, draft(local_store))
    build_month = period.build_month
    monkeypatch.setattr(period, "build_month", lambda rules, data: build_month(rules, other.data))
    assert_named(local_store, "dnb 2026-09 r1", "do not follow from its rules and inputs")


def test_a_status_or_another_releases_manifest_is_no_approval(store):
    supply(store)
    draft(store)
    october = draft(store, OCTOBER)
    approve(store, "dnb", SEPTEMBER, "supervisor", at=now() + dt.timedelta(days=1))
    for change in ("status = 'approved'", "manifest = (SELECT manifest FROM releases WHERE id = 1)"):
        execute(store, f"UPDATE releases SET {change} WHERE id = {october.id}")
        with pytest.raises(Refusal, match="no signed approval"):
            publish(store, october.id)
    assert public_keys(store) == []


def test_a_publication_that_was_cut_short_is_a_warning_and_later_a_fault(local_store, monkeypatch):
    supply(local_store)
    draft(local_store)
    command = Command(*APPROVE, stepwise=True)
    command.run_to("store public/dnb/2026-09/r1/manifest.json")
    command.kill()
    assert "Warning: dnb 2026-09 r1 is being published" in longcurve("verify").stderr
    monkeypatch.setattr(verify_public, "now", lambda: now() + dt.timedelta(minutes=11))
    assert_named(local_store, "dnb 2026-09 r1 was cut short")


def test_more_than_a_thousand_keys(store):
    strays = [f"public/archive/{number:04}.csv" for number in range(1005)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda key: store.storage.write(key, b"?"), strays))
    assert [stored.key for stored in store.storage.list("public/")] == strays
    supply(store)
    published(store)
    problems = verify(store).problems
    assert [problem.split()[0] for problem in problems] == list(map(store.storage.location, strays))
