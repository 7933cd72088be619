"""What the public pages and the feed say of a series with a past."""

import html
import re
import tarfile
import threading
from decimal import Decimal
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from longcurve.app.web.public import archive
from longcurve.core.errors import Unavailable
from longcurve.flows.steps.releases.keys import rotate_key
from longcurve.infra.store import open_store
from support import ROOT, SAMPLE, rows_of
from support.pages import links, plotted, table_rows
from support.releases import OCTOBER, published
from support.web import MARKUP, serving, text_of

ATOM = "{http://www.w3.org/2005/Atom}"


def spot_pct(past, folder, maturity, variant="base"):
    rows = rows_of(past.file(f"{folder}/curves.csv"))
    [rate] = [r["spot_rate"] for r in rows if [*r.values()][1:4] == ["EUR", variant, str(maturity)]]
    return Decimal(rate).scaleb(2)


def test_a_release_states_each_curves_terms(past):
    page = past.get("/series/own/2021-11")
    assert "UFR 3.60% VA Not included CRA 10 bp Last liquid point 20 years" in text_of(page)
    assert "exclude the VA; the curve with the VA includes 6 bp." in text_of(page)
    assert "UFR 3.60% VA 6 bp CRA 10 bp" in text_of(past.get("/series/own/2021-11?variant=va"))
    assert ["EUR-GR", "3.60%", "21 bp", "10 bp", "20 years"] in table_rows(page)
    assert "first month" in text_of(page)
    assert "UFR 3.45% VA – CRA 10 bp" in text_of(past.get("/series/own"))


def test_why_it_moved_adds_up_to_the_published_change_and_shows_no_quote(past):
    page = past.get("/series/own/2022-01?variant=va")
    assert "since December 2021, revision 2" in text_of(page)
    figures = {
        int(row[0]): [Decimal(cell.replace("−", "-")) for cell in row[1:]]
        for row in table_rows(page)
        if len(row) == 6 and row[0].isdigit()
    }
    for years, (change, *parts) in figures.items():
        was, became = (spot_pct(past, folder, years, "va") for folder in ("2021-12/r2", "2022-01/r1"))
        assert change == sum(parts) == (became - was) * 100
    # The VA rose by 5 bp and the CRA by 1. The UFR fell by 15, which only the long end feels.
    assert figures[10][2:] == [4, 0, 0]
    assert -15 < figures[150][3] < -10
    lines, _ = plotted(past, page, "moves.svg")
    assert Decimal(lines["UFR"]["150"].replace("−", "-")) == figures[150][3]

    quotes = [
        row for row in rows_of((SAMPLE / "committee-quotes.csv").read_text()) if row["date"] > "2021-12"
    ]
    shown = page.text + "".join(past.get(link).text for link in links(page, "src"))
    assert not [row for row in quotes if len(row["rate_pct"]) > 7 and row["rate_pct"].lstrip("-") in shown]


def test_a_release_says_that_it_is_provisional_or_that_its_method_or_ufr_changed(past):
    ufr = "The UFR has changed since December 2021. EUR: from 3.60% to 3.45%."
    method = "The method has changed since January 2022. EUR: from smith-wilson to first-smoothing-point."
    provisional = f"This release is provisional. EUR: Not final {MARKUP}."
    entries = {
        entry.find(f"{ATOM}link").get("href").partition("/own/")[2]: entry
        for entry in ElementTree.fromstring(past.get("/feed.xml").content).findall(f"{ATOM}entry")
    }
    for folder, expected, title in (
        ("2021-12/r2", [], "revision 2 (correction)"),
        ("2022-01/r1", [ufr], "2022 (UFR changed)"),
        ("2022-02/r1", [method, provisional], "2022 (provisional, method changed)"),
    ):
        assert entries[folder].findtext(f"{ATOM}title").endswith(title)
        for text in (text_of(past.get(f"/series/own/{folder}")), entries[folder].findtext(f"{ATOM}summary")):
            assert [notice for notice in (ufr, method, provisional) if notice in text] == expected


