"""Nothing that is known to be wrong goes out."""

import datetime as dt
import json

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.months import Year
from longcurve.flows.steps.background import jobs, notify
from longcurve.flows.steps.background.attempts import work_off
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases import publish as publish_step
from longcurve.flows.steps.releases.cautions import too_early
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.holds import hold_of, holds, note_holds
from longcurve.flows.steps.releases.publish import publish
from longcurve.infra.database.work import Kind, pending_work
from support import SAMPLE
from support.clock import tomorrow
from support.releases import (
    CORRECTION,
    DNB_QUOTES,
    OCTOBER,
    SEPTEMBER,
    draft,
    listed,
    public_keys,
    sign_off,
    supply,
)
from support.service import sweep
from support.stores import actions, assert_sound


@pytest.fixture
def waiting(local_store, clock):
    """September, approved for tomorrow."""
    supply(local_store)
    draft(local_store)
    return approve(local_store, "dnb", SEPTEMBER, "supervisor", at=tomorrow())


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda store: supply(store, CORRECTION, "fix.csv"), "other figures: EUR base at"),
        (lambda store: supply(store, CORRECTION.replace(b"3.66", b"36.6"), "typo.csv"), "other figures"),
        (
            lambda store: withdraw(store, "quotes.csv", "Wrong.", "preparer"),
            "quotes.csv, which has been with",
        ),
    ],
)
def test_an_approval_is_held_until_the_inputs_are_as_they_were(local_store, waiting, clock, change, reason):
    assert hold_of(local_store, waiting) is None
    change(local_store)
    for _ in range(2):  # with no survey between: the publication looks for itself
        assert work_off(local_store, jobs.PUBLISH) == []
        assert publish(local_store, waiting.id).status == "approved"
    assert reason in holds(local_store)[0].reasons[0]
    with pytest.raises(Refusal, match="approved, but held"):
        sign_off(local_store)
    assert public_keys(local_store) == []

    supply(local_store)
    assert note_holds(local_store) == []
    clock.pass_days(2)
    work_off(local_store, jobs.PUBLISH)
    assert listed(local_store) == [("dnb 2026-09 r1", "published")]
    assert actions(local_store)[-4:] == ["held", "ingested", "ended hold", "published"]
    assert_sound(local_store)


def test_data_that_changes_no_figure_holds_nothing(local_store, waiting, clock):
    supply(local_store, CORRECTION.replace(b"09-30", b"10-30"), "october.csv")
    supply(local_store, CORRECTION.replace(b"09-30", b"09-01"), "earlier.csv")
    withdraw(local_store, "october.csv", "Wrong.", "preparer")
    clock.pass_days(2)
    assert publish(local_store, waiting.id).status == "published"


def test_a_withdrawal_holds_it_though_another_file_has_the_same_rows(local_store, waiting):
    supply(local_store, DNB_QUOTES + b"\n", "copy.csv")
    withdraw(local_store, "quotes.csv", "Wrong.", "preparer")
    assert hold_of(local_store, waiting).reasons == (
        "It was built from quotes.csv, which has been withdrawn.",
    )


def test_a_change_just_before_the_lock_is_taken_holds_it(store, monkeypatch):
    supply(store)
    draft(store)
    release, read = approve(store, "dnb", SEPTEMBER, "supervisor"), publish_step._approved_contents
    assert holds(store) == []

    def overtaken(*arguments):
        supply(store, CORRECTION, "fix.csv")
        return read(*arguments)

    monkeypatch.setattr(publish_step, "_approved_contents", overtaken)
    assert (publish(store, release.id).status, public_keys(store)) == ("approved", [])
    reject(store, "dnb", SEPTEMBER, "supervisor", "Called back.")
    assert holds(store) == []
    draft(store)
    assert sign_off(store).status == "published"


def test_a_hold_sends_one_notice_without_figures(local_store, waiting, monkeypatch):
    monkeypatch.setattr(notify, "recipients", lambda: {"desk": None})
    for content in (CORRECTION, CORRECTION.replace(b"3.66", b"3.67")):
        supply(local_store, content, "fix.csv")
        work_off(local_store, jobs.SURVEY)
        work_off(local_store, jobs.ANNOUNCE)
    with local_store.database.read() as connection:
        [(_, title, text)] = [json.loads(item.subject) for item in pending_work(connection, Kind.NOTICE)]
    assert title == "dnb 2026-09 r1 is held"
    assert not any(char.isdigit() for char in text)


def test_the_service_drafts_a_held_month_anew_once_it_is_called_back(local_store, waiting):
    supply(local_store, CORRECTION, "fix.csv")
    assert sweep(local_store) == []
    assert ("dnb 2026-09 r1", "approved") in listed(local_store)
    reject(local_store, "dnb", SEPTEMBER, "supervisor", "Called back.")
    assert sweep(local_store) == []
    assert ("dnb 2026-09 r1", "in_review") in listed(local_store)


def test_a_hold_that_outlasts_its_time_ends_only_with_a_fresh_approval(local_store, waiting, clock):
    supply(local_store, CORRECTION, "fix.csv")
    clock.pass_days(2)
    withdraw(local_store, "fix.csv", "I prefer the old quote.", "preparer")
    assert sweep(local_store) == []
    assert "only if a supervisor approves it again" in holds(local_store)[0].reasons[0]
    assert public_keys(local_store) == []
    with pytest.raises(Refusal, match="someone else must approve"):
        sign_off(local_store, by="preparer")
    release = sign_off(local_store, by="deputy", note="The old quote is right.")
    assert (release.status, json.loads(release.manifest)["approved_by"]) == ("published", "deputy")
    assert_sound(local_store)


@pytest.mark.parametrize("built_first", [True, False])
def test_whoever_withdrew_a_months_data_cannot_approve_it(local_store, built_first):
    supply(local_store)
    if built_first:
        draft(local_store)
    supply(local_store, CORRECTION, "fix.csv")
    withdraw(local_store, "fix.csv", "I prefer the old quote.", "Supervisor")
    if not built_first:
        assert draft(local_store).involves("supervisor")
    with pytest.raises(Refusal, match="someone else must approve"):
        sign_off(local_store)
    assert sign_off(local_store, by="deputy", only_if_current=True).status == "published"
    assert not draft(local_store, OCTOBER).involves("supervisor")


def test_an_announcement_is_held_and_verified_like_a_month(local_store):
    year = Year(2025)
    supply(local_store, (SAMPLE / "macro.csv").read_bytes(), "macro.csv")
    assert too_early(local_store, draft(local_store, year, "ltr"), dt.date(2024, 6, 1)) == []
    release = approve(local_store, "ltr", year, "supervisor", "Checked.")
    supply(local_store, b"year,area,indicator,value\n2024,US,nominal_gdp,30000\n", "gdp.csv")
    assert publish(local_store, release.id).status == "approved"
    assert "benchmark_pct" in holds(local_store)[0].reasons[0]
    assert_sound(local_store)

    withdraw(local_store, "gdp.csv", "Wrong.", "deputy")
    assert sign_off(local_store, year, "ltr").status == "published"
    assert_sound(local_store)
    assert draft(local_store, Year(2024), "ltr").involves("deputy")
