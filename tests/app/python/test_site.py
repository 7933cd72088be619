"""`connect`, on each kind of address, and on files that are not what was published."""

import gzip
import json
import shutil
import threading
import time
import uuid
from http.server import BaseHTTPRequestHandler

import pandas as pd
import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

import longcurve as lc
from longcurve.infra.digests import sha256
from longcurve.infra.signing import public_pem, signed
from longcurve.infra.storage import open_storage
from longcurve.infra.subscriber.addresses import WebAddress
from support import ROOT, SAMPLE


def assert_reads_the_old_store(address, home):
    [key] = (home / "public" / "keys").iterdir()
    first, second = (
        pd.read_csv(home / f"public/dnb/2026-09/r{revision}/curves.csv", index_col="maturity").spot_rate
        for revision in (1, 2)
    )
    assert first[10] != second[10]
    for site in (lc.connect(address, key=key), lc.connect(address)):
        assert site.releases().status.tolist() == ["superseded", "published", "published"]
        history = site.history("dnb", "EUR", maturities=[20, "10Y"])
        assert history.to_dict() == {year: {pd.Timestamp("2026-09-30"): second[year]} for year in (20, 10)}
        assert history.columns.tolist() == [20, 10]
        assert site.history("dnb", "eur").iloc[0].tolist() == second.tolist()
        assert site.curve("dnb", None, "EUR").spot(10) == pytest.approx(second[10], abs=1e-15)
        assert site.curve("dnb", "2026-09", "EUR", revision=1).spot(10) == pytest.approx(first[10], abs=1e-15)
        with pytest.raises(lc.Refusal, match="ends at 100 years"):
            site.history("dnb", "EUR", [10, 120])


def test_a_folder_and_a_plain_web_server(old_home, serve):
    url = serve(old_home)
    for address in (
        old_home,
        str(old_home / "public"),
        (old_home / "public").as_uri(),
        url,
        f"{url}/public/",
    ):
        assert_reads_the_old_store(address, old_home)


@pytest.mark.slow
def test_a_service_gives_a_history_in_one_request_unless_a_key_must_vouch_for_it(old_home, monkeypatch):
    from support.web import serving

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    asked, read = [], WebAddress.read
    monkeypatch.setattr(WebAddress, "read", lambda self, key: asked.append(key) or read(self, key))
    with serving() as service:
        assert_reads_the_old_store(service.url, old_home)
        for key, reads_files in ((None, False), (next((old_home / "public" / "keys").iterdir()), True)):
            asked.clear()
            lc.connect(service.url, key).history("dnb", "EUR", [10])
            assert any(each.endswith("curves.csv") for each in asked) == reads_files


def test_s3(old_home, s3, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", s3.endpoint)
    bucket = f"readers-{uuid.uuid4().hex}"
    s3.client.create_bucket(Bucket=bucket)
    prefix = f"s3://{bucket}"
    storage = open_storage(prefix)
    for path in (old_home / "public").rglob("*.*"):
        storage.write(path.relative_to(old_home).as_posix(), path.read_bytes())
    assert_reads_the_old_store(prefix, old_home)
    # Most who download have no AWS account, and the policy lets them read public/ alone.
    policy = json.loads((ROOT / "infra" / "deploy" / "bucket-policy.json").read_text())
    policy["Statement"][0]["Resource"] = f"arn:aws:s3:::{bucket}/public/*"
    s3.client.put_bucket_policy(Bucket=bucket, Policy=json.dumps(policy))
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(old_home / "none"))
    for address in (prefix, f"{prefix}/public/"):
        assert_reads_the_old_store(address, old_home)


