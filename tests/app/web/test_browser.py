"""A month-end in Chromium, against `longcurve serve` with its own Prefect server and flows."""

import re
import shutil
import subprocess

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from support import LONGCURVE, SAMPLE, run, unavailable
from support.servers import free_ports, wait_until
from support.web import MARKUP, PASSWORD

PATIENCE_SECONDS = 150  # to end a hang, not to time anything
PHONE = {"width": 360, "height": 740}


@pytest.fixture
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        unavailable("Chromium")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=offline)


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


def test_from_upload_to_download(browser, url):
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

    def check_layout(page):
        page.wait_for_load_state()
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")

    preparer = visit("/review/inputs", "preparer")
    preparer.get_by_label("Files").set_input_files(SAMPLE / "dnb-quotes.csv")
    preparer.get_by_label("Reading options").fill("source=dutch")
    preparer.get_by_role("button", name="Upload").click()
    assert "Stored: 34 new" in preparer.get_by_role("status").inner_text()
    check_layout(preparer)

    supervisor = visit("/review", "supervisor")
    link = supervisor.get_by_role("link", name="dnb, October 2026")
    wait_until(
        lambda: supervisor.wait_for_timeout(1000) or (supervisor.reload() and link.count()),
        "the draft",
        PATIENCE_SECONDS,
    )
    check_layout(supervisor)
    link.click()
    check_layout(supervisor)
    with supervisor.expect_download() as reviewed:
        supervisor.get_by_role("link", name="curves.csv").click()
    public = visit("/")
    expect(public.get_by_text("Nothing has been published yet")).to_be_visible()

    supervisor.get_by_label("Public note").fill(MARKUP)
    supervisor.get_by_label("Time of release").press("Enter")  # which must decide nothing
    assert "in_review" in run("releases").stdout
    supervisor.get_by_role("button", name="Approve and publish now").press("Enter")
    supervisor.get_by_role("link", name="the public page").wait_for()  # the page reloads by itself

    public.reload()
    check_layout(public)
    public.get_by_role("link", name="Charts and tables").click()
    assert public.locator("dd.as-typed").inner_text() == MARKUP
    check_layout(public)
    with public.expect_download() as downloaded:
        public.get_by_role("link", name="curves.csv").first.click()
    assert downloaded.value.path().read_bytes() == reviewed.value.path().read_bytes()
    public.get_by_role("link", name="Compare with another").click()
    public.get_by_role("button", name="Compare").click()
    expect(public).to_have_url(re.compile("other=dnb"))
    check_layout(public)

    assert complaints == []  # such as something that the content security policy stopped
    assert all(address.startswith(f"{url}/") for address in requested)
