"""Earlier rejections, and what is too early."""

import datetime as dt

from longcurve.flows.steps.releases.cautions import earlier_rejections, too_early, too_early_rows
from longcurve.flows.steps.releases.decide import reject
from longcurve.infra.readers import read_input
from support.processes import longcurve
from support.releases import CORRECTION, DNB_QUOTES, SEPTEMBER, draft, supply
from support.stores import APPROVE, BUILD


def test_a_draft_has_its_months_rejections_and_what_changed_since(local_store):
    supply(local_store)
    assert earlier_rejections(local_store, draft(local_store)) == []
    reject(local_store, "dnb", SEPTEMBER, "supervisor", "The 10Y is off.")
    assert '"The 10Y is off." Nothing has changed since.' in longcurve(*BUILD).stderr

    reject(local_store, "dnb", SEPTEMBER, "deputy", "Still off.")
    supply(local_store, CORRECTION, "fix.csv")
    found = earlier_rejections(local_store, draft(local_store))
    assert [(each.draft.decided_by, each.draft.note, each.since) for each in found] == [
        ("deputy", "Still off.", "The inputs have changed since."),
        ("supervisor", "The 10Y is off.", "The inputs have changed since."),
    ]
    supply(local_store)  # and back, by way of a draft that nobody decided on
    draft(local_store)
    assert longcurve(*APPROVE).stderr.count("Nothing has changed since.") == 2


def test_a_month_that_has_not_ended_and_rows_of_the_future(local_store):
    supply(local_store)
    release, rows = draft(local_store), read_input(DNB_QUOTES, "quotes.csv", {}).rows
    assert too_early(local_store, release, dt.date(2026, 10, 1)) == []
    [unfinished] = too_early(local_store, release, dt.date(2026, 9, 30))
    assert "2026-09 has not ended" in unfinished
    assert "dated in the future, 2026-09-30:" in too_early(local_store, release, dt.date(2026, 9, 29))[1]

    assert too_early_rows(rows, dt.date(2026, 11, 1)) == []
    assert too_early_rows(rows, dt.date(2026, 10, 31)) == ["It has data of 2026-10, which has not ended."]
    [future] = too_early_rows(rows, dt.date(2026, 8, 31))
    assert future.startswith("34 rows are dated in the future, 2026-09-30 to 2026-10-30")


def test_the_commands_point_out_the_future(local_store, tmp_path):
    (tmp_path / "far.csv").write_bytes(DNB_QUOTES.replace(b"2026-", b"2099-"))
    assert "far.csv: 34 rows are dated in the future" in longcurve("ingest", tmp_path / "far.csv").stderr
    longcurve("build", "dnb", "2099-09", "--by", "preparer")
    told = longcurve("approve", "dnb", "2099-09", *APPROVE[3:]).stderr
    assert "2099-09 has not ended" in told
    assert "dated in the future" in told
