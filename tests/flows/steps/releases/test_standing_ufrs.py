"""Under a yearly rule, a published UFR stands until a deliberate act changes it."""

import datetime as dt
from decimal import Decimal

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.review.release import Status
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.due.announcements import ufr_warnings
from longcurve.flows.steps.releases import evaluate
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.changes import changes_since
from longcurve.flows.steps.releases.holds import holds
from longcurve.flows.steps.releases.stored import read_record
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.clock import now
from longcurve.infra.rule_books import load_series
from support.announcements import (
    AUGUST,
    PUBLISHED_PCT,
    QUICK_LTR,
    REVISED_GDP,
    REVISED_PCT,
    SEPTEMBER,
    Y2025,
    Y2026,
    drafted_ufr_pct,
    set_up_ltr,
    supply_macro,
    supply_moved,
    ufr_pct,
    without_reports,  # noqa: F401
)
from support.releases import draft, published, sign_off
from support.service import due, write_book

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_reports")]


@pytest.fixture
def ltr(local_store):
    set_up_ltr(local_store)
    return local_store


def rebuilt(store, period):
    return build(store, "ltr", period, "preparer")


def concerns(built, check):
    return [each for each in built.findings if each.check is check and each.severity is not Severity.PASSED]


def test_revised_data_moves_a_ufr_that_nobody_has_published(ltr):
    assert drafted_ufr_pct(ltr, AUGUST) == PUBLISHED_PCT
    supply_macro(ltr, REVISED_GDP)
    assert drafted_ufr_pct(ltr, AUGUST) == REVISED_PCT


@pytest.mark.parametrize("first", [AUGUST, Y2025], ids=str)
def test_revised_data_gives_a_warning_and_no_more(store, first):
    set_up_ltr(store)
    published(store, first, "ltr")
    supply_macro(store, REVISED_GDP)

    built = rebuilt(store, SEPTEMBER)
    assert (built.release.status, ufr_pct(store, built.release)) == (Status.IN_REVIEW, PUBLISHED_PCT)
    [warning] = concerns(built, Check.UFR_REVISED)
    assert "4.106611%, stands" in warning.message
    assert "3.737" in warning.message
    assert due(store) == []
    assert "would give 3.737" in agenda(store).revised[0]
    sign_off(store, SEPTEMBER, "ltr")
    assert rebuilt(store, SEPTEMBER).outcome is Outcome.AS_PUBLISHED
    assert verify(store).problems == []


def test_revised_data_invents_no_change_from_the_year_before(ltr):
    published(ltr, AUGUST, "ltr")
    supply_macro(ltr, REVISED_GDP)
    built = rebuilt(ltr, Y2025)
    [row] = read_record(ltr, built.release).announced
    assert (round(row.previous_ufr_pct, 3), row.change_bp) == (PUBLISHED_PCT, 0)
    assert concerns(built, Check.UFR_CHANGE) == []
    sign_off(ltr, Y2025, "ltr")
    assert verify(ltr).problems == []
    assert drafted_ufr_pct(ltr, Y2025) == REVISED_PCT


def test_an_earlier_month_of_the_year_keeps_to_it_too(ltr):
    published(ltr, SEPTEMBER, "ltr")
    supply_macro(ltr, REVISED_GDP)
    assert drafted_ufr_pct(ltr, AUGUST) == PUBLISHED_PCT


@pytest.mark.parametrize("older", [AUGUST, Y2025], ids=str)
def test_an_older_draft_cannot_undo_it(ltr, older):
    draft(ltr, older, "ltr")
    supply_macro(ltr, REVISED_GDP)
    published(ltr, SEPTEMBER, "ltr")
    with pytest.raises(Refusal, match=r"USD has 4\.106611%, and must have 3\.737519%"):
        sign_off(ltr, older, "ltr")
    assert ufr_pct(ltr, published(ltr, older, "ltr")) == REVISED_PCT


