"""Retractions and errata."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from itertools import islice

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.review.subjects import NOTICES
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.decide import approve
from longcurve.flows.steps.releases.holds import holds
from longcurve.flows.steps.releases.notices import draft_notice
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.database.releases import update_release
from longcurve.infra.store import open_store
from support import ROOT, rows_of
from support.announcements import AUGUST, Y2025, set_up_ltr, without_reports  # noqa: F401
from support.clock import tomorrow
from support.processes import Command, longcurve
from support.releases import CORRECTION, OCTOBER, SEPTEMBER, draft, listed, published, sign_off, supply
from support.service import due, sweep
from support.stores import assert_sound, contents

pytestmark = pytest.mark.usefixtures("without_reports")
APPROVE = ("approve", "dnb", "notice", "--by", "supervisor")


def notice(store, kind="retraction", period=SEPTEMBER, series="dnb", text="Published by mistake."):
    return draft_notice(store, kind, series, period, text, "preparer").release


def retract(store, period=SEPTEMBER, series="dnb"):
    notice(store, period=period, series=series)
    return sign_off(store, NOTICES, series)


def index(store):
    lists = json.loads(store.storage.read("public/index.json"))
    return {name: [(each["path"], each["status"]) for each in entries] for name, entries in lists.items()}


def test_a_retraction_changes_no_file_and_brings_no_revision_back(store):
    supply(store)
    september = published(store)
    published(store, OCTOBER)
    supply(store, CORRECTION.replace(b"09-30", b"10-30"), "fix.csv")
    published(store, OCTOBER)
    before = contents(store, "public/dnb/2026")

    longcurve("retract", "dnb", "2026-10", "--note", "Für =niemanden.", "--by", "preparer")
    assert "someone else" in longcurve(*APPROVE[:-1], "preparer", expect=1).stderr
    assert "retracted" not in index(store)
    assert rows_of(longcurve(*APPROVE).stdout)[0]["status"] == "published"
    assert json.loads(store.storage.read("public/dnb/notices/1/notice.json")) == {
        "kind": "retraction",
        "series": "dnb",
        "month": "2026-10",
        "revision": 2,
        "text": "Für =niemanden.",
    }
    assert index(store) == {
        "releases": [("dnb/2026-09/r1", "published")],
        "retracted": [("dnb/2026-10/r1", "superseded"), ("dnb/2026-10/r2", "retracted")],
        "notices": [("dnb/notices/1", "published")],
    }
    assert store.storage.read("public/dnb/latest.csv") == store.storage.read(
        september.public_key("curves.csv")
    )
    assert contents(store, "public/dnb/2026") == before
    assert_sound(store)

    retract(store)
    assert store.storage.read("public/dnb/latest.csv") is None
    assert index(store)["notices"] == [("dnb/notices/1", "published"), ("dnb/notices/2", "published")]
    assert published(store, OCTOBER).revision == 3
    assert index(store)["releases"] == [("dnb/2026-10/r3", "published")]
    assert_sound(store)


def test_the_next_month_is_not_compared_with_it_and_the_service_never_drafts_it_again(local_store):
    store = local_store
    supply(store)
    published(store)
    draft(store, OCTOBER)
    retract(store)
    with pytest.raises(Refusal, match="compares it with 2026-09, which has been retracted"):
        sign_off(store, OCTOBER)
    assert due(store) == ["dnb 2026-10"]
    october = build(store, "dnb", OCTOBER, "service", automatic=True)
    assert (october.outcome, october.release.last_month_id) == (Outcome.DRAFTED, None)
    assert "2026-09" not in str(october.findings)

    supply(store, CORRECTION, "fix.csv")
    assert sweep(store) == []
    assert listed(store)[:2] == [("dnb 2026-09 r1", "retracted"), ("dnb 2026-09 r2", "in_review")]
    sign_off(store)
    supply(store)  # back to the retracted figures
    assert sweep(store) == []
    assert [name for name, _ in listed(store) if "2026-09" in name] == ["dnb 2026-09 r1", "dnb 2026-09 r2"]
    assert draft(store).revision == 3
    with pytest.raises(Refusal, match="figures of dnb 2026-09 r1, which was retracted"):
        sign_off(store, note=None)


def test_a_draft_notice_is_stale_once_there_is_a_newer_revision(local_store):
    supply(local_store)
    with pytest.raises(Refusal, match="has not been published"):
        notice(local_store)
    published(local_store)
    notice(local_store, "erratum")
    with pytest.raises(Refusal, match="one draft notice at a time"):
        notice(local_store)
    approve(local_store, "dnb", NOTICES, "supervisor", at=tomorrow())
    supply(local_store, CORRECTION, "fix.csv")
    published(local_store)
    assert holds(local_store)[0].reasons == (
        "It is about dnb 2026-09 r1, and dnb 2026-09 r2 has been published since.",
    )
    longcurve("reject", *APPROVE[1:], "--note", "Overtaken.")
    with pytest.raises(Refusal, match="r2 is newer"):
        build(local_store, "dnb", NOTICES, "preparer")

    notice(local_store, "erratum")
    sign_off(local_store, NOTICES)
    assert json.loads(local_store.storage.read("public/dnb/notices/1/notice.json"))["revision"] == 2
    assert listed(local_store)[-1] == ("dnb 2026-09 r2", "published")
    assert_sound(local_store)


def test_retracting_an_announcement_names_the_months_that_used_it(local_store):
    set_up_ltr(local_store)
    published(local_store, Y2025, "ltr")
    published(local_store, AUGUST, "ltr")
    assert (
        "stay in force: 2025-08"
        in longcurve("retract", "ltr", "2025", "--note", "Wrong.", "--by", "a").stderr
    )
    sign_off(local_store, NOTICES, "ltr")
    assert json.loads(local_store.storage.read("public/ltr/notices/1/notice.json"))["months"] == ["2025-08"]
    assert (index(local_store)["retracted"], "announcements" in index(local_store)) == (
        [("ltr/ufr/2025/r1", "retracted")],
        False,
    )
    assert due(local_store) == ["ltr 2025-09"]
    assert_sound(local_store)


def test_a_retraction_that_is_undone_or_made_in_the_database_is_named(local_store):
    supply(local_store)
    september, october = published(local_store), published(local_store, OCTOBER)
    retract(local_store)
    with local_store.database.write() as connection:
        update_release(connection, september, status="published")
        update_release(connection, october, status="retracted")
    problems = verify(local_store).problems
    assert {
        f"{september}: its status has been altered to published",
        f"{october}: its status has been altered to retracted",
    } <= set(problems)


def test_killed_at_any_point_it_is_mended_by_running_it_again(local_store, tmp_path, monkeypatch):
    supply(local_store)
    published(local_store)
    published(local_store, OCTOBER)
    notice(local_store, period=OCTOBER)
    local_store.close()
    points = 0
    while True:
        points += 1
        monkeypatch.setenv("LONGCURVE_HOME", str(shutil.copytree(local_store.home, tmp_path / str(points))))
        command = Command(*APPROVE, stepwise=True)
        last = next(islice(command.points(), points - 1, None))
        command.kill()
        with open_store() as store:
            assert verify(store).problems == []
            draft_notice(store, "retraction", "dnb", OCTOBER, "Published by mistake.", "preparer")
            assert sign_off(store, NOTICES, note=None).status == "published"
            assert index(store)["releases"] == [("dnb/2026-09/r1", "published")]
            assert_sound(store)
        if last.action == "exit":
            break
    assert points > 10


def test_a_released_client_does_not_take_the_retracted_month_for_the_latest(local_store, tmp_path):
    packed = subprocess.run(["git", "archive", "76a2be8"], cwd=ROOT, capture_output=True, check=False)
    if packed.returncode:
        pytest.skip("this copy of the project lacks commit 76a2be8, as a shallow clone does")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(tmp_path / "old" / "longcurve", filter="data")
    supply(local_store)
    published(local_store)
    published(local_store, OCTOBER)
    retract(local_store, OCTOBER)
    program = (
        "import sys, longcurve as lc; assert 'old' in lc.__file__; site = lc.connect(sys.argv[1]); "
        "print(site.curve('dnb', None, 'EUR').date, len(site.history('dnb', 'EUR')), len(site.releases()))"
    )
    told = subprocess.run(
        [sys.executable, "-c", program, local_store.home / "public"],
        cwd=tmp_path / "old",
        env={**os.environ, "PYTHONPATH": ""},
        capture_output=True,
        text=True,
        check=False,
    )
    assert told.stdout == "2026-09-30 1 1\n", told.stderr
