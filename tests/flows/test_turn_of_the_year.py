"""From 2026 into 2027, when `eiopa` takes a new UFR and a new method at once."""

import io
import tomllib

import numpy as np
import pytest
from pypdf import PdfReader

from longcurve.core.months import Month
from longcurve.core.review.findings import Check, Severity
from longcurve.core.review.release import Status
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.stored import REPORT, read_dossier, read_file, read_record
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.rule_books import load_series
from support import SAMPLE, run
from support.announcements import (
    Y2027,
    supply_macro,
    supply_moved,
    supply_sample,
    ufr_pct,
    without_reports,  # noqa: F401
)
from support.releases import draft, published, sign_off, supply
from support.service import due, write_book

pytestmark = pytest.mark.slow
DECEMBER, JANUARY = Month(2026, 12), Month(2027, 1)


def text_of(store, release):
    pages = PdfReader(io.BytesIO(read_file(store, release, REPORT))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def supply_january_without_va(store):
    supply_moved(store, "eiopa-quotes.csv", {"2026-06-30": "2027-01-29"})
    rows = [line.split(",") for line in (SAMPLE / "eiopa-adjustments.csv").read_text().splitlines()]
    # Overnight-index swaps have no CRA, so their currencies need no row at all.
    cras = [f"2027-01-31,{row[1]},{row[2]},\n" for row in rows if row[0] == "2026-06-30" and row[2] != "0"]
    supply(store, ("date,currency,cra_bp,va_bp\n" + "".join(cras)).encode(), "cra.csv")


def test_the_announcement_december_and_january(local_store):
    store = local_store
    write_book(store, "eiopa", 'extends = "eiopa"\nonly = ["EUR", "GBP", "JPY"]')
    supply_sample(store, "macro.csv")
    supply_macro(store, "2027,all,expected_real_rate_pct,1.15")
    supply_moved(store, "eiopa-quotes.csv", {"2026-05-29": "2026-12-31"})
    supply_moved(store, "eiopa-adjustments.csv", {"2026-05-31": "2026-12-31"})
    december = published(store, DECEMBER, "eiopa")
    announcement = published(store, Y2027, "eiopa")
    said = text_of(store, announcement)
    assert (
        "January 2027, the ultimate forward rate (UFR) falls by 15 bp for EUR and GBP. It stays as it is"
        in said
    )
    assert "The curves of December 2026" in said
    assert build(store, "eiopa", DECEMBER, "preparer").outcome is Outcome.AS_PUBLISHED

    supply_macro(store, "2027,all,expected_real_rate_pct,1.20")  # too late
    supply_january_without_va(store)
    assert "eiopa 2027-01" in due(store)
    built = build(store, "eiopa", JANUARY, "preparer")
    warned = {(each.check, each.curve) for each in built.findings if each.severity is Severity.WARNING}
    assert {
        (check, "EUR")
        for check in (Check.PROVISIONAL, Check.RULE_CHANGE, Check.UFR_CHANGE, Check.UFR_REVISED)
    } <= warned
    assert (Check.UFR_CHANGE, "JPY") not in warned
    january = sign_off(store, JANUARY, "eiopa")
    assert [str(ufr_pct(store, each, "EUR")) for each in (december, january)] == ["3.300", "3.150"]
    before, after = (read_record(store, each) for each in (december, january))
    assert [each.rules.curves["EUR"].method for each in (before, after)] == [
        "smith-wilson",
        "first-smoothing-point",
    ]
    assert {point.variant for point in after.points} == {"base", "shock_up", "shock_down"}
    assert "announcement for 2027, revision 1" in text_of(store, january)

    moves = {move.curve: move for move in read_dossier(store, january).moves}
    for name, move in moves.items():
        np.testing.assert_allclose(
            sum(move.parts_bp.values()), (after.spot_rates(name) - before.spot_rates(name)) * 1e4, atol=1e-6
        )
    euro = {
        cause: part_bp[[9, 149]] for cause, part_bp in moves["EUR"].parts_bp.items()
    }  # at 10 and 150 years
    assert euro["UFR"][0] == euro["rules"][0] == 0 != euro["market quotes"][0]
    assert -15 < euro["UFR"][1] < -10
    assert abs(euro["rules"][1]) > 0.5
    assert not moves["JPY"].parts_bp["UFR"].any()
    assert verify(store).problems == []


@pytest.mark.usefixtures("without_reports")
def test_the_file_to_fill_in_has_all_19_currencies_and_changes_nothing_until_it_is(local_store):
    store = local_store
    supply_sample(store, "macro.csv", "derived-real-rate-2027.csv")
    supply_january_without_va(store)
    published(store, JANUARY, "eiopa")
    write_book(store, "eiopa", "")  # as the shell leaves it, when the output is sent there
    template = run("series", "eiopa", "--template").stdout
    assert len(tomllib.loads(template)["curves"]) == 19

    write_book(store, "eiopa", template)
    assert build(store, "eiopa", JANUARY, "preparer").outcome is Outcome.AS_PUBLISHED
    assert load_series("eiopa", store.home).series.follows == "EIOPA"
    final = template.replace("# provisional = false", "provisional = false")
    write_book(
        store,
        "eiopa",
        final.replace("= 20\n", "= 15\n", 1).replace("{ 20 = 1 }", "{ 15 = 0.5, 20 = 0.5 }", 1),
    )
    correction = draft(store, JANUARY, "eiopa")
    assert (correction.revision, correction.status) == (2, Status.IN_REVIEW)
    assert not any(each.check is Check.PROVISIONAL for each in read_dossier(store, correction).findings)
    assert "no provisional rule" in run("series", "eiopa", "--template", expect=1).stderr


@pytest.mark.usefixtures("without_reports")
def test_a_va_is_still_published_in_2027_where_one_is_given(local_store):
    write_book(local_store, "eiopa", 'extends = "eiopa"\nonly = ["EUR", "GBP"]')
    supply_sample(local_store, "macro.csv", "derived-real-rate-2027.csv")
    supply_january_without_va(local_store)
    supply(local_store, b"date,currency,cra_bp,va_bp\n2027-01-31,EUR,10,20\n", "va.csv")
    record = read_record(local_store, draft(local_store, JANUARY, "eiopa"))
    assert {point.curve for point in record.points if point.variant == "va"} == {"EUR"}
