"""The site of a publisher with its own name and lead curve, whose month is corrected three times."""

import html
import os
import re
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from longcurve.core.months import Month, Year
from longcurve.infra.store import open_store
from support import LONGCURVE, SAMPLE, rows_of, run, unavailable
from support.accessibility import PHONE, WIDE, assert_accessible, violations
from support.pages import links, plotted, table_rows
from support.releases import OCTOBER, published, supply
from support.spreads import FILES
from support.web import MARKUP, serving, text_of, without_reports

ATOM = "{http://www.w3.org/2005/Atom}"
MAY, JUNE = Month(2026, 5), Month(2026, 6)
DESCRIPTION = "A long description. " * 30 + "Its end."
BOOK = f"""
extends = "eiopa"
only = ["EUR", "CZK"]
lead = "CZK"
description = "{DESCRIPTION}"
curves.CZK.fit_for_use_years = 50
"""
PROFILE = f"""
name = 'Supervision Office'
contact = 'rates@example.org {MARKUP}'
logo = 'logo.svg'
disclaimer = '''No warranty {MARKUP}.

A second paragraph.'''
"""
LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 40" onload="document.title = 'ran'">
<script>document.title = 'ran'</script><image href="/fetched.png" width="9" height="9"/>
<circle cx="30" cy="20" r="18" style="fill: #a32626"/></svg>"""
CORRECTIONS = (
    b"date,currency,instrument,tenor,rate_pct\n2026-06-30,CZK,swap,10Y,4.25\n",
    b"date,area,sector,cqs,10\n2026-06-30,IT,government,,1.5\n",
    b"date,currency,cra_bp,va_bp\n2026-06-30,EUR,10,17\n",
)


def fill(store):
    (store.home / "series").mkdir()
    for name, text in (("series/own.toml", BOOK), ("publisher.toml", PROFILE), ("logo.svg", LOGO)):
        (store.home / name).write_text(text)
    for path in dict.fromkeys([*FILES, SAMPLE / "macro.csv"]):
        supply(store, path.read_bytes(), path.name)
    for name in ("committee-quotes.csv", "dnb-quotes.csv"):
        supply(store, (SAMPLE / name).read_bytes(), name, source="dutch")
    # The blend's moving averages reach three months further back than the sample.
    heading, *lines = (SAMPLE / "committee-quotes.csv").read_text().splitlines(keepends=True)
    first = [line[10:] for line in lines if line.startswith("2012-03")]
    earlier = [day + line for day in ("2011-12-30", "2012-01-31", "2012-02-29") for line in first]
    supply(store, "".join([heading, *earlier]).encode(), "earlier.csv", source="dutch")
    for period in (Year(2026), MAY, JUNE):
        published(store, period, "own")
    for number, content in enumerate(CORRECTIONS):
        supply(store, content, f"correction-{number}.csv")
        published(store, JUNE, "own")
    for month in (Month(2021, 12), OCTOBER):
        published(store, month)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LONGCURVE_HOME", str(home))
        without_reports(patch)
        with open_store() as store:
            fill(store)
        with serving() as service:
            yield SimpleNamespace(
                get=service.visitor().get,
                url=service.url,
                home=home,
                rows=lambda key: rows_of((home / "public" / key).read_text()),
            )


@pytest.fixture
def copy(site, tmp_path):
    """Its own service, on a store that a test may change."""
    shutil.copytree(site.home, tmp_path / "home")
    with serving() as service:
        yield SimpleNamespace(get=service.visitor().get, home=tmp_path / "home")


def summaries(site):
    return {
        entry.find(f"{ATOM}link").get("href").partition("/series/")[2]: entry.findtext(f"{ATOM}summary")
        for entry in ElementTree.fromstring(site.get("/feed.xml").content).findall(f"{ATOM}entry")
    }


def test_the_page_and_the_feed_name_what_each_correction_changed_and_by_how_much(site):
    was, now = (
        [
            Decimal(row["spot_rate"])
            for row in site.rows(f"own/2026-06/r{n}/curves.csv")
            if row["curve"] == "CZK"
        ]
        for n in (1, 2)
    )
    change_bp, years = max(
        (((b - a) * 10_000, n) for n, (a, b) in enumerate(zip(was, now[:150], strict=False), 1)),
        key=lambda each: abs(each[0]),
    )
    old, new = (
        int(site.get(f"/api/v1/spreads?series=own&revision={n}&area=IT&maturity=10").json()[0]["spread_bp"])
        for n in (2, 3)
    )
    assert new == 45  # 30% of 1.5%
    told = summaries(site)
    for revision, sentence in {
        2: f"Spot rates changed: CZK by up to {change_bp.normalize():+f} bp, at {years} years.".replace(
            "-", "−"
        ),
        3: "No spot rate changed. Fundamental spreads changed for IT government bonds. "
        f"The largest change is +{new - old} bp, for IT government at 10 years.",
        4: "Spot rates changed: EUR (With VA) by up to +3 bp",
    }.items():
        for text in (told[f"own/2026-06/r{revision}"], text_of(site.get(f"/series/own/2026-06/r{revision}"))):
            assert sentence in text
            assert "Forward rates changed" not in text
            assert "Parameters" not in text
    row = ["IT government", "1", f"+{new - old}", "–", "10", str(old), str(new)]
    assert row in table_rows(site.get("/series/own/2026-06/r3"))


@pytest.mark.parametrize(
    ("curve", "remark"),
    [
        ("CZK", "Corrected in revision 2."),
        ("EUR", "The VA was corrected in revision 4."),
        ("EUR&variant=va", "Corrected in revision 4."),
    ],
)
def test_a_history_names_only_the_revision_that_changed_its_curve(site, curve, remark):
    page = site.get(f"/series/own/history?curve={curve}")
    assert [row[-1] for row in table_rows(page)] == ["Remarks", remark, ""]
    assert ("Corrected" in plotted(site, page, "rates.svg")[1]) == remark.startswith("Corrected")


def test_the_api_gives_the_rows_of_spreads_csv(site):
    address, stored = "/api/v1/spreads?series=own", site.rows("own/2026-06/r4/spreads.csv")
    assert site.get(f"{address}&format=csv").content == site.get("/files/own/2026-06/r4/spreads.csv").content
    as_json = site.get(address).json(parse_float=str, parse_int=str)
    assert [{name: value or "" for name, value in row.items()} for row in as_json] == stored
    assert as_json[-1]["cqs"] is None
    chosen = site.get(f"{address}&month=2026-06&area=EUR&sector=financial&cqs=0,2&maturity=10Y&format=csv")
    assert rows_of(chosen.text) == [stored[9], stored[69]]
    for query, status, words in (
        ("month=2026-05", 404, "The latest month with them is 2026-06"),
        ("area=IT&sector=financial", 404, "It has: government"),
        ("cqs=A", 404, "It has: 0, 1, 2"),
        ("maturity=31", 404, "no maturity '31'"),
        ("maturity=0.5", 400, "whole number"),
    ):
        reply = site.get(f"{address}&{query}")
        assert reply.status_code == status
        assert words in reply.json()["detail"]
    assert "no spread for the bond that was chosen" in text_of(site.get("/series/own/spreads?area=USD"))
    assert site.get("/series/dnb/spreads").status_code == 404
    assert "/series/dnb/spreads" not in links(site.get("/series/dnb"))


def test_the_lead_curve_comes_first_with_the_maturity_that_it_is_fit_for(site):
    assert (
        "CZK spot rates at 30 June 2026, revision 4; one of 2 curves. Fit for use up to 50 years."
        in text_of(site.get("/"))
    )
    for address in ("/series/own", "/series/own/history", "/series/own/ufr", "/compare?release=own"):
        page = site.get(address)
        assert re.search(r'name="curve">\s*<option value="CZK" selected>', page.text), address
        assert ("is fit for use up to 50 years" in text_of(page)) == ("ufr" not in address)
    assert "fit for use" not in text_of(site.get("/series/own?curve=EUR"))
    assert all(DESCRIPTION in text_of(site.get(address)) for address in ("/", "/series/own"))


def test_both_ufrs_of_a_blend_are_named(site):
    page = text_of(site.get("/series/dnb/2021-12"))
    assert "UFR 1.50% and 1.30%" in page
    assert "75% of the first and 25% of the second. So its forward rate tends to about 1.45%." in page
    history = site.get("/series/dnb/history")
    assert "1.50% and 1.30%" in table_rows(history)[-1]
    lines, _ = plotted(site, history, "rates.svg")
    assert (lines["UFR"], lines["Second UFR"]) == ({"2021-12-31": "1.5"}, {"2021-12-31": "1.3"})
    assert list(plotted(site, site.get("/series/dnb/ufr"), "ufr.svg")[0]) == ["UFR", "UFR of EUR-blend"]
    rows = site.get("/api/v1/parameters?series=dnb&curve=EUR&parameter=ufr_pct").json()
    assert {row["parameter"]: row["value"] for row in rows} == {"ufr_pct": 1.5, "blend_ufr_pct": 1.3}
    page = text_of(site.get("/series/dnb/ufr"))
    assert "December 2021 1.50% EUR-blend, last used in December 2021 1.30%" in page
    assert "announced yet" not in page


def test_verify_takes_a_manifest_alone_for_the_files_beside_it(site, tmp_path):
    def save(name, key):
        (tmp_path / name).write_bytes(site.get(f"/files/{key}").content)
        return tmp_path / name

    manifest = save("manifest.json", "own/2026-06/r4/manifest.json")
    save("holiday.pdf", "dnb/latest.csv")
    alone = run("verify", manifest, expect=1).stderr
    assert "none of the files" in alone
    assert "not as it was published" not in alone
    for name in ("curves.csv", "own-2026-06-r4-curves.csv", "latest (1).csv"):
        saved = save(name, "own/latest.csv")
        result = run("verify", manifest)
        assert rows_of(result.stdout)[0]["files"] == "1"
        assert "holiday" not in result.stderr
        saved.unlink()
    save("curves.csv", "own/2026-06/r3/curves.csv")
    assert "curves.csv has been altered" in run("verify", manifest, expect=1).stderr
    save("own-2026-r1-ufr.csv", "own/ufr/2026/r1/ufr.csv")
    run("verify", save("manifest.json", "own/ufr/2026/r1/manifest.json"))


def test_a_comparison_can_be_downloaded(site):
    page = site.get("/compare?release=own/2026-06/r2&other=own/2026-06/r1")
    [address] = [link for link in links(page) if link.startswith("/compare.csv")]
    row = rows_of(site.get(address).text)[9]
    now, was = (
        next(
            each
            for each in site.rows(f"own/2026-06/r{n}/curves.csv")
            if [*each.values()][1:4] == ["CZK", "base", "10"]
        )
        for n in (2, 1)
    )
    assert (row["release"], row["curve"], row["maturity"]) == ("own/2026-06/r2", "CZK", "10")
    assert (row["spot_rate"], row["other_discount_factor"]) == (now["spot_rate"], was["discount_factor"])
    assert Decimal(row["difference_bp"]) == (Decimal(now["spot_rate"]) - Decimal(was["spot_rate"])) * 10_000


def test_pages_have_todays_profile_and_a_release_keeps_its_own(copy):
    for address in ("/", "/series/own", "/login", "/nothing"):
        text = text_of(copy.get(address))
        assert f"Contact: rates@example.org {MARKUP} No warranty {MARKUP}. A second paragraph." in text
        assert "at the time" not in text
    (copy.home / "publisher.toml").write_text("name = 'New Office'\ndisclaimer = 'Newer words.'")
    home, release = (text_of(copy.get(address)) for address in ("/", "/series/own"))
    assert "New Office" in home
    assert "No warranty" not in home
    assert all(words in release for words in ("by Supervision Office", "No warranty", "Newer words."))
    assert copy.get("/logo").status_code == 404
    (copy.home / "publisher.toml").write_text("name = ")
    assert "Newer words." in text_of(copy.get("/data").raise_for_status())


def test_a_damaged_old_file_costs_only_its_own_figures_until_it_is_restored(copy, site):
    damaged = ("own/2026-05/r1/parameters.csv", "own/ufr/2026/r1/ufr.csv", "own/2026-06/r3/spreads.csv")
    for key in damaged:
        (copy.home / "public" / key).write_text("altered")
    history, ufr, release = (copy.get(f"/series/own{view}") for view in ("/history", "/ufr", ""))
    assert "The parameters of 2026-05 cannot be read" in text_of(history)
    assert table_rows(history)[-1][:5] == table_rows(site.get("/series/own/history"))[-1][:5]
    assert "own 2026-05 r1 and own 2026 r1 cannot be read" in text_of(ufr)
    assert "CZK, in force for June 2026" in text_of(ufr)
    assert "cannot be worked out at the moment" in text_of(release)
    for link in ("/feed.xml", *links(history, "src"), *links(ufr, "src")):
        assert copy.get(link).is_success, link
    for key in damaged:
        shutil.copy(site.home / "public" / key, copy.home / "public" / key)
    assert not any("cannot be" in copy.get(f"/series/own{view}").text for view in ("/history", "/ufr", ""))


def test_a_trailing_slash_leads_to_the_page_and_never_to_another_site(site):
    for address in (
        "/data/",
        "/compare/",
        "/series/own/history/?curve=EUR",
        "/series/own/ufr/",
        "/api/v1/ufr/",
    ):
        assert site.get(address).headers["location"] == "".join(address.rpartition("/")[::2])
    for path in ("//elsewhere.example/", "/%5Celsewhere.example/"):
        assert re.match(r"/[^/\\]", site.get(site.url + path).headers["location"])


def test_the_data_pages_examples_give_figures_and_its_commands_run_twice(site, tmp_path):
    page = site.get("/data")
    assert 'site.curve("dnb", "2026-10", "EUR")' in text_of(page)  # which has no UFR
    for address in (link for link in links(page) if link.startswith("/api")):
        assert site.get(address).raise_for_status().json(), address
    for tool in ("bash", "curl", "unzip", "jq", "openssl", "sha256sum"):
        if not shutil.which(tool):
            unavailable(tool)
    examples = [html.unescape(text) for text in re.findall("(?s)<pre>((?:curl|unzip).*?)</pre>", page.text)]
    curve, with_longcurve, without = examples
    env = {**os.environ, "no_proxy": "127.0.0.1", "PATH": f"{Path(LONGCURVE).parent}:{os.environ['PATH']}"}

    def shell(*commands):
        script = ["bash", "-e", "-o", "pipefail", "-c", "\n".join(commands)]
        return subprocess.run(script, cwd=tmp_path, env=env, capture_output=True, text=True)

    assert len(rows_of(shell(curve).stdout)) == 100
    downloads = with_longcurve.rpartition("\n")[0]
    for commands in (downloads, with_longcurve):
        result = shell(commands, without)
        assert result.returncode == 0, result.stderr
        assert "curves.csv: OK" in result.stdout
        assert "Signature Verified Successfully" in result.stdout
    unzip, enter, checks = without.split("\n", 2)
    for slip, words in (
        ("echo 1 >> curves.csv", "curves.csv: FAILED"),
        ("sed -i s/Checked/Changed/ manifest.json", "Signature Verification Failure"),
    ):
        result = shell(unzip, enter, slip, checks)
        assert result.returncode == 1
        assert words in result.stdout


def test_on_a_phone_a_spread_is_found_and_a_charts_values_cover_no_link(site, browser):
    page = browser.new_page(base_url=site.url, viewport=PHONE, has_touch=True)
    page.goto("/")
    page.get_by_role("link", name="Fundamental spreads").tap()
    form = page.get_by_role("form", name="Corporate bond")
    form.get_by_label("Currency").select_option("EUR")
    form.get_by_label("Rating").select_option(label="BBB (step 3)")
    form.get_by_role("button", name="Show").tap()
    expect(
        page.get_by_text("EUR financial bond, rated BBB (credit quality step 3), 10 years")
    ).to_be_in_viewport()
    expect(page.locator("dd").first).to_have_text("109 bp")  # as EIOPA published it

    for address in ("/series/own/history?maturity=1,2,5,10,20,30", "/series/own", "/compare"):
        page.goto(address)
        for chart in page.locator(".plot").all():
            chart.locator("img").tap()
            expect(chart.locator(".values")).to_be_visible()
            box, last, frame = (
                each.bounding_box()
                for each in (chart.locator(".values"), chart.locator(".values p").last, chart)
            )
            assert frame["y"] <= box["y"] < last["y"] + last["height"] <= frame["y"] + frame["height"]
            assert box["y"] + box["height"] <= frame["y"] + frame["height"] + 0.5


def test_the_public_pages_meet_wcag_21_aa_and_the_logo_is_only_a_picture(site, browser):
    page, requested = browser.new_page(base_url=site.url), []
    page.on("request", lambda request: requested.append(request.url))
    views = ("/2026-06/r3", "/history", "/history?maturity=999", "/ufr", "/ufr/2026", "/spreads")
    for address in ("/", "/data", "/compare", "/nothing", *(f"/series/own{view}" for view in views)):
        page.set_viewport_size(PHONE)
        page.goto(address)
        assert_accessible(page)
    page.set_viewport_size(WIDE)  # where lists have their headings, and a chart's values lie over it
    page.goto("/series/own/2026-06/r2")
    page.locator(".plot img").first.hover()
    expect(page.locator(".values")).to_be_visible()
    assert_accessible(page)
    page.goto("/nothing")
    page.evaluate("document.querySelector('.brand img').removeAttribute('alt')")
    assert list(violations(page)) == ["image-alt"]

    page.goto("/logo")
    assert page.title() != "ran"
    assert page.locator("circle").evaluate("circle => getComputedStyle(circle).fill") == "rgb(163, 38, 38)"
    assert not [address for address in requested if "fetched" in address]
