"""A store that release 76a2be8 left with work under way: its drafts and approvals go out as they are."""

import tarfile

import pytest

from longcurve.core.review.release import Status
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.changes import verdict_on
from longcurve.flows.steps.releases.keys import rotate_key
from longcurve.flows.steps.releases.publish import publish
from longcurve.infra.database.releases import find_publications
from longcurve.infra.store import open_store
from support import ROOT
from support.releases import sign_off
from support.service import due
from support.stores import assert_sound, contents


@pytest.fixture
def old(tmp_path):
    with tarfile.open(ROOT / "tests" / "fixtures" / "store-76a2be8.tar.xz") as packed:
        packed.extractall(tmp_path / "home", filter="data")
    with open_store() as store:
        yield store


def having(store, status):
    with store.database.read() as connection:
        return find_publications(connection, statuses=[Status(status)])


def test_an_upgrade_alone_makes_no_correction_hold_or_warning(old):
    assert_sound(old)
    assert due(old) == ["eiopa 2027"]  # a first announcement, which 76a2be8 drafts from this data too
    found = agenda(old)
    assert (found.holds, found.touched, found.problems) == ([], [], [])
    for release in having(old, "published"):
        assert build(old, release.series, release.month, "preparer").outcome is Outcome.AS_PUBLISHED
    verdicts = [verdict_on(old, each) for each in (*having(old, "in_review"), *having(old, "approved"))]
    assert [(*each.stops, *each.needs_note, *each.remarks) for each in verdicts] == [()] * 3


def test_its_drafts_and_its_embargo_go_out_byte_for_byte(old, clock):
    before, drafted = contents(old), contents(old, "drafts/")
    [embargoed], drafts = having(old, "approved"), having(old, "in_review")
    clock.set_day(2100, 1, 2)
    out = [publish(old, embargoed.id)]
    rotate_key(old, "operator")  # the archive has no private key
    out += [sign_off(old, each.month, each.series) for each in drafts]
    after = contents(old)
    assert [each.status for each in out] == ["published"] * 3
    assert all(
        after[each.public_key(name)] == drafted[each.draft_key(name)] for each in out for name in each.files
    )
    assert {key for key in before if after[key] != before[key]} == {
        "public/index.json",
        "public/euro/latest.csv",
        "public/dnb/latest.csv",
    }
    assert_sound(old)
