"""Each way in which a wrong release could go out, or a decision be lost, as a user would meet it."""

import json

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.months import Month
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.cautions import earlier_rejections
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.holds import holds
from longcurve.flows.steps.releases.publish import publish
from longcurve.flows.steps.releases.stored import read_dossier
from support.announcements import (
    AUGUST,
    QUICK_LTR,
    REVISED_GDP,
    Y2025,
    set_up_ltr,
    supply_macro,
    without_reports,  # noqa: F401
)
from support.clock import tomorrow
from support.processes import Command, longcurve
from support.releases import (
    CORRECTION,
    OCTOBER,
    SEPTEMBER,
    draft,
    listed,
    public_keys,
    published,
    sign_off,
    supply,
)
from support.service import HEADER, due, surveyed, sweep, write_book
from support.stores import APPROVE, BUILD, actions, assert_sound

pytestmark = pytest.mark.usefixtures("without_reports")
NO_NOTE = APPROVE[:-2]


@pytest.fixture
def store(local_store):
    supply(local_store)
    return local_store


def test_the_command_line_refuses_a_draft_whose_figures_would_differ(store):
    draft(store)
    supply(store, CORRECTION, "fix.csv")
    told = longcurve(*APPROVE, expect=1).stderr
    assert "other figures: EUR base" in told
    assert "EUR swap 10Y of 2026-09-30" in told
    assert public_keys(store) == []


def test_a_ufr_that_is_mended_in_the_book_holds_an_embargo(local_store, clock):
    fixed = QUICK_LTR + 'ufr = {{ rule = "fixed", ufr_pct = {} }}\n'
    set_up_ltr(local_store)
    write_book(local_store, "ltr", fixed.format(4.3))
    draft(local_store, AUGUST, "ltr")
    release = approve(local_store, "ltr", AUGUST, "supervisor", "Checked.", at=tomorrow())
    write_book(local_store, "ltr", fixed.format(3.4))
    clock.pass_days(2)
    assert publish(local_store, release.id).status == "approved"
    [hold] = holds(local_store)
    assert "Its rule book has changed: ufr.ufr_pct from 4.3 to 3.4." in hold.reasons
    write_book(local_store, "ltr", "[rules")
    assert "not valid TOML" in holds(local_store)[0].reasons[0]


@pytest.mark.parametrize(
    ("row", "options", "why"),
    [
        (b"2026-10-31,EUR,swap,10Y,3.7\n", {"source": "dutch"}, "It is dated 2026-10-31"),
        (b"2026-10-30,EUR,swap,10Y,3.7\n", {}, "It has no source"),
    ],
)
def test_a_correction_that_is_not_used_is_never_silent(local_store, tmp_path, clock, row, options, why):
    supply(local_store, source="dutch")
    draft(local_store, OCTOBER)
    (tmp_path / "fix.csv").write_bytes(HEADER + row)
    reading = [word for key, value in options.items() for word in ("--as", f"{key}={value}")]
    assert why in longcurve("ingest", tmp_path / "fix.csv", *reading, "--by", "preparer").stderr
    with pytest.raises(Refusal, match=f"needs a note(.|\n)*{why}"):
        sign_off(local_store, OCTOBER, note=None)

    withdraw(local_store, "fix.csv", "Sent too soon.", "preparer")
    release = approve(local_store, "dnb", OCTOBER, "supervisor", "Checked.", at=tomorrow())
    supply(local_store, HEADER + row, "fix.csv", **options)
    clock.pass_days(2)
    assert publish(local_store, release.id).status == "approved"
    assert why in holds(local_store)[0].reasons[0]


def test_an_unused_correction_of_a_published_month_is_on_the_agenda(store):
    published(store, OCTOBER)
    supply(store, HEADER + b"2026-10-31,EUR,swap,10Y,3.7\n", "fix.csv")
    assert due(store) == []
    assert "looks like a correction" in agenda(store).touched[0].why


def test_october_is_drafted_again_once_september_is_published(store):
    assert sweep(store) == []
    assert agenda(store).undrafted == {"dnb": [SEPTEMBER]}
    published(store)
    assert due(store) == ["dnb 2026-10"]
    assert agenda(store).undrafted == {}
    told = longcurve("approve", "dnb", "2026-10", *APPROVE[3:]).stderr
    assert "does not compare it with dnb 2026-09 r1" in told
    assert listed(store)[-1] == ("dnb 2026-10 r1", "published")


