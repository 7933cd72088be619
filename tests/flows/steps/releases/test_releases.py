"""A release's life, on SQLite with a folder and on PostgreSQL with S3."""

import datetime as dt
import json
from hashlib import sha256

import pytest
import sqlalchemy as sa

from longcurve.core.errors import Refusal
from longcurve.core.months import Month
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.publish import publish
from longcurve.flows.steps.releases.stored import read_dossier
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.clock import now
from longcurve.infra.database import audit, tables
from support import SAMPLE, rows_of
from support.releases import (
    CORRECTION,
    DNB_QUOTES,
    OCTOBER,
    SEPTEMBER,
    draft,
    listed,
    public_keys,
    published,
    sign_off,
    supply,
)
from support.servers import wait_until


def test_what_is_published_is_what_was_reviewed(store):
    supply(store, by="data desk")
    waiting = draft(store)
    reviewed = {name: store.storage.read(waiting.draft_key(name)) for name in waiting.files}
    assert build(store, "dnb", SEPTEMBER, "supervisor").outcome is Outcome.UNCHANGED
    assert publish(store, waiting.id).status == "in_review"
    for involved in ("preparer", " Preparer ", "DATA  DESK"):
        with pytest.raises(Refusal, match="someone else must approve"):
            sign_off(store, by=involved)
    assert public_keys(store) == []

    supply(store, CORRECTION.replace(b"09-30", b"10-30"), "late.csv")  # it moves no figure of September
    release = sign_off(store, draft=waiting.digest[:12], note="=Seen <b>it</b>")
    manifest = json.loads(store.storage.read("public/dnb/2026-09/r1/manifest.json"))
    assert set(reviewed) == {
        "curves.csv",
        "parameters.csv",
        "report.pdf",
        "rules.toml",
        "term-structures.xlsx",
    }
    for name, content in reviewed.items():
        assert store.storage.read(release.public_key(name)) == content
        assert manifest["files"][name] == {"sha256": sha256(content).hexdigest(), "bytes": len(content)}
    assert (manifest["prepared_by"], manifest["approved_by"]) == ("preparer", "supervisor")
    assert (manifest["revision"], manifest["supersedes"], manifest["note"]) == (1, None, "=Seen <b>it</b>")
    assert store.storage.read("public/dnb/latest.csv") == reviewed["curves.csv"]
    assert verify(store).problems == []

    assert sign_off(store, note=release.note) == sign_off(store, note=None) == release
    with pytest.raises(Refusal, match="already published"):
        sign_off(store, by="second supervisor")


def test_a_correction_is_the_next_revision_and_the_old_one_stays(store):
    supply(store)
    first = published(store)
    october = published(store, OCTOBER)
    original = store.storage.read(first.public_key("curves.csv"))
    supply(store, b"date,currency,instrument,tenor,rate_pct\n2026-09-30,EUR,swap,11Y,9\n", "unused.csv")
    assert build(store, "dnb", SEPTEMBER, "preparer").outcome is Outcome.AS_PUBLISHED

    assert supply(store, CORRECTION, "fix.csv").superseding_rows == 1
    second = published(store)
    assert store.storage.read(first.public_key("curves.csv")) == original
    assert store.storage.read(second.public_key("curves.csv")) != original
    assert json.loads(second.manifest)["supersedes"] == 1
    index = json.loads(store.storage.read("public/index.json"))["releases"]
    assert [(entry["path"], entry["status"]) for entry in index] == [
        ("dnb/2026-09/r1", "superseded"),
        ("dnb/2026-09/r2", "published"),
        ("dnb/2026-10/r1", "published"),
    ]
    assert store.storage.read("public/dnb/latest.csv") == store.storage.read(october.public_key("curves.csv"))
    assert build(store, "dnb", OCTOBER, "preparer").outcome is Outcome.AS_PUBLISHED
    assert read_dossier(store, second).supersedes.revision == 1
    assert read_dossier(store, october).last_month.revision == 1  # as it was when October was built
    assert verify(store).problems == []


@pytest.mark.parametrize("undo", ["ingest the original again", "withdraw the correction"])
def test_a_bad_correction_can_be_undone(store, undo):
    supply(store)
    published(store)
    supply(store, CORRECTION, "fix.csv")
    assert draft(store).revision == 2
    if undo == "ingest the original again":
        assert supply(store).superseding_rows == 1
    else:
        withdraw(store, "fix.csv", "A typo.", "preparer")
        with pytest.raises(Refusal, match=r"fix\.csv, which has been withdrawn"):
            sign_off(store)
    assert build(store, "dnb", SEPTEMBER, "preparer").outcome is Outcome.AS_PUBLISHED
    assert listed(store) == [("dnb 2026-09 r1", "published")]
    assert verify(store).problems == []


