"""What the review shows, so that nothing known to be wrong is approved and the team sees what to do."""

import csv
import datetime as dt
import html
import io
import re

import pytest

from longcurve.app.web.signed_in import queue
from longcurve.core.market.rows import KINDS
from longcurve.flows.steps.releases import cautions
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.infra.clock import now
from longcurve.infra.database import audit
from longcurve.infra.digests import sha256
from support import SAMPLE
from support.clock import tomorrow as a_day_on
from support.releases import CORRECTION, DNB_QUOTES, OCTOBER, SEPTEMBER, draft, listed, published, supply
from support.saving import zipped
from support.service import HEADER, write_book
from support.stores import actions, assert_sound
from support.web import MARKUP, text_of

INPUTS = "/review/inputs"
TEN_YEARS = re.search(rb"2026-09-30,EUR,swap,10Y,(\S+)", DNB_QUOTES)[1].decode()


@pytest.fixture(autouse=True)
def on_day(monkeypatch):
    def set_day(*day):
        for module in (cautions, queue):
            monkeypatch.setattr(module, "now", lambda: dt.datetime(*day, 12, tzinfo=dt.UTC))

    set_day(2026, 11, 3)
    return set_day


def address(release):
    return f"/review/drafts/{release.id}"


def upload(visitor, content, name="quotes.csv", **fields):
    return visitor.submit(INPUTS, INPUTS, files={"files": (name, content)}, **fields)


def rows_of(reply):
    """The cells of every table's rows, as text."""
    return [
        [
            " ".join(html.unescape(re.sub(r"<[^>]+>", "", cell)).split())
            for cell in re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", row, re.S)
        ]
        for row in re.findall(r"<tr\b.*?</tr>", reply.text, re.S)
    ]


def row_of(reply, first):
    [row] = [row for row in rows_of(reply) if row[0] == first]
    return row[1:]


@pytest.mark.slow
def test_a_suspect_quote_is_marked_beside_last_months_with_its_file(service, local_store):
    supply(local_store)
    slip = HEADER + b"2026-10-30,EUR,swap,10Y,14.444444\n"
    late = supply(local_store, slip, "<i>late.csv").file
    page = service.visitor("supervisor").get(address(draft(local_store, OCTOBER)))
    change_bp = (14.444444 - float(TEN_YEARS)) * 100
    was = f"{float(TEN_YEARS):.6f}%"
    assert row_of(page, "10Y suspect") == ["14.444444%", was, f"+{change_bp:.1f} bp", "<i>late.csv"]
    assert row_of(page, "1Y")[-1] == "quotes.csv"
    assert "September 2026 is as the store has it" in text_of(page)
    assert f'href="/review/files/{late.sha256}"' in page.text
    assert 'href="#quote-EUR-10Y"' in page.text  # though the quote keeps the curve from being built
    assert 'id="quote-EUR-10Y"' in page.text

    supply(local_store, slip.replace(b"14.4", b"4.4"), "later.csv")
    page = service.visitor("supervisor").get(address(draft(local_store, OCTOBER)))
    assert row_of(page, "10Y suspect")[-1] == "later.csv"
    assert all(f'?curve=EUR#{anchor}"' in page.text for anchor in ("curves", "quote-EUR-10Y"))


def test_a_second_source_is_shown_kept_apart_and_counts_for_four_eyes(service, local_store):
    write_book(local_store, "dnb", 'extends = "dnb"\n[rules]\nsecond_source = "vendor"')
    theirs = HEADER + b"2026-09-30,EUR,swap,1Y,3.568\n"
    supply(local_store)
    supply(local_store, theirs, "vendor.csv", by="colleague", source="vendor")
    first, supervisor = draft(local_store), service.visitor("supervisor")
    page = supervisor.get(address(first))
    assert row_of(page, "1Y suspect") == ["3.368000%", "3.568%", "−20.0 bp", "quotes.csv"]
    assert first.contributors == ["colleague", "preparer"]
    assert_sound(local_store)

    supply(local_store, theirs.replace(b"3.568", b"3.368"), "again.csv", source="vendor")
    page = supervisor.get(address(first))
    assert row_of(page, "EUR swap 1Y of 2026-09-30 from vendor")[:2] == ["3.568%", "3.368%"]


def test_an_uploaded_zip_is_stored_and_withdrawn_whole(service, local_store):
    content = zipped({"q.csv": DNB_QUOTES, "a.csv": "date,currency,cra_bp,va_bp\n2026-09-30,EUR,10,20\n"})
    preparer, here = service.visitor("preparer"), f"/review/files/{sha256(content)}"
    assert upload(preparer, content, "month.zip").is_success
    assert all(kind in text_of(preparer.get(here)).lower() for kind in ("quotes", "adjustments"))
    preparer.submit(here, f"{here}/withdraw", reason="wrong month")
    assert actions(local_store)[-4:] == ["ingested"] * 2 + ["withdrew"] * 2


