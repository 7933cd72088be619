"""A judgement is an input row, so four eyes, holds, withdrawal and `verify` cover it."""

import re

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.review.release import Status
from longcurve.core.review.rule_changes.other_rules import rates_differ
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.decide import approve
from longcurve.flows.steps.releases.evaluate import evaluate
from longcurve.flows.steps.releases.holds import holds
from longcurve.flows.steps.releases.stored import read_file
from longcurve.flows.steps.rule_books.impact import store_impact
from longcurve.flows.steps.rule_books.in_force import book_in_force
from support.clock import tomorrow
from support.releases import DNB_QUOTES, OCTOBER, draft, published, sign_off, supply
from support.service import due, take_inbox
from support.stores import assert_sound
from support.web import without_reports

HEADER = b"date,currency,action,tenor,rate_pct,reason\n"
CARRIED = HEADER + b"2026-10-01,EUR,carry-forward,,,The market was closed.\n"
SEPTEMBER_ALONE = b"".join(line for line in DNB_QUOTES.splitlines(True) if not line.startswith(b"2026-10"))


@pytest.fixture(autouse=True)
def no_reports(monkeypatch):
    without_reports(monkeypatch)


def test_a_closed_market_is_published_by_neither_the_judge_nor_the_supplier_of_the_quotes(store):
    supply(store, SEPTEMBER_ALONE, by="vendor desk")
    published(store)
    assert draft(store, OCTOBER).status is Status.BLOCKED
    supply(store, CARRIED, "closed.csv", by="expert")
    assert draft(store, OCTOBER).contributors == ["expert", "preparer", "vendor desk"]
    for name in ("expert", "vendor desk"):
        with pytest.raises(Refusal):
            approve(store, "dnb", OCTOBER, name, "Checked.")
    release = sign_off(store, OCTOBER)
    assert read_file(store, release, "judgements.csv") == (
        b"date,curve,action,tenor,reason\n2026-10-31,EUR,carry-forward,,The market was closed.\n"
    )
    withdraw(store, "closed.csv", "It was open after all.", "expert")
    assert_sound(store)


def test_a_judgement_holds_an_embargo_and_its_withdrawal_gives_the_vendors_figures_back(local_store):
    supply(local_store)
    plain = draft(local_store)
    approve(local_store, "dnb", plain.month, "supervisor", "Checked.", None, tomorrow())
    supply(local_store, HEADER + b"2026-09-30,EUR,drop,50Y,,Thin.\n", "thin.csv", by="expert")
    assert [hold.release.id for hold in holds(local_store)] == [plain.id]
    withdraw(local_store, "thin.csv", "Not so thin.", "expert")
    assert holds(local_store) == []


def test_a_judgement_needs_a_rule_that_takes_it_and_a_named_person(local_store):
    with pytest.raises(Refusal, match="no curve takes EUT quotes"):
        supply(local_store, CARRIED.replace(b"EUR", b"EUT"))
    local_store.storage.write("inbox/closed.csv", CARRIED)
    take_inbox(local_store)
    [aside] = agenda(local_store).set_aside
    assert "only a named person" in aside.why


def test_the_service_drafts_a_month_that_a_judgement_completes_or_corrects(local_store):
    supply(local_store, re.sub(rb"2026-10-30,EUR,swap,50Y,\S+\n", b"", DNB_QUOTES))
    published(local_store)
    assert due(local_store) == []
    supply(local_store, HEADER + b"2026-10-31,EUR,carry-forward,50Y,,Not quoted.\n", "october.csv")
    assert due(local_store) == ["dnb 2026-10"]
    published(local_store, OCTOBER)
    supply(local_store, HEADER + b"2026-09-30,EUR,replace,10Y,3.66,Stale.\n", "september.csv")
    assert due(local_store) == ["dnb 2026-09"]


def test_an_impact_carries_a_quote_forward_as_the_release_does(local_store):
    supply(local_store, re.sub(rb"2026-10-30,EUR,swap,50Y,\S+\n", b"", DNB_QUOTES))
    supply(local_store, HEADER + b"2026-10-31,EUR,carry-forward,50Y,,Not quoted.\n", "october.csv")
    book = book_in_force(local_store, "dnb")
    released = evaluate(local_store, book.rules_for(OCTOBER)).built.curves["EUR"]
    [pair] = store_impact(local_store, book, book, first=OCTOBER, until=OCTOBER).pairs
    assert not rates_differ(released, pair.after)
