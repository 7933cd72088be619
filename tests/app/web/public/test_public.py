"""What anyone can see, in a store with a correction, an embargoed approval and a blocked draft."""

import datetime as dt
import gzip
import html
import http.client
import json
import re
import shutil
from decimal import Decimal
from types import SimpleNamespace
from xml.etree import ElementTree

import pandas as pd
import pytest

from longcurve.core.months import Month
from longcurve.infra.clock import iso, now
from longcurve.infra.store import open_store
from support import rows_of, run
from support.releases import CORRECTION, OCTOBER, draft, published, sign_off, supply
from support.web import MARKUP, serving, text_of, without_reports

ATOM = "{http://www.w3.org/2005/Atom}"
CURVES = "/api/v1/curves?series=own"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "series").mkdir()
    (home / "series" / "own.toml").write_text(f"extends = 'dnb'\ntitle = 'Ours {MARKUP}'\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LONGCURVE_HOME", str(home))
        without_reports(patch)
        with open_store() as store:
            quotes = supply(store, name="licensed-quotes.csv").file
            first = published(store, series="own")
            supply(store, CORRECTION, "licensed-correction.csv")
            draft(store, series="own")
            second = sign_off(store, series="own", by=f"super {MARKUP}", note=f"Mended {MARKUP}\uffff")
            draft(store, OCTOBER, "own")
            later = now() + dt.timedelta(days=1)
            embargoed = sign_off(store, OCTOBER, "own", note="Not public yet", at=later)
            draft(store, Month(2026, 8))
            shutil.rmtree(home / "series")  # the pages must outlast the rule book
            with serving() as service:
                yield SimpleNamespace(
                    get=service.visitor().get,
                    service=service,
                    home=home,
                    quotes=quotes,
                    first=first,
                    second=second,
                    embargoed=embargoed,
                )


def stored(site, key):
    return (site.home / "public" / key).read_bytes()


def test_the_api_gives_the_latest_revision_with_its_published_digits(site, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    official = stored(site, "own/2026-09/r2/curves.csv")
    as_csv, as_json = site.get(f"{CURVES}&format=csv"), site.get(CURVES)
    assert as_csv.content == official
    assert json.loads(as_json.text, parse_float=str, parse_int=str) == rows_of(official.decode())
    assert as_json.headers["longcurve-release"] == "own/2026-09/r2"
    assert site.get(f"{CURVES}&month=&curve=&variant=&revision=&as_of=&format=").content == as_json.content
    assert site.get(f"{CURVES}&revision=1&format=csv").content == stored(site, "own/2026-09/r1/curves.csv")

    one = pd.read_csv(f"{site.service.url}{CURVES}&curve=EUR&variant=base&format=csv")
    assert list(one.maturity) == list(range(1, 101))


def test_as_of_answers_as_at_that_moment(site):
    tick = dt.timedelta(microseconds=1)

    def answer(moment):
        return site.get(f"{CURVES}&as_of={moment}").headers.get("longcurve-release")

    assert answer(iso(site.first.published_at - tick)) is None
    assert answer(iso(site.first.published_at)) == "own/2026-09/r1"
    assert answer(iso(site.second.published_at - tick)) == "own/2026-09/r1"
    assert answer("2999-01-01") == "own/2026-09/r2"
    eastern = site.first.published_at.astimezone(dt.timezone(dt.timedelta(hours=2)))
    assert answer(eastern.isoformat()) == "own/2026-09/r1"  # with its plus sign unescaped
    assert site.get(f"{CURVES}&revision=2&as_of={iso(site.first.published_at)}").status_code == 404


def test_releases_and_series_since_a_time(site):
    def listed(query=""):
        releases = site.get(f"/api/v1/releases{query}").json()["releases"]
        return [(each["path"], each["status"], each["supersedes"]) for each in releases]

    both = [("own/2026-09/r1", "superseded", None), ("own/2026-09/r2", "published", 1)]
    assert listed() == listed("?series=own") == both
    assert listed(f"?since={iso(site.first.published_at)}") == both[1:]
    assert listed(f"?since={iso(site.second.published_at)}") == []
    [series] = site.get("/api/v1/series").json()["series"]
    assert (series["title"], series["latest"]["revision"]) == (f"Ours {MARKUP}", 2)
    assert site.get(f"/api/v1/series?since={iso(site.second.published_at)}").json() == {"series": []}


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/api/v1/curves", 400, "series"),
        (f"{CURVES}&month=2026-13", 400, "Write it as 2026-06"),
        (f"{CURVES}&revision=0", 400, "revision"),
        (f"{CURVES}&revision={10**30}", 400, "revision"),
        (f"{CURVES}&as_of=yesterday", 400, "is not a time"),
        (f"{CURVES}&as_of=0001-01-01T00:00%2B14:00", 400, "is not a time"),
        (f"{CURVES}&format=xml", 400, "format"),
        (f"{CURVES}&varient=va", 400, "varient"),
        (f"{CURVES}&curve=EUR&curve=USD", 400, "more than once"),
        ("/api/v1/releases?since=soon", 400, "is not a time"),
        ("/api/v1/releases?series=dnb", 404, "No release"),
        ("/api/v1/curves?series=a%00%27", 404, "No release"),
        (f"{CURVES}&month=2026-10", 404, "No release"),
        (f"{CURVES}&revision=3", 404, "No release"),
        (f"{CURVES}&curve=USD", 404, "It has: EUR"),
        (f"{CURVES}&variant=va", 404, "It has: base"),
        ("/api/v2/curves", 404, "nothing at this address"),
        ("/feed.xml?series=dnb", 404, "No release"),
    ],
)
def test_errors_are_json(site, address, status, words):
    reply = site.get(address)
    assert reply.status_code == reply.json()["status"] == status
    assert words in reply.json()["detail"]


