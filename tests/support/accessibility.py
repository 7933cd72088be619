"""axe-core's rules for WCAG 2.1, levels A and AA."""

from axe_playwright_python.sync_playwright import Axe

WCAG_21_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]
PHONE, WIDE = {"width": 360, "height": 740}, {"width": 1280, "height": 800}


def violations(page):
    """Each broken rule of the page as it now stands, with the elements that break it."""
    # Listing what passes, and fetching stylesheets for rules that are not run, would take most of the time.
    options = {
        "runOnly": WCAG_21_AA,
        "resultTypes": ["violations"],
        "reporter": "no-passes",
        "preload": False,
    }
    found = Axe().run(page, options=options).response["violations"]
    return {rule["id"]: [node["html"] for node in rule["nodes"]] for rule in found}


def assert_fits(page):
    """Nothing is wider than the window, and every picture has come."""
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"], page.url
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)"), page.url


def assert_accessible(page):
    assert_fits(page)
    assert violations(page) == {}, page.url
