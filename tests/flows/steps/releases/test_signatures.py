"""Checking a download offline, and the life of the signing key."""

import datetime as dt
import json
import shutil
import stat

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from longcurve.core.errors import Refusal
from longcurve.flows.steps.releases import keys
from longcurve.infra import signing
from longcurve.infra.clock import now
from support import rows_of
from support.processes import longcurve
from support.releases import OCTOBER, draft, published, sign_off, supply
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
    assert (row["series"], row["month"], row["revision"], row["files"]) == ("dnb", "2026-09", "1", "3")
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
