"""What follows from each change, for a release in each state."""

import datetime as dt
from dataclasses import replace

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.row_changes import RowChange
from longcurve.core.market.rows import Quote
from longcurve.core.months import Month
from longcurve.core.review.policy import Changes, require_approval, what_follows
from longcurve.core.review.release import Release, Status
from longcurve.core.review.unused_corrections import UnusedCorrection

NOW, DAY = dt.datetime(2026, 10, 5, tzinfo=dt.UTC), dt.timedelta(days=1)
QUOTE = Quote(dt.date(2026, 9, 30), "EUR", "swap", 120, "", 3.6)
INPUTS = [RowChange(QUOTE, QUOTE._replace(rate_pct=3.66))]
STRAY = QUOTE._replace(date=dt.date(2026, 9, 29), rate_pct=3.66)
CHANGES = {
    "nothing": Changes(),
    "an input, and a figure": Changes(inputs=INPUTS, figures=["EUR"]),
    "an input alone": Changes(inputs=INPUTS),
    "a rule, and a figure": Changes(rules=["alpha"], figures=["EUR"]),
    "a rule alone": Changes(rules=["limits"]),
    "a UFR, and a figure": Changes(ufrs=["EUR"], figures=["EUR"]),
    "a figure alone": Changes(figures=["EUR"]),
    "a withdrawn file": Changes(withdrawn=["quotes.csv"], files=True),
    "another file": Changes(files=True),
    "last month": Changes(compared_with="dnb 2026-08 r1"),
    "the report": Changes(report=True),
    "a failing build": Changes(obstacles=["No book."]),
    "a new unused row": Changes(unused=[UnusedCorrection(STRAY, QUOTE, NOW)]),
    "an old unused row": Changes(unused=[UnusedCorrection(STRAY, QUOTE, NOW - 2 * DAY)]),
}
STATUSES = ("in_review", "blocked", "rejected", "approved", "published")
# D: the service drafts again. S: the approval is refused, or the release is held. N: a note is needed.
TABLE = {
    "nothing": ("", "", "", "", ""),
    "an input, and a figure": ("DS", "D", "D", "DS", "D"),
    "an input alone": ("D", "D", "D", "", ""),
    "a rule, and a figure": ("DS", "D", "D", "DS", ""),
    "a rule alone": ("D", "D", "D", "", ""),
    "a UFR, and a figure": ("DS", "D", "D", "DS", "D"),
    "a figure alone": ("DS", "D", "", "DS", ""),
    "a withdrawn file": ("DS", "D", "", "DS", ""),
    "another file": ("D", "D", "", "", ""),
    "last month": ("D", "D", "", "", ""),
    "the report": ("", "D", "", "", ""),
    "a failing build": ("DS", "D", "", "DS", ""),
    "a new unused row": ("N", "", "", "SN", ""),
    "an old unused row": ("N", "", "", "N", ""),
}


def release(status, **more):
    blank = dict.fromkeys(("digest", "fingerprint", "rules_sha256", "inputs_sha256", "publisher"), "")
    made = {"software_version": "", "files": {}, "last_month_id": None, "prepared_at": NOW - 3 * DAY}
    people = {"prepared_by": "preparer", "contributors": ["preparer"], "decided_at": NOW - DAY}
    return Release(1, "dnb", Month(2026, 9), 1, Status(status), **blank, **made, **people, **more)


@pytest.mark.parametrize("change", CHANGES)
def test_the_table(change):
    verdicts = [what_follows(release(status), CHANGES[change], NOW) for status in STATUSES]
    letters = (
        "D" * each.draft_again + "S" * bool(each.stops) + "N" * bool(each.needs_note) for each in verdicts
    )
    assert tuple(letters) == TABLE[change]


@pytest.mark.parametrize(
    ("release_at", "was_held", "awaits"),
    [(NOW + DAY, True, False), (NOW - DAY, True, True), (None, True, True), (NOW - DAY, False, False)],
)
def test_a_hold_that_outlasts_its_time_awaits_a_fresh_approval(release_at, was_held, awaits):
    approved = release("approved", release_at=release_at)
    verdict = what_follows(approved, Changes(), NOW, was_held=was_held)
    assert (verdict.awaits_approval, bool(verdict.stops)) == (awaits, awaits)
    assert not what_follows(approved, CHANGES["a figure alone"], NOW, was_held=was_held).awaits_approval


def test_nothing_stops_a_publication_that_has_begun():
    begun = replace(release("approved"), publishing_since=NOW)
    assert not any(what_follows(begun, changes, NOW, was_held=True).stops for changes in CHANGES.values())


@pytest.mark.parametrize(
    ("changes", "early", "approver", "refusal"),
    [
        (Changes(suppliers=["Supervisor"]), [], "supervisor", "someone else must approve"),
        (Changes(), [], "preparer", "someone else must approve"),
        (Changes(), ["It has not ended."], "supervisor", "needs a note"),
        (CHANGES["an old unused row"], [], "supervisor", "needs a note(.|\n)*dated 2026-09-29"),
        (CHANGES["a figure alone"], [], "supervisor", "Build it again"),
    ],
)
def test_an_approval_is_refused(changes, early, approver, refusal):
    draft = release("in_review")
    with pytest.raises(Refusal, match=refusal):
        require_approval(draft, what_follows(draft, changes, NOW, early=early), approver, None, [])
