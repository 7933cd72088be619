"""Rule books under four eyes."""

import json

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.review.findings import Check, Severity
from longcurve.core.review.subjects import RULES
from longcurve.flows.steps.releases.build import Outcome, build
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.holds import holds
from longcurve.flows.steps.releases.kinds import period
from longcurve.flows.steps.releases.publish import publish
from longcurve.flows.steps.rule_books.editions import propose
from longcurve.flows.steps.rule_books.in_force import book_in_force, waiting_proposal
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.rule_books import load_series
from support import SAMPLE, rows_of
from support.announcements import without_reports  # noqa: F401
from support.clock import tomorrow
from support.processes import longcurve
from support.releases import OCTOBER, SEPTEMBER, draft, listed, published, sign_off, supply
from support.service import due, sweep, write_book
from support.stores import assert_sound

pytestmark = pytest.mark.usefixtures("without_reports")
BOOK = 'extends = "dnb"\n'


def changed_from(month):
    return f'{BOOK}[[rules.changes]]\nfrom = "{month}"\ncra_bp = 10\n'


def edition(store, text=BOOK, series="own"):
    write_book(store, series, text)
    propose(store, series, "A new edition.", "preparer")
    return sign_off(store, RULES, series)


def warnings(built):
    return {each.check for each in built.findings if each.severity is Severity.WARNING}


@pytest.fixture
def own(local_store, clock, monkeypatch):
    monkeypatch.setenv("LONGCURVE_SCHEDULED_SERIES", "own")
    supply(local_store)
    clock.set_day(2026, 11, 3)
    write_book(local_store, "own", BOOK)
    return local_store


def test_an_edition_is_published_like_a_month_and_anyone_can_reproduce_its_months(
    store, tmp_path, monkeypatch
):
    supply(store)
    [row] = rows_of(longcurve("rules", "propose", "dnb", "--note", "The first.", "--by", "preparer").stdout)
    assert list(row.values())[:3] == ["dnb", "1", "in_review"]
    assert "someone else" in longcurve("approve", "dnb", "rules", "--by", "Preparer", expect=1).stderr
    assert json.loads(published(store).manifest)["edition"] is None
    longcurve("approve", "dnb", "rules", "--by", "supervisor")
    assert longcurve("rules", "editions").stdout == "series,revision,status\ndnb,1,published\n"
    manifest = json.loads(store.storage.read("public/dnb/rules/r1/manifest.json"))
    assert (set(manifest["files"]), manifest["note"]) == (
        {"rules.toml", "report.pdf", "impact.csv"},
        "The first.",
    )
    [entry] = json.loads(store.storage.read("public/index.json"))["editions"]
    assert entry["path"] == "dnb/rules/r1"
    assert propose(store, "dnb", "Again.", "preparer").outcome is Outcome.AS_PUBLISHED
    october = published(store, OCTOBER)
    assert json.loads(october.manifest)["edition"] == 1
    assert_sound(store)

    official = store.storage.read(october.public_key("curves.csv")).decode()
    for name, key in (
        ("Month 1.toml", october.public_key("rules.toml")),
        ("x.toml", "public/dnb/rules/r1/rules.toml"),
    ):
        (tmp_path / name).write_bytes(store.storage.read(key))
    monkeypatch.setenv("LONGCURVE_HOME", str(tmp_path / "empty"))
    for name in ("Month 1.toml", "x.toml"):
        assert (
            longcurve(
                "curve", SAMPLE / "dnb-quotes.csv", "--series", tmp_path / name, "--month", "2026-10"
            ).stdout
            == official
        )


def test_an_edit_of_the_file_is_only_a_proposal(own):
    edition(own)
    first = published(own, SEPTEMBER, "own")
    write_book(own, "child", 'extends = "own"\n')
    assert waiting_proposal(own, "own") is None
    for text, said in ((changed_from("2026-09"), "is waiting"), ("[rules", "does not load"), (None, "")):
        write_book(own, "own", text) if text else (own.home / "series" / "own.toml").unlink()
        told = longcurve("build", "own", "2026-09", "--by", "preparer").stderr
        assert all(words in told for words in (said, "No published figure would change"))
        assert said in longcurve("series", "own").stderr
        assert book_in_force(own, "child").rules_for(SEPTEMBER).curves["EUR"].cra_bp == 0
    assert due(own) == ["own 2026-10"]
    assert draft(own, SEPTEMBER, "child").files["curves.csv"] == first.files["curves.csv"]


