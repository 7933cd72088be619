"""Months that were drafted when `US` meant the government's days, with a CRA that the change would move."""

import datetime as dt

import pytest

from longcurve.core.market.calendars import business_days
from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.series.book import RuleBook
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.stored import read_record, read_sources
from support.releases import CORRECTION, OCTOBER, SEPTEMBER, draft, published, sign_off, supply
from support.service import HEADER, due, write_book
from support.stores import assert_sound

GOOD_FRIDAY = dt.date(2026, 4, 3)  # Treasuries traded


def fixings():
    """Half the spread is 14.45 bp without that day, and 14.55 bp with it."""
    days = [day for month in Month(2025, 10).through(OCTOBER) for day in business_days(month, "US")]
    rows = (
        f"{day},EUR,ibor,3M,{2.789 if day == GOOD_FRIDAY else 2.289}\n{day},EUR,ois,3M,2\n" for day in days
    )
    return HEADER + "".join(rows).encode()


def cra_bp(store, release):
    record = read_record(store, release)
    [printed] = {float(each.value) for each in record.parameters if each.parameter == "cra_bp"}
    assert record.ingredients["EUR"].adjustments.cra_bp == printed
    return printed


@pytest.fixture
def store(local_store, monkeypatch):
    write_book(local_store, "own", 'extends = "dnb"\ncalendar = "US"\n[rules]\ncra_bp = "input"\n')
    supply(local_store)
    supply(local_store, fixings(), "fixings.csv")
    rules_for = RuleBook.rules_for
    with monkeypatch.context() as patch:
        patch.setattr(
            RuleBook,
            "rules_for",
            lambda *given, **more: rules_for(*given, **more).model_copy(update={"cra_calendar": None}),
        )
        waiting = draft(local_store, series="own")
    assert "cra_calendar" not in read_sources(local_store, waiting).rules
    return local_store


def test_an_upgrade_changes_nothing_in_them_and_only_new_months_take_the_new_days(store):
    assert "own 2026-09" not in due(store)
    assert build(store, "own", SEPTEMBER, "preparer").outcome is Outcome.UNCHANGED
    assert cra_bp(store, sign_off(store, series="own")) == 14
    assert build(store, "own", SEPTEMBER, "preparer").outcome is Outcome.AS_PUBLISHED

    supply(store, HEADER + b"2026-04-03,EUR,ibor,3M,2.79\n", "that-day.csv")
    assert "own 2026-09" not in due(store)
    supply(store, CORRECTION, "correction.csv")
    assert cra_bp(store, published(store, series="own")) == 14

    october = build(store, "own", OCTOBER, "preparer")
    assert cra_bp(store, october.release) == 15
    assert {each.severity for each in october.findings if each.check is Check.RULE_CHANGE} == {
        Severity.PASSED
    }
    assert cra_bp(store, sign_off(store, OCTOBER, "own")) == 15
    assert_sound(store)
