"""A fundamental spread is a published figure like any other."""

import datetime as dt

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.series.spreads import arithmetic
from longcurve.flows.steps.due.completeness import lacks
from longcurve.flows.steps.inputs.ingest import read_arrivals, withdraw
from longcurve.flows.steps.inputs.preview import preview_ingest
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.decide import approve
from longcurve.flows.steps.releases.evaluate import evaluate
from longcurve.flows.steps.releases.holds import hold_of
from longcurve.flows.steps.releases.stored import SPREADS, read_dossier, read_file
from longcurve.flows.steps.verifying.release_files import number_problems
from longcurve.infra.clock import now
from longcurve.infra.documents import report
from longcurve.infra.documents.report_sections.corrections import correction
from longcurve.infra.rule_books import load_series
from support import SAMPLE, run
from support.dossiers import EIOPA
from support.releases import draft, published, sign_off, supply
from support.service import due, surveyed, write_book
from support.spreads import AVERAGES, FILES, PROBABILITIES, differing_cells, published_cells
from support.stores import assert_sound

MAY, JUNE = Month(2026, 5), Month(2026, 6)
BOOK = 'extends = "eiopa"\nonly = ["SEK"]\nworkbook = false\n'
ITALY = b"date,area,sector,cqs,10\n2026-06-30,IT,government,,1.2\n"


@pytest.fixture(autouse=True)
def without_reports(monkeypatch):
    monkeypatch.setattr(report, "release_report", lambda dossier: b"a report")


def set_up(store, more=""):
    write_book(store, "mine", BOOK + more)
    for path in EIOPA:
        supply(store, path.read_bytes(), path.name)


def supply_spreads(store, averages_of=b"2026-06-30"):
    supply(store, AVERAGES.read_bytes().replace(b"2026-06-30", averages_of), "averages.csv", by="analyst")
    january = PROBABILITIES.read_bytes().replace(b"2026-06-30", b"2026-01-31")
    supply(store, january, "probabilities.csv", by="rater")


def warnings_of(built):
    return [str(each) for each in built.findings if each.severity is Severity.WARNING]


@pytest.mark.slow
def test_spreads_that_arrive_change_or_go_each_make_a_correction(store, monkeypatch):
    set_up(store, "rules.spreads = false")  # as the rules were stored before there were spreads
    first = published(store, JUNE, "mine")
    write_book(store, "mine", BOOK)
    assert build(store, "mine", JUNE, "preparer").outcome is Outcome.AS_PUBLISHED
    assert preview_ingest(store, read_arrivals([("italy.csv", ITALY)], {})).touched == [first]
    surveyed(store)
    supply_spreads(store)
    assert "mine 2026-06" in due(store)
    second = draft(store, JUNE, "mine")
    dossier = read_dossier(store, second)
    changed = correction(dossier, dossier.supersedes)
    assert changed.figures == "No spot rate changed. The fundamental spreads are added."
    assert sorted(changed.causes) == [
        "default probabilities of 2026-01-31 (new)",
        "long-term spreads of 2026-06-30 (new)",
    ]
    for supplier in ("analyst", "rater"):
        with pytest.raises(Refusal, match="someone else must approve"):
            sign_off(store, JUNE, "mine", by=supplier)
    second = sign_off(store, JUNE, "mine")
    cells = published_cells((SAMPLE / "eiopa-published-spreads.csv").read_text().splitlines())
    governments = {key: value for key, value in cells.items() if key[2] == "government"}
    assert governments
    assert not differing_cells(governments, read_file(store, second, SPREADS).decode())
    assert build(store, "mine", JUNE, "preparer").outcome is Outcome.AS_PUBLISHED

    preview = preview_ingest(store, read_arrivals([("italy.csv", ITALY)], {}))
    assert [change.name for change in preview.changes] == [
        "long-term spread of IT government 10Y of 2026-06-30"
    ]
    assert second.id in [release.id for release in preview.touched]
    later = PROBABILITIES.read_bytes().replace(b"2026-06-30", b"2026-03-31")
    assert second.id in [
        each.id for each in preview_ingest(store, read_arrivals([("p.csv", later)], {})).touched
    ]
    supply(store, ITALY, "italy.csv")
    dossier = read_dossier(store, draft(store, JUNE, "mine"))
    assert (
        "1, first IT government at 10 years: spread_bp 32, now 36"
        in correction(dossier, dossier.supersedes).figures
    )
    withdraw(store, "italy.csv", "Wrong.", "preparer")
    assert build(store, "mine", JUNE, "preparer").outcome is Outcome.AS_PUBLISHED

    withdraw(store, "probabilities.csv", "Wrong.", "withdrawer")
    third = build(store, "mine", JUNE, "preparer")
    assert (third.release.revision, SPREADS in third.release.files) == (3, False)
    assert "There were fundamental spreads in revision 2, and now there are none." in warnings_of(third)
    assert third.release.involves("withdrawer")
    assert_sound(store)
    monkeypatch.setattr(arithmetic, "government_spread_bp", lambda area, ltas_pct, rule: 0 * ltas_pct)
    [problem] = number_problems(store, second)
    assert "do not follow from its rules and inputs: EUR government at" in problem


def test_a_changed_spread_holds_an_approval(local_store):
    set_up(local_store)
    supply_spreads(local_store)
    draft(local_store, JUNE, "mine")
    release = approve(local_store, "mine", JUNE, "supervisor", "Checked.", at=now() + dt.timedelta(days=1))
    assert hold_of(local_store, release) is None
    supply(local_store, ITALY, "italy.csv")
    assert "IT government at 10 years: spread_bp 32, now 36" in hold_of(local_store, release).reasons[0]


@pytest.mark.slow
@pytest.mark.parametrize("is_published", [True, False])
def test_it_warns_if_last_month_had_them(local_store, is_published):
    set_up(local_store)
    supply_spreads(local_store, b"2026-05-31")
    if is_published:
        assert SPREADS in published(local_store, MAY, "mine").files
    june = build(local_store, "mine", JUNE, "preparer")
    assert warnings_of(june) == ["There were fundamental spreads in 2026-05, and now there are none."]


@pytest.mark.slow
def test_a_series_that_requires_them_waits_for_them(local_store):
    set_up(local_store, "rules.spreads.required = true")
    assert "mine 2026-06" not in due(local_store)
    assert lacks(evaluate(local_store, load_series("mine", local_store.home).rules_for(JUNE))) == [
        "Fundamental spreads: There are no long-term spreads for 2026-06."
    ]
    blocked = build(local_store, "mine", JUNE, "preparer")
    assert (blocked.release.status, blocked.findings[0].check) == ("blocked", Check.SPREAD_INPUTS)
    run("curve", *EIOPA, "--series", "mine", "--month", JUNE)
    supply_spreads(local_store)
    assert "mine 2026-06" in due(local_store)
    release = draft(local_store, JUNE, "mine")
    assert release.status == "in_review"
    printed = run("spreads", *FILES, "--series", "mine", "--month", JUNE).stdout
    assert printed == read_file(local_store, release, SPREADS).decode()
    assert "no financial transitions" in run("spreads", *FILES[:-1], "--series", "mine", expect=1).stderr
    assert "has no fundamental spreads" in run("spreads", *FILES, "--series", "dnb", expect=1).stderr
