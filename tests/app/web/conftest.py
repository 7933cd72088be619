import shutil

import pytest

from support import unavailable
from support.clock import clock
from support.stores import reports_typeset_once
from support.web import add_team, serving

__all__ = ["clock", "reports_typeset_once"]


@pytest.fixture
def service(local_store):
    add_team(local_store)
    with serving() as running:
        yield running


@pytest.fixture
def browser():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        unavailable("Chromium")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=offline)
