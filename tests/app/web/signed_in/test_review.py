"""Uploads, builds and decisions, through their forms. The tests publish, as the service's flow would."""

import datetime as dt
import html
import re
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from xml.etree import ElementTree

from prometheus_client.parser import text_string_to_metric_families

from longcurve.core.months import Month
from longcurve.flows.steps.access.accounts import Role, add_user
from longcurve.flows.steps.demo_store import claim_for_demo
from longcurve.flows.steps.due import deadlines
from longcurve.flows.steps.releases.publish import publish
from longcurve.infra.clock import now
from longcurve.infra.database import audit, tables
from longcurve.infra.database.inbox import SetAside, note_set_aside
from longcurve.infra.database.stored_inputs import stored_files
from longcurve.infra.database.surveys import Proposal, Survey, Touched, Waiting, replace_surveys
from support.releases import CORRECTION, DNB_QUOTES, OCTOBER, SEPTEMBER, draft, listed, published, supply
from support.stores import actions
from support.tampering import unguard_audit_trail
from support.web import MARKUP, PASSWORD, add_team, serving, text_of

INPUTS = "/review/inputs"


def upload(visitor, content, name="quotes.csv", **fields):
    return visitor.submit(INPUTS, INPUTS, files={"files": (name, content)}, **fields)


def decide(visitor, page, decision, **fields):
    return visitor.submit(page, f"{page.url.path}/{decision}", **fields)


def page_of(visitor, release):
    return visitor.get(f"/review/drafts/{release.id}")


def metrics(visitor):
    families = text_string_to_metric_families(visitor.get("/metrics").text)
    return {family.name.removeprefix("longcurve_"): family.samples[0].value for family in families}


def test_an_upload_shows_every_problem_or_how_it_was_read(service, local_store):
    preparer = service.visitor("preparer")
    bad = b"date,currency,instrument,tenor,rate_pct\n2026-09-30,EUR,swap,1Y,<b>\n2026-09-30,EUR,swap,2Y,250\n"
    refused = upload(preparer, bad)
    assert refused.status_code == 400
    assert all(words in text_of(refused) for words in ("Nothing was stored", "row 2", "<b>", "row 3", "250"))
    assert "write KEY=VALUE" in text_of(upload(preparer, DNB_QUOTES, **{"as": "dutch"}))
    rivals = [("files", ("corrected.csv", CORRECTION)), ("files", ("quotes.csv", DNB_QUOTES))]
    assert "one at a time" in text_of(preparer.submit(INPUTS, INPUTS, files=rivals))
    assert "Choose a file" in text_of(preparer.submit(INPUTS, INPUTS))
    assert upload(service.visitor("supervisor"), DNB_QUOTES).status_code == 403

    bare, name = b"Maturity;Rate (%)\n10Y;3,66\n", "<i>taux é.html"
    options = {"as": "--as date=2026-09-30 currency=EUR  instrument=swap"}
    assert "It can be read" in text_of(upload(preparer, bare, name, dry_run="yes", **options))
    assert "ingested" not in actions(local_store)
    taken = text_of(upload(preparer, bare, name, **options))
    assert f"{name}: 1 row of quotes. Stored: 1 new" in taken
    assert "semicolon" in taken
    assert "demo store" not in taken
    assert "has all these values already" in text_of(upload(preparer, bare, name, **options))
    with local_store.database.read() as connection:
        [file] = stored_files(connection)
    assert file.suppliers == ["preparer"]
    back = preparer.get(f"{INPUTS}/{file.sha256}")
    assert (back.content, back.headers["content-type"]) == (bare, "application/octet-stream")
    assert back.headers["content-disposition"] == "attachment; filename*=UTF-8''%3Ci%3Etaux%20%C3%A9.html"


def test_an_upload_warns_in_a_demo_store(local_store):
    claim_for_demo(local_store)
    add_team(local_store)
    with serving() as service:
        assert "This is a demo store" in text_of(upload(service.visitor("preparer"), DNB_QUOTES))


def test_an_upload_past_the_limit_is_refused(local_store, monkeypatch):
    monkeypatch.setenv("LONGCURVE_MAX_UPLOAD_BYTES", "5000")
    add_team(local_store)
    with serving() as service:
        preparer = service.visitor("preparer")
        declared = upload(preparer, DNB_QUOTES * 1000)
        form = {"content-type": "application/x-www-form-urlencoded"}
        undeclared = preparer.post(INPUTS, content=iter([b"as=", b"x" * 6000]), headers=form)
        for reply in (declared, undeclared):
            assert reply.status_code == 413
            assert "over the limit of 5,000 bytes" in text_of(reply)
        assert preparer.post("/login", data={"username": "x" * 200_000}).status_code == 413
        assert upload(preparer, DNB_QUOTES).status_code == 200