def test_an_approval_is_confirmed_and_keeps_the_private_reason_apart(service, local_store):
    supply(local_store)
    first, supervisor = draft(local_store), service.visitor("supervisor")
    page, here = supervisor.get(address(first)), address(first)
    forms = dict(re.findall(rf'action="{here}/(\w+)">(.*?)</form>', page.text, re.S))
    assert {to: re.findall(r'<textarea[^>]* name="(\w+)"', form) for to, form in forms.items()} == {
        "confirm": ["note"],
        "reject": ["reason"],
    }
    assert page.text.index('href="#decision"') < page.text.index('id="findings"')

    tomorrow, note = f"{now() + dt.timedelta(days=1):%Y-%m-%dT%H:%M}", f"{MARKUP}\nA second line."
    assert "At once" in text_of(supervisor.submit(page, f"{here}/confirm", note=note))
    assert "has passed" in text_of(
        supervisor.submit(page, f"{here}/confirm", note=note, at="2020-01-01T10:00")
    )
    assert service.visitor("preparer").submit(here, f"{here}/confirm", draft=first.digest).status_code == 403
    asked = supervisor.submit(page, f"{here}/confirm", note=note, at=tomorrow)
    for words in (
        "never be changed",
        "report.pdf",
        MARKUP,
        tomorrow.replace("T", " "),
        "approved by supervisor",
    ):
        assert words in text_of(asked)
    back = supervisor.submit(asked, f"{here}/confirm", back="yes")
    assert MARKUP in text_of(back)
    assert f'value="{tomorrow}"' in back.text
    assert "approved" not in actions(local_store)

    assert supervisor.submit(asked, f"{here}/approve").status_code == 303
    with local_store.database.read() as connection:
        details = audit.latest(connection, None, "approved").details
    assert (details["note"], details["release_at"][:16]) == (note, tomorrow)
    assert supervisor.submit(here, f"{here}/reject", reason="Too soon.").status_code == 303
    assert "Too soon." in text_of(supervisor.get(here))


@pytest.mark.slow
def test_a_rejection_follows_its_month_and_outdated_inputs_stop_an_approval(service, local_store):
    supply(local_store)
    first, supervisor = draft(local_store), service.visitor("supervisor")
    asked = supervisor.submit(address(first), f"{address(first)}/confirm", note="Fine.")
    reject(local_store, "dnb", SEPTEMBER, "deputy", MARKUP)
    again = draft(local_store)
    assert again.digest == first.digest  # so only the address tells a page from before the rejection
    assert supervisor.submit(asked, f"{address(first)}/approve").status_code == 409
    page = supervisor.get(address(again))
    for shown in (page, supervisor.submit(page, f"{address(again)}/confirm", note="Fine.")):
        assert "rejected before, and nothing has changed since" in text_of(shown)
        assert MARKUP in text_of(shown)
    assert "Rejected before" in text_of(supervisor.get("/review"))

    supply(local_store, CORRECTION, "correction.csv")
    outdated = supervisor.get(address(again))
    assert row_of(outdated, "EUR swap 10Y of 2026-09-30")[:2] == [f"{TEN_YEARS}%", "3.66%"]
    assert "/confirm" not in outdated.text
    for step in ("confirm", "approve"):
        refused = supervisor.submit(page, f"{address(again)}/{step}", note="Fine.")
        assert (refused.status_code, "Your decision was not recorded" in text_of(refused)) == (409, True)
    assert listed(local_store) == [("dnb 2026-09 r1", "in_review")]
    assert "The inputs have changed since." in text_of(supervisor.get(address(draft(local_store))))


@pytest.mark.slow
def test_an_unfinished_month_is_pointed_out_at_upload_and_before_approval(service, local_store, on_day):
    on_day(2026, 9, 21)
    assert "dated in the future" in text_of(upload(service.visitor("preparer"), DNB_QUOTES))
    here, supervisor = address(draft(local_store)), service.visitor("supervisor")
    for shown in (supervisor.get(here), supervisor.submit(here, f"{here}/confirm", note="Fine.")):
        assert "2026-09 has not ended" in text_of(shown)


@pytest.mark.slow
def test_a_correction_leads_with_its_inputs_and_needs_a_note(service, local_store):
    supply(local_store)
    published(local_store)
    supply(local_store, CORRECTION, "correction.csv")
    here, supervisor = address(draft(local_store)), service.visitor("supervisor")
    page = supervisor.get(here)
    was, is_now, effect = row_of(page, "EUR swap 10Y of 2026-09-30")
    assert (was, is_now) == (f"{TEN_YEARS}%", "3.66%")
    assert f"moves {effect.split()[0]} bp at 10Y" in text_of(page)  # it is the only cause
    for step in ("confirm", "approve"):
        assert "A correction needs a note" in text_of(supervisor.submit(page, f"{here}/{step}", note=" "))
    assert "supersedes revision 1" in text_of(supervisor.submit(page, f"{here}/confirm", note="A typo."))