def test_every_published_file_is_served_and_the_download_verifies(site, tmp_path):
    keys = [path.relative_to(site.home / "public") for path in (site.home / "public").rglob("*.*")]
    assert len(keys) == len(site.first.files) + len(site.second.files) + 5
    for key in keys:
        assert site.get(f"/files/{key}").content == stored(site, key)
    for link in re.findall(r'href="(/files/own/2026-09/r2/[^"]+)"', site.get("/series/own").text):
        reply = site.get(link)
        (tmp_path / re.search('filename="(.+)"', reply.headers["content-disposition"])[1]).write_bytes(
            reply.content
        )
    key = site.home / "downloaded.pem"
    key.write_bytes(site.get(re.search(r'href="(/files/keys/[^"]+)"', site.get("/data").text)[1]).content)
    saved = sorted(path.name.removeprefix("own-2026-09-r2-") for path in tmp_path.glob("own-2026-09-r2-*"))
    assert saved == sorted([*site.second.files, "manifest.json"])
    run("verify", tmp_path, "--key", key)


def test_nothing_else_is_served_as_a_file(site):
    # As if a publication had been cut short, or someone had put a file there.
    strays = [site.home / "public" / key for key in ("own/2026-10/r1/curves.csv", "own/2026-09/r1/x.csv")]
    for stray in strays:
        stray.parent.mkdir(parents=True, exist_ok=True)
        stray.write_text("stray")
    private = [site.embargoed.draft_key("curves.csv"), site.quotes.key, "longcurve.db"]
    keys = [
        *(
            f"{up}{key}"
            for key in private
            for up in ("", "../", "%2e%2e/", "..%2f", "own/2026-09/r1/../../../../")
        ),
        *(
            "own/2026-10/r1/curves.csv",
            "own/2026-10/r1/manifest.json",
            "own/2026-09/r1/x.csv",
            "dnb/latest.csv",
        ),
        *("", "own", "own/2026-09/r1/", "own/2026-09/curves.csv", "keys/none.pem", "%00", "/index.json"),
    ]
    connection = http.client.HTTPConnection(site.service.url.removeprefix("http://"))  # it leaves dots alone
    for key in keys:
        connection.request("GET", f"/files/{key}")
        reply = connection.getresponse()
        assert reply.status == json.load(reply)["status"] == 404, key
    connection.close()
    for stray in strays:
        stray.unlink()


@pytest.mark.parametrize("address", [CURVES, "/files/own/latest.csv", "/feed.xml", "/"])
def test_etags_compression_and_head(site, address):
    plain = site.get(address, headers={"accept-encoding": "gzip;q=0"})
    visitor = site.service.visitor()
    with visitor.stream("GET", address) as packed:
        assert gzip.decompress(b"".join(packed.iter_raw())) == plain.content
    for etag in (plain.headers["etag"], f'"other", {packed.headers["etag"]}'):
        again = site.get(address, headers={"if-none-match": etag})
        assert (again.status_code, again.content) == (304, b"")
    assert site.get(address, headers={"if-none-match": '"other"'}).status_code == 200
    assert visitor.head(address).headers["etag"] == packed.headers["etag"]


