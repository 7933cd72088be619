"""The store's commands, as a user types them."""

import datetime as dt
import json
from hashlib import sha256
from pathlib import Path

import pytest

from longcurve.flows.steps.releases.decide import reject
from longcurve.infra.clock import now
from support import rows_of, run
from support.processes import longcurve
from support.releases import CORRECTION, DNB_QUOTES, OCTOBER, SEPTEMBER, draft, public_keys, supply
from support.stores import APPROVE, BUILD, INGEST, QUOTES_FILE, assert_sound


def statuses():
    return [(row["month"], row["revision"], row["status"]) for row in rows_of(longcurve("releases").stdout)]


@pytest.mark.slow
def test_a_month_end_from_the_installed_command_never_imports_prefect():
    def typed(*arguments, expect=0):
        result = run(*arguments, expect=expect, env={"PYTHONPROFILEIMPORTTIME": "1"})
        imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
        assert "typer" in imported
        assert "prefect" not in imported
        return result.stdout

    digest = sha256(DNB_QUOTES).hexdigest()
    assert (
        typed(*INGEST) == f"file,kind,rows,new,superseding,digest\ndnb-quotes.csv,quotes,34,34,0,{digest}\n"
    )
    [built] = rows_of(typed(*BUILD))
    reviewed = Path(built["report"]).read_bytes()
    [done] = json.loads(typed(*APPROVE, "--draft", built["digest"], "--format", "json"))
    assert (done["revision"], done["status"], Path(done["report"]).read_bytes()) == (1, "published", reviewed)
    assert typed("releases") == "series,month,revision,status\ndnb,2026-09,1,published\n"
    assert typed("verify") == "published_releases,input_files,audit_entries,result\n1,1,5,ok\n"
    assert "BEGIN PUBLIC KEY" in typed("key", "show")
    typed("reject", *APPROVE[1:], expect=1)
    typed("withdraw", QUOTES_FILE, "--note", "Not licensed.")
    assert rows_of(typed("inputs"))[0]["status"] == "withdrawn"


def test_a_dry_run_and_a_bad_file_make_no_store(tmp_path):
    understood = rows_of(longcurve(*INGEST, "--dry-run").stdout)
    assert {(row["kind"], row["rows"]) for row in understood} == {("quotes", "34")}
    (tmp_path / "bad.csv").write_bytes(CORRECTION.replace(b"3.66", b"three"))
    assert "'three'" in longcurve(*INGEST, tmp_path / "bad.csv", expect=1).stderr
    assert "does not exist" in longcurve("ingest", tmp_path / "absent.csv", expect=1).stderr
    assert not (tmp_path / "home").exists()
    assert "The store is empty" in longcurve("verify").stderr


def test_wrong_usage_is_2_and_a_refusal_is_1(local_store):
    supply(local_store)
    draft(local_store)
    for arguments in [
        (*INGEST, "--as", "currency"),
        ("withdraw", "quotes.csv"),
        ("build", "dnb", "September"),
        ("approve", "dnb", "2026-09"),
        (*APPROVE, "--at", "noon"),
        (*APPROVE, "--at", ""),  # as from a shell variable that is not set: it must not mean "now"
        (*APPROVE, "--until", "2026-08"),
        (*APPROVE, "--until", "2026-10", "--draft", "0" * 8),
        ("reject", "dnb", "2026-09", "--by", "supervisor"),
    ]:
        longcurve(*arguments, expect=2)
    for arguments, message in [
        (("withdraw", "other.csv", "--note", "No."), "longcurve inputs"),
        (("build", "nonesuch", "2026-09"), "There is no series"),
        (("build", "dnb", "2026-11"), "is blocked"),
        (("approve", "dnb", "2026-11", "--by", "supervisor"), "is blocked"),
        (("approve", "dnb", "2026-10", "--by", "supervisor"), "There is no draft"),
        (("approve", "dnb\udcff", "2026-09", "--by", "supervisor"), "There is no draft"),
        (("approve", "dnb", "2026-09", "--by", "Preparer"), "someone else"),
        (("approve", "dnb", "2026-09", "--by", " "), "A name is"),
        ((*APPROVE, "--draft", "0" * 8), "not the current draft"),
        ((*APPROVE, "--draft", ""), "at least the first 8"),
        ((*APPROVE[:-1], "\x1b[2J"), "plain text"),
    ]:
        assert message in longcurve(*arguments, expect=1).stderr
    assert public_keys(local_store) == []


