"""A note survives a session that ended while it was typed."""

import html
import random

import pytest

from longcurve.core.review.release import LONGEST_NOTE
from longcurve.infra.database.account_tables import sessions
from support.releases import draft, listed, supply
from support.web import MARKUP, PASSWORD

NOTE = f"Vérifié.\n{MARKUP}"


@pytest.fixture
def typing(service, local_store):
    """A supervisor with a draft's page open, and the function that sends one of its forms."""
    supply(local_store)
    here, visitor = f"/review/drafts/{draft(local_store).id}", service.visitor("supervisor")
    page = visitor.get(here)
    yield visitor, here, lambda action, **typed: visitor.submit(page, f"{here}/{action}", **typed)
    assert listed(local_store) == [("dnb 2026-09 r1", "in_review")]


def end_sessions(store):
    with store.database.write() as connection:
        connection.execute(sessions.delete())


def test_the_note_is_in_its_field_again_after_signing_in(typing, local_store):
    visitor, here, send = typing
    numbers = random.Random(1)
    longest = "".join(numbers.choices("abcdefghijklmnopqrstuvwxyz .,0123456789éß", k=LONGEST_NOTE))
    for action, name, text in (("confirm", "note", NOTE), ("reject", "reason", longest)):
        end_sessions(local_store)
        form = visitor.get(send(action, **{name: text}).headers["location"])
        assert "you\nget back what you wrote" in form.text
        mistyped = visitor.submit(form, "/login", username="supervisor", password="wrong")
        form = visitor.get(mistyped.headers["location"])
        assert (
            visitor.submit(form, "/login", username="supervisor", password=PASSWORD).headers["location"]
            == here
        )
        page = visitor.get(here).text
        assert (f"{text}</textarea>" in html.unescape(page), MARKUP in page) == (True, False)
        assert "nothing was recorded" in page
        assert text not in html.unescape(visitor.get(here).text)


def test_notes_that_cannot_simply_be_carried(typing, local_store):
    visitor, here, send = typing
    visitor.sign_in("supervisor")  # in another tab
    reply = send("reject", reason=NOTE)
    assert (reply.status_code, NOTE in html.unescape(reply.text)) == (403, True)
    assert NOTE in html.unescape(visitor.get(here).text)

    end_sessions(local_store)
    numbers = random.Random(1)
    too_long_for_cookies = "".join(chr(numbers.randrange(0x4E00, 0x9FFF)) for _ in range(LONGEST_NOTE))
    assert too_long_for_cookies in send("reject", reason=too_long_for_cookies).text

    visitor.headers["sec-fetch-site"] = "cross-site"
    planted = send("confirm", note="Words of another site.")
    assert (planted.headers["location"], "set-cookie" in planted.headers) == ("/login", False)
