"""A real S3 server, behind a proxy that makes it look unwell."""

import datetime as dt
import ipaddress
import ssl
import time
from collections import Counter
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from longcurve.core.errors import Refusal, Unavailable
from longcurve.flows.steps.due.agenda import agenda
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.storage import open_storage
from longcurve.infra.storage.s3 import ATTEMPTS
from longcurve.infra.store import open_store
from support.faulty_proxy import BREAK_OFF, GARBLE, LOSE_ANSWER, NOT_S3, FaultyProxy
from support.processes import longcurve
from support.releases import CORRECTION, DNB_QUOTES, draft, listed, published, sign_off, supply
from support.service import notice_files, take_inbox
from support.stores import APPROVE, actions, assert_sound, visible_releases


@pytest.fixture
def proxy(s3, postgres, monkeypatch):
    server = FaultyProxy(s3.endpoint)
    monkeypatch.setenv("AWS_ENDPOINT_URL", server.endpoint)
    monkeypatch.setenv("LONGCURVE_STORAGE_URL", s3.new_prefix())
    monkeypatch.setenv("LONGCURVE_DATABASE_URL", postgres.new_database())
    for module in ("botocore.endpoint", "longcurve.infra.storage.s3"):  # the same retries, without the waits
        monkeypatch.setattr(f"{module}.time", SimpleNamespace(sleep=lambda seconds: None, time=time.time))
    yield server
    server.close()


@pytest.fixture
def store(proxy):
    with open_store() as opened:
        yield opened


@pytest.mark.parametrize(
    "faults",
    [{"PUT": 503, "GET": 500}, {"PUT": LOSE_ANSWER, "GET": BREAK_OFF}],
    ids=["errors", "lost answers"],
)
def test_a_release_goes_out_though_every_other_request_fails(store, proxy, faults):
    requests = Counter()

    def every_other(method, path):
        requests[method, path] += 1
        return faults[method] if requests[method, path] % 2 else None

    proxy.fault = every_other
    supply(store)
    published(store)
    assert visible_releases(store) == ["dnb/2026-09/r1"]
    assert_sound(store)
    assert proxy.faults_made > 30


def test_a_clash_with_another_conditional_write_is_tried_again(store, proxy):
    proxy.fault = lambda method, path: 409 if proxy.faults_made < 2 else None
    assert store.storage.create("public/a", b"first")
    assert not store.storage.create("public/a", b"second")
    assert (store.storage.read("public/a"), proxy.faults_made) == (b"first", 2)


@pytest.mark.parametrize(
    ("status", "cause", "attempts"),
    [
        (500, "InternalError", ATTEMPTS),
        (403, "AccessDenied", 1),
        (507, "StorageFull", 1),
        (409, "Conflict", 4),
    ],
)
def test_a_lasting_error_is_refused_after_a_bounded_number_of_attempts(store, proxy, status, cause, attempts):
    proxy.fault = lambda method, path: status
    with pytest.raises(Unavailable, match=rf"s3://.*/inputs/.*{cause}"):
        supply(store)
    assert (proxy.faults_made, actions(store)) == (attempts, [])


def test_an_outage_is_not_taken_for_a_missing_or_altered_file(store, proxy):
    supply(store)
    waiting = draft(store)
    proxy.fault = lambda method, path: 503 if method == "GET" else None
    for step in (draft, sign_off, verify):
        with pytest.raises(Unavailable, match="SlowDown"):
            step(store)
    proxy.fault = lambda method, path: NOT_S3
    with pytest.raises(Unavailable):
        store.storage.list("public/")
    proxy.fault = lambda method, path: None
    assert sign_off(store).id == waiting.id


@pytest.mark.parametrize("name", ["report.pdf", "manifest.json", "index.json"])
def test_a_publication_that_an_error_cut_short_is_finished_by_approving_again(store, proxy, name):
    supply(store)
    draft(store)
    proxy.fault = lambda method, path: 507 if method == "PUT" and path.endswith(name) else None
    assert f"{name}: An error occurred (StorageFull)" in longcurve(*APPROVE, expect=1).stderr
    assert (visible_releases(store), listed(store)) == ([], [("dnb 2026-09 r1", "approved")])
    proxy.fault = lambda method, path: None
    longcurve(*APPROVE)
    assert visible_releases(store) == ["dnb/2026-09/r1"]
    assert_sound(store)