def test_one_that_reaches_published_months_warns_and_has_them_corrected(own):
    edition(own)
    published(own, SEPTEMBER, "own")
    published(own, OCTOBER, "own")
    assert sweep(own) == []
    write_book(own, "own", changed_from("2026-10"))
    built = propose(own, "own", "A CRA.", "preparer")
    assert warnings(built) == {Check.SHORT_NOTICE, Check.PUBLISHED_MONTHS}
    impact = rows_of(own.storage.read(built.release.draft_key("impact.csv")).decode())
    assert {row["date"] for row in impact if float(row["change_bp"])} == {"2026-10-31"}
    with pytest.raises(Refusal, match="needs a note"):
        sign_off(own, RULES, "own", note=None)
    assert due(own) == []
    sign_off(own, RULES, "own")
    assert sweep(own) == []
    assert listed(own) == [
        ("own 2026-09 r1", "published"),
        ("own 2026-10 r1", "published"),
        ("own 2026-10 r2", "in_review"),
    ]
    assert json.loads(sign_off(own, OCTOBER, "own").manifest)["edition"] == 2
    assert_sound(own)


def test_a_coming_change_shows_its_effect_and_its_notice_runs_out(own, clock):
    edition(own)
    write_book(own, "own", changed_from("2027-03"))
    built = propose(own, "own", "A CRA.", "preparer")
    assert warnings(built) == set()
    impact = rows_of(own.storage.read(built.release.draft_key("impact.csv")).decode())
    assert [float(row["change_bp"]) for row in impact if row["maturity"] == "1"] == [-10, -10]
    clock.set_day(2026, 12, 2)
    with pytest.raises(Refusal, match="less than three months' notice"):
        sign_off(own, RULES, "own", note=None)


def test_an_embargoed_edition_changes_nothing_until_its_time_and_then_holds_a_month(own, clock):
    edition(own)
    write_book(own, "own", changed_from("2026-09"))
    propose(own, "own", "A CRA.", "preparer")
    waiting = approve(own, "own", RULES, "supervisor", "Agreed.", at=tomorrow())
    draft(own, SEPTEMBER, "own")
    clock.pass_days(2)
    month = approve(own, "own", SEPTEMBER, "supervisor", "Checked.", at=tomorrow())
    write_book(own, "own", "[rules")
    assert holds(own) == []
    assert publish(own, waiting.id).status == "published"
    assert [hold.release.id for hold in holds(own)] == [month.id]


def test_whoever_proposed_or_uploaded_a_book_cannot_approve_it(own):
    with pytest.raises(Refusal, match="line 2"):
        propose(own, "own", "Broken.", "uploader", ("my book.toml", BOOK.encode() + b"[rules\n"))
    propose(own, "own", "A CRA.", "uploader", ("my book.toml", changed_from("2028-01").encode()))
    reject(own, "own", RULES, "supervisor", "Not yet.")
    build(own, "own", RULES, "colleague")
    write_book(own, "own", changed_from("2028-01"))
    propose(own, "own", "Other words.", "third")
    for name in ("uploader", "colleague", "third"):
        with pytest.raises(Refusal, match="someone else must approve"):
            sign_off(own, RULES, "own", by=name)


def test_an_uploaded_edition_does_not_make_the_old_file_a_proposal(own):
    propose(own, "own", "A CRA.", "preparer", ("new.toml", changed_from("2028-01").encode()))
    sign_off(own, RULES, "own")
    assert "on this machine is older" in waiting_proposal(own, "own")


def test_verify_holds_a_month_against_the_edition_that_it_names(own, monkeypatch):
    edition(own)
    write_book(own, "own", changed_from("2026-09"))
    with monkeypatch.context() as patch:
        patch.setattr(period, "edition_book", lambda store, _: load_series("own", store.home))
        published(own, SEPTEMBER, "own")
    [problem] = verify(own).problems
    assert problem.startswith("own 2026-09 r1: its rules are not those of edition 1: cra_bp")
