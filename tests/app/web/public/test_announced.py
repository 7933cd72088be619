"""What the public sees of UFR announcements: one that is corrected, one under embargo, and one in review."""

import datetime as dt
import io
import json
import zipfile
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from longcurve.core.months import Month, Year
from longcurve.infra.clock import iso, now
from longcurve.infra.store import open_store
from support import SAMPLE, rows_of
from support.pages import links, plotted, table_rows
from support.releases import draft, published, sign_off, supply
from support.web import serving, text_of, without_reports

ATOM = "{http://www.w3.org/2005/Atom}"
BOOK = "extends = 'eiopa'\nonly = ['EUR', 'CHF']\nworkbook = false\n"


def real_rate(store, year, rate_pct):
    supply(
        store, f"year,area,indicator,value\n{year},all,expected_real_rate_pct,{rate_pct}\n".encode(), "r.csv"
    )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "series").mkdir()
    for name in ("own", "new"):
        (home / "series" / f"{name}.toml").write_text(BOOK)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LONGCURVE_HOME", str(home))
        without_reports(patch)
        with open_store() as store:
            for name in ("macro.csv", "eiopa-quotes.csv", "eiopa-adjustments.csv"):
                supply(store, (SAMPLE / name).read_bytes(), name)
            published(store, Year(2026), "own")
            published(store, Month(2026, 6), "own")
            real_rate(store, 2027, "1.20")
            first = published(store, Year(2027), "own")
            real_rate(store, 2027, "1.10")
            published(store, Year(2027), "own")
            published(store, Year(2026), "new")
            draft(store, Year(2027), "new")
            real_rate(store, 2028, "0.85")
            draft(store, Year(2028), "own")
            sign_off(store, Year(2028), "own", note="Not public yet", at=now() + dt.timedelta(days=1))
            with serving() as service:
                yield SimpleNamespace(get=service.visitor().get, public=home / "public", first=first)


def test_the_api_gives_the_rows_of_every_announcement_in_force(site):
    def stored(*folders):
        return [
            {**row, "series": folder[:3], "revision": folder[-1]}
            for folder in folders
            for row in rows_of((site.public / folder / "ufr.csv").read_text())
        ]

    own = stored("own/ufr/2026/r1", "own/ufr/2027/r2")
    assert rows_of(site.get("/api/v1/ufr?series=own&format=csv").text) == own
    assert json.loads(site.get("/api/v1/ufr").text, parse_float=str, parse_int=str) == [
        *stored("new/ufr/2026/r1"),
        *own,
    ]
    then = site.get(f"/api/v1/ufr?format=csv&as_of={iso(site.first.published_at)}")
    assert rows_of(then.text) == stored("own/ufr/2026/r1", "own/ufr/2027/r1")
    assert [each["path"] for each in site.get("/api/v1/releases").json()["releases"]] == ["own/2026-06/r1"]


def test_the_ufr_page_has_what_is_in_force_what_is_announced_and_the_history(site):
    page = site.get("/series/own/ufr")
    assert ["EUR", "3.30%", "3.30%", "3.15%"] in table_rows(page)
    assert ["2018", "3.65%", "4.05%", "Stepped towards the benchmark"] in table_rows(page)
    assert "CHF: from 2.30% to 2.15%." in text_of(page)
    assert "not been announced" not in text_of(page)
    assert {f"/files/own/ufr/{each}/report.pdf" for each in ("2026/r1", "2027/r1", "2027/r2")} < {
        *links(page)
    }
    lines, _ = plotted(site, site.get("/series/own/ufr?curve=CHF"), "ufr.svg")
    assert lines["Announced"] == {"2027-01-01": "2.15"}
    assert list(lines["UFR"].items())[-2:] == [("2026-01-01", "2.3"), ("2026-06-30", "2.3")]
    assert "/series/own/ufr/2026/r1" in links(site.get("/series/own"))


def test_a_corrected_announcement_says_what_changed_and_the_old_one_stays(site):
    assert "EUR: 3.15% instead of 3.30%." in text_of(site.get("/series/own/ufr/2027"))
    assert "This announcement is superseded" in text_of(site.get("/series/own/ufr/2027/r1"))
    entries = ElementTree.fromstring(site.get("/feed.xml?series=own").content).findall(f"{ATOM}entry")
    assert entries[0].findtext(f"{ATOM}title").endswith("UFR for 2027, revision 2 (correction)")
    assert "EUR: from 3.30% to 3.15%." in entries[0].findtext(f"{ATOM}summary")
    assert "EUR: 3.15% instead of 3.30%." in entries[0].findtext(f"{ATOM}summary")
    assert "EUR: unchanged at 3.30%." in entries[1].findtext(f"{ATOM}summary")
    assert all(
        site.get(link.get("href")).is_success for each in entries for link in each.findall(f"{ATOM}link")
    )


def test_an_announcements_files_are_served(site):
    for path in site.public.rglob("*.*"):
        assert site.get(f"/files/{path.relative_to(site.public)}").content == path.read_bytes()
    saved_as = site.get("/files/own/ufr/2027/r2/ufr.csv").headers["content-disposition"]
    assert saved_as == 'attachment; filename="own-2027-r2-ufr.csv"'
    whole = zipfile.ZipFile(io.BytesIO(site.get("/files/own/ufr/2027/r2.zip").content))
    assert whole.namelist() == ["report.pdf", "ufr.csv", "manifest.json"]


def test_a_series_with_only_an_announcement_can_be_found(site):
    assert "/series/new/ufr" in links(site.get("/"))
    assert "Announced for 2026 3.30%" in text_of(site.get("/series/new", follow_redirects=True))
    assert "UFR for 2026" in site.get("/feed.xml?series=new").text


def test_no_link_leads_to_what_is_not_published(site):
    private = ["for 2028", "/2028", "2028-01-01", '"year":2028', "2028,", "new/ufr/2027", "Not public yet"]
    seen, waiting = set(), {"/"}
    while waiting:
        seen.add(address := waiting.pop())
        reply = site.get(address, follow_redirects=True)
        assert reply.status_code == 200, address
        if not address.startswith(("/api/v1/rates", "/charts/compare", "/charts/curve")):  # any digits at all
            assert not [word for word in private if word in reply.text], address
        if reply.headers["content-type"].startswith("text/html") and "CHF" not in address:
            waiting |= {*links(reply), *links(reply, "src")} - seen
    assert {"/api/v1/ufr", "/series/own/ufr/2027/r1", "/files/index.json", "/feed.xml"} < seen
    for path in ("own/ufr/2028", "own/ufr/2028/r1", "new/ufr/2027/r1", "own/2027", "own/ufr/2026-06/r1"):
        for address in (f"/series/{path}", f"/files/{path}/ufr.csv", f"/files/{path}.zip"):
            assert site.get(address).status_code == 404, address