def test_whoever_supplies_the_row_behind_a_ufr_cannot_approve_its_first_release(local_store):
    set_up_ltr(local_store)
    supply_macro(local_store, REVISED_GDP, by="supervisor")
    draft(local_store, AUGUST, "ltr")
    with pytest.raises(Refusal, match="someone else must approve"):
        sign_off(local_store, AUGUST, "ltr")
    sign_off(local_store, AUGUST, "ltr", by="deputy")
    assert published(local_store, Month(2025, 9), "ltr").decided_by == "supervisor"


def test_nor_whoever_withdraws_it(local_store):
    set_up_ltr(local_store)
    supply_macro(local_store, REVISED_GDP)
    withdraw(local_store, "more-macro.csv", "I prefer the old UFR.", "supervisor")
    assert draft(local_store, AUGUST, "ltr").involves("supervisor")


def test_a_month_that_has_not_ended_needs_a_note(store, clock):
    clock.set_day(2026, 9, 29)
    draft(store)
    with pytest.raises(Refusal, match=r"needs a note(.|\n)*has not ended(.|\n)*dated in the future"):
        sign_off(store, note=None)
    clock.set_day(2026, 10, 1)
    assert sign_off(store, note=None).status == "published"


def test_a_correction_without_a_note_gets_the_summary_of_what_changed(store):
    published(store)
    supply(store, CORRECTION, "fix.csv")
    draft(store)
    longcurve(*NO_NOTE)
    note = json.loads(store.storage.read("public/dnb/2026-09/r2/manifest.json"))["note"]
    assert all(words in note for words in ("EUR", " bp"))
    assert "3.66" not in note
    assert_sound(store)


def test_a_decision_that_does_nothing_says_so(store):
    draft(store)
    approve(store, "dnb", SEPTEMBER, "supervisor", "Checked.", at=tomorrow())
    assert "Your note was not recorded" in longcurve(*NO_NOTE, "--note", "Another.", expect=1).stderr
    with pytest.raises(Refusal, match="supervisor has approved"):
        reject(store, "dnb", SEPTEMBER, "deputy", "I had not seen that.", may_call_back=False)
    reject(store, "dnb", SEPTEMBER, "deputy", "Too soon.")
    assert actions(store)[-1] == "called back"

    draft(store)
    cut_short = Command(*APPROVE, stepwise=True)
    cut_short.run_to("store public/dnb")
    cut_short.kill()
    told = longcurve("reject", *APPROVE[1:], expect=1).stderr
    assert "has begun" in told
    assert "gone out" not in told
    assert "that approval stands" in longcurve("approve", *BUILD[1:3], "--by", "deputy").stderr
    longcurve(*APPROVE)
    longcurve(*NO_NOTE)
    assert "Your note was not recorded" in longcurve(*NO_NOTE, "--note", "Another.", expect=1).stderr
    assert_sound(store)


def test_a_corrected_announcement_is_the_cause_of_its_months_correction(local_store):
    set_up_ltr(local_store)
    published(local_store, Y2025, "ltr")
    published(local_store, AUGUST, "ltr")
    supply_macro(local_store, REVISED_GDP)
    published(local_store, Y2025, "ltr")
    dossier = read_dossier(local_store, draft(local_store, AUGUST, "ltr"))
    moves_bp = (
        dossier.built.curves["USD"].variants["base"].spot_rates - dossier.supersedes.spot_rates("USD")
    ) * 1e4
    [ufr] = [each for each in dossier.corrected_inputs if "ufr" in each.change.name.lower()]
    assert ufr.effect.change_bp == pytest.approx(moves_bp.min())
    assert ufr.effect.change_bp < -20


def test_a_rejection_heads_only_the_drafts_of_its_revision(store):
    draft(store)
    reject(store, "dnb", SEPTEMBER, "supervisor", "Ask the vendor.")
    assert len(earlier_rejections(store, published(store))) == 1
    supply(store, CORRECTION, "fix.csv")
    assert earlier_rejections(store, draft(store)) == []


def test_a_published_month_whose_file_is_withdrawn_says_so(store):
    published(store)
    withdraw(store, "quotes.csv", "Wrong.", "preparer")
    surveyed(store)
    [entry] = agenda(store).waiting
    assert entry.lacks[0] == "It was built from quotes.csv, which has been withdrawn."
