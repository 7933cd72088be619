"""Decisions, users, keys and rule books against the audit trail, and the trail's own guard."""

import datetime as dt

import pytest
import sqlalchemy as sa
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from longcurve.core.errors import Refusal
from longcurve.flows.steps.access import accounts
from longcurve.flows.steps.releases import publish as publish_step
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.keys import rotate_key
from longcurve.flows.steps.releases.publish import publish
from longcurve.flows.steps.releases.rule_changes import note_rule_changes
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra import signing
from longcurve.infra.clock import now
from longcurve.infra.database import audit
from longcurve.infra.database.account_tables import users
from longcurve.infra.database.releases import get_release, update_release
from longcurve.infra.database.tables import signing_keys
from support.releases import SEPTEMBER, draft, public_keys, published, supply
from support.stores import actions, assert_sound


def set_columns(store, release, **values):
    with store.database.write() as connection:
        before = get_release(connection, release.id)
        update_release(connection, release, **values)
    return {name: getattr(before, name) for name in values}


def problems(store):
    return "\n".join(verify(store).problems)


def execute(store, statement):
    with store.database.write() as connection:
        connection.execute(statement)


def embargoed(store):
    supply(store)
    draft(store)
    return approve(store, "dnb", SEPTEMBER, "supervisor", at=now() + dt.timedelta(days=1))


def test_an_embargo_that_is_cleared_or_moved_is_named_and_not_published(store):
    release = embargoed(store)
    assert_sound(store)
    for moment in (None, now()):
        set_columns(store, release, release_at=moment)
        assert "(approved) differ on its time of release" in problems(store)
        with pytest.raises(Refusal, match="time of release"):
            publish(store, release.id)
    assert public_keys(store) == []


def test_a_release_that_went_out_early_is_named(local_store, monkeypatch):
    release = embargoed(local_store)
    monkeypatch.setattr(publish_step, "now", lambda: now() + dt.timedelta(days=2))
    publish(local_store, release.id)
    assert "it went out before" in problems(local_store)


def test_a_call_back_that_is_undone_or_rewritten_is_named(local_store):
    approved = embargoed(local_store)
    reject(local_store, "dnb", SEPTEMBER, "deputy", "Called back.")
    as_approved = {
        name: getattr(approved, name) for name in ("status", "manifest", "decided_by", "decided_at", "note")
    }
    undecided = {"status": "in_review", "decided_by": None, "decided_at": None, "note": None}
    for values, what in [
        (undecided, "its status"),
        ({"status": "replaced"}, "its status"),
        ({"note": "Fine."}, "the decision's note"),
        ({"decided_by": "supervisor"}, "who decided"),
        ({"decided_at": now() - dt.timedelta(hours=1)}, "when it was decided"),
        ({"prepared_by": "nobody"}, "who prepared it"),
    ]:
        before = set_columns(local_store, approved, **values)
        assert f"(called back) differ on {what}" in problems(local_store)
        set_columns(local_store, approved, **before)
    assert_sound(local_store)

    before = set_columns(local_store, approved, **as_approved)
    assert "(called back) differ on its status" in problems(local_store)
    with pytest.raises(Refusal, match="not approved as the database has it"):
        publish(local_store, approved.id)
    set_columns(local_store, approved, **before)
    draft(local_store)
    assert_sound(local_store)
    set_columns(local_store, approved, decided_by=None)  # which would hide the rejection from the next draft
    assert "who decided" in problems(local_store)


def test_a_blocked_draft_that_is_set_in_review_is_named(local_store):
    set_columns(local_store, draft(local_store), status="in_review")
    assert "(built) differ on its status" in problems(local_store)


def test_users_without_an_entry_are_named(local_store, monkeypatch):
    monkeypatch.setattr(accounts, "_hashed", str.upper)  # hashing is slow, and not the point
    for name in ("Gone", "Kept", "Lost"):
        accounts.add_user(local_store, name, accounts.Role.PREPARER, "long enough", "operator")
    accounts.remove_user(local_store, "gone", "operator")
    assert_sound(local_store)
    for name in ("Gone", "Stranger"):
        row = {
            "login": name.lower(),
            "name": name,
            "role": "supervisor",
            "password_hash": "",
            "added_at": now(),
        }
        execute(local_store, users.insert().values(row))
    execute(local_store, users.update().values(role="supervisor"))
    execute(local_store, users.delete().where(users.c.name == "Lost"))
    assert sorted(verify(local_store).problems) == [
        "user Gone has no audit entry that adds them, or has been removed since",
        "user Kept is a supervisor, and audit entry 2 added a preparer",
        "user Lost (audit entry 3) is missing from the database",
        "user Stranger has no audit entry that adds them, or has been removed since",
    ]


def test_keys_without_an_entry_are_named(local_store):
    first, _ = (signing.key_id(rotate_key(local_store, "operator")) for _ in range(2))
    assert_sound(local_store)
    own, stranger = signing_keys.c.key_id == first, Ed25519PrivateKey.generate().public_key()
    execute(local_store, signing_keys.update().where(own).values(first_used_at=now() + dt.timedelta(days=1)))
    assert "which signing key replaced which" in problems(local_store)
    execute(local_store, signing_keys.update().where(own).values(public_pem=signing.public_pem(stranger)))
    assert f"key {first} has been altered" in problems(local_store)
    execute(local_store, signing_keys.update().where(own).values(key_id=signing.key_id(stranger)))
    assert verify(local_store).problems == [
        f"signing key {signing.key_id(stranger)} has no audit entry",
        f"signing key {first} (audit entry 1) is missing from the database",
    ]


def test_the_database_refuses_to_change_an_audit_entry(store):
    supply(store)
    own = "INSERT OR REPLACE INTO audit SELECT * FROM audit" if store.database.is_sqlite else "TRUNCATE audit"
    for statement in (
        "UPDATE audit SET actor = 'deputy'",
        "DELETE FROM audit WHERE id = 1",
        "DELETE FROM audit",
        own,
    ):
        with pytest.raises(Refusal, match="audit entries are only added"):
            execute(store, sa.text(statement))
    assert actions(store) == ["ingested"]
    assert_sound(store)


def test_symbolic_links_in_public_are_named(local_store):
    supply(local_store)
    published(local_store)
    public, elsewhere = local_store.home / "public", local_store.home / "same.csv"
    (public / "dnb" / "latest.csv").rename(elsewhere)
    links = {"dnb/latest.csv": elsewhere, "drafts": local_store.home / "drafts", "nowhere": public / "gone"}
    for name, target in links.items():
        (public / name).symlink_to(target)
    found = [problem for problem in verify(local_store).problems if "symbolic link" in problem]
    assert [problem.split()[0] for problem in found] == [str(public / name) for name in links]


def test_a_change_to_a_rule_book_is_recorded_once(local_store):
    (local_store.home / "series").mkdir()
    path = local_store.home / "series" / "ours.toml"
    for decimals in (5, 5, 4):
        path.write_text(f'extends = "dnb"\nrules.decimals = {decimals}\n')
        draft(local_store, series="ours")
    path.unlink()
    note_rule_changes(local_store)
    assert actions(local_store) == ["added rule book", "built", "changed rule book", "built"]
    for _ in range(2):
        note_rule_changes(local_store, removals=True)
    with local_store.database.read() as connection:
        removed, _, changed, *_ = audit.entries(connection)
    assert (removed.action, removed.subject) == ("removed rule book", "ours")
    assert changed.details["diff"] == ["-rules.decimals = 5", "+rules.decimals = 4"]
