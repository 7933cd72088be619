"""What the public sees of retractions and errata.

`own` has May, with an erratum, and June, whose second revision is retracted; so is its UFR announcement.
`dnb` has one month, which was retracted and published again. `gone` has only a retracted month.
"""

import datetime as dt
import json
import re
import zipfile
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from longcurve.core.months import Month, Year
from longcurve.core.review.subjects import NOTICES
from longcurve.flows.steps.releases.keys import rotate_key
from longcurve.flows.steps.releases.notices import draft_notice
from longcurve.infra.clock import iso
from longcurve.infra.signing import public_pem
from longcurve.infra.store import open_store
from support import SAMPLE, rows_of, run
from support.accessibility import PHONE, assert_accessible
from support.pages import links, table_rows
from support.releases import CORRECTION, SEPTEMBER, published, sign_off, supply
from support.spreads import FILES
from support.web import MARKUP, serving, text_of, without_reports

ATOM = "{http://www.w3.org/2005/Atom}"
MAY, JUNE = Month(2026, 5), Month(2026, 6)
WHY = f"The quotes were another day's {MARKUP}."
ERRATUM = f"The note should name the krona {MARKUP}."
CURVES = "/api/v1/curves?series=own"


def notice(store, kind, series, period, text):
    draft_notice(store, kind, series, period, text, "preparer")
    return sign_off(store, NOTICES, series, note=None)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "series").mkdir()
    (home / "series" / "own.toml").write_text("extends = 'eiopa'\nonly = ['EUR']\nworkbook = false\n")
    (home / "series" / "gone.toml").write_text("extends = 'dnb'\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LONGCURVE_HOME", str(home))
        without_reports(patch)
        with open_store() as store:
            for path in dict.fromkeys([*FILES, SAMPLE / "macro.csv"]):
                supply(store, path.read_bytes(), path.name)
            supply(store)
            for period in (Year(2026), MAY, JUNE):
                published(store, period, "own")
            supply(store, b"date,currency,cra_bp,va_bp\n2026-06-30,EUR,10,17\n", "va.csv")
            june = published(store, JUNE, "own")
            for series in ("gone", "dnb"):
                published(store, series=series)
                notice(store, "retraction", series, SEPTEMBER, "It was a test run.")
            supply(store, CORRECTION, "correction.csv")
            last = published(store)
            new_key = rotate_key(store, "supervisor")
            notice(store, "erratum", "own", MAY, ERRATUM)
            retraction = notice(store, "retraction", "own", JUNE, WHY)
            notice(store, "retraction", "own", Year(2026), "The real rate was wrong.")
            draft_notice(store, "retraction", "dnb", SEPTEMBER, "Not public yet", "preparer")
        with serving() as service:
            yield SimpleNamespace(
                get=service.visitor().get,
                url=service.url,
                home=home,
                june=june,
                last=last,
                retraction=retraction,
                new_key=new_key,
            )


def test_the_api_passes_over_a_retracted_month_and_no_earlier_revision_comes_back(site):
    assert site.get(CURVES).headers["longcurve-release"] == "own/2026-05/r1"
    assert site.get("/files/own/latest.csv").content == site.get("/files/own/2026-05/r1/curves.csv").content
    for route in ("history", "parameters"):
        assert {row["date"] for row in site.get(f"/api/v1/{route}?series=own&curve=EUR").json()} == {
            "2026-05-31"
        }
    assert site.get("/api/v1/ufr").json() == []
    latest = {each["series"]: each["latest"]["path"] for each in site.get("/api/v1/series").json()["series"]}
    assert latest == {"dnb": "dnb/2026-09/r2", "own": "own/2026-05/r1"}
    assert site.get("/api/v1/curves?series=dnb&month=2026-09").headers["longcurve-status"] == "published"
    for address in (
        "/files/gone/latest.csv",
        "/api/v1/curves?series=gone",
        "/api/v1/history?series=gone&curve=EUR",
    ):
        reply = site.get(address)
        assert reply.status_code == 404
        assert "It was a test run." in reply.json()["detail"]


