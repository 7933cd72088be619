import base64
import datetime as dt
import html
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

from longcurve.app.web.application import create_app
from longcurve.core.errors import Refusal
from longcurve.flows.steps.access import sessions
from longcurve.infra.clock import now
from longcurve.infra.database.account_tables import sessions as session_rows
from longcurve.infra.database.account_tables import users
from support import rows_of, run
from support.stores import actions
from support.web import MARKUP, PASSWORD, add_team, serving, text_of


@pytest.fixture
def wait(monkeypatch):
    """Moves the sessions' clock on."""
    passed = []
    monkeypatch.setattr(sessions, "now", lambda: now() + sum(passed, dt.timedelta()))
    return lambda **time: passed.append(dt.timedelta(**time))


def is_signed_in(visitor):
    return visitor.get("/review/inputs").status_code == 200


def ending(visitor, reply):
    """The status of the page that a refused form leads to, or 303 for a form that was taken."""
    assert reply.status_code == 303
    status = visitor.get(reply.headers["location"]).status_code
    return 303 if status == 200 else status


def outcome(visitor, *name_and_password):
    return ending(visitor, visitor.sign_in(*name_and_password))


def test_an_empty_store_has_pages_and_no_user(local_store):
    with serving() as service:
        visitor = service.visitor()
        for address in ("/", "/compare", "/data", "/feed.xml", "/healthz", "/metrics", "/files/index.json"):
            assert visitor.get(address).status_code == 200
        assert "longcurve user add" in text_of(visitor.get("/login"))
        assert outcome(visitor, "admin", "") == 401


def test_strangers_are_sent_to_sign_in_and_then_back(service):
    visitor = service.visitor(cookies={"longcurve_session": "made-up"})
    under_review = ("", "/", "/audit", "/inputs", f"/inputs/{'0' * 64}", "/password", "/build", "/no/such")
    of_a_draft = ("", "/files/report.pdf", "/charts/spot.svg?curve=EUR", "/approve")
    for path in (*under_review, *(f"/drafts/{number}{rest}" for number in "1x" for rest in of_a_draft)):
        for method in ("GET", "HEAD", "POST"):
            reply = visitor.request(method, f"/review{path}")
            assert (reply.status_code, reply.headers["location"][:6]) == (303, "/login"), (method, path)

    visitor = service.visitor()
    form = visitor.get("/review/audit", follow_redirects=True)
    reply = visitor.submit(form, "/login", username=" Supervisor ", password=PASSWORD)
    assert reply.headers["location"] == "/review/audit"
    assert visitor.get("/review/audit").headers["cache-control"] == "no-store"
    assert visitor.sign_in("supervisor", next="//elsewhere.invalid/review").headers["location"] == "/review"


def test_a_session_is_shared_by_processes_and_ends_with_signing_out(service, local_store):
    visitor = service.visitor("preparer")
    token = visitor.cookies["longcurve_session"]
    with local_store.database.read() as connection:
        kept = str([connection.execute(table.select()).all() for table in (users, session_rows)])
    assert "$argon2id$" in kept
    assert PASSWORD not in kept
    assert token not in kept
    assert "preparer" not in visitor.get("/").text  # public pages are cached for everyone
    with serving() as second:
        copy = second.visitor(cookies={"longcurve_session": token})
        assert is_signed_in(copy)
        visitor.submit("/review/inputs", "/logout")
        assert not is_signed_in(copy)


def test_sessions_expire(service, wait):
    idle, busy = service.visitor("preparer"), service.visitor("supervisor")
    for turn in range(14):
        wait(minutes=50)
        assert is_signed_in(busy)
        if turn == 1:
            assert not is_signed_in(idle)
    wait(minutes=21)
    assert not is_signed_in(busy)


def test_forms_from_elsewhere_are_refused(service):
    stranger, preparer, other = service.visitor(), service.visitor("preparer"), service.visitor("preparer")
    assert stranger.post("/login", data={"username": "preparer", "password": PASSWORD}).status_code == 403
    theirs = other.get("/review/inputs")
    for action in (
        "/logout",
        "/review/build",
        "/review/inputs",
        "/review/password",
        "/review/drafts/1/approve",
    ):
        assert preparer.post(action).status_code == 403
        assert preparer.submit(theirs, action).status_code == 403
    assert preparer.submit("/review/inputs", "/logout", csrf="é").status_code == 403
    other.headers["sec-fetch-site"] = "cross-site"
    assert other.submit(theirs, "/logout").status_code == 403
    assert is_signed_in(preparer)


@pytest.mark.parametrize("name", ["supervisor", "nobody"])
def test_attempts_are_limited_even_when_sent_at_once(service, wait, name):
    visitor = service.visitor()
    with ThreadPoolExecutor(8) as pool:
        statuses = pool.map(lambda n: outcome(service.visitor(), name, str(n)), range(8))
    assert sorted(statuses) == [401] * 5 + [429] * 3
    assert outcome(visitor, name.upper()) == 429
    assert outcome(visitor, "preparer") == 303
    wait(minutes=16)
    assert outcome(visitor, name) == (303 if name == "supervisor" else 401)


