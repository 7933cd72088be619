"""Editions, retractions and errata, through their forms."""

import pytest

from longcurve.core.review.subjects import RULES
from longcurve.flows.steps.releases.publish import publish
from support.announcements import without_reports  # noqa: F401
from support.releases import listed, published, sign_off, supply
from support.service import write_book
from support.web import MARKUP, text_of

pytestmark = pytest.mark.usefixtures("without_reports")
RULE_BOOKS, NOTICES = "/review/rules", "/review/notices"
CHANGED = 'extends = "dnb"\n[[rules.changes]]\nfrom = "2026-10"\ncra_bp = 10\n'


def approved(service, store, here):
    supervisor = service.visitor("supervisor")
    asked = supervisor.submit(here, f"{here}/confirm", note="Agreed.")
    assert supervisor.submit(asked, f"{here}/approve").status_code == 303
    return publish(store, int(here.rpartition("/")[2]))


def test_a_preparer_uploads_a_book_and_a_supervisor_sees_what_it_changes(service, local_store):
    supply(local_store)
    published(local_store)
    preparer = service.visitor("preparer")

    def propose(text=None, note=MARKUP):
        files = {"book": ("new.toml", text.encode())} if text else None
        return preparer.submit(RULE_BOOKS, f"{RULE_BOOKS}/propose", files, series="dnb", note=note)

    assert "Make the first edition of dnb" in text_of(preparer.get("/review"))
    assert (
        service.visitor("supervisor").submit("/review", f"{RULE_BOOKS}/propose", series="dnb").status_code
        == 403
    )
    assert "This is the first edition" in text_of(preparer.get(propose().headers["location"]))
    sign_off(local_store, RULES)
    assert "Nothing would change" in text_of(propose())
    write_book(local_store, "dnb", CHANGED.replace("= 10", "= 5"))
    assert "A change to the rule book is waiting" in text_of(preparer.get("/review"))

    refused = propose(CHANGED + "[rules\n")
    assert (refused.status_code, "line 5" in text_of(refused), MARKUP in text_of(refused)) == (
        400,
        True,
        True,
    )
    here = propose(CHANGED).headers["location"]
    page = text_of(preparer.get(here))
    assert (
        page.index(MARKUP)
        < page.index("from 2026-10")
        < page.index("−10.")
        < page.index("three months' notice")
    )
    assert approved(service, local_store, here).path == "dnb/rules/r2"


def test_a_month_is_retracted_from_its_page(service, local_store):
    supply(local_store)
    preparer = service.visitor("preparer")
    assert "Nothing has been published yet" in text_of(preparer.get(NOTICES))
    release = published(local_store)
    assert f"{NOTICES}?series=dnb&amp;month=2026-09" in preparer.get(f"/review/drafts/{release.id}").text

    def ask(**fields):
        return preparer.submit(
            NOTICES, f"{NOTICES}/draft", **{"series": "dnb", "month": "2026-09", "note": MARKUP, **fields}
        )

    assert "Choose a retraction or an erratum" in text_of(ask())
    assert "has not been published" in text_of(ask(kind="retraction", month="2026-10"))
    here = ask(kind="retraction").headers["location"]
    assert all(
        words in text_of(preparer.get(here)) for words in ("Retraction of September 2026, revision 1", MARKUP)
    )
    assert "dnb, notice 1" in text_of(preparer.get("/review"))
    approved(service, local_store, here)
    assert listed(local_store) == [("dnb 2026-09 r1", "retracted")]
    assert "Retracted" in text_of(preparer.get(f"/review/drafts/{release.id}"))
