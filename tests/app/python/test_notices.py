"""What `connect` tells of errata and retractions."""

import pytest

import longcurve as lc
from longcurve.core.review.subjects import NOTICES
from longcurve.flows.steps.releases.notices import draft_notice
from support.announcements import without_reports
from support.releases import OCTOBER, SEPTEMBER, published, sign_off, supply

__all__ = ["without_reports"]


@pytest.mark.slow
def test_a_curve_comes_with_its_notices(local_store, without_reports):
    supply(local_store)
    for month in (SEPTEMBER, OCTOBER):
        published(local_store, month)
    for kind, month, text in [("erratum", SEPTEMBER, "Wrong day."), ("retraction", OCTOBER, "Wrong quotes.")]:
        draft_notice(local_store, kind, "dnb", month, text, "preparer")
        sign_off(local_store, NOTICES)
    site = lc.connect(local_store.home)
    with pytest.warns(UserWarning, match="2026-09 revision 1 has an erratum: Wrong day"):
        assert site.curve("dnb", None, "EUR").date == SEPTEMBER.last_day
    with pytest.warns(UserWarning, match="has been retracted: Wrong quotes"):
        assert site.curve("dnb", "2026-10", "EUR", revision=1).date == OCTOBER.last_day
    with pytest.raises(lc.Refusal, match="Wrong quotes"):
        site.history("dnb", "EUR", first="2026-10", until="2026-10")