def test_attempts_are_limited_across_addresses_and_across_names(store, monkeypatch):
    add_team(store)
    monkeypatch.setattr(sessions, "MOST_FOR_NAME", 2)
    monkeypatch.setattr(sessions, "MOST_FOR_ADDRESS", 2)
    for name, address in (("supervisor", "first"), ("supervisor", "second"), ("no\0body", "second")):
        with pytest.raises(sessions.WrongPassword):
            sessions.sign_in(store, name, "wrong", address)
    for name, address in (("supervisor", "third"), ("preparer", "second")):
        with pytest.raises(sessions.TooManyAttempts):
            sessions.sign_in(store, name, PASSWORD, address)
    token = sessions.sign_in(store, "preparer", PASSWORD, "first")
    assert sessions.signed_in_user(store, token).role == "preparer"


def test_behind_tls_cookies_are_secure_and_links_are_public(monkeypatch):
    monkeypatch.setenv("LONGCURVE_PUBLIC_URL", "https://curves.example.org/")
    with serving() as service:
        visitor = service.visitor()
        name, *attributes = visitor.get("/login").headers["set-cookie"].split("; ")
        assert name.startswith("__Host-")
        assert {"Secure", "HttpOnly", "SameSite=lax"} < set(attributes)
        assert 'href="https://curves.example.org/feed.xml"' in visitor.get("/feed.xml").text
    monkeypatch.setenv("LONGCURVE_PUBLIC_URL", "curves.example.org")
    with pytest.raises(Refusal, match="LONGCURVE_PUBLIC_URL"):
        create_app()


def test_a_user_changes_their_own_password(service):
    visitor, elsewhere = service.visitor("preparer"), service.visitor("preparer")

    def change(old, new, again):
        page = "/review/password"
        return ending(visitor, visitor.submit(page, page, password=old, new_password=new, repeated=again))

    assert change("wrong", "another one", "another one") == 401
    assert change(PASSWORD, "another one", "another 1") == change(PASSWORD, "short", "short") == 400
    assert change(PASSWORD, "another one", "another one") == 303
    assert is_signed_in(visitor)
    assert not is_signed_in(elsewhere)
    assert outcome(elsewhere, "preparer", "another one") == 303


def test_the_user_command(local_store):
    add = ("user", "add", "Supervisor", "--role", "supervisor")
    assert "--password-stdin" in run(*add, input="", expect=1).stderr
    run(*add, "--password-stdin", "--by", "operator", input=f"{PASSWORD}\r\n")
    again = run(
        "user", "add", "supervisor", "--role", "preparer", "--password-stdin", input=PASSWORD, expect=1
    )
    assert "There is a user Supervisor already" in again.stderr
    assert [(row["name"], row["role"]) for row in rows_of(run("user", "list").stdout)] == [
        ("Supervisor", "supervisor")
    ]
    with serving() as service:
        visitor = service.visitor("supervisor")
        run("user", "password", "supervisor", "--password-stdin", input="café au lait")
        assert not is_signed_in(visitor)
        assert outcome(visitor, "supervisor") == 401
        assert outcome(visitor, "supervisor", "cafe\u0301 au lait") == 303
        run("user", "remove", "supervisor")
        assert not is_signed_in(visitor)
    assert actions(local_store) == ["added user", "changed password", "removed user"]


def test_others_failures_do_not_lock_out_a_browser_that_has_signed_in_before(service, monkeypatch):
    """All come from one address, as behind a proxy that the service has not been told of."""
    monkeypatch.setattr(sessions, "MOST_FOR_NAME", 5)
    own, colleagues = service.visitor("supervisor"), service.visitor("preparer")
    own.submit("/review/inputs", "/logout")
    stranger = service.visitor()
    assert [outcome(stranger, "supervisor", "wrong") for _ in range(6)] == [401] * 5 + [429]
    assert outcome(colleagues, "supervisor") == 429
    assert outcome(service.visitor(cookies={"longcurve_browser": "made.up"}), "supervisor") == 429
    assert outcome(own, "supervisor") == 303
    assert [outcome(own, "supervisor", "wrong") for _ in range(6)] == [401] * 5 + [429]


@pytest.mark.parametrize("is_trusted", [True, False])
def test_visitors_behind_a_trusted_proxy_are_told_apart(local_store, monkeypatch, caplog, is_trusted):
    monkeypatch.setenv("FORWARDED_ALLOW_IPS", "127.0.0.0/24" if is_trusted else "192.0.2.0/24")
    monkeypatch.setattr(sessions, "MOST_FOR_NAME_AND_ADDRESS", 1)
    add_team(local_store)
    with serving() as service:
        first, second = (service.visitor(headers={"x-forwarded-for": f"198.51.100.{n}"}) for n in (1, 2))
        assert [outcome(first, "supervisor", "wrong") for _ in range(2)] == [401, 429]
        assert outcome(second, "supervisor") == (303 if is_trusted else 429)
    assert caplog.text.count("add it to FORWARDED_ALLOW_IPS") == (not is_trusted)


def test_reloading_a_refused_sign_in_sends_nothing_again(service):
    visitor = service.visitor()
    back = visitor.sign_in(MARKUP, "wrong", next="/review/audit").headers["location"]
    first, reloaded = visitor.get(back), visitor.get(back)
    assert (first.status_code, reloaded.status_code) == (401, 200)
    assert ("is wrong" in first.text, "is wrong" in reloaded.text) == (True, False)
    assert (MARKUP in first.text, MARKUP in html.unescape(first.text)) == (False, True)
    signed_in = visitor.submit(first, "/login", username="preparer", password=PASSWORD)
    assert signed_in.headers["location"] == "/review/audit"
    for made_up in ("e30", "%%%", base64.urlsafe_b64encode(zlib.compress(b'["/login",1,2,3,200]')).decode()):
        assert service.visitor(cookies={"longcurve_sign_in": made_up}).get("/login").status_code == 200