def test_the_next_revision_starts_from_what_was_published(ltr):
    published(ltr, AUGUST, "ltr")
    # A benchmark of 5.0% is within the threshold of 4.107%, and not of 3.738%.
    supply_macro(ltr, REVISED_GDP, "2025,US,benchmark_growth_pct,5.0")
    built = rebuilt(ltr, Y2026)
    [row] = read_record(ltr, built.release).announced
    assert (round(row.previous_ufr_pct, 3), row.ufr_pct) == (PUBLISHED_PCT, row.previous_ufr_pct)
    assert ufr_pct(ltr, built.release) == PUBLISHED_PCT


def test_a_revision_to_a_year_gone_by_is_told_once(ltr):
    supply_moved(ltr, "treasury-quotes.csv", {"2025-08-29": "2024-12-31"})
    published(ltr, Month(2024, 12), "ltr")
    supply_macro(ltr, REVISED_GDP)
    [warning] = concerns(rebuilt(ltr, AUGUST), Check.UFR_REVISED)
    assert "published for 2024" in warning.message
    assert ufr_pct(ltr, sign_off(ltr, AUGUST, "ltr")) == PUBLISHED_PCT
    assert concerns(rebuilt(ltr, SEPTEMBER), Check.UFR_REVISED) == []

    supply_macro(ltr, "2020,US,nominal_gdp,21300")  # with 2025 published too, only 2024 would be otherwise
    assert "published for 2024" in concerns(rebuilt(ltr, AUGUST), Check.UFR_REVISED)[0].message
    assert "published for 2024" in ufr_warnings(ltr, load_series("ltr", ltr.home))[0]


@pytest.mark.parametrize("is_revised", [False, True])
def test_publishing_a_month_leaves_the_other_drafts_as_they_are(ltr, is_revised):
    if is_revised:
        supply_moved(ltr, "treasury-quotes.csv", {"2025-08-29": "2025-07-31"})
        published(ltr, Month(2025, 7), "ltr")
        supply_macro(ltr, REVISED_GDP)
    august, september, announcement = (draft(ltr, each, "ltr") for each in (AUGUST, SEPTEMBER, Y2025))
    sign_off(ltr, SEPTEMBER, "ltr", at=now() + dt.timedelta(days=1))
    sign_off(ltr, AUGUST, "ltr")
    assert not any(changes_since(ltr, each).in_sources for each in (august, september, announcement))
    assert (holds(ltr), due(ltr)) == ([], ["ltr 2025"])  # whose report shows the latest month


def test_a_corrected_announcement_changes_the_year_and_has_its_months_corrected(ltr):
    published(ltr, AUGUST, "ltr")
    supply_macro(ltr, REVISED_GDP)
    assert ufr_pct(ltr, published(ltr, Y2025, "ltr")) == PUBLISHED_PCT  # a first one corrects nothing
    draft(ltr, SEPTEMBER, "ltr")
    sign_off(ltr, SEPTEMBER, "ltr", at=now() + dt.timedelta(days=1))
    assert due(ltr) == []

    correction = rebuilt(ltr, Y2025)
    assert (correction.release.revision, ufr_pct(ltr, correction.release)) == (2, REVISED_PCT)
    assert "from 4.106611% to 3.737519%" in concerns(correction, Check.UFR_ANNOUNCEMENT)[0].message
    assert rebuilt(ltr, AUGUST).outcome is Outcome.AS_PUBLISHED  # a draft changes nothing
    sign_off(ltr, Y2025, "ltr")
    assert "ltr 2025-08" in due(ltr)
    assert [hold.release.month for hold in holds(ltr)] == [SEPTEMBER]
    built = rebuilt(ltr, AUGUST)
    assert (built.release.revision, ufr_pct(ltr, built.release)) == (2, REVISED_PCT)
    assert concerns(built, Check.UFR_REVISED) == []
    assert any("announcement for 2025, revision 2" in each.message for each in built.findings)
    assert verify(ltr).problems == []


