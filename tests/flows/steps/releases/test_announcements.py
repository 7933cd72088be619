"""An announcement goes through the same steps as a month, and stays out of the monthly listings."""

import datetime as dt
import json
import sqlite3
from contextlib import closing

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.months import Month, Year
from longcurve.core.review.release import Status
from longcurve.flows.steps.background import jobs
from longcurve.flows.steps.background.attempts import work_off
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.due.announcements import look_ahead
from longcurve.flows.steps.due.survey import survey
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.holds import holds
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.clock import now
from longcurve.infra.database.releases import find_announcements
from longcurve.infra.downloads import check_download
from longcurve.infra.rule_books import load_series
from support import rows_of, run
from support.announcements import (
    AUGUST,
    Y2025,
    Y2026,
    Y2027,
    set_up_ltr,
    supply_macro,
    supply_sample,
    without_reports,  # noqa: F401
)
from support.releases import draft, listed, public_keys, published, sign_off
from support.service import notice_server, write_book

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_reports")]
SPRING = dt.date(2026, 4, 1)
LOWER_REAL_RATE = "2027,all,expected_real_rate_pct,1.15"


def statuses(store):
    with store.database.read() as connection:
        return [(str(each), each.status) for each in find_announcements(connection)]


def ahead(store, series="eiopa", today=SPRING):
    return look_ahead(store, load_series(series, store.home), today)


def test_it_is_private_until_a_second_person_approves_and_its_time_has_come(store):
    supply_sample(store, "macro.csv")
    supply_macro(store, LOWER_REAL_RATE, by="economist")
    draft(store, Y2027, "eiopa")
    for name, note, why in [
        ("preparer", "Yes.", "prepared"),
        ("economist", "Yes.", "supplied"),
        ("boss", None, "note"),
    ]:
        with pytest.raises(Refusal, match=why):
            approve(store, "eiopa", Y2027, name, note)
    sign_off(store, Y2027, "eiopa", at=now() + dt.timedelta(days=1))
    assert public_keys(store) == []
    supply_macro(store, "2027,all,expected_real_rate_pct,1.20")
    assert [str(hold.release) for hold in holds(store)] == ["eiopa 2027 r1"]
    reject(store, "eiopa", Y2027, "supervisor", "The real rate was revised.")
    supply_macro(store, LOWER_REAL_RATE)

    published(store, Y2027, "eiopa")
    files = [f"eiopa/ufr/2027/r1/{name}" for name in ("manifest.json", "report.pdf", "ufr.csv")]
    assert sorted(key for key in public_keys(store) if key.startswith("eiopa")) == files
    lines = store.storage.read("public/eiopa/ufr/2027/r1/ufr.csv").decode().splitlines()
    assert lines[:2] == [
        "year,curve,previous_ufr_pct,benchmark_pct,ufr_pct,reason",
        "2027,EUR,3.30,3.15,3.15,stepped towards the benchmark",
    ]
    assert "2027,JPY,3.20,3.15,3.20,unchanged: the gap is below the cap" in lines
    assert len(lines) == 20
    assert (listed(store), verify(store).problems) == ([], [])


def test_a_correction_is_the_next_revision_and_the_monthly_files_stay_monthly(local_store):
    set_up_ltr(local_store)
    published(local_store, Y2025, "ltr")
    published(local_store, AUGUST, "ltr")
    assert build(local_store, "ltr", Y2025, "preparer").outcome is Outcome.AS_PUBLISHED
    supply_macro(local_store, "2024,US,nominal_gdp,40000", "2025,US,nominal_gdp,41000")
    published(local_store, Y2025, "ltr")
    published(local_store, Y2026, "ltr")

    public = local_store.home / "public"
    index = json.loads((public / "index.json").read_text())
    assert [entry["path"] for entry in index["releases"]] == ["ltr/2025-08/r1"]
    assert [(entry["year"], entry["revision"], entry["status"]) for entry in index["announcements"]] == [
        (2025, 1, "superseded"),
        (2025, 2, "published"),
        (2026, 1, "published"),
    ]
    assert (public / "ltr/latest.csv").read_bytes() == (public / "ltr/2025-08/r1/curves.csv").read_bytes()
    download = check_download(public / "ltr/ufr/2025/r2", None)
    assert (download.problems, download.manifest["year"], download.manifest["supersedes"]) == ([], 2025, 1)
    assert verify(local_store).problems == []


def test_a_restored_database_takes_over_the_announcement_that_is_public(local_store):
    set_up_ltr(local_store)
    with (
        closing(sqlite3.connect(local_store.home / "longcurve.db")) as live,
        closing(sqlite3.connect(":memory:")) as backup,
    ):
        live.backup(backup)
        first = published(local_store, Y2025, "ltr")
        backup.backup(live)
    with pytest.raises(Refusal, match="the database lacks"):
        published(local_store, AUGUST, "ltr")
    assert published(local_store, Y2025, "ltr").manifest == first.manifest
    assert verify(local_store).problems == []