@pytest.mark.parametrize("route", ["curves?", "rates?maturity=1&", "spreads?"])
def test_a_retracted_month_gives_410_unless_its_revision_or_an_earlier_time_is_named(site, route):
    address, moment = f"/api/v1/{route}series=own", site.retraction.published_at
    before = iso(moment - dt.timedelta(microseconds=1))
    for query in ("", f"&as_of={iso(moment)}"):
        reply = site.get(f"{address}&month=2026-06{query}")
        assert reply.status_code == reply.json()["status"] == 410
        assert WHY in reply.json()["detail"]
    for query, revision, status in (
        ("month=2026-06&revision=2", 2, "retracted"),
        ("month=2026-06&revision=1", 1, "superseded"),
        (f"month=2026-06&as_of={before}", 2, "retracted"),
        (f"as_of={before}", 2, "retracted"),
    ):
        headers = site.get(f"{address}&{query}").raise_for_status().headers
        assert (headers["longcurve-release"], headers["longcurve-status"]) == (
            f"own/2026-06/r{revision}",
            status,
        )
    assert "410" in site.get("/openapi.json").json()["paths"][address.partition("?")[0]]["get"]["responses"]


def test_histories_answer_as_they_did_at_the_time(site):
    def revisions(series, moment):
        reply = site.get(f"/api/v1/history?series={series}&curve=EUR&maturity=1&as_of={iso(moment)}")
        return [row["revision"] for row in reply.json()] if reply.is_success else None

    assert revisions("own", site.june.published_at) == [1, 2]
    assert revisions("own", site.retraction.published_at) == [1]
    assert revisions("dnb", site.last.published_at - dt.timedelta(microseconds=1)) is None
    assert revisions("dnb", site.last.published_at) == [2]
    assert len(site.get(f"/api/v1/ufr?as_of={iso(site.retraction.published_at)}").json()) == 1


def test_a_program_that_polls_learns_of_each_notice_once(site):
    def listed(query=""):
        return site.get(f"/api/v1/releases{query}").json()["releases"]

    every = listed()
    assert len({each["path"] for each in every}) == len(every) == 6
    [seen] = [each for each in every if each["path"] == site.last.path]
    for since in (seen["listed_at"], seen["published_at"]):
        news = listed(f"?since={since}")
        assert [
            (each["path"], each["status"], [own["text"] for own in each["notices"]]) for each in news
        ] == [
            ("own/2026-05/r1", "published", [ERRATUM]),
            ("own/2026-06/r2", "retracted", [WHY]),
        ]
    assert listed(f"?since={news[-1]['listed_at']}") == []
    assert [each["status"] for each in listed("?series=gone")] == ["retracted"]
    notices = site.get("/api/v1/notices?series=own").json()["notices"]
    assert [(each["kind"], each["month"], each["months"]) for each in notices] == [
        ("erratum", "2026-05", []),
        ("retraction", "2026-06", []),
        ("retraction", "2026", ["2026-05"]),
    ]


@pytest.mark.parametrize(
    "address",
    [
        "/",
        "/series/own",
        "/series/own/2026-06",
        "/series/own/2026-06/r1",
        "/series/own/history",
        "/series/own/spreads?month=2026-06",
        "/series/own/notices/2",
        "/compare?release=own/2026-06",
        "/compare?release=own&other=own/2026-06/r1",
    ],
)
def test_every_page_that_shows_or_passes_over_the_month_says_why_it_is_retracted(site, address):
    text = text_of(site.get(address).raise_for_status())
    assert "retracted" in text.lower()
    assert WHY in text
    assert "Use revision" not in text


def test_the_pages_of_what_follows_a_retraction(site):
    assert [row[0] for row in table_rows(site.get("/series/own/history"))] == ["Month", "2026-05"]
    assert "31 May 2026, revision 1 Published" in text_of(site.get("/series/own"))
    assert "Use revision 2" in text_of(site.get("/series/dnb/2026-09/r1"))
    assert "correction of revision 1, which was retracted" in text_of(site.get("/series/dnb"))
    assert "is retracted" not in text_of(site.get("/series/dnb/history"))
    assert "Do not use its figures" in text_of(site.get("/series/gone", follow_redirects=True))
    for address in ("/series/own/ufr", "/series/own/ufr/2026", "/series/own/2026-05"):
        assert "The real rate was wrong." in text_of(site.get(address)), address
    assert "Announced for 2026" not in text_of(site.get("/series/own/ufr"))
    assert "built on that announcement: 2026-05." in text_of(site.get("/series/own/notices/3"))
    assert rows_of(site.get("/compare.csv?release=own/2026-06").text)[0]["status"] == "retracted"