def test_a_newer_draft_replaces_the_older_and_the_trail_keeps_both(local_store):
    supply(local_store)
    older = draft(local_store)
    supply(local_store, CORRECTION, "fix.csv")
    newer = draft(local_store)
    assert listed(local_store) == [("dnb 2026-09 r1", "in_review")]
    with pytest.raises(Refusal, match="has been replaced"):
        sign_off(local_store, draft=older.digest)
    with local_store.database.read() as connection:
        built = [entry.details["draft"] for entry in audit.entries(connection) if entry.action == "built"]
    assert built == [newer.digest, older.digest]


def test_only_a_person_reopens_a_rejected_draft(local_store):
    supply(local_store, by="data desk")
    first = draft(local_store)
    with pytest.raises(Refusal, match="needs a note"):
        reject(local_store, "dnb", SEPTEMBER, "supervisor", "  ")
    reject(local_store, "dnb", SEPTEMBER, "supervisor", "Ask the vendor first.")
    with pytest.raises(Refusal, match="rejected"):
        sign_off(local_store)
    assert build(local_store, "dnb", SEPTEMBER, "service", automatic=True).release.status == "rejected"
    reopened = draft(local_store, by="colleague")
    assert (reopened.status, reopened.revision, reopened.digest) == ("in_review", 1, first.digest)
    with pytest.raises(Refusal, match="someone else must approve"):
        sign_off(local_store, by="preparer")


def test_blocking_findings_stop_it_and_warnings_need_a_note(local_store):
    assert draft(local_store).status == "blocked"
    with pytest.raises(Refusal, match="no EUR swap quotes"):
        sign_off(local_store)
    supply(local_store, DNB_QUOTES.replace(b"2026-09-30", b"2026-09-28"))
    draft(local_store)
    with pytest.raises(Refusal, match=r"needs a note(.|\n)*2 business days before"):
        sign_off(local_store, note=None)
    assert sign_off(local_store, note="The vendor was down.").status == "published"
    with pytest.raises(Refusal, match="build a correction"):
        reject(local_store, "dnb", SEPTEMBER, "supervisor", "Too late.")


def test_nothing_is_public_before_its_time(store):
    supply(store)
    draft(store)
    assert sign_off(store, at=now() + dt.timedelta(days=1)).status == "approved"
    assert sign_off(store).status == "approved"
    supply(store, CORRECTION, "fix.csv")
    with pytest.raises(Refusal, match="on its way out"):
        draft(store)
    assert public_keys(store) == []

    reject(store, "dnb", SEPTEMBER, "supervisor", "A quote has changed.")
    draft(store)
    soon = now() + dt.timedelta(seconds=1)
    release = approve(store, "dnb", SEPTEMBER, "supervisor", at=soon)
    wait_until(lambda: publish(store, release.id).status == "published", "the time of release")
    assert publish(store, release.id).published_at >= soon


def test_a_draft_that_was_tampered_with_is_not_approved_and_is_built_again(local_store):
    supply(local_store)
    local_store.storage.write(draft(local_store).draft_key("curves.csv"), b"other numbers")
    with pytest.raises(Refusal, match="has been altered"):
        sign_off(local_store)
    assert published(local_store).status == "published"


def test_a_bad_file_stores_nothing(store):
    with pytest.raises(Refusal, match="three"):
        supply(store, DNB_QUOTES + b"2026-10-30,EUR,swap,60Y,three\n")
    assert (verify(store).input_files, store.storage.list("inputs/")) == (0, [])
    assert supply(store).new_rows == 34
    assert (supply(store).new_rows, verify(store).audit_entries) == (0, 1)


def test_a_users_series_extends_eiopa_with_the_threshold_rule(store):
    (store.home / "series").mkdir(parents=True)
    (store.home / "series" / "ours.toml").write_text(
        'extends = "eiopa"\nonly = ["EUR"]\n[rules.ufr]\nrule = "threshold"\narea = "US"\n'
        'threshold_pct = 1.2\nstart_year = 1984\nstart_pct = "benchmark"\n'
    )
    for name in ("eiopa-quotes.csv", "eiopa-adjustments.csv", "macro.csv"):
        supply(store, (SAMPLE / name).read_bytes(), name)
    assert draft(store, Month(2026, 6), "ours").status == "blocked"  # 2026 needs the GDP of 2025
    supply(store, b"year,area,indicator,value\n2025,US,nominal_gdp,30500\n", "gdp.csv")
    release = published(store, Month(2026, 6), "ours")

    parameters = rows_of(store.storage.read(release.public_key("parameters.csv")).decode())
    assert {row["curve"] for row in parameters} == {"EUR"}
    assert {round(float(row["value"]), 4) for row in parameters if row["parameter"] == "ufr_pct"} == {4.1066}
    with store.database.read() as connection:
        stored = {row.year: row for row in connection.execute(sa.select(tables.ufrs))}
    assert sorted(stored) == list(range(1985, 2027))
    assert (round(float(stored[2020].benchmark_pct), 4), stored[2020].reason) == (
        4.1066,
        "reset to the benchmark",
    )

    (store.home / "series" / "ours.toml").unlink()  # a release keeps its own copy of its rules
    assert verify(store).problems == []