@pytest.mark.slow
def test_an_upload_shows_the_values_that_change_and_what_rests_on_them(service, local_store):
    supply(local_store)
    published(local_store)
    draft(local_store, OCTOBER)
    preparer = service.visitor("preparer")

    def touched(line, **options):
        reply = upload(preparer, HEADER + line, dry_run="yes", **options)
        return [row[:2] for row in rows_of(reply) if row[0].startswith("dnb, ")]

    assert touched(b"2026-09-30,EUR,swap,10Y,3.66") == [["dnb, September 2026", "Published"]]
    assert touched(b"2026-10-30,EUR,swap,10Y,3.66") == [["dnb, October 2026", "In review"]]
    assert touched(b"2026-10-15,EUR,swap,10Y,3.66\n2026-10-30,GBP,swap,10Y,4") == []
    assert touched(DNB_QUOTES.removeprefix(HEADER)) == []
    later_day = b"\n".join(re.findall(rb"2026-10.*", DNB_QUOTES)).replace(b"10-30", b"10-31")
    assert touched(later_day) == [["dnb, October 2026", "In review"]]  # though it changes no stored value
    assert len(touched(DNB_QUOTES.removeprefix(HEADER), **{"as": "source=dutch"})) == 2
    assert actions(local_store).count("ingested") == 1

    change = [f"{TEN_YEARS}%", "3.66%", f"{(3.66 - float(TEN_YEARS)) * 100:+.1f} bp".replace("-", "−")]
    for options, words in (({"dry_run": "yes"}, "would change"), ({}, "changed")):
        reply = upload(preparer, CORRECTION, **options)
        assert row_of(reply, "EUR swap 10Y of 2026-09-30") == change
        assert f"1 stored value {words}" in text_of(reply)
    assert touched(DNB_QUOTES.removeprefix(HEADER)) == []  # it would put back what was published


@pytest.mark.slow
def test_a_preparer_withdraws_a_file_and_the_hold_shows(service, local_store):
    supply(local_store)
    here = f"/review/files/{supply(local_store, CORRECTION, 'correction.csv').file.sha256}"
    waiting = draft(local_store)
    approve(local_store, "dnb", SEPTEMBER, "supervisor", "Fine.", at=now() + dt.timedelta(days=1))
    preparer, supervisor = service.visitor("preparer"), service.visitor("supervisor")
    page = preparer.get(here)
    assert row_of(page, "EUR swap 10Y of 2026-09-30")[:2] == ["3.66%", f"{TEN_YEARS}%"]
    assert row_of(page, "dnb, September 2026")[0].startswith("Approved")
    assert supervisor.submit(here, f"{here}/withdraw", reason="No.").status_code == 403
    assert "needs a note" in text_of(preparer.submit(page, f"{here}/withdraw", reason=" "))
    assert preparer.get(f"/review/files/{'0' * 64}").status_code == 404

    assert preparer.submit(page, f"{here}/withdraw", reason=MARKUP).status_code == 303
    page = preparer.get(here)
    assert "Withdrawn by preparer" in text_of(page)
    assert MARKUP in text_of(page)
    assert row_of(page, "dnb, September 2026")[0] == "Held"
    assert "withdrawn already" in text_of(preparer.submit(page, f"{here}/withdraw", reason="Again."))
    for shown in (text_of(supervisor.get(address(waiting))), text_of(supervisor.get("/review"))):
        assert "correction.csv, which has been withdrawn" in shown
        assert "private until" not in shown
    held = supervisor.get(address(waiting))
    assert "Call back" in text_of(held)
    assert row_of(held, "EUR swap 10Y of 2026-09-30")[:2] == ["3.66%", f"{TEN_YEARS}%"]


def test_an_empty_store_has_first_steps_and_templates_that_can_be_read(service, local_store):
    preparer = service.visitor("preparer")
    page = preparer.get("/review")
    assert "First steps" in text_of(page)
    assert set(re.findall(r'href="/review/templates/(\w+).csv"', page.text)) == set(KINDS)
    assert preparer.get("/review/templates/liabilities.csv").status_code == 404
    for kind in ("quotes", "adjustments", "bonds", "priced_flows", "macro"):
        taken = upload(preparer, preparer.get(f"/review/templates/{kind}.csv").content)
        assert f"1 row of {kind.replace('_', ' ')}. Stored: 1 new" in text_of(taken)
    assert "First steps" not in text_of(preparer.get("/review"))