def test_wrong_settings_are_refused_without_their_secrets(proxy, monkeypatch):
    with pytest.raises(Unavailable, match="NoSuchBucket"):
        open_storage("s3://no-such-bucket").read("public/index.json")
    with pytest.raises(Refusal, match="takes no keys") as refusal:
        open_storage("s3://name:hunter2@bucket")
    assert "hunter2" not in str(refusal.value)

    monkeypatch.setenv("AWS_ENDPOINT_URL", proxy.endpoint.replace("//", "//name:hunter2@"))
    proxy.fault = lambda method, path: LOSE_ANSWER
    with pytest.raises(Unavailable, match=r"127\.0\.0\.1") as refusal:
        open_storage("s3://no-such-bucket").read("public/index.json")
    assert "hunter2" not in str(refusal.value)


def tls_for_this_machine(path):
    key, name = Ed25519PrivateKey.generate(), x509.Name.from_rfc4514_string("CN=test")
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    valid = (dt.datetime(year, 1, 1, tzinfo=dt.UTC) for year in (2000, 2999))
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *valid).add_extension(address, False)
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(builder.sign(key, None).public_bytes(pem) + private)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context


def test_a_tls_error_in_a_download_is_not_the_files_fault(store, s3, tmp_path, monkeypatch):
    store.storage.write("inbox/quotes.csv", DNB_QUOTES)
    tls = FaultyProxy(s3.endpoint, tls_for_this_machine(tmp_path / "server.pem"))
    with monkeypatch.context() as patch:
        patch.setenv("AWS_CA_BUNDLE", str(tmp_path / "server.pem"))
        patch.setenv("AWS_ENDPOINT_URL", tls.endpoint)
        with open_store() as over_tls:
            tls.fault = lambda method, path: GARBLE if not tls.faults_made else None
            assert (over_tls.storage.read("inbox/quotes.csv"), tls.faults_made) == (DNB_QUOTES, 1)
            tls.fault = lambda method, path: GARBLE if path.endswith("quotes.csv") else None
            [why] = take_inbox(over_tls)
    tls.close()
    assert "The storage failed" in why
    assert "SSL" in why
    assert (agenda(store).set_aside, take_inbox(store), actions(store)) == ([], [], ["ingested"])


def test_a_key_with_an_empty_folder_name_is_taken_like_any_other(store, s3, monkeypatch):
    """AWS keeps such a key as it came. SeaweedFS lists it with one slash, and finds it by either."""
    store.storage.write("inbox/x.csv", DNB_QUOTES)
    listed_by_server, asked = store.storage.list, []
    monkeypatch.setattr(
        store.storage,
        "list",
        lambda prefix: [file._replace(key="inbox//x.csv") for file in listed_by_server("inbox/")],
    )
    store.storage.client.meta.events.register(
        "provide-client-params.s3.DeleteObject", lambda params, **_: asked.append(params["Key"])
    )
    assert (take_inbox(store), listed_by_server("inbox/"), actions(store)) == ([], [], ["ingested"])
    assert asked == [f"{store.storage.prefix}inbox//x.csv"]


def test_one_object_that_is_denied_holds_up_no_other_and_does_not_undo_them(store, proxy):
    for name, content in (("denied.csv", DNB_QUOTES), ("correction.csv", CORRECTION)):
        store.storage.write(f"inbox/{name}", content)
        notice_files(store)
    proxy.fault = lambda method, path: 403 if path.endswith("denied.csv") else None
    assert "still in the inbox" in take_inbox(store)[0]
    assert "no permission" in agenda(store).set_aside[0].why
    proxy.fault = lambda method, path: None
    assert take_inbox(store) == []
    assert "newer files have been since" in agenda(store).set_aside[0].why
    assert actions(store).count("ingested") == 1