def test_the_feed_has_each_notice_and_an_erratum_stands_beside_its_note(site):
    entries = {
        entry.find(f"{ATOM}link").get("href").partition("/series/")[2]: entry
        for entry in ElementTree.fromstring(site.get("/feed.xml").content).findall(f"{ATOM}entry")
    }
    for path, title in (
        ("own/notices/2", "June 2026, revision 2 (retraction)"),
        ("own/2026-06/r2", "(retracted, correction)"),
    ):
        assert entries[path].findtext(f"{ATOM}title").endswith(title)
        assert WHY in entries[path].findtext(f"{ATOM}summary")
        assert entries[path].findtext(f"{ATOM}updated") == iso(site.retraction.published_at)
    assert "The months built on it: 2026-05." in entries["own/notices/3"].findtext(f"{ATOM}summary")
    for text in (
        entries["own/2026-05/r1"].findtext(f"{ATOM}summary"),
        text_of(site.get("/series/own/2026-05")),
    ):
        after_the_note = text.partition("Checked.")[2].lstrip()
        assert after_the_note.startswith("Erratum of ")
        assert ERRATUM in after_the_note[:150]
    for link in (link for entry in entries.values() for link in entry.findall(f"{ATOM}link")):
        assert site.get(link.get("href")).is_success


def test_every_file_is_served_and_no_link_is_dead_or_leads_to_a_draft(site):
    public = site.home / "public"
    for path in public.rglob("*.*"):
        assert site.get(f"/files/{path.relative_to(public)}").content == path.read_bytes(), path
    seen, waiting = set(), {"/", "/series/gone/ufr"}
    while waiting:
        seen.add(address := waiting.pop())
        reply = site.get(address, follow_redirects=True)
        assert reply.status_code == 200, address
        assert "Not public yet" not in reply.text
        if reply.headers["content-type"].startswith("text/html"):
            assert MARKUP not in reply.text
            waiting |= {link for link in links(reply) if "step=" not in link} - seen
    assert {"/series/own/notices/1", "/files/own/notices/1.zip", "/series/gone/2026-09/r1"} < seen
    for address in ("/series/dnb/notices/2", "/files/dnb/notices/2/notice.json", "/series/own/notices/x"):
        assert site.get(address).status_code == 404


def test_verify_names_each_notice_and_a_key_from_before_the_rotation(site, tmp_path, monkeypatch):
    monkeypatch.setenv("LONGCURVE_HOME", str(site.home))
    told = run("verify").stderr
    assert f"own 2026-06 r2 is retracted: {WHY}" in told
    assert re.search(r"Published notices, which verify too: \d+\.", told)
    assert f"own 2026-05 r1 has an erratum: {ERRATUM}" in told

    key, saved = tmp_path / "new.pem", tmp_path / "saved.zip"
    key.write_text(public_pem(site.new_key))
    saved.write_bytes(site.get("/files/own/notices/2.zip").content)
    assert json.loads(zipfile.Path(saved, "notice.json").read_bytes())["text"] == WHY
    run("verify", saved, "--key", key)
    saved.write_bytes(site.get("/files/own/2026-05/r1.zip").content)
    told = " ".join(run("verify", saved, "--key", key, expect=1).stderr.split())
    old_key = f"keys/{json.loads(site.june.manifest)['signature']['key_id']}.pem"
    assert all(words in told for words in ("signed with another key", old_key, "/data"))
    assert "not as it was published" not in told
    key.write_bytes(site.get(f"/files/{old_key}").content)
    run("verify", saved, "--key", key)


def test_the_pages_of_notices_meet_wcag_21_aa(site, browser):
    page = browser.new_page(base_url=site.url, viewport=PHONE)
    for address in ("/series/own/notices/3", "/series/own/2026-06"):
        page.goto(address)
        assert_accessible(page)
