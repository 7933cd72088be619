"""Feeds and the client, through a real proxy and real TLS. Every address is a server of the test's own."""

import datetime as dt
import email.utils
import gzip
import pickle
import socket
import ssl
import time
from types import SimpleNamespace

import pytest

import longcurve as lc
from longcurve.core.errors import Refusal
from longcurve.infra.feeds.feed import read_feed
from longcurve.infra.feeds.replies import download
from longcurve.infra.http_client import download as client
from longcurve.infra.subscriber.addresses import read_url
from support.feeds import feed_server
from support.proxies import private_authority, tinyproxy, without_network_settings

DATA = b"date,rate_pct\n2026-10-30,3.125\n"
INDEX = b'{"releases": []}'


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds that the client would have slept."""
    without_network_settings(monkeypatch)
    slept = []
    monkeypatch.setattr(client, "time", SimpleNamespace(monotonic=time.monotonic, sleep=slept.append))
    return slept


@pytest.fixture
def plain():
    with feed_server() as server:
        server.replies = {"/data": DATA, "/index.json": INDEX}
        yield server


@pytest.fixture
def secure(tmp_path, monkeypatch):
    authority, context = private_authority(tmp_path)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", authority)
    with feed_server(context) as server:
        server.replies, server.authority = {"/data": DATA, "/index.json": INDEX}, authority
        yield server


def fetched(server, path="/data", contact="", **table):
    [reply] = download(read_feed("desk", {"url": server.url + path, **table}), dt.date(2026, 11, 2), contact)
    return reply


def complaints(server):
    """What a feed says, and what `connect` says."""
    said = []
    for ask in (lambda: fetched(server), lambda: lc.connect(server.url)):
        with pytest.raises(Refusal) as refusal:
            ask()
        said.append(str(refusal.value))
    return said


def use_proxy(monkeypatch, place):
    for name in ("HTTP_PROXY", "HTTPS_PROXY"):
        monkeypatch.setenv(name, f"http://{place}")


def redirect(location):
    return lambda handler: handler.answer(302, b"", {"Location": location})


def test_through_a_proxy_that_wants_a_password(plain, secure, tmp_path, monkeypatch):
    with tinyproxy(tmp_path, "BasicAuth anna s3cr3t") as proxy:
        use_proxy(monkeypatch, proxy)
        for said in (*complaints(plain), *complaints(secure)):
            assert f"The proxy {proxy} answered 407 Proxy Authentication Required" in said
            assert ("name and password" in said, "tried" in said) == (True, False)
        assert plain.requests == secure.requests == []

        use_proxy(monkeypatch, f"anna:s3cr3t@{proxy}")
        for server in (plain, secure):
            assert (fetched(server), lc.connect(server.url).releases().empty) == (DATA, True)
            assert not any("Proxy-Authorization" in headers for _, headers in server.requests)
        assert "tinyproxy" in plain.requests[0][1]["Via"]


def test_a_proxy_that_forbids_the_host_is_named(plain, secure, tmp_path, monkeypatch):
    (tmp_path / "filter").write_text("127.0.0.1\n")
    with tinyproxy(tmp_path, f'Filter "{tmp_path / "filter"}"') as proxy:
        use_proxy(monkeypatch, proxy)
        assert all(f"The proxy {proxy} answered 403 Forbidden" in said for said in complaints(secure))
        assert all(f"or the proxy {proxy} on the way, answered 403" in said for said in complaints(plain))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        assert fetched(plain) == fetched(secure) == DATA


def test_a_dead_proxy_is_not_blamed_on_the_host_and_keeps_its_password(plain, secure, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        proxy = f"127.0.0.1:{deaf.getsockname()[1]}"
        use_proxy(monkeypatch, f"anna:s3cr3t@{proxy}")
        for said in (*complaints(plain), *complaints(secure)):
            assert f"The proxy {proxy} cannot be reached: Connection refused" in said
            assert ("tried 3 times" in said, "s3cr3t" in said) == (True, False)
        use_proxy(monkeypatch, f"anna:s3cr3t/x@{proxy}")
        assert all("percent-encoded" in said and "s3cr3t" not in said for said in complaints(plain))


def test_a_firewalls_403_is_not_taken_for_a_missing_index(plain):
    plain.replies = dict.fromkeys(("/index.json", "/files/index.json", "/public/index.json"), 403)
    with pytest.raises(Refusal, match=r"403 Forbidden\. A firewall"):
        lc.connect(plain.url)
    plain.replies["/public/index.json"] = INDEX  # as from a CDN over the whole bucket
    assert lc.connect(plain.url).releases().empty


@pytest.mark.parametrize("variable", ["REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"])
def test_an_organisations_own_authority(secure, monkeypatch, variable):
    default = ssl.create_default_context

    def as_in_python_3_13():
        context = default()
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_in_python_3_13)
    monkeypatch.delenv("REQUESTS_CA_BUNDLE")
    for said in complaints(secure):
        assert "is not trusted: unable to get local issuer certificate" in said
        assert ("REQUESTS_CA_BUNDLE" in said, "tried" in said) == (True, False)
    monkeypatch.setenv(variable, secure.authority + ".none")
    assert all(f"{variable} is {secure.authority}.none, which is not" in said for said in complaints(secure))
    monkeypatch.setenv(variable, secure.authority)
    assert (fetched(secure), lc.connect(secure.url).releases().empty) == (DATA, True)


def test_a_trusted_certificate_of_another_host_is_refused(tmp_path, monkeypatch):
    authority, context = private_authority(tmp_path, "127.0.0.2")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", authority)
    with feed_server(context) as server:
        assert all("is not trusted: IP address mismatch" in said for said in complaints(server))


@pytest.mark.parametrize(
    ("location", "path"),
    [(b"/a file", "/a%20file"), ("/é".encode(), "/%C3%A9"), (b"/\xe9", "/%E9"), (b"/a%20b", "/a%20b")],
)
def test_a_redirect_to_an_address_that_is_not_escaped(plain, location, path):
    plain.replies = {"/data": redirect(location.decode("latin-1")), path: DATA}
    assert fetched(plain) == DATA


def test_a_feeds_headers_follow_it_to_https_on_its_host_and_never_back(plain, secure, tmp_path, monkeypatch):
    (tmp_path / "netrc").write_text("default login someone password else\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    headers = {"Authorization": "Bearer abcdefgh", "X-Key": "ijklmnop", "Cookie": "a=qrstuvwx"}
    plain.replies["/up"], secure.replies["/down"] = redirect(f"{secure.url}/data"), redirect(plain.url)
    assert fetched(plain, "/up", headers=headers) == DATA
    assert {name: secure.requests[0][1][name] for name in headers} == headers
    with pytest.raises(Refusal, match="not HTTPS"):
        fetched(secure, "/down", headers=headers)


def test_a_redirects_body_is_not_read(plain):
    def endless(handler):
        handler.answer(302, b"", {"Location": "/data"})
        plain.ending.wait()

    plain.replies["/moved"] = endless
    assert fetched(plain, "/moved", attempts=1) == DATA


def test_retry_after_is_waited_for_unless_it_is_too_long(plain, pauses):
    def busy(wait):
        return lambda handler: handler.answer(429, b"", {"Retry-After": wait})

    in_a_minute = email.utils.formatdate(time.time() + 60, usegmt=True)
    plain.replies["/data"] = [503, busy("30"), busy(in_a_minute), busy("soon"), DATA]
    assert fetched(plain, attempts=5) == DATA
    assert pauses == [1, 30, pytest.approx(50, abs=10), 8]
    plain.replies["/data"] = [busy("3600")]
    with pytest.raises(Refusal, match=r"429 Too Many Requests\. It asks for a wait of 3,600 s"):
        fetched(plain)


def test_the_client_tries_again_and_pickles(plain):
    def cut(handler):
        handler.answer(200, INDEX[:5], {"Content-Length": len(INDEX)})

    plain.replies["/index.json"] = [503, cut, INDEX, 502, INDEX]
    assert pickle.loads(pickle.dumps(lc.connect(plain.url))).releases().empty
    assert plain.replies["/index.json"] == []


@pytest.mark.parametrize(
    ("body", "headers", "complaint"),
    [
        (gzip.compress(DATA)[:-9], {"Content-Encoding": "gzip"}, "broke off"),
        (b"%x\r\n%s\r\n" % (len(DATA), DATA), {"Transfer-Encoding": "chunked"}, "broke off"),
        (gzip.compress(DATA * 100), {"Content-Encoding": "gzip"}, "over the limit"),
    ],
    ids=["half a gzip", "no last chunk", "large when unpacked"],
)
def test_a_reply_that_is_not_whole_or_too_large(plain, monkeypatch, body, headers, complaint):
    monkeypatch.setattr(client, "MAX_FILE_BYTES", 1000)
    plain.replies["/data"] = lambda handler: handler.answer(200, body, headers)
    with pytest.raises(Refusal, match=complaint):
        read_url(f"{plain.url}/data")


def test_a_request_says_what_it_accepts_and_who_asks(plain):
    fetched(plain, contact="Úřad (rates@example.org)")
    fetched(plain, headers={"accept": "text/csv", "user-agent": "Ours"})
    usual, own = (headers for _, headers in plain.requests)
    assert usual["User-Agent"].endswith(" (%C3%9A%C5%99ad %28rates@example.org%29)")
    assert (usual["Accept"], own.get_all("Accept"), own.get_all("User-Agent")) == (
        "*/*",
        ["text/csv"],
        ["Ours"],
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_released_get(plain):
    from longcurve.infra.web_requests import get

    assert get(f"{plain.url}/data", {}, 20, 20) == (200, DATA)
    assert get(f"{plain.url}/none", {}, 20, 20).status_line == "404 Not Found"