def test_names_and_notes_stay_text(store, tmp_path):
    name, person, note = "=1+1[red]<b>.csv", '@SUM(1),"x"[/]', "=cmd|' /C'!A0\n<script>%s '); --"
    (tmp_path / name).write_bytes(DNB_QUOTES)
    assert rows_of(longcurve("ingest", tmp_path / name, "--by", person).stdout)[0]["file"] == f"'{name}"
    [row] = rows_of(longcurve("inputs").stdout)
    assert (row["file"], row["supplied_by"]) == (f"'{name}", f"'{person}")
    [row] = json.loads(longcurve("inputs", "--format", "json").stdout)
    assert (row["file"], row["supplied_by"], row["rows"]) == (name, person, 34)
    assert person in longcurve("inputs", "--format", "table").stdout

    longcurve("build", "dnb", "2026-09", "--by", person)
    longcurve("approve", "dnb", "2026-09", "--by", "<i>Zoë", "--note", note)
    manifest = json.loads(store.storage.read("public/dnb/2026-09/r1/manifest.json"))
    assert (manifest["prepared_by"], manifest["approved_by"], manifest["note"]) == (person, "<i>Zoë", note)
    assert f"Withdrew {name}" in longcurve("withdraw", name, "--note", note).stderr
    assert_sound(store)


def test_an_approval_for_later_waits_and_can_be_called_back(local_store):
    supply(local_store)
    draft(local_store)
    tomorrow = (now() + dt.timedelta(days=1)).date()
    told = longcurve(*APPROVE, "--at", f"{tomorrow}T23:30+02:00").stderr
    assert f"private until {tomorrow} 21:30:00 UTC" in told
    assert "stays private" in longcurve(*APPROVE).stderr
    assert "for another time" in longcurve(*APPROVE, "--at", "2020-01-01T00:00Z", expect=1).stderr
    assert "approved, but held" in longcurve("withdraw", "quotes.csv", "--note", "Wrong.").stderr
    assert rows_of(longcurve("reject", *APPROVE[1:]).stdout)[0]["status"] == "rejected"
    assert public_keys(local_store) == []

    supply(local_store)
    longcurve(*BUILD)
    assert "Nothing has changed" in longcurve(*BUILD).stderr
    assert "more than an hour past" in longcurve(*APPROVE, "--at", "2020-01-01T00:00Z", expect=1).stderr
    longcurve(*APPROVE, "--at", (now() - dt.timedelta(minutes=50)).isoformat())
    assert statuses() == [("2026-09", "1", "published")]


def test_a_range_of_months_goes_on_past_one_that_is_blocked(local_store):
    supply(local_store)
    for month in (SEPTEMBER.plus(-1), SEPTEMBER, OCTOBER):
        draft(local_store, month)
    reject(local_store, "dnb", OCTOBER, "supervisor", "Not yet.")
    arguments = ("approve", "dnb", "2026-08", "--until", "2026-12", *APPROVE[3:])
    assert (
        "1 of 2 months were not published:\n  dnb 2026-08 r1 is blocked"
        in longcurve(*arguments, expect=1).stderr
    )
    assert [status for *_, status in statuses()] == ["blocked", "published", "rejected"]
    assert "No draft of dnb is waiting" in longcurve(*APPROVE, "--until", "2026-12", expect=1).stderr
