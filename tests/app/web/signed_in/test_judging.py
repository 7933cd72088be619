"""Expert judgement in the review, and the value that a quote replaced."""

import html
import re

import pytest

from longcurve.infra.database.stored_inputs import stored_files
from support.releases import CORRECTION, DNB_QUOTES, OCTOBER, draft, supply
from support.web import MARKUP, text_of, without_reports

pytestmark = pytest.mark.slow
TEN_YEARS = re.search(rb"2026-09-30,EUR,swap,10Y,(\S+)", DNB_QUOTES)[1].decode()


@pytest.fixture(autouse=True)
def no_reports(monkeypatch):
    without_reports(monkeypatch)


def offer(page, text):
    return html.unescape(re.search(rf'href="([^"]+)">{text}</a>', page.text)[1])


def test_a_suspect_quote_is_judged_from_its_line_once_the_effect_is_seen(service, local_store):
    supply(local_store, re.sub(rb"(2026-10-30,EUR,swap,10Y,)\S+", rb"\g<1>4.6543", DNB_QUOTES))
    preparer = service.visitor("preparer")
    form = offer(preparer.get(f"/review/drafts/{draft(local_store, OCTOBER).id}"), "Apply judgement to 10Y")
    assert "10Y: 4.6543%" in text_of(preparer.get(form))
    send, typed = f"{form.partition('?')[0]}/send", {"deed": "replace", "tenor": "10Y", "reason": MARKUP}

    refused = preparer.submit(form, send, **typed, rate_pct="high")
    assert "Nothing was recorded" in text_of(refused)
    assert MARKUP in text_of(refused)
    tried = text_of(preparer.submit(form, send, **typed, rate_pct="3.6543", **{"try": "yes"}))
    assert re.search(r"4\.6543% 3\.6543% −1\d\d\.\d bp in EUR base at 10Y", tried)
    assert service.visitor("supervisor").submit(form, send, **typed, rate_pct="3.6543").status_code == 403
    with local_store.database.read() as connection:
        assert len(stored_files(connection)) == 1

    page = preparer.get(preparer.submit(form, send, **typed, rate_pct="3.6543").headers["location"])
    assert re.search(r"4\.6543% 3\.6543% −1\d\d\.\d bp in EUR base at 10Y", text_of(page))
    assert MARKUP in text_of(page)
    assert MARKUP not in page.text
    assert re.search(r"10Y (suspect )?judged", text_of(page))


def test_a_currency_that_blocks_the_release_is_carried_forward(service, local_store):
    supply(local_store, b"".join(line for line in DNB_QUOTES.splitlines(True) if b"2026-10" not in line))
    preparer = service.visitor("preparer")
    form = offer(preparer.get(f"/review/drafts/{draft(local_store, OCTOBER).id}"), "Apply judgement to EUR")
    reply = preparer.submit(form, f"{form}/send", deed="carry-forward", reason="Closed.")
    said = text_of(preparer.get(reply.headers["location"]))
    assert "The EUR quotes of 2026-09-30 are carried forward." in said
    assert "No curve without it" in said
    assert "cannot be published" not in said


def test_a_quote_that_supersedes_another_shows_the_value_that_it_replaced(service, local_store):
    supply(local_store, name="vendor.csv")
    supply(local_store, CORRECTION, "one-row.csv")
    said = text_of(service.visitor("supervisor").get(f"/review/drafts/{draft(local_store).id}"))
    assert said.count("replaced") == 1
    assert re.search(rf"one-row.csv 10Y replaced {TEN_YEARS[:4]}\d*% from vendor.csv", said)
