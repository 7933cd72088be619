"""The commands of docs/backup.md, run as they stand there."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.review.subjects import NOTICES, RULES
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.notices import draft_notice
from longcurve.flows.steps.releases.publish import publish
from longcurve.flows.steps.rule_books.editions import propose
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.store import open_store
from support import ROOT
from support.processes import longcurve
from support.releases import (
    CORRECTION,
    DNB_QUOTES,
    OCTOBER,
    SEPTEMBER,
    draft,
    listed,
    published,
    sign_off,
    supply,
)
from support.stores import actions, assert_sound, contents, visible_releases

# The AWS command line is no dependency of ours, so this does its `s3 sync` on the real server.
AWS = f"""#!{sys.executable}
import sys
from longcurve.infra.storage import open_storage

source, target = sys.argv[3:]
parent, _, name = source.rpartition("/")
objects, copy = open_storage(parent), open_storage(target)
for stored in objects.list(name + "/"):
    copy.write(stored.key.removeprefix(name + "/"), objects.read(stored.key))
"""


@pytest.fixture
def follow(backend, request, tmp_path):
    """Runs the block under "Back up" or "Restore"; with `only`, just its lines that match."""
    programs = [tmp_path, Path(sys.executable).parent]
    if on_servers := backend == "postgresql+s3":
        programs.append(request.getfixturevalue("postgres").bin)
        (tmp_path / "aws").write_text(AWS)
        (tmp_path / "aws").chmod(0o700)

    def run(verb, only=""):
        heading = f"### {verb} {'the servers' if on_servers else 'a folder'}"
        page = (ROOT / "docs" / "backup.md").read_text()
        block = re.search(rf"{heading}\n.*?```sh\n(.*?)```", page, re.DOTALL)[1]
        script = "\n".join(line for line in block.splitlines() if re.search(only, line))
        path = os.pathsep.join(map(str, [*programs, os.environ["PATH"]]))
        settings = {**os.environ, "PATH": path, "BACKUP": str(tmp_path / "backup")}
        done = subprocess.run(
            ["sh", "-euc", script], env=settings, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr

    return run


@pytest.fixture
def roll_back_database(follow, store, request, monkeypatch):
    def roll_back():
        store.close()
        if store.database.is_sqlite:
            (store.home / "longcurve.db").unlink()
        else:
            monkeypatch.setenv("LONGCURVE_DATABASE_URL", request.getfixturevalue("postgres").new_database())
        follow("Restore", only="^(cp|pg_restore) ")
        return open_store()

    return roll_back


def test_a_restored_store_verifies_and_goes_on_with_the_same_key(store, follow, new_settings):
    (store.home / "series").mkdir(parents=True)
    (store.home / "series" / "ours.toml").write_text('extends = "dnb"\n')
    supply(store)
    september = published(store)
    draft(store, OCTOBER)
    follow("Back up")  # while the store is open, as the service has it
    before = (listed(store), actions(store), contents(store))
    shutil.rmtree(store.home)

    new_settings()
    follow("Restore")
    with open_store() as restored:
        assert (listed(restored), actions(restored), contents(restored)) == before
        manifests = [json.loads(each.manifest) for each in (september, sign_off(restored, OCTOBER))]
        assert len({manifest["signature"]["key_id"] for manifest in manifests}) == 1
        assert draft(restored, series="ours").status == "in_review"
        assert_sound(restored)


def test_a_database_that_is_older_than_the_storage_loses_nothing_and_catches_up(
    store, follow, roll_back_database
):
    store.home.mkdir(exist_ok=True)
    supply(store)
    follow("Back up")
    first = published(store)
    lost_file = supply(store, CORRECTION, "fix.csv").file
    second = published(store)
    public = contents(store)

    with roll_back_database() as old:
        problems = "\n".join(verify(old).problems)
        assert all(f"lists dnb/2026-09/r{number}, which the database lacks" in problems for number in (1, 2))
        draft(old, OCTOBER)
        with pytest.raises(Refusal, match=r"database lacks(.|\n)*r1\n.*r2"):
            sign_off(old, OCTOBER)
        supply(old, CORRECTION.replace(b"3.66", b"3.67"), "other.csv")
        draft(old)
        with pytest.raises(Refusal, match=r"never overwritten.*its inputs and figures"):
            sign_off(old)

        supply(old)
        draft(old, by="colleague")
        assert sign_off(old, by="deputy", note="Recovered.").manifest == first.manifest
        with pytest.raises(Refusal, match="2026-09/r2"):
            sign_off(old, OCTOBER)
        assert contents(old) == public
        supply(old, old.storage.read(lost_file.key), lost_file.sha256)  # under another name, so another PDF
        recovered = published(old)
        assert (recovered.files, recovered.published_at) == (second.files, second.published_at)
        assert (contents(old), actions(old).count("recovered")) == (public, 2)
        assert_sound(old)

        published(old, OCTOBER)
        assert visible_releases(old) == ["dnb/2026-09/r1", "dnb/2026-09/r2", "dnb/2026-10/r1"]
        assert_sound(old)


def test_approvals_in_the_backup_are_finished_or_refused_by_what_went_out(store, follow, roll_back_database):
    supply(store)
    draft(store)
    draft(store, OCTOBER)
    called_back, october = (
        approve(store, "dnb", month, "supervisor", "Seen.") for month in (SEPTEMBER, OCTOBER)
    )
    follow("Back up")
    publish(store, october.id)
    reject(store, "dnb", SEPTEMBER, "supervisor", "A quote is wrong.")
    supply(store, CORRECTION, "fix.csv")
    published(store)
    public = contents(store)

    with roll_back_database() as old:
        with pytest.raises(Refusal, match="public already, by another approval"):
            publish(old, called_back.id)
        assert sign_off(old, OCTOBER).status == "published"
        reject(old, "dnb", SEPTEMBER, "supervisor", "A quote is wrong.")
        supply(old, CORRECTION, "fix.csv")
        published(old)
        assert contents(old) == public
        assert_sound(old)


@pytest.mark.parametrize("backend", ["sqlite+folder"], indirect=True)
def test_a_release_is_given_up_only_by_hand(store, follow, roll_back_database):
    supply(store)
    draft(store, OCTOBER)
    follow("Back up")
    published(store)
    with roll_back_database() as old:
        shutil.rmtree(old.home / "public" / "dnb")
        with pytest.raises(Refusal, match="dnb/2026-09/r1"):
            sign_off(old, OCTOBER)
        (old.home / "public" / "index.json").unlink()
        sign_off(old, OCTOBER)
        assert visible_releases(old) == ["dnb/2026-10/r1"]
        assert_sound(old)


@pytest.mark.parametrize("backend", ["sqlite+folder"], indirect=True)
def test_the_manuals_steps_recover_a_release_that_had_warnings(store, follow, roll_back_database, tmp_path):
    (tmp_path / "quotes.csv").write_bytes(DNB_QUOTES.replace(b"2026-09-30", b"2026-09-28"))
    longcurve("key", "show")
    follow("Back up")
    supply(store, (tmp_path / "quotes.csv").read_bytes())
    lost = published(store)
    steps = re.findall(
        r"^\d\. .*?`longcurve ([^`]+)`", (ROOT / "docs" / "backup.md").read_text(), re.MULTILINE
    )
    words = {"FILE...": tmp_path / "quotes.csv", "SERIES": "dnb", "MONTH": "2026-09", "NAME": "deputy"}
    with roll_back_database() as old:
        for step in steps:
            longcurve(*(words.get(word, word) for word in step.split()))
        assert (len(steps), listed(old)) == (3, [("dnb 2026-09 r1", "published")])
        assert old.storage.read(lost.public_key("manifest.json")).decode() == lost.manifest
        assert_sound(old)


@pytest.mark.parametrize("backend", ["sqlite+folder"], indirect=True)
def test_an_edition_and_a_notice_are_recovered_like_a_month(store, follow, roll_back_database):
    def publish_all(into):
        propose(into, "dnb", "The first edition.", "preparer")
        sign_off(into, RULES)
        published(into)
        draft_notice(into, "retraction", "dnb", SEPTEMBER, "A mistake.", "preparer")
        sign_off(into, NOTICES)

    supply(store)
    longcurve("key", "show")
    follow("Back up")
    publish_all(store)
    public = contents(store)
    with roll_back_database() as old:
        publish_all(old)
        assert (contents(old), listed(old)) == (public, [("dnb 2026-09 r1", "retracted")])
        assert_sound(old)


def test_files_in_a_releases_folder_stop_its_approval(local_store):
    supply(local_store)
    waiting = draft(local_store)
    for name, refusal in (("extra.csv", "files but no manifest"), ("manifest.json", "not signed by a key")):
        local_store.storage.write(waiting.public_key(name), b"{}")
        with pytest.raises(Refusal, match=refusal):
            sign_off(local_store)
        local_store.storage.delete(waiting.public_key(name))
    assert sign_off(local_store).status == "published"
