"""An auditor sees all and changes nothing; and what the trail shows of signing in."""

import datetime as dt
import io
import re
import zipfile

import pytest
from fastapi.routing import iter_route_contexts

from longcurve.app.web.application import create_app
from longcurve.core.errors import Refusal
from longcurve.flows.steps.access import sessions
from longcurve.flows.steps.access.accounts import Role, add_user, set_password
from longcurve.infra.clock import now
from longcurve.infra.database.tables import metadata
from support import rows_of, run
from support.releases import CORRECTION, OCTOBER, draft, published, sign_off, supply
from support.stores import assert_sound
from support.web import PASSWORD, add_team, text_of

OWN_ACCOUNT = {"/login", "/logout", "/review/password"}


def everything(store):
    """But for when each session was last seen."""
    with store.database.read() as connection:
        tables = {name: connection.execute(table.select()).all() for name, table in metadata.tables.items()}
    files = (path for path in store.home.rglob("*") if path.is_file() and "longcurve.db" not in path.name)
    return {**tables, "sessions": len(tables["sessions"]), **{path: path.read_bytes() for path in files}}


def test_no_route_lets_an_auditor_change_anything(service, local_store):
    file = supply(local_store).file
    published(local_store)
    waiting = draft(local_store, OCTOBER)
    add_user(local_store, "auditor", Role.AUDITOR, PASSWORD, "operator")
    auditor = service.visitor("auditor")
    csrf = re.search(r'name="csrf" value="(\w+)"', auditor.get("/review").text)[1]
    fields = {"csrf": csrf, "draft": waiting.digest, "note": "Yes.", "reason": "No."}
    values = {
        "release_id": waiting.id,
        "digest": file.sha256,
        "decision": "approve",
        "series": "dnb",
        "month": "2026-09",
    }
    before, asked = everything(local_store), {}
    for route in iter_route_contexts(create_app().routes):
        path = re.sub(r"\{(\w+)[^}]*\}", lambda name: str(values.get(name[1], 1)), route.path)
        for method in sorted(route.methods):
            if method in ("GET", "HEAD"):
                reply = auditor.request(method, path)
                assert reply.status_code < 500, path
                assert set(re.findall(r'method="post" action="([^"]*)"', reply.text)) <= OWN_ACCOUNT, path
            elif path not in OWN_ACCOUNT:
                reply = auditor.request(
                    method, path, data=fields | values, files={"files": ("fix.csv", CORRECTION)}
                )
                assert (reply.status_code, "An auditor sees everything" in reply.text) == (403, True), path
            asked[method, path] = reply.status_code
    assert everything(local_store) == before
    here = f"/review/drafts/{waiting.id}"
    assert {("POST", f"{here}/approve"), ("POST", "/review/inputs")} < set(asked)
    for path in ("/review", "/review/inputs", "/review/audit.csv", f"/review/inputs/{file.sha256}", here):
        assert asked["GET", path] == 200

    link = re.search(r'href="(/review/evidence/[^"]*)"', auditor.get("/review/audit?about=dnb+2026-09").text)[
        1
    ]
    assert (
        "published/dnb/2026-09/r1/curves.csv"
        in zipfile.ZipFile(io.BytesIO(auditor.get(link).content)).namelist()
    )
    new = {"password": PASSWORD, "new_password": "quite another phrase", "repeated": "quite another phrase"}
    changed = auditor.submit("/review/password", "/review/password", **new)
    assert "is changed" in text_of(auditor.get(changed.headers["location"]))
    assert auditor.submit("/review", "/logout").headers["location"] == "/login"
    assert_sound(local_store)


def test_the_trail_has_sign_ins_failures_and_lock_outs_but_no_password(service, monkeypatch):
    monkeypatch.setattr(sessions, "MOST_FOR_NAME_AND_ADDRESS", 2)
    stranger, colleague = service.visitor(), service.visitor("preparer")
    stranger.sign_in("typed in the wrong field", "")
    for _ in range(4):
        stranger.sign_in("SUPERVISOR", "a wrong guess")
    service.visitor("preparer").submit("/review/password", "/logout")
    text = colleague.get("/review/audit.csv").text
    rows = rows_of(text)[2:]
    assert [(row["action"], row["subject"], row["reason"]) for row in rows] == [
        ("signed in", "preparer", ""),
        ("failed sign-in", "an unknown name", "There is no such user."),
        *[("failed sign-in", "supervisor", "The password was wrong.")] * 2,
        (
            "locked out",
            "supervisor",
            "2 attempts for this name from this address or browser failed within 15 minutes.",
        ),
        ("signed in", "preparer", ""),
        ("signed out", "preparer", ""),
    ]
    assert all("127.0.0.1" in row["detail"] for row in rows[:-1])
    assert not any(secret in text for secret in ("wrong field", "wrong guess", PASSWORD))


def test_a_new_password_is_neither_common_nor_the_users_name(local_store):
    name = "Zoë.Quartermaine@example.org"
    add_user(local_store, name, Role.SUPERVISOR, "zoe walks her heron " * 10, "operator")
    refused = {
        "common": ["password", "Password1!", "P@ssw0rd", "12345678", "qwertyuiop", "x" * 500],
        "user's name": [name, "zoe quartermaine", "ZoëQuartermaine2026!", "eniamretrauqeoz"],
    }
    for words, passwords in refused.items():
        for password in passwords:
            with pytest.raises(Refusal, match=words):
                set_password(local_store, name, password, "operator")
    with pytest.raises(Refusal, match="common"):
        add_user(local_store, "deputy", Role.SUPERVISOR, "password", "operator")


def test_removing_a_user_names_their_approvals_that_wait(local_store):
    add_team(local_store)
    supply(local_store)
    published(local_store)
    draft(local_store, OCTOBER)
    sign_off(local_store, OCTOBER, by="SUPERVISOR", at=now() + dt.timedelta(days=1))
    assert "approved" not in run("user", "remove", "preparer").stderr
    said = run("user", "remove", "supervisor").stderr
    assert ("approved dnb 2026-10 r1, for " in said, "reject dnb 2026-10" in said, "2026-09" in said) == (
        True,
        True,
        False,
    )