def test_changing_the_month_keeps_the_curve_and_variant(past):
    page = past.get("/series/own/2022-01?curve=EUR&variant=va")
    others = [link for link in links(page) if re.match("/series/own/2021", link)]
    assert len(others) > 3
    assert all(link.endswith("?curve=EUR&variant=va") for link in others)
    assert '<option value="2021-11/r1">' in page.text
    sent = past.get("/series/own/2022-01/r1?month=2021-11/r1&curve=EUR&variant=va")
    assert sent.headers["location"] == "/series/own/2021-11/r1?curve=EUR&variant=va"
    for month in ("2022-03", "2022-03/r1", "//elsewhere.example"):
        assert past.get(f"/series/own?month={month}").status_code == 404


def test_the_history_page_marks_corrections_and_changes(past):
    page = past.get("/series/own/history?maturity=30,+10")
    rows = {row[0]: row[1:] for row in table_rows(page)}
    assert list(rows) == ["Month", "2022-02", "2022-01", "2021-12", "2021-11"]
    december = [str(spot_pct(past, "2021-12/r2", years)) for years in (10, 30)]
    assert rows["2021-12"] == [*december, "3.60%", "3 bp", "The VA was corrected in revision 2."]
    assert rows["2022-01"][-1] == "UFR changed from 3.60% to 3.45%."
    assert rows["2022-02"][-1] == "Method changed from smith-wilson to first-smoothing-point. Provisional."

    lines, text = plotted(past, page, "rates.svg")
    assert Decimal(lines["30 years"]["2021-12-31"]) == Decimal(december[1])
    assert [float(value) for value in lines["UFR"].values()] == [3.6, 3.6, 3.45, 3.45]
    assert "Corrected" not in lines
    with_va = past.get("/series/own/history?variant=va")
    assert list(plotted(past, with_va, "rates.svg")[0]["Corrected"]) == ["2021-12-31"]
    assert "Method changed" in text
    assert [float(value) for value in plotted(past, page, "va.svg")[0]["VA"].values()] == [6, 3, 8]
    csv = next(link for link in links(page) if link.startswith("/api/v1/history"))
    assert [row["maturity"] for row in rows_of(past.get(csv).text)] == ["10", "30"] * 4


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("curve=EUR-GR&variant=va", 200, "EUR-GR (With VA): spot rates"),
        ("curve=USD&variant=%00", 200, "never had the curve"),
        ("from=2022-01&until=2022-01", 200, "UFR changed from 3.60%"),
        ("variant=va&from=2022-02", 200, "not published in that period"),
        ("from=2030-01", 200, "not published in that period"),
        ("maturity=1,2,3,4,5,6,7", 400, "at most 6"),
        ("maturity=200", 404, "at 200 years"),
        ("from=then", 400, "not a month"),
    ],
)
def test_the_history_page_and_its_charts_take_any_choice(past, query, status, words):
    page = past.get(f"/series/own/history?{query}")
    assert page.status_code == status
    assert words in text_of(page)
    assert 'name="maturity"' in page.text  # a slip leaves the form there
    for address in (*links(page, "src"), *(link for link in links(page) if link.startswith("/api"))):
        assert past.get(address).status_code == 200, address
    for chart in ("rates", "va"):
        assert past.get(f"/charts/history/own/{chart}.svg?{query}").status_code in (status, 404)


