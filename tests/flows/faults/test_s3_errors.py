"""A real S3 server, behind a proxy that makes it look unwell."""

import time
from collections import Counter
from types import SimpleNamespace

import pytest

from longcurve.core.errors import Refusal, Unavailable
from longcurve.flows.steps.verifying.whole_store import verify
from longcurve.infra.storage import open_storage
from longcurve.infra.storage.s3 import ATTEMPTS
from longcurve.infra.store import open_store
from support.faulty_proxy import BREAK_OFF, LOSE_ANSWER, NOT_S3, FaultyProxy
from support.processes import longcurve
from support.releases import draft, listed, published, sign_off, supply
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
