"""`audit`, `evidence`, and `verify` of a pack, on a month that went wrong in every way."""

import html
import io
import json
import re
import zipfile

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from longcurve.core.errors import Refusal
from longcurve.core.review.subjects import NOTICES
from longcurve.flows.steps.evidence.checking import check_pack
from longcurve.flows.steps.evidence.packing import write_pack
from longcurve.flows.steps.inputs.ingest import withdraw
from longcurve.flows.steps.releases.decide import reject
from longcurve.flows.steps.releases.keys import rotate_key
from longcurve.flows.steps.releases.notices import draft_notice
from longcurve.infra.database.tables import findings
from longcurve.infra.digests import sha256
from longcurve.infra.signing import public_pem, signed
from longcurve.infra.store import open_store
from support import rows_of, run
from support.releases import CORRECTION, DNB_QUOTES, OCTOBER, SEPTEMBER, draft, published, sign_off, supply
from support.service import HEADER, write_book
from support.stores import remember_reports
from support.web import MARKUP

REASON = f"=Écart, à vérifier:\n{MARKUP}"
ODD_NAME = '<i id="x"> & co?.csv'
SLIP = HEADER + b"2026-09-30,EUR,swap,20Y,4.4\n"
JUDGEMENT = b"date,currency,action,tenor,reason\n2026-09-30,EUR,drop,25Y,No trade that day.\n"
BOOK = 'extends = "parent"\ntitle = "Our own"\n'


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """The store, which no test changes, and its two keys: it has changed its key since it published."""
    folder = tmp_path_factory.mktemp("evidence")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LONGCURVE_HOME", str(folder / "home"))
        patch.setenv("TYPESET_REPORTS", str(folder))
        remember_reports(patch.setattr)
        with open_store() as store:
            for name, text in (
                ("parent", 'extends = "dnb"\n'),
                ("own", BOOK),
                ("other", 'extends = "dnb"\n'),
            ):
                write_book(store, name, text)
            supply(store)
            supply(store, HEADER + b"2026-09-30,GBP,swap,10Y,4\n", "sterling.csv")
            slip = supply(store, SLIP, ODD_NAME).file
            draft(store, series="own")
            reject(store, "own", SEPTEMBER, "supervisor", REASON)
            withdraw(store, slip.sha256, "A slip.", "preparer")
            supply(store, JUDGEMENT, "judgement.csv")
            published(store, series="own")
            supply(store, CORRECTION, "fix.csv")
            published(store, series="own")
            draft_notice(store, "retraction", "own", SEPTEMBER, "Still wrong.", "preparer")
            sign_off(store, NOTICES, "own")
            supply(store, HEADER + b"2026-10-30,EUR,swap,10Y,3.9\n", "october.csv")
            write_book(store, "own", BOOK.replace("Our own", "Later"))
            draft(store, OCTOBER, "own")
            (folder / "new.pem").write_text(public_pem(rotate_key(store, "operator")))
            yield store, folder / "new.pem"


@pytest.fixture
def store(troubled, private_home, monkeypatch):
    monkeypatch.setenv("LONGCURVE_HOME", str(troubled[0].home))
    return troubled[0]


@pytest.fixture(scope="module")
def pack(troubled):
    """Its files, by name."""
    write_pack(troubled[0], "own", SEPTEMBER, content := io.BytesIO())
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files, path):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def test_the_trail_of_a_month_has_what_it_rests_on_and_reasons_as_text(store):
    rows = rows_of(run("audit", "--about", "own 2026-09").stdout)
    assert [(row["action"], row["subject"]) for row in rows] == [
        ("ingested", "quotes.csv"),
        ("ingested", ODD_NAME),
        ("added rule book", "own"),
        ("added rule book", "parent"),
        *((action, "own 2026-09 r1") for action in ("built", "rejected")),
        ("withdrew", ODD_NAME),
        ("ingested", "judgement.csv"),
        *((action, "own 2026-09 r1") for action in ("built", "approved", "published")),
        ("ingested", "fix.csv"),
        *(
            (action, name)
            for name in ("own 2026-09 r2", "own notice r1")
            for action in ("built", "approved", "published")
        ),
    ]
    assert rows[5]["reason"] == f"'{REASON}"  # as it starts like a formula
    [rejection] = json.loads(
        run("audit", "--about", "2026-09", "--action", "rejected", "--format", "json").stdout
    )
    assert rejection["reason"] == REASON
    assert "None of the" in run("audit", "--until", "2000-01-01", "--format", "table").stderr


def test_the_pack_has_all_that_led_to_the_month_and_nothing_else(store, pack):
    inputs = {content for name, content in pack.items() if name.startswith("inputs/")}
    assert inputs == {DNB_QUOTES, SLIP, JUDGEMENT, CORRECTION}
    assert all(re.fullmatch(r"[\w./-]+", name) and "/../" not in name for name in pack)
    for stored in (*store.storage.list("public/own/2026-09/"), *store.storage.list("public/own/notices/")):
        assert pack[stored.key.replace("public/", "published/")] == store.storage.read(stored.key)
    warned = [
        {
            row["check"]
            for row in rows_of(pack[f"drafts/{number}/findings.csv"].decode())
            if row["severity"] != "passed"
        }
        for number in (1, 2, 3)
    ]
    assert ["expert-judgement" in checks for checks in warned] == [False, True, True]
    assert BOOK.encode() in pack.values()
    assert not any(b"PRIVATE KEY" in content or b"october.csv" in content for content in pack.values())

    page = pack["index.html"].decode()
    assert (MARKUP in page, ODD_NAME in page) == (False, False)
    for words in (
        REASON,
        "Revision 2: retracted",
        "Still wrong.",
        "Draft 1, of revision 1: rejected, then replaced",
    ):
        assert words in html.unescape(page)
    assert {html.unescape(link) for link in re.findall(r'href="([^#"][^"]*)"', page)} <= set(pack)