@pytest.mark.parametrize(("value", "status"), [("3.738", Status.IN_REVIEW), ("3.9", Status.BLOCKED)])
def test_an_announced_value_changes_it_if_the_rule_agrees(ltr, value, status):
    published(ltr, Y2025, "ltr")
    published(ltr, AUGUST, "ltr")
    supply_macro(ltr, REVISED_GDP, f"2025,US,announced_ufr_pct,{value}")
    built = rebuilt(ltr, AUGUST)
    assert (built.release.status, ufr_pct(ltr, built.release)) == (status, Decimal(value))
    assert "Correct the announcement too" in concerns(built, Check.UFR_ANNOUNCEMENT)[0].full_message


def test_a_published_value_that_was_announced_is_not_blocked_by_revised_data(ltr):
    supply_macro(ltr, "2025,US,announced_ufr_pct,4.107")
    published(ltr, AUGUST, "ltr")
    supply_macro(ltr, REVISED_GDP)
    built = rebuilt(ltr, SEPTEMBER)
    assert (built.release.status, ufr_pct(ltr, built.release)) == (Status.IN_REVIEW, PUBLISHED_PCT)
    assert concerns(built, Check.UFR_REVISED)


@pytest.mark.parametrize(
    ("change", "expected_pct"),
    [
        ("ufr.threshold_pct = 0", Decimal("4.450")),
        ("ufr.start_year = 2024\nufr.start_pct = 4.25", Decimal("4.250")),
        ('ufr.reference = "Reworded"', PUBLISHED_PCT),
        ("maturities = 120", PUBLISHED_PCT),
    ],
)
def test_a_change_to_the_ufrs_rule_changes_it_and_no_other_does(ltr, change, expected_pct):
    published(ltr, Y2025, "ltr")
    published(ltr, AUGUST, "ltr")
    supply_macro(ltr, REVISED_GDP)
    write_book(ltr, "ltr", QUICK_LTR + change)
    assert drafted_ufr_pct(ltr, SEPTEMBER) == expected_pct


def test_a_new_threshold_for_next_year_starts_from_the_published_ufr(ltr):
    published(ltr, AUGUST, "ltr")
    supply_macro(ltr, "2025,US,benchmark_growth_pct,4.2")
    write_book(ltr, "ltr", QUICK_LTR + '[[rules.changes]]\nfrom = "2026-01"\nufr.threshold_pct = 0.1')
    assert drafted_ufr_pct(ltr, Y2026) == PUBLISHED_PCT
    assert rebuilt(ltr, AUGUST).outcome is Outcome.AS_PUBLISHED


def test_months_that_differed_before_ufrs_stood_need_no_correction(ltr, monkeypatch):
    with monkeypatch.context() as earlier_version:
        earlier_version.setattr(evaluate, "standing_rows", lambda connection, rules: set())
        published(ltr, AUGUST, "ltr")
        supply_macro(ltr, REVISED_GDP)
        assert ufr_pct(ltr, published(ltr, SEPTEMBER, "ltr")) == REVISED_PCT
    assert {rebuilt(ltr, month).outcome for month in (AUGUST, SEPTEMBER)} == {Outcome.AS_PUBLISHED}
    assert (due(ltr), verify(ltr).problems) == ([], [])
    supply_moved(ltr, "treasury-quotes.csv", {"2025-09-30": "2025-10-31"})
    assert drafted_ufr_pct(ltr, Month(2025, 10)) == REVISED_PCT


def test_the_second_curve_of_a_blend_has_a_ufr_that_stands_too(ltr):
    blend = """blend.weight = 0.5
blend.method = "smith-wilson"
ufr = { rule = "fixed", ufr_pct = 4 }
[rules.blend.ufr]
rule = "threshold"
area = "US"
threshold_pct = 1.2
start_year = 1984
start_pct = "benchmark"
"""
    write_book(ltr, "ltr", QUICK_LTR + blend)
    published(ltr, AUGUST, "ltr")
    supply_macro(ltr, REVISED_GDP)
    assert rebuilt(ltr, AUGUST).outcome is Outcome.AS_PUBLISHED
    assert drafted_ufr_pct(ltr, Y2025, curve="USD-blend") == PUBLISHED_PCT