def test_a_decision_is_on_the_draft_on_the_screen_and_publishes_once(store):
    add_team(store)
    add_user(store, "deputy", Role.SUPERVISOR, PASSWORD, "operator")
    add_user(store, "supplier", Role.SUPERVISOR, PASSWORD, "operator")
    supply(store, by="supplier")
    first = draft(store)
    with serving() as service, serving() as second_service:
        supervisor, deputy = service.visitor("supervisor"), second_service.visitor("deputy")
        stale = page_of(supervisor, first)
        for decision in ("approve", "reject"):
            for digest in ("", first.digest[:16]):
                assert decide(supervisor, stale, decision, note="Yes", draft=digest).status_code == 400
        preparer, supplier = service.visitor("preparer"), service.visitor("supplier")
        for decision in ("approve", "reject"):
            refused = decide(preparer, page_of(preparer, first), decision, draft=first.digest, note="Yes")
            assert "Only a supervisor" in text_of(refused)
        assert "someone else must approve" in text_of(decide(supplier, page_of(supplier, first), "approve"))

        supply(store, CORRECTION)
        current = draft(store)
        for decision in ("approve", "reject"):
            refused = decide(supervisor, stale, decision, note="My long note")
            assert refused.status_code == 409
            assert "it has been replaced" in text_of(refused)
            assert "My long note" in text_of(refused)
            assert f'href="/review/drafts/{current.id}"' in refused.text
        assert listed(store) == [("dnb 2026-09 r1", "in_review")]

        screens = [(visitor, page_of(visitor, current)) for visitor in (supervisor, deputy)]
        with ThreadPoolExecutor(2) as pool:
            replies = list(pool.map(lambda screen: decide(*screen, "approve", note=MARKUP), screens))
        first_in, second_in = sorted(replies, key=lambda reply: reply.status_code)
        assert (first_in.status_code, second_in.status_code) == (303, 409)
        assert "and that approval stands" in text_of(second_in)
        leaving = page_of(supervisor, current)
        assert "on its way out" in text_of(leaving)
        assert "refresh" in leaving.headers

        assert deputy.get("/api/v1/releases").json() == {"releases": []}
        assert deputy.get("/files/dnb/latest.csv").status_code == 404
        reviewed = deputy.get(f"/review/drafts/{current.id}/files/report.pdf").content
        publish(store, current.id)
        assert len(deputy.get("/api/v1/releases").json()["releases"]) == 1
        assert deputy.get("/files/dnb/2026-09/r1/report.pdf").content == reviewed
        assert deputy.get("/api/v1/curves?series=dnb&curve=EUR&as_of=2999-01-01").json()[0]["maturity"] == 1
        assert "refresh" not in page_of(supervisor, current).headers
        assert MARKUP in text_of(supervisor.get("/review/audit"))
    assert actions(store).count("approved") == actions(store).count("published") == 1


def test_an_embargo_is_called_back_and_the_draft_reopened(service, local_store):
    supervisor, preparer = service.visitor("supervisor"), service.visitor("preparer")
    supply(local_store)
    assert supervisor.submit("/review", "/review/build", series="dnb", month="2026-09").status_code == 403
    assert "not a month" in text_of(preparer.submit("/review", "/review/build", series="dnb", month="June"))
    address = preparer.submit("/review", "/review/build", series="dnb", month="2026-09").headers["location"]
    assert 0 < metrics(preparer)["oldest_waiting_draft_age_seconds"] < 600

    page, tomorrow = supervisor.get(address), f"{now() + dt.timedelta(days=1):%Y-%m-%dT%H:%M}"
    assert "has passed" in text_of(decide(supervisor, page, "approve", note="Yes", at="2020-01-01T10:00"))
    assert "is not a time" in text_of(decide(supervisor, page, "approve", note="Yes", at="noon"))
    assert "needs a note" in text_of(decide(supervisor, page, "reject", note=" "))
    assert decide(supervisor, page, "approve", note="Yes", at=tomorrow).status_code == 303
    for shown in (address, "/review"):
        assert f"private until {tomorrow.replace('T', ' ')} UTC" in text_of(supervisor.get(shown))
    assert metrics(preparer)["oldest_waiting_draft_age_seconds"] == 0

    assert decide(supervisor, supervisor.get(address), "reject", note="Too soon").status_code == 303
    assert listed(local_store) == [("dnb 2026-09 r1", "rejected")]
    assert "Too soon" in text_of(preparer.get("/review"))
    assert preparer.submit(address, "/review/build").headers["location"] != address
    assert listed(local_store) == [("dnb 2026-09 r1", "in_review")]


