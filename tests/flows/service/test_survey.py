"""Which months are built without anybody asking."""

import datetime as dt
from decimal import Decimal
from itertools import permutations

import pytest

from longcurve.core.months import Month
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.due.survey import survey
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.decide import reject
from support import SAMPLE
from support.releases import CORRECTION, DNB_QUOTES, OCTOBER, SEPTEMBER, listed, published, supply
from support.service import HEADER, due, surveyed, sweep, write_book


def sample(name):
    return (SAMPLE / f"{name}.csv").read_bytes()


def october(day="2026-10-30", without=()):
    rows = [row for row in DNB_QUOTES.decode().splitlines() if row.startswith("2026-10")]
    kept = [f"{day}{row[10:]}\n" for row in rows if row.split(",")[3] not in without]
    return HEADER + "".join(kept).encode()


def waiting(store):
    return {f"{entry.series} {entry.month}": " ".join(entry.lacks) for entry in agenda(store).waiting}


@pytest.mark.parametrize("order", list(permutations(["eiopa-quotes", "eiopa-adjustments"])))
def test_a_month_waits_for_all_its_inputs_in_any_order(local_store, order):
    supply(local_store, sample(order[0]))
    assert due(local_store) == []
    # The Dutch series could read these euro swaps too, but they are not meant for them.
    [(month, lacks)] = waiting(local_store).items()
    assert month == "eiopa 2026-06"
    assert "EUR, " in lacks
    assert ("adjustments" in lacks, "quotes" in lacks) == ("quotes" in order[0], "quotes" in order[1])
    supply(local_store, sample(order[1]))
    assert due(local_store) == ["eiopa 2026-06"]  # and not May, which is older
    assert waiting(local_store) == {}


@pytest.mark.parametrize(("only", "series"), [(b"", "eiopa"), (b"GBP", "pra")])
def test_pra_is_not_built_unasked_on_eiopa_s_data(local_store, only, series):
    supply(local_store, b"year,area,indicator,value\n2026,GBP,announced_ufr_pct,3.3\n")
    for name in ("eiopa-quotes", "eiopa-adjustments"):
        header, *rows = sample(name).splitlines(keepends=True)
        supply(local_store, header + b"".join(row for row in rows if only in row))
    assert (due(local_store), waiting(local_store)) == ([f"{series} 2026-06"], {})


def test_the_last_business_day_needs_its_last_liquid_point_and_most_tenors(local_store):
    supply(local_store, october("2026-10-15"))
    assert due(local_store) == []
    assert "reach 2026-10-15, and the last business day is 2026-10-30" in waiting(local_store)["dnb 2026-10"]
    assert "eiopa 2026-10" not in waiting(local_store)  # one currency of its nineteen

    supply(local_store, october(without={"2Y", "3Y", "4Y", "50Y"}))
    assert due(local_store) == []
    assert "2026-10-30 lack too many" in waiting(local_store)["dnb 2026-10"]
    supply(local_store, october(without={"2Y", "3Y", "4Y"}))
    assert due(local_store) == ["dnb 2026-10"]


def test_drafts_and_corrections_follow_the_inputs(store):
    supply(store)
    published(store, SEPTEMBER)
    supply(store, october("2026-11-30"), "november.csv")
    supply(store, october("2026-08-31"), "august.csv")
    assert due(store) == ["dnb 2026-10", "dnb 2026-11"]
    withdraw(store, "november.csv", "A test.", "preparer")
    assert sweep(store) == []
    assert listed(store) == [("dnb 2026-09 r1", "published"), ("dnb 2026-10 r1", "in_review")]

    supply(store, HEADER + b"2026-09-15,EUR,swap,10Y,3.0\n2026-09-30,EUR,swap,11Y,3.6\n", "unused.csv")
    assert due(store) == []
    reject(store, "dnb", OCTOBER, "supervisor", "The 10-year quote is stale.")
    supply(store, CORRECTION, "correction.csv")
    assert sweep(store) == []
    assert listed(store)[1:] == [("dnb 2026-09 r2", "in_review"), ("dnb 2026-10 r1", "rejected")]

    withdraw(store, "correction.csv", "It was wrong.", "preparer")
    assert sweep(store) == []
    assert listed(store) == [("dnb 2026-09 r1", "published"), ("dnb 2026-10 r1", "rejected")]
    supply(store, HEADER + b"2026-10-30,EUR,swap,10Y,3.7\n", "fresh.csv")
    assert due(store) == ["dnb 2026-10"]

    # A labelled source takes the month over, and so far it has mid-month quotes only.
    supply(store, october("2026-09-15"), "labelled.csv", source="dutch")
    assert "dnb 2026-09" not in due(store)
    assert "reach 2026-09-15" in waiting(store)["dnb 2026-09"]