def test_the_feed_lists_each_revision_with_its_note_as_text(site):
    newest, oldest = ElementTree.fromstring(site.get("/feed.xml").content).findall(f"{ATOM}entry")
    assert newest.findtext(f"{ATOM}title") == f"Ours {MARKUP}, September 2026, revision 2 (correction)"
    assert f"Mended {MARKUP}" in newest.findtext(f"{ATOM}summary")
    assert "r2 supersedes revision 1." in newest.findtext(f"{ATOM}summary")
    assert "superseded" in oldest.findtext(f"{ATOM}summary")
    assert newest.findtext(f"{ATOM}id") != oldest.findtext(f"{ATOM}id")
    links = [link.get("href") for link in newest.findall(f"{ATOM}link")]
    assert all(link.startswith(site.service.url) and site.get(link).is_success for link in links)


def test_a_correction_says_what_changed_and_the_old_release_stays(site):
    old, new = (rows_of(stored(site, f"own/2026-09/r{n}/curves.csv").decode())[9] for n in (1, 2))
    was, became = (Decimal(row["spot_rate"]).scaleb(2) for row in (old, new))
    page = text_of(site.get("/series/own"))
    assert f"{(became - was).scaleb(2):+} 10 {was} {became}".replace("-", "−") in page
    assert f"Mended {MARKUP}" in page
    assert "This release is superseded" not in page
    assert "This release is superseded" in text_of(site.get("/series/own/2026-09/r1"))
    compared = text_of(site.get("/compare?release=own/2026-09/r2&other=own/2026-09/r1"))
    assert f"10{became}{was}" in compared


def test_every_public_link_works_and_leads_to_nothing_private(site):
    private = [
        "2026-10",
        "October 2026",
        "2026-08",
        "Not public yet",
        "licensed-",
        site.embargoed.digest[:16],
    ]
    seen, waiting = set(), {"/", "/api/v1/releases", "/metrics"}
    while waiting:
        seen.add(address := waiting.pop())
        reply = site.get(address, follow_redirects=True)
        assert reply.status_code == 200, address
        assert not [word for word in private if word in reply.text], address
        if reply.headers["content-type"].startswith("text/html"):
            assert MARKUP not in reply.text
            assert "default-src 'none'" in reply.headers["content-security-policy"]
            links = {html.unescape(link) for link in re.findall(r'(?:href|src)="([^"#]+)', reply.text)}
            assert all(link.startswith("/") and not link.startswith("//") for link in links), address
            waiting |= links - seen
    assert {"/series/own/history", "/series/own/ufr", "/files/own/2026-09/r1.zip"} < seen
    assert {"/series/own/2026-09/r1", "/compare", "/data", "/openapi.json"} < seen
    assert any(address.startswith("/charts/compare-spot.svg") for address in seen)
    for address in (
        "/series/dnb",
        "/series/own/2026-10",
        "/series/own/2026-10/r1",
        "/compare?other=own/2026-10/r1",
        "/charts/curve.svg?release=own/2026-10/r1&curve=EUR&variant=base",
        "/docs",
    ):
        assert site.get(address).status_code == 404


def test_a_reply_past_the_limit_of_rows_is_refused(site, monkeypatch):
    monkeypatch.setenv("LONGCURVE_HOME", str(site.home))
    monkeypatch.setenv("LONGCURVE_MAX_REPLY_ROWS", "1")
    with serving() as service:
        get = service.visitor().get
        for address, remedy in ((CURVES, "/files/own/2026-09/r2/curves.csv"), ("/api/v1/releases", "since")):
            reply = get(address)
            assert reply.status_code == 400
            assert "over the limit of 1 rows" in reply.text
            assert remedy in reply.text
        assert get(f"/api/v1/releases?since={iso(site.first.published_at)}").status_code == 200


def test_an_altered_file_is_not_served(site, monkeypatch, tmp_path):
    shutil.copytree(site.home, tmp_path / "home")
    (tmp_path / "home/public/own/2026-09/r2/curves.csv").write_text("altered")
    with serving() as service:
        reply = service.visitor().get("/files/own/2026-09/r2/curves.csv")
    assert reply.status_code == 500
    assert str(tmp_path) not in reply.text