def test_the_commands_and_another_machine(store, troubled, tmp_path, monkeypatch):
    out, key = tmp_path / "pack.zip", troubled[1]
    assert "never been drafted" in run("evidence", "own", "2026-08", "--out", out, expect=1).stderr
    assert list(tmp_path.iterdir()) == []
    assert "private" in run("evidence", "own", "2026-09", "--out", out).stderr
    monkeypatch.setenv("LONGCURVE_HOME", str(tmp_path / "no store"))
    result = run("verify", out, "--key", key)
    [row] = rows_of(result.stdout)
    assert [row[name] for name in ("published_revisions", "drafts", "input_files")] == ["2", "3", "4"]
    assert "own 2026-09 r2 is retracted: Still wrong." in result.stderr
    zipfile.ZipFile(out).extractall(tmp_path / "unpacked")
    assert check_pack(tmp_path / "unpacked").revisions == 2
    with pytest.raises(Refusal, match="signed with another key"):
        check_pack(out, [Ed25519PrivateKey.generate().public_key()])
    assert not (tmp_path / "no store").exists()


def test_any_file_that_is_altered_missing_or_added_is_named(pack, tmp_path):
    small = {name: content for name, content in pack.items() if name != "evidence.json"}
    altered = {name: content + b" " for name, content in small.items()} | {"inputs/more.csv": b""}
    for files, expected in (
        (altered, [*(f"{name} has been altered" for name in small), "inputs/more.csv has been added"]),
        ({}, [f"{name} is missing" for name in small]),
    ):
        with pytest.raises(Refusal) as refusal:
            check_pack(zipped(files | {"evidence.json": pack["evidence.json"]}, tmp_path / "pack.zip"))
        assert list(refusal.value.problems) == expected
    for index, words in (
        (pack["evidence.json"].replace(b"own", b"our"), "its signature"),
        (b"[]", "damaged"),
    ):
        with pytest.raises(Refusal, match=words):
            check_pack(zipped(pack | {"evidence.json": index}, tmp_path / "pack.zip"))
    assert "lacks its evidence.json" in run("verify", zipped(small, tmp_path / "pack.zip"), expect=1).stderr


@pytest.mark.parametrize(
    ("part", "old", "new", "complaint"),
    [
        ("fix.csv", b"3.66", b"3.67", "fix.csv is not there as it arrived"),
        ("trail.json", b"A slip.", b"No slip", r"\(withdrew .* has been altered"),
        ("r2/curves.csv", b",base,10,0.0", b",base,10,0.1", "r2/curves.csv has been altered"),
        ("drafts/3/rows.json", b"3.66", b"3.67", "no draft has the rules and the rows"),
        ("r2/manifest.json", None, None, "r2 was published .* and is missing"),
    ],
)
def test_a_forger_who_signs_the_pack_anew_is_found_out_even_without_a_key(
    pack, tmp_path, part, old, new, complaint
):
    files = dict(pack)
    index, [name] = json.loads(files.pop("evidence.json")), [name for name in pack if name.endswith(part)]
    content = files.pop(name)
    if old:
        assert old in content
        files[name] = content.replace(old, new)
    del index["signature"]
    index["contents"] = {name: sha256(content) for name, content in files.items()}
    key = Ed25519PrivateKey.generate()
    with pytest.raises(Refusal, match=complaint):
        check_pack(zipped(files | {"evidence.json": json.dumps(signed(index, key))}, tmp_path / "pack.zip"))
    with pytest.raises(Refusal, match="is not signed"):
        check_pack(
            zipped(files | {"evidence.json": json.dumps(index)}, tmp_path / "pack.zip"), [key.public_key()]
        )


def test_figures_are_recomputed(pack, tmp_path, monkeypatch):
    from longcurve.flows.steps.evidence import checking

    first = []
    build = checking.build_month
    monkeypatch.setattr(checking, "build_month", lambda *given: first.append(build(*given)) or first[0])
    with pytest.raises(Refusal, match=r"figures in published/own/2026-09/r2/ do not follow"):
        check_pack(zipped(pack, tmp_path / "pack.zip"))


def test_no_pack_vouches_for_a_store_that_was_tampered_with(local_store):
    supply(local_store, HEADER + b"2026-09-30,EUR,swap,10Y,3.9\n")
    draft(local_store)  # it is blocked
    assert write_pack(local_store, "dnb", SEPTEMBER, io.BytesIO()) is None
    assert not (local_store.home / "keys").exists()
    with local_store.database.write() as connection:
        connection.execute(findings.update().values(severity="passed"))
    with pytest.raises(Refusal, match="its findings"):
        write_pack(local_store, "dnb", SEPTEMBER, io.BytesIO())