def test_the_examples_use_the_newest_release_and_work(past, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    page = past.get("/data")
    assert 'site.curve("own", "2022-02", "EUR")' in text_of(page)
    assert "pip install" in text_of(page)
    names = {}
    exec(html.unescape(re.search("(?s)<pre>(import longcurve.*?)</pre>", page.text)[1]), names)
    assert names["curve"].spot(10) == pytest.approx(float(spot_pct(past, "2022-02/r1", 10)) / 100)
    addresses = re.findall(f'"({past.service.url}/[^"]+)"', text_of(page))
    assert len(addresses) == 6
    assert all(
        past.get(address).is_success for address in (*addresses, *links(page)) if "review" not in address
    )


def test_only_pages_with_charts_may_run_a_script_and_only_the_sites_own(past):
    assert "script-src 'self';" in past.get("/series/own").headers["content-security-policy"]
    for address in ("/", "/login", "/review", "/files/own/latest.csv"):
        assert "script-src" not in past.get(address).headers["content-security-policy"]


def test_while_the_storage_is_down_a_page_has_its_rates_and_is_not_kept(past, monkeypatch):
    def unreachable(*_):
        raise Unavailable("The bucket is gone.")

    monkeypatch.setenv("LONGCURVE_HOME", str(past.home))
    with serving() as service:
        get = service.visitor().get
        with monkeypatch.context() as patch:
            patch.setattr(archive, "read_file", unreachable)
            text = text_of(get("/series/own"))
            assert "cannot be read at the moment" in text
            assert str(spot_pct(past, "2022-02/r1", 10)) in text
            assert get("/feed.xml").status_code == 503
        assert "This release is provisional" in text_of(get("/series/own"))


def test_the_ufr_page_of_a_series_without_announcements(past):
    page = past.get("/series/own/ufr?curve=EUR-GR")
    assert "The UFR for 2023 has not been announced yet" in text_of(page)
    assert "EUR, in force for February 2022 3.45%" in text_of(page)
    steps = plotted(past, page, "ufr.svg")[0]["UFR"]
    assert list(steps.items())[-3:] == [("2021-01-01", "3.6"), ("2022-01-01", "3.45"), ("2022-02-28", "3.45")]
    assert past.get("/api/v1/ufr?series=own").json() == []


def test_releases_of_the_first_format_have_every_page(tmp_path):
    with tarfile.open(ROOT / "tests/fixtures/store-0001.tar.xz") as packed:
        packed.extractall(tmp_path / "home", filter="data")
    with open_store() as store:
        rotate_key(store, "supervisor")
        published(store, OCTOBER)  # so that a month of that format is the one before
    with serving() as service:
        get, texts = service.visitor().get, []
        for release in get("/api/v1/releases").json()["releases"]:
            for path in (release["path"], f"{release['series']}/history", f"{release['series']}/ufr"):
                page = get(f"/series/{path}").raise_for_status()
                assert all(get(link).is_success for link in links(page, "src"))
                texts.append(text_of(page))
    assert any("The change and its causes" in text for text in texts)
    assert not any("cannot be" in text for text in texts)


def test_in_a_browser_with_scripts_without_them_and_from_another_site(past, browser):
    page, complaints = browser.new_page(base_url=past.service.url), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.goto("/series/own/2022-01?variant=va")
    chart, values = page.locator("figure img").first, page.locator(".values").first
    chart.hover(position={"x": chart.bounding_box()["width"] - 2, "y": 50})
    expect(values).to_contain_text(
        f"150 yearsSpot rate {spot_pct(past, '2022-01/r1', 150, 'va').normalize()}%"
    )
    chart.press("ArrowLeft")
    expect(values).to_contain_text("149 years")
    page.mouse.move(0, 0)
    expect(values).to_have_count(0)
    assert complaints == []

    plain = browser.new_page(base_url=past.service.url, java_script_enabled=False)
    plain.goto("/series/own/2022-01?variant=va")
    plain.get_by_label("Month").select_option(label="November 2021")
    plain.get_by_role("button", name="Show").click()
    plain.get_by_role("link", name="History").click()
    plain.get_by_label("Maturities").fill("5, 15")
    plain.get_by_role("button", name="Show").click()
    expect(plain.get_by_role("row", name="2021-11")).to_contain_text(
        str(spot_pct(past, "2021-11/r1", 15, "va"))
    )

    # Another port is another site.
    listing = partial(SimpleHTTPRequestHandler, directory=past.home / "series")
    with ThreadingHTTPServer(("127.0.0.1", 0), listing) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}")
        other.shutdown()
    poll = """async (address) => {
        const etag = (await fetch(address)).headers.get("ETag");
        return (await fetch(address, {headers: {"If-None-Match": etag}})).status;
    }"""
    assert page.evaluate(poll, f"{past.service.url}/api/v1/releases") == 304