def test_a_correction_shows_its_evidence_in_order_and_a_blocked_draft_its_findings(service, local_store):
    supervisor, preparer = service.visitor("supervisor"), service.visitor("preparer")
    supply(local_store)
    published(local_store)
    published(local_store, OCTOBER)
    unchanged = preparer.submit("/review", "/review/build", series="dnb", month="2026-10")
    assert "No published figure would change" in text_of(unchanged)
    supply(local_store, CORRECTION.replace(b"09-30", b"10-30").replace(b"3.66", b"4.44"), "<i>late.csv")
    correction = draft(local_store, OCTOBER)

    page = page_of(supervisor, correction)
    assert re.findall(r"<h2[^>]*>([^<]+)", page.text) == [
        *("What is corrected", "Findings", "Against September 2026", "Why it moved"),
        *("The UFR decision", "The quotes", "The inputs", "Files", "Your decision"),
    ]
    assert all(words in text_of(page) for words in ("Approval needs a note", "<i>late.csv", "4.44"))
    charts = [html.unescape(source) for source in re.findall(r'<img src="([^"]+)"', page.text)]
    assert len(charts) >= 4
    for source in charts:
        assert ElementTree.fromstring(supervisor.get(source).content).tag.endswith("svg")
    assert "needs a note" in text_of(decide(supervisor, page, "approve"))
    for rest in ("?curve=USD", "/charts/none.svg?curve=EUR", "/files/manifest.json", "0", "9" * 30):
        assert supervisor.get(f"{page.url.path}{rest}").status_code == 404

    blocked = page_of(supervisor, draft(local_store, Month(2026, 8)))
    assert "This draft cannot be published" in text_of(blocked)
    assert not re.search("/approve|/confirm", blocked.text)
    assert decide(supervisor, blocked, "approve", note="Anyway").status_code == 409
    assert (metrics(preparer)["waiting_drafts"], metrics(preparer)["blocked_drafts"]) == (1, 1)

    local_store.storage.delete("public/dnb/2026-10/r1/curves.csv")
    with serving() as restarted:
        damaged = text_of(page_of(restarted.visitor("supervisor"), correction))
    assert all(words in damaged for words in ("Approval needs a note", "curves.csv is missing", "Reject"))


def test_the_queue_shows_the_whole_agenda(service, local_store, monkeypatch):
    monkeypatch.setenv("LONGCURVE_SCHEDULED_SERIES", "dnb")
    monkeypatch.setattr(deadlines, "now", lambda: dt.datetime(2026, 11, 20, tzinfo=dt.UTC))
    ufrs = {"previous_pct": Decimal("3.3"), "benchmark_pct": Decimal("3.1"), "ufr_pct": Decimal("3.15")}
    survey = Survey(
        waiting=[Waiting(series="dnb", month=OCTOBER, release_id=None, lacks=["No EUR swaps.", "No CRA."])],
        touched=[Touched(series="dnb", month=SEPTEMBER, release_id=None, why="Its average moved.")],
        proposals=[Proposal(series="eiopa", curve="EUR", year=2027, reason="stepped", **ufrs)],
        problems=["own.toml has a typo."],
    )
    with local_store.database.write() as connection:
        replace_surveys(connection, {"dnb": survey})
        note_set_aside(connection, SetAside(MARKUP, now(), "It has no table.\n  Not on any sheet.", "key"))
    supervisor = service.visitor("supervisor")
    page = text_of(supervisor.get("/review"))
    for words in ("No EUR swaps.", "No CRA.", "Its average moved.", "3.15%", "own.toml has a typo.", MARKUP):
        assert words in page
    assert "Not on any sheet." in page
    assert "dnb, October 20266 November 2026Late" in page
    assert metrics(supervisor)["late_releases"] == 1


def test_the_audit_trail_is_paged_and_names_an_altered_entry(service, local_store):
    with local_store.database.write() as connection:
        for number in range(60):
            audit.record(connection, "operator", "counted", f"[{number}]")
    supervisor = service.visitor("supervisor")
    newest = supervisor.get("/review/audit")
    older = supervisor.get(re.search(r'href="([^"]+)">Older', newest.text)[1])
    assert re.findall(r"\[(\d+)\]", newest.text + older.text) == [str(n) for n in reversed(range(60))]
    assert "is intact" in text_of(newest)
    unguard_audit_trail(local_store)
    with local_store.database.write() as connection:
        connection.execute(tables.audit.update().where(tables.audit.c.id == 60).values(detail="{"))
    assert "Audit entry 60 (counted [57]) has been altered" in text_of(supervisor.get("/review/audit"))