@pytest.mark.slow
def test_a_scheduled_series_shows_its_next_month_and_all_that_it_lacks(
    service, local_store, monkeypatch, on_day
):
    monkeypatch.setenv("LONGCURVE_SCHEDULED_SERIES", "dnb euro")
    write_book(local_store, "euro", 'extends = "eiopa"\nonly = ["EUR"]')
    supervisor = service.visitor("supervisor")
    on_day(2027, 2, 2)
    due, lacks = row_of(supervisor.get("/review"), "euro, January 2027")
    assert due == "5 February 2027 in 3 days"
    assert all(words in lacks for words in ("no swap quotes", "adjustments", "no UFR for 2027-01"))

    on_day(2026, 10, 2)
    supply(local_store)
    assert row_of(supervisor.get("/review"), "dnb, September 2026")[1] == "Nothing. It can be built."
    supply(local_store, (SAMPLE / "eiopa-adjustments.csv").read_bytes().replace(b"06-30", b"09-30"))
    assert "adjustments" not in row_of(supervisor.get("/review"), "euro, September 2026")[1]
    published(local_store)
    assert row_of(supervisor.get("/review"), "dnb, October 2026")[0] == "6 November 2026 in 35 days"


def test_the_audit_trail_is_filtered_saved_and_linked(service, local_store):
    file = supply(local_store, name="=cmd.csv").file
    first = draft(local_store)
    reject(local_store, "dnb", SEPTEMBER, "supervisor", "The 10Y is stale.")
    again, supervisor = draft(local_store), service.visitor("supervisor")

    def links(**query):
        page = supervisor.get("/review/audit", params=query)
        return re.findall(r'(\w+): <a href="([^"]+)"', page.text)

    built = [("Built", address(again)), ("Built", address(first))]
    assert links(action="built") == built
    assert links(who="preparer", since="", until="") == [*built, ("Ingested", f"/review/files/{file.sha256}")]
    assert links(about="10y IS stale") == [("Rejected", address(first))]
    assert links(until="2020-01-01") == links(since="2999-01-01") == links(who="\0") == []
    assert supervisor.get("/review/audit?since=soon").status_code == 400

    saved = supervisor.get("/review/audit.csv", params={"who": "preparer"})
    rows = [(row["action"], row["subject"]) for row in csv.DictReader(io.StringIO(saved.text))]
    assert rows == [("ingested", "'=cmd.csv"), *[("built", "dnb 2026-09 r1")] * 2]
    assert service.visitor().get("/review/audit.csv").status_code == 303


def test_reloading_an_uploads_result_stores_nothing_again(service, local_store):
    preparer = service.visitor("preparer")
    result = upload(preparer, DNB_QUOTES)
    assert result.request.method == "GET"
    assert "It has data of 2 months" in text_of(result)
    supply(local_store, CORRECTION, "correction.csv")
    assert "Stored: 34 new" in text_of(preparer.get(result.url))
    assert "Stored: 34 new" not in text_of(service.visitor("supervisor").get(result.url))
    assert actions(local_store).count("ingested") == 2


def test_a_held_month_is_named_in_previews_and_needs_a_fresh_approval(
    service, local_store, clock, monkeypatch
):
    monkeypatch.setenv("LONGCURVE_SCHEDULED_SERIES", "dnb")
    supply(local_store)
    clock.set_day(2026, 11, 2)
    here, supervisor = address(draft(local_store, OCTOBER)), service.visitor("supervisor")
    stale = supervisor.get(here)
    approve(local_store, "dnb", OCTOBER, "deputy", "Fine.", at=a_day_on())
    assert "deputy has approved" in text_of(supervisor.submit(stale, f"{here}/reject", reason="No."))
    refused = text_of(supervisor.submit(stale, f"{here}/approve", note="Mine."))
    assert all(words in refused for words in ("Your note was not recorded", "Mine."))

    stray = HEADER + b"2026-10-31,EUR,swap,10Y,3.7\n"
    result = upload(service.visitor("preparer"), stray)
    assert "is not used. It is dated 2026-10-31" in text_of(result)
    assert "notice good" not in result.text
    assert row_of(result, "dnb, October 2026")[0] == "Held"

    clock.set_day(2026, 11, 20)
    preparer, supervisor = service.visitor("preparer"), service.visitor("supervisor")
    monkeypatch.setattr(queue, "now", now)
    assert "LateIt is approved, but held" in text_of(supervisor.get("/review")).replace("Late ", "Late")
    file = f"/review/files/{sha256(stray)}"
    assert "approves it again" in row_of(preparer.get(file), "dnb, October 2026")[1]
    preparer.submit(file, f"{file}/withdraw", reason="It was not meant.")
    asked = supervisor.submit(here, f"{here}/confirm", note="The quote stands.")
    assert supervisor.submit(asked, f"{here}/approve").status_code == 303
    assert "on its way out" in text_of(supervisor.get(here))
