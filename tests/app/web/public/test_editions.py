"""The pages of a series with two editions of its rule book, and a month that rests on expert judgement."""

from decimal import Decimal
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from longcurve.core.months import Month, Year
from longcurve.core.review.subjects import RULES
from longcurve.flows.steps.releases.notices import draft_notice
from longcurve.flows.steps.rule_books.editions import propose
from longcurve.infra.store import open_store
from support import SAMPLE, rows_of, run
from support.accessibility import PHONE, assert_accessible
from support.pages import links, table_rows
from support.releases import OCTOBER, SEPTEMBER, draft, published, sign_off, supply
from support.web import MARKUP, PASSWORD, add_team, serving, text_of, without_reports

ATOM = "{http://www.w3.org/2005/Atom}"
BOOK = "extends = 'dnb'\n"
CHANGE = f"""
[[rules.changes]]
from = "2027-07"
reference = 'Decision {MARKUP}'
constant-forward = {{ last_liquid_point = 30, forward_from = 20 }}
"""
JUDGEMENT = (
    b"date,currency,action,tenor,rate_pct,reason\n2026-10-31,EUR,replace,10Y,3.71234,A stale <screen>.\n"
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "series").mkdir()
    book = home / "series" / "own.toml"
    book.write_text(BOOK)
    (home / "series" / "yearly.toml").write_text("extends = 'eiopa'\nonly = ['EUR']\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LONGCURVE_HOME", str(home))
        without_reports(patch)
        with open_store() as store:

            def edition(series, note):
                propose(store, series, note, "preparer")
                sign_off(store, RULES, series)

            add_team(store)
            supply(store)
            supply(store, (SAMPLE / "macro.csv").read_bytes(), "macro.csv")
            edition("own", "The first.")
            edition("dnb", "Before any month.")
            published(store, SEPTEMBER, "own")
            book.write_text(BOOK + CHANGE)
            edition("own", f"A shorter market {MARKUP}.")
            supply(store, JUDGEMENT, "judgement.csv")
            published(store, OCTOBER, "own")
            book.write_text(BOOK)
            drafts = [
                propose(store, "own", "Not public yet", "preparer").release,
                draft_notice(store, "retraction", "own", SEPTEMBER, "Not public yet", "preparer").release,
                draft(store, Year(2026), "yearly"),
                draft(store, Month(2026, 11), "own"),
            ]
        with serving() as service:
            yield SimpleNamespace(get=service.visitor().get, url=service.url, home=home, drafts=drafts)


def feed_entries(site):
    return {
        entry.find(f"{ATOM}link").get("href").partition("/series/")[2]: entry
        for entry in ElementTree.fromstring(site.get("/feed.xml").content).findall(f"{ATOM}entry")
    }


def test_an_editions_page_has_the_documentation_what_differs_and_the_impact(site):
    page = site.get("/series/own/rules")
    text = text_of(page)
    for words in (
        "edition 2",
        f"A shorter market {MARKUP}.",
        f"Decision {MARKUP}",
        "The curves and their inputs",
    ):
        assert words in text
    assert MARKUP not in page.text
    assert "<math" in page.text
    rows = rows_of(site.get("/files/own/rules/r2/impact.csv").text)
    largest = max(rows, key=lambda row: abs(Decimal(row["change_bp"])))
    change = f"{Decimal(largest['change_bp']):+.1f}".replace("-", "−")
    assert ["EUR", "2026-09 to 2026-10", change, largest["maturity"], largest["date"][:7]] in table_rows(page)
    assert abs(Decimal(largest["change_bp"])) > 1
    first = text_of(site.get("/series/own/rules/r1"))
    assert "This edition is superseded" in first
    assert "Decision" not in first


def test_a_month_links_to_the_edition_that_it_was_built_by(site):
    for month, edition in (("2026-09", 1), ("2026-10", 2)):
        found = [link for link in links(site.get(f"/series/own/{month}")) if "/rules" in link]
        assert {
            f"/series/own/rules/r{edition}",
            "/series/own/rules",
            f"/files/own/{month}/r1/rules.toml",
        } == {*found}
    assert [each["edition"] for each in site.get("/api/v1/releases").json()["releases"]] == [1, 2]
    assert {"/series/own/rules", "/series/dnb/rules"} < {*links(site.get("/"))}
    assert site.get("/series/dnb").headers["location"] == "/series/dnb/rules/r1"
    assert "Edition 2 of the rule book of own" in feed_entries(site)["own/rules/r2"].findtext(
        f"{ATOM}summary"
    )


def test_every_file_is_served_and_no_link_is_dead_or_leads_to_a_draft_or_a_judged_rate(site, tmp_path):
    public = site.home / "public"
    for path in public.rglob("*.*"):
        assert site.get(f"/files/{path.relative_to(public)}").content == path.read_bytes(), path
    seen, waiting = set(), {"/", "/series/dnb/ufr", "/feed.xml?series=dnb"}
    while waiting:
        seen.add(address := waiting.pop())
        reply = site.get(address, follow_redirects=True)
        assert reply.status_code == 200, address
        assert "Not public yet" not in reply.text
        assert "3.71234" not in reply.text
        if reply.headers["content-type"].startswith("text/html"):
            waiting |= {link for link in links(reply) if "step=" not in link} - seen
    assert {"/series/own/rules/r1", "/files/own/rules/r2.zip", "/files/own/2026-10/r1/judgements.csv"} < seen
    for address in ("/series/own/rules/r3", "/files/own/rules/r3/rules.toml", "/series/yearly/rules"):
        assert site.get(address).status_code == 404
    for name in ("manifest.json", "rules.toml"):
        reply = site.get(f"/files/own/rules/r2/{name}")
        (tmp_path / reply.headers["content-disposition"].split('"')[1]).write_bytes(reply.content)
    assert rows_of(run("verify", tmp_path).stdout)[0]["files"] == "1"


def test_the_pages_and_the_feed_say_which_curve_rests_on_judgement_and_why(site):
    words = "The EUR 10Y quote of 2026-10-30 is replaced by a judged rate. Reason: A stale <screen>."
    entry = feed_entries(site)["own/2026-10/r1"]
    assert "expert judgement" in entry.findtext(f"{ATOM}title")
    assert f"EUR: {words}" in entry.findtext(f"{ATOM}summary")
    for address in ("/series/own", "/series/own/history", "/compare"):
        assert text_of(site.get(address)).count(words) == 1, address
    assert "Expert judgement was used for EUR." in text_of(site.get("/"))
    assert "judgement" not in text_of(site.get("/series/own/2026-09"))


def test_an_editions_page_and_the_desks_page_of_each_kind_meet_wcag_21_aa(site, browser):
    page = browser.new_page(base_url=site.url, viewport=PHONE)
    page.goto("/series/own/rules")
    assert_accessible(page)
    page.goto("/review")
    page.get_by_label("Name").fill("preparer")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.wait_for_url("**/review")
    drafts = [f"/review/drafts/{each.id}" for each in site.drafts]
    for address in ("/review/rules", "/review/notices", *drafts, f"{drafts[-1]}/judgement/EUR"):
        assert page.goto(address).ok, address
        assert_accessible(page)
