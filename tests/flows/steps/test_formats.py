"""Stores of earlier formats open and verify; one of a newer format is refused untouched."""

import subprocess
import tarfile

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from longcurve.core.errors import Refusal
from longcurve.core.months import Month
from longcurve.core.review.findings import Check
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.decide import reject
from longcurve.flows.steps.releases.keys import rotate_key
from longcurve.flows.steps.releases.stored import read_dossier
from longcurve.infra.database.connection import FORMATS
from longcurve.infra.database.releases import find_releases
from longcurve.infra.database.schema import metadata
from longcurve.infra.store import open_store
from support import ROOT, SAMPLE
from support.processes import longcurve
from support.releases import draft, listed, published, sign_off, supply
from support.servers import free_ports
from support.stores import APPROVE, BUILD, assert_sound, contents, visible_releases

ARCHIVES = [ROOT / "tests" / "fixtures" / f"store-{number}.tar.xz" for number in FORMATS]


@pytest.mark.parametrize("archive", ARCHIVES, ids=FORMATS)
def test_a_kept_store_opens_verifies_and_goes_on(archive, tmp_path):
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path / "home", filter="data")
    with open_store() as store:
        with store.database.read() as connection:
            missing = compare_metadata(MigrationContext.configure(connection), metadata)
            assert missing == [], (
                "the tables have changed: add a migration, and see tests/fixtures/make_store.py"
            )
            releases = find_releases(connection)
        assert listed(store) == [
            ("average 2022-03 r1", "in_review"),
            ("dnb 2026-09 r1", "superseded"),
            ("dnb 2026-09 r2", "published"),
            ("euro 2026-06 r1", "published"),
        ]
        assert_sound(store)
        assert [read_dossier(store, release).revision for release in releases] == [1, 1, 2, 1]
        for release in (release for release in releases if release.status == "published"):
            assert build(store, release.series, release.month, "preparer").outcome is Outcome.AS_PUBLISHED

        with pytest.raises(Refusal, match="key rotate"):
            sign_off(store, Month(2022, 3), "average")
        rotate_key(store, "supervisor")
        sign_off(store, Month(2022, 3), "average")
        assert supply(store, source="dutch").superseding_rows == 1  # undoes the correction
        assert published(store).revision == 3
        assert len(visible_releases(store)) == 5
        assert_sound(store)


def test_limits_that_came_with_an_upgrade_are_no_change_of_rule(tmp_path):
    with tarfile.open(ARCHIVES[0]) as packed:
        packed.extractall(tmp_path / "home", filter="data")
    with open_store() as store:
        march = Month(2022, 3)
        old = reject(store, "average", march, "supervisor", "Not yet.")
        assert build(store, "average", march, "service", automatic=True).outcome is Outcome.UNCHANGED
        assert build(store, "average", march, "another").release.involves(old.prepared_by)

        supply(store, source="dutch")
        findings = build(store, "dnb", Month(2026, 10), "preparer").findings
        assert [each.severity for each in findings if each.check is Check.RULE_CHANGE] == ["passed"]


@pytest.mark.parametrize("archive", ARCHIVES, ids=FORMATS)
def test_a_kept_store_is_small_and_holds_nothing_private(archive):
    assert archive.stat().st_size < 700_000
    with tarfile.open(archive) as packed:
        everything = b"".join(packed.extractfile(member).read() for member in packed if member.isfile())
    assert b"PUBLIC KEY" in everything
    for private in (b"PRIVATE KEY", b"/tmp/", b"/home/", b"site-packages"):
        assert private not in everything


def set_newer_format(store):
    with store.database.write() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))


def test_every_command_refuses_a_newer_store_untouched(store, request):
    def everything():
        home = {path: path.is_file() and path.read_bytes() for path in store.home.rglob("*")}
        if store.database.is_sqlite:
            return home
        command = [request.getfixturevalue("postgres").bin / "pg_dump", store.settings.database_url]
        dump = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
        objects = [contents(store, prefix) for prefix in ("inputs/", "drafts/", "public/", "inbox/")]
        return home, objects, [line for line in dump if b"restrict " not in line]  # that line is random

    supply(store)
    draft(store)
    set_newer_format(store)
    store.close()
    before = everything()
    for arguments in (
        ("ingest", SAMPLE / "macro.csv"),
        ("inputs",),
        ("withdraw", "quotes.csv", "--note", "No."),
        BUILD,
        ("releases",),
        APPROVE,
        ("reject", *APPROVE[1:]),
        ("verify",),
        ("key", "show"),
        ("key", "rotate"),
        ("demo",),
        ("backfill", "dnb", "--from", "2026-09", "--until", "2026-10"),
        ("serve", "--port", free_ports(1)[0]),
        ("user", "list"),
    ):
        assert "format 9999, from a newer version" in longcurve(*arguments, expect=1).stderr, arguments
        assert everything() == before, arguments


def test_a_process_that_is_running_stops_writing_once_the_store_is_upgraded(store):
    supply(store)
    draft(store)
    set_newer_format(store)
    with pytest.raises(Refusal, match="newer version"):
        sign_off(store)
    assert contents(store) == {}