def test_official_and_fitted_curves(public):
    site = lc.connect(public)
    official, fitted = (
        site.curve("eiopa", pd.Period("2026-06"), "EUR", "va", fitted=own) for own in (False, True)
    )
    eiopa = lc.read_curve(SAMPLE / "eiopa-published.csv", "EUR", variant="va")
    years = range(1, 151)
    assert official.spot(years).tolist() == eiopa.spot(years).tolist()
    assert 1e-6 < abs(fitted.spot(years) - official.spot(years)).max() <= 5e-6
    assert repr(official) == "<Curve EUR va, 2026-06-30, published, UFR 3.3%>"
    assert official.parameters == fitted.parameters
    between = site.history("eiopa", "EUR", [12.5], "va", first="2026-06")
    assert between.to_dict() == {12.5: {pd.Timestamp("2026-06-30"): round(fitted.spot(12.5), 5)}}
    assert site.curve("eiopa", "2026-06", "EUR", "shock_up", fitted=True).method == "published"


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        (("ecb", "2026-06", "EUR"), "It has: eiopa"),
        (("eiopa", "2026-07", "EUR"), "It has 2026-05 to 2026-06"),
        (("eiopa", "June", "EUR"), "Write it as 2026-06"),
        (("eiopa", "2026-06", "USD"), "It has: EUR"),
        (("eiopa", "2026-06", "EUR", "with_va"), "It has: base, va, "),
    ],
)
def test_what_is_not_there_is_refused_with_what_is(public, arguments, answer):
    with pytest.raises(lc.Refusal, match=answer):
        lc.connect(public).curve(*arguments)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def forge(june, key=None):
    """Change a rate, and make the manifest agree."""
    edit(june / "curves.csv", ",base,10,0.0", ",base,10,0.1")
    manifest = json.loads((june / "manifest.json").read_text())
    manifest["files"]["curves.csv"]["sha256"] = sha256((june / "curves.csv").read_bytes())
    if key:
        manifest = signed({name: value for name, value in manifest.items() if name != "signature"}, key)
    (june / "manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (
            lambda june: edit(june / "curves.csv", ",base,10,0.0", ",base,10,0.1"),
            "curves.csv has been altered",
        ),
        (lambda june: edit(june / "parameters.csv", "ufr_pct,3.3", "ufr_pct,3.4"), "parameters.csv has been"),
        (forge, "does not match its signature"),
        (
            lambda june: shutil.copytree(june / "../../2026-05/r1", june, dirs_exist_ok=True),
            "that of eiopa 2026-05",
        ),
        (lambda june: (june / "manifest.json").unlink(), "manifest.json is missing"),
        (lambda june: (june / "manifest.json").write_text("<html>"), "damaged"),
    ],
)
def test_a_release_that_is_not_as_published_is_refused_even_without_a_key(public, damage, complaint):
    damage(public / "eiopa" / "2026-06" / "r1")
    site = lc.connect(public)
    assert site.curve("eiopa", "2026-05", "EUR").date.month == 5
    with pytest.raises(lc.Refusal, match=complaint):
        site.curve("eiopa", "2026-06", "EUR")
    with pytest.raises(lc.Refusal, match=complaint):
        site.history("eiopa", "EUR", [10, 12.5])


def test_only_the_keys_given_may_have_signed(public):
    other = Ed25519PrivateKey.generate()
    forge(public / "eiopa" / "2026-06" / "r1", other)
    with pytest.raises(lc.Refusal, match="signature of key"):
        lc.connect(public, key=public / "publisher.pem").history("eiopa", "EUR", [10])
    both = [str(public / "publisher.pem"), public_pem(other.public_key())]
    assert len(lc.connect(public, key=both).history("eiopa", "EUR", [10])) == 2
    for no_key in ([], "", b"", public / "index.json"):
        with pytest.raises(lc.Refusal):
            lc.connect(public, key=no_key)


def test_addresses_without_releases(public, tmp_path, serve):
    edit(public / "index.json", '"series": "eiopa"', '"series": "../eiopa"')
    for address in (
        public,
        serve(public),
        tmp_path / "none",
        "ftp://127.0.0.1/",
        "http://a:secret@127.0.0.1/",
    ):
        with pytest.raises(lc.Refusal) as refusal:
            lc.connect(address)
        assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        ("silent", "timed out"),
        ("dripping", "too slow"),
        ("cut", "broke off"),
        ("busy", "503"),
        ("gzip", None),
    ],
)
def test_a_server_that_misbehaves_ends_in_a_refusal(serve, fault, complaint):
    done, body = threading.Event(), gzip.compress(b'{"releases": []}')

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if fault == "silent":
                done.wait()
                return
            self.send_response_only(503 if fault == "busy" else 200)
            self.send_header("Content-Length", len(body) if fault == "gzip" else 10**6)
            if fault == "gzip":
                self.send_header("Content-Encoding", "gzip")
            self.end_headers()
            self.wfile.write(body)
            while fault == "dripping" and not done.is_set():
                self.request.send(b" ")
                time.sleep(0.01)

    url, seconds = serve(handler=Handler), 0.1 if fault in ("silent", "dripping") else 20
    try:
        if complaint:
            with pytest.raises(lc.Refusal, match=f"{complaint}|timed out"):
                lc.connect(url, timeout_seconds=seconds)
        else:
            assert lc.connect(url).releases().empty
    finally:
        done.set()
