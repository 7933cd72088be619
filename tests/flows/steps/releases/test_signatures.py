"""Checking a download offline, and the life of the signing key."""

import datetime as dt
import json
import shutil
import stat
import zipfile
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from longcurve.core.errors import Refusal
from longcurve.flows.steps.demo_store import claim_for_demo
from longcurve.flows.steps.releases import keys
from longcurve.flows.steps.releases.decide import approve
from longcurve.flows.steps.releases.publish import publish
from longcurve.infra import signing
from longcurve.infra.clock import now
from longcurve.infra.downloads import check_download, check_downloads
from support import rows_of
from support.processes import longcurve
from support.releases import OCTOBER, SEPTEMBER, draft, published, sign_off, supply
from support.stores import assert_sound, contents


def download(store, release, folder):
    folder.mkdir()
    for key, content in contents(store, release.public_key("")).items():
        (folder / key.rpartition("/")[2]).write_bytes(content)
    return folder


def saved(path, text):
    path.write_text(text)
    return path


def test_a_download_is_checked_without_the_store(local_store, tmp_path, monkeypatch):
    supply(local_store)
    folder = download(local_store, published(local_store), tmp_path / "download")
    key = saved(tmp_path / "key.pem", longcurve("key", "show").stdout)
    monkeypatch.setenv("LONGCURVE_HOME", str(tmp_path / "none"))

    def refusal():
        return longcurve("verify", folder, "--key", key, expect=1).stderr

    [row] = rows_of(longcurve("verify", folder, "--key", key).stdout)
    assert (row["series"], row["month"], row["revision"], row["files"]) == ("dnb", "2026-09", "1", "5")
    assert "who signed them was not checked" in longcurve("verify", folder).stderr
    assert not (tmp_path / "none").exists()

    text, forger = (folder / "manifest.json").read_text(), Ed25519PrivateKey.generate()
    fields = {name: value for name, value in json.loads(text).items() if name != "signature"}
    for manifest, message in [
        (text.replace('"supervisor"', '"deputy"'), "does not match its signature"),
        (json.dumps(fields), "does not match its signature"),
        (text.replace("{", '{"note": "Void.",', 1), "is damaged"),
        (text[:200], "is damaged"),
        (
            json.dumps(signing.signed(fields, forger)),
            f"signature of key {signing.key_id(forger.public_key())}",
        ),
        (json.dumps({**fields, "format": 2}), "needs a newer Longcurve"),
    ]:
        saved(folder / "manifest.json", manifest)
        assert message in refusal()
    saved(folder / "manifest.json", text)

    saved(folder / "curves.csv", "other numbers")
    (folder / "report.pdf").rename(folder / "mine.pdf")
    told = refusal()
    assert all(
        each in told for each in ("curves.csv has been altered", "report.pdf is missing", "mine.pdf is not")
    )
    saved(key, "not a key")
    assert "not an Ed25519 public key" in refusal()
    assert "the folder of one release" in longcurve("verify", tmp_path, expect=1).stderr
    longcurve("verify", "--key", key, expect=2)


def test_after_a_rotation_each_release_verifies_with_its_own_key(store, tmp_path):
    supply(store)
    september = download(store, published(store), tmp_path / "september")
    old = saved(tmp_path / "old.pem", longcurve("key", "show").stdout)
    new = saved(tmp_path / "new.pem", longcurve("key", "rotate", "--by", "supervisor").stdout)
    assert_sound(store)
    october = download(store, published(store, OCTOBER), tmp_path / "october")
    for folder, own, other in ((september, old, new), (october, new, old)):
        longcurve("verify", folder, "--key", own)
        assert "has the signature of key" in longcurve("verify", folder, "--key", other, expect=1).stderr
    assert set(contents(store, "public/keys/").values()) == {old.read_bytes(), new.read_bytes()}
    [private] = (store.home / "keys").iterdir()
    assert stat.S_IMODE(private.stat().st_mode) == 0o600
    assert_sound(store)


def test_a_lost_or_retired_key_is_not_replaced_or_used_silently(local_store, tmp_path):
    supply(local_store)
    published(local_store)
    draft(local_store, OCTOBER)
    path = signing.key_file(local_store.settings)
    retired = path.rename(tmp_path / "retired.pem")
    with pytest.raises(Refusal, match=r"signing\.pem is missing"):
        sign_off(local_store, OCTOBER)
    longcurve("key", "show", expect=1)
    assert not path.exists()

    longcurve("key", "rotate")
    shutil.copy(retired, path)
    with pytest.raises(Refusal, match="has been replaced"):
        sign_off(local_store, OCTOBER)
    saved(path, "not a key")
    with pytest.raises(Refusal, match="not an Ed25519 private key"):
        sign_off(local_store, OCTOBER)


