"""What a subscriber makes of retractions and errata."""

import pytest

import longcurve as lc
from longcurve.core.review.subjects import NOTICES
from longcurve.flows.steps.releases.notices import draft_notice
from longcurve.infra.subscriber.addresses import open_address
from longcurve.infra.subscriber.publisher import Publisher
from support.releases import CORRECTION, OCTOBER, SEPTEMBER, published, sign_off, supply
from support.stores import reports_typeset_once

__all__ = ["reports_typeset_once"]


@pytest.mark.slow
def test_a_retracted_month_is_passed_over_and_refused_with_the_reason(local_store):
    def give_notice(kind, month, text):
        draft_notice(local_store, kind, "dnb", month, text, "preparer")
        return sign_off(local_store, NOTICES)

    supply(local_store)
    for month in (SEPTEMBER, OCTOBER):
        published(local_store, month)
    site = lc.connect(local_store.home, key=next((local_store.home / "public" / "keys").iterdir()))
    publisher = Publisher(open_address(local_store.home, 20), [])
    give_notice("erratum", OCTOBER, "The note named the wrong day.")
    assert site.releases().status.tolist() == ["published"] * 2
    retraction = give_notice("retraction", OCTOBER, "Publié par erreur.")

    assert site.releases().status.tolist() == ["published", "retracted"]
    assert site.curve("dnb", None, "EUR").date == SEPTEMBER.last_day
    assert site.history("dnb", "EUR", [10]).index.month.tolist() == [9]
    with pytest.raises(lc.Refusal, match=r"has been retracted.*\n  Publié par erreur"):
        site.curve("dnb", "2026-10", "EUR")
    named = publisher.release("dnb", OCTOBER, 1)
    assert [notice.kind for notice in publisher.notices(named)] == ["erratum", "retraction"]

    give_notice("retraction", SEPTEMBER, "So was this.")
    with pytest.raises(lc.Refusal, match="Publié par erreur"):
        site.history("dnb", "EUR")
    supply(local_store, CORRECTION, "fix.csv")
    published(local_store)
    assert str(publisher.release("dnb", None, None)) == "dnb 2026-09 revision 2"

    key = retraction.public_key("notice.json")
    local_store.storage.write(key, local_store.storage.read(key).replace(b"erreur", b"malice"))
    with pytest.raises(lc.Refusal, match=r"(?s)has been retracted.*notice\.json has been altered"):
        lc.connect(local_store.home).curve("dnb", "2026-10", "EUR")