def test_verify_recomputes_it(local_store, monkeypatch):
    set_up_ltr(local_store)
    published(local_store, Y2025, "ltr")
    monkeypatch.setattr("longcurve.core.ufr.threshold.GROWTH_YEARS", 19)
    [problem] = verify(local_store).problems
    assert "ltr 2025 r1" in problem
    assert "do not follow from its rules and inputs" in problem


def test_what_cannot_be_announced_says_why(local_store):
    supply_sample(local_store, "macro.csv")
    built = build(local_store, "eiopa", Y2027, "preparer")
    assert built.release.status is Status.BLOCKED
    assert "Supply expected_real_rate_pct for EUR in 2027" in built.findings[0].message
    with pytest.raises(Refusal, match="Make one with `longcurve ufr announce`"):
        approve(local_store, "eiopa", Y2026, "supervisor")
    with pytest.raises(Refusal, match="none is revised once a year"):
        draft(local_store, Y2027, "committee")
    with pytest.raises(Refusal, match="does not cover"):
        draft(local_store, Year(2001), "eiopa")


def test_the_service_drafts_it_when_the_inputs_are_complete_and_sends_the_notice(local_store, monkeypatch):
    def work():
        survey(local_store, SPRING)
        assert [
            why for job in (jobs.BUILD, jobs.ANNOUNCE, jobs.DELIVER) for why in work_off(local_store, job)
        ] == []

    with notice_server() as server:
        monkeypatch.setenv("LONGCURVE_NOTICE_URLS", server.url("/team"))
        supply_sample(local_store, "macro.csv")
        supply_macro(local_store, "2027,EUR,expected_real_rate_pct,1.15")
        work()
        assert (statuses(local_store), [each.curve for each in agenda(local_store).proposals]) == (
            [],
            ["EUR"],
        )
        supply_macro(local_store, LOWER_REAL_RATE)
        work()
        assert statuses(local_store) == [("eiopa 2027 r1", Status.IN_REVIEW)]
        assert agenda(local_store).proposals == []
        assert server.titles("/team") == ["eiopa 2027 r1 is ready for review"]

    assert ahead(local_store).due == []
    reject(local_store, "eiopa", Y2027, "supervisor", "Wrong.")
    assert ahead(local_store).due == []
    supply_macro(local_store, "2027,all,expected_real_rate_pct,1.10")
    assert ahead(local_store).due == [Y2027]
    published(local_store, Y2027, "eiopa")
    supply_macro(local_store, "2027,all,expected_real_rate_pct,1.30")
    outlook = ahead(local_store)
    assert outlook.due == []
    assert "ufr announce eiopa 2027" in outlook.revised[0]


def test_a_rate_that_needs_last_years_gdp_is_drafted_early_in_its_own_year(local_store):
    set_up_ltr(local_store)
    published(local_store, AUGUST, "ltr")
    assert ahead(local_store, "ltr").due == []
    supply_macro(local_store, "2025,US,nominal_gdp,30500")
    assert ahead(local_store, "ltr").due == [Y2026]


@pytest.mark.parametrize(
    ("value", "macro", "said"),
    [("3.30", [LOWER_REAL_RATE], "its rule and inputs give 3.15%"), ("3.03", [], "cannot follow 3.30%")],
)
def test_a_rule_books_value_that_the_rule_contradicts_is_told_at_once(local_store, value, macro, said):
    write_book(
        local_store, "eiopa", f'extends = "eiopa"\n[curves.EUR]\nufr.announced_pct = {{ 2027 = {value} }}'
    )
    supply_sample(local_store, "macro.csv")
    if macro:
        supply_macro(local_store, *macro)
    survey(local_store, SPRING)
    [problem] = agenda(local_store).problems
    assert problem.startswith("eiopa 2027 will be blocked. EUR")
    assert said in problem
    assert draft(local_store, Y2027, "eiopa").status is Status.BLOCKED


def test_the_commands(local_store, tmp_path):
    set_up_ltr(local_store)
    [row] = rows_of(run("ufr", "announce", "ltr", "2025", "--by", "preparer").stdout)
    assert (row["year"], row["status"]) == ("2025", "in_review")
    run("reject", "ltr", "2025", "--by", "supervisor", "--note", "Not yet.")
    run("ufr", "announce", "ltr", "2025", "--by", "preparer")
    run("approve", "ltr", "2025", "--by", "supervisor", "--until", "2025-09", expect=2)
    run("approve", "ltr", "2025", "--by", "supervisor", "--note", "Now.")
    assert run("ufr", "announcements").stdout == "series,year,revision,status\nltr,2025,1,published\n"
    assert rows_of(run("releases").stdout) == []
    run("ufr", "announce", "ltr", "2025-01", expect=2)

    published(local_store, Month(2025, 9), "ltr")
    (tmp_path / "gdp.csv").write_text(
        "year,area,indicator,value\n2019,US,nominal_gdp,21604.602\n2026,US,announced_ufr_pct,4.5\n"
    )
    said = run("ingest", tmp_path / "gdp.csv").stderr
    assert "The announcement says 4.106611%" in said
    assert "ltr 2026 will be blocked" in said
    said = run("build", "ltr", "2025-09").stderr
    assert "4.106611%, stands" in said
    assert "ltr 2026 will be blocked" in said