def test_a_rotation_holds_though_its_machine_has_a_slow_clock(local_store, monkeypatch):
    keys.rotate_key(local_store, "operator")
    monkeypatch.setattr(keys, "now", lambda: now() - dt.timedelta(hours=1))
    new = keys.rotate_key(local_store, "operator")
    with local_store.database.read() as connection:
        assert keys.current_key(local_store, connection).public_key() == new


def test_a_second_machines_own_key_comes_in_only_by_a_rotation(local_store, tmp_path):
    supply(local_store)
    draft(local_store)
    handed_out, path = longcurve("key", "show").stdout, signing.key_file(local_store.settings)
    first = path.rename(tmp_path / "first.pem")
    assert "is missing" in longcurve("key", "rotate", "--existing", expect=1).stderr
    own = signing.signing_key(local_store.settings).public_key()
    with pytest.raises(Refusal, match=f"holds another, {signing.key_id(own)}"):
        sign_off(local_store)
    longcurve("key", "show", expect=1)

    assert longcurve("key", "rotate", "--existing").stdout == signing.public_pem(own) != handed_out
    assert json.loads(sign_off(local_store).manifest)["signature"]["key_id"] == signing.key_id(own)
    shutil.copy(first, path)
    assert "has or has had" in longcurve("key", "rotate", "--existing", expect=1).stderr
    assert_sound(local_store)


def test_a_store_whose_key_was_only_shown_is_still_empty_for_the_demo(local_store):
    longcurve("key", "show")
    claim_for_demo(local_store)
    assert local_store.is_demo


def test_an_approval_that_waits_keeps_its_signature_at_a_rotation(local_store):
    supply(local_store)
    draft(local_store)
    release = approve(local_store, "dnb", SEPTEMBER, "supervisor")
    old = longcurve("key", "show").stdout
    assert "dnb 2026-09 r1 is approved already" in longcurve("key", "rotate").stderr
    assert publish(local_store, release.id).manifest == release.manifest
    assert list(contents(local_store, "public/keys/").values()) == [old.encode()]
    assert_sound(local_store)


def test_some_of_a_releases_files_are_checked_under_the_names_that_they_are_saved_as(local_store, tmp_path):
    supply(local_store)
    folder = tmp_path / "Downloads"
    folder.mkdir()
    for month in (SEPTEMBER, OCTOBER):
        release = published(local_store, month)
        for name in ("manifest.json", "curves.csv"):
            (folder / f"dnb-{month}-r1-{name}").write_bytes(
                local_store.storage.read(release.public_key(name))
            )
    september, october = sorted(folder.glob("*.csv"))
    result = longcurve("verify", folder)
    assert [(row["month"], row["files"], row["absent"]) for row in rows_of(result.stdout)] == [
        (month, "1", "parameters.csv report.pdf rules.toml term-structures.xlsx")
        for month in ("2026-09", "2026-10")
    ]
    assert "report.pdf is missing, so it was not checked" in result.stderr
    assert "altered" not in result.stderr

    def months(*paths):
        return [(each.manifest["month"], each.problems) for each in check_downloads(paths, [])]

    renamed = shutil.copy(october, tmp_path / "ours.csv")
    assert months(october) == months(renamed, folder / "dnb-2026-10-r1-manifest.json") == [("2026-10", [])]
    with pytest.raises(Refusal, match=r"no manifest\.json"):
        months(renamed)
    with pytest.raises(Refusal, match="is not a file of any manifest"):
        months(saved(folder / "ours.csv", "other numbers"))
    shutil.copy(october, september)
    assert f"{september.name} has been altered" in longcurve("verify", october, september, expect=1).stderr
    september.unlink()
    assert "none of the files" in months(folder)[0][1][0]


def test_a_zip_is_checked_member_by_member(local_store, tmp_path):
    supply(local_store)
    folder = download(local_store, published(local_store), tmp_path / "dnb-2026-09-r1")
    path = Path(shutil.make_archive(str(folder), "zip", tmp_path, folder.name))
    whole = check_download(path, None)
    assert (whole.problems, whole.absent, whole.unlisted) == ([], [], [])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("curves.csv", "other numbers")
    assert check_download(path, None).problems == [
        "curves.csv has been altered: its digest is not the manifest's"
    ]
    content = path.read_bytes()
    for damaged in (content[:-100], content[:200] + bytes(100) + content[300:]):
        path.write_bytes(damaged)
        with pytest.raises(Refusal, match="damaged"):
            check_download(path, None)
