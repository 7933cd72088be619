"""A month-end in Chromium, against `longcurve serve` with its own Prefect server and flows."""

import re
import subprocess

import httpx
import pytest
from playwright.sync_api import expect

from support import LONGCURVE, SAMPLE, run
from support.accessibility import PHONE, assert_accessible, assert_fits
from support.servers import free_ports, wait_until
from support.web import MARKUP, PASSWORD

PATIENCE_SECONDS = 150  # to end a hang, not to time anything


@pytest.fixture
def url(browser):
    for role in ("preparer", "supervisor"):
        run("user", "add", role, "--role", role, "--password-stdin", input=PASSWORD)
    [port] = free_ports(1)
    address = f"http://127.0.0.1:{port}"

    def is_up():
        assert service.poll() is None
        try:
            return httpx.get(f"{address}/healthz", trust_env=False).is_success
        except httpx.TransportError:
            return False

    with subprocess.Popen([LONGCURVE, "serve", "--port", str(port)]) as service:
        try:
            wait_until(is_up, "the service", PATIENCE_SECONDS)
            yield address
        finally:
            service.terminate()


def as_upload(name, content):
    return {"name": name, "mimeType": "text/csv", "buffer": content}


def test_a_slipped_quote_from_upload_through_rejection_to_download(browser, url):
    quotes = (SAMPLE / "dnb-quotes.csv").read_bytes()
    line, rate = re.search(rb"2026-10-30,EUR,swap,20Y,(\S+)", quotes).group(0, 1)
    right, slipped = f"{float(rate):.6f}%", f"{float(rate) + 0.5:.6f}%"
    complaints, requested = [], []

    def visit(address, name=None):
        page = browser.new_page(base_url=url, viewport=PHONE)
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        page.on(
            "console", lambda message: complaints.append(message.text) if message.type == "error" else None
        )
        page.on("request", lambda request: requested.append(request.url))
        page.goto(address)
        if name:
            page.get_by_label("Name").fill(name)
            page.keyboard.press("Tab")
            page.keyboard.type(PASSWORD)
            page.keyboard.press("Enter")
            page.wait_for_url(url + address)
        return page

    def upload(name, content, button="Upload"):
        preparer.goto("/review/inputs")
        preparer.get_by_label("Files").set_input_files(as_upload(name, content))
        preparer.get_by_label("Reading options").fill("source=dutch")
        preparer.get_by_role("button", name=button).click()
        assert_accessible(preparer)
        return preparer.get_by_role("main").inner_text()

    def open_next_draft(after=""):
        link = supervisor.get_by_role("link", name="dnb, October 2026").first

        def is_there():
            supervisor.wait_for_timeout(500)
            supervisor.goto("/review")
            return link.count() and url + link.get_attribute("href") != after

        wait_until(is_there, "the draft", PATIENCE_SECONDS)
        (assert_fits if after else assert_accessible)(supervisor)
        link.click()
        assert_accessible(supervisor)
        return supervisor.url.partition("?")[0]

    preparer, supervisor = visit("/review", "preparer"), visit("/review", "supervisor")
    expect(preparer.get_by_role("heading", name="First steps")).to_be_visible()
    assert_accessible(preparer)
    assert "Stored: 34 new" in upload("quotes.csv", quotes.replace(rate, slipped[:-1].encode()))

    first = open_next_draft()
    expect(supervisor.get_by_role("link", name="Go to your decision")).to_be_in_viewport()
    supervisor.get_by_role("link", name="See the EUR 20Y quote").first.click()
    suspect = supervisor.get_by_role("row", name="20Y suspect")
    expect(suspect).to_be_in_viewport()
    expect(suspect).to_contain_text(slipped)
    supervisor.get_by_label("Private reason").fill("The 20-year quote is off.")
    supervisor.get_by_role("button", name="Reject").click()

    preparer.goto(first)
    preparer.get_by_role("button", name="Build again").click()
    again = open_next_draft(first)
    supervisor.get_by_label("Public note").fill("It looks fine.")
    supervisor.get_by_label("Time of release").press("Enter")  # which only asks for the confirmation
    for words in ("rejected before, and nothing has changed since", "The 20-year quote is off.", "for good?"):
        expect(supervisor.get_by_text(words)).to_be_visible()
    assert_accessible(supervisor)

    correction = quotes.splitlines(True)[0] + line
    checked = upload("corrected.csv", correction, "Check only")
    assert all(words in checked for words in ("1 stored value would change", "−50.0 bp", "dnb, October 2026"))
    assert "1 stored value changed" in upload("corrected.csv", correction)
    supervisor.get_by_role("button", name="Approve and publish now").click()  # on the page left open
    expect(supervisor.get_by_text("Your decision was not recorded")).to_be_visible()
    assert_accessible(supervisor)

    open_next_draft(again)
    expect(supervisor.get_by_text("The inputs have changed since.")).to_be_visible()
    expect(supervisor.get_by_role("row", name="corrected.csv").first).to_contain_text(right)
    expect(supervisor.get_by_role("row", name="suspect")).to_have_count(0)
    with supervisor.expect_download() as reviewed:
        supervisor.get_by_role("link", name="curves.csv").click()
    supervisor.get_by_label("Public note").fill(MARKUP)
    supervisor.get_by_role("button", name="Approve").click()
    public = visit("/")
    expect(public.get_by_text("Nothing has been published yet")).to_be_visible()
    assert "in_review" in run("releases").stdout
    supervisor.get_by_role("button", name="Approve and publish now").press("Enter")
    supervisor.get_by_role("link", name="the public page").wait_for()  # the page reloads by itself

    for address in ("/review/audit", "/review/password"):
        supervisor.goto(address)
        assert_accessible(supervisor)

    public.reload()
    assert_fits(public)
    public.get_by_role("link", name="Charts and tables").click()
    assert public.locator("dd.as-typed").inner_text() == MARKUP
    assert_fits(public)
    with public.expect_download() as downloaded:
        public.get_by_role("link", name="curves.csv").first.click()
    assert downloaded.value.path().read_bytes() == reviewed.value.path().read_bytes()
    public.get_by_role("link", name="Compare with another").click()
    public.get_by_role("button", name="Compare").click()
    expect(public).to_have_url(re.compile("other=dnb"))
    assert_fits(public)

    [refusal] = complaints  # and nothing that the content security policy stopped
    assert "409" in refusal
    assert all(address.startswith(f"{url}/") for address in requested)