def test_a_month_touched_through_its_average_is_listed_and_not_drafted(local_store):
    write_book(local_store, "short", 'extends = "committee"\n[rules]\nufr.months = 2\n')
    supply(local_store)
    published(local_store, OCTOBER, "short")
    supply(local_store, HEADER + b"2026-09-30,EUR,swap,40Y,3.5\n", "september.csv")
    for _ in range(2):  # it stays listed when there is nothing new
        assert "short 2026-10" not in due(local_store)
        [touched] = agenda(local_store).touched
        assert (touched.series, touched.month) == ("short", OCTOBER)
        assert "2026-09" in touched.why

    supply(local_store, HEADER + b"2026-10-30,EUR,swap,10Y,3.7\n", "october.csv")
    assert "short 2026-10" in due(local_store)
    assert agenda(local_store).touched == []


def test_a_broken_rule_book_holds_up_nothing_else(local_store, monkeypatch):
    monkeypatch.setenv("LONGCURVE_SCHEDULED_SERIES", "ours, gone, dnb")
    write_book(local_store, "ours", 'extends = "dnb"\n[rules\n')
    supply(local_store)
    assert due(local_store) == ["dnb 2026-10"]
    gone, broken = agenda(local_store).problems
    assert "covers gone" in gone
    assert "ours.toml is not valid TOML" in broken

    monkeypatch.delenv("LONGCURVE_SCHEDULED_SERIES")
    write_book(local_store, "ours", 'extends = "dnb"\n')
    assert "ours 2026-10" in due(local_store)
    assert agenda(local_store).problems == []


def test_only_the_listed_series_are_drafted_by_themselves(local_store, monkeypatch):
    monkeypatch.setenv("LONGCURVE_SCHEDULED_SERIES", "ltr")
    supply(local_store)
    assert (due(local_store), waiting(local_store)) == ([], {})
    published(local_store, SEPTEMBER)  # on request
    supply(local_store, CORRECTION, "correction.csv")
    assert due(local_store) == []
    [touched] = agenda(local_store).touched
    assert (touched.month, "leaves this series out" in touched.why) == (SEPTEMBER, True)
    monkeypatch.setenv("LONGCURVE_SCHEDULED_SERIES", "ltr dnb")
    assert due(local_store) == ["dnb 2026-10"]


def test_the_newest_complete_month_may_lie_years_back(local_store):
    supply(local_store, sample("committee-quotes"), source="dutch")
    supply(local_store, source="dutch")
    assert due(local_store) == ["committee 2022-03", "dnb 2026-10"]
    [entry] = agenda(local_store).waiting
    assert (entry.series, entry.month) == ("committee", Month(2026, 10))
    assert "2022-04 to 2026-08" in entry.lacks[0]


def test_next_years_ufr_is_proposed_once_its_inputs_are_there(local_store):
    supply(local_store, sample("macro"), "macro.csv")
    surveyed(local_store)

    def proposed():
        survey(local_store, today=dt.date(2026, 4, 1))
        return {(each.series, each.curve): each for each in agenda(local_store).proposals}

    assert proposed() == {}
    supply(local_store, b"year,area,indicator,value\n2027,all,expected_real_rate_pct,1.10\n", "real.csv")
    euro = proposed()["eiopa", "EUR"]
    figures = (euro.previous_pct, euro.benchmark_pct, euro.ufr_pct)
    assert (euro.year, figures) == (2027, (Decimal("3.30"), Decimal("3.10"), Decimal("3.15")))
    assert euro.reason == "stepped towards the benchmark"
