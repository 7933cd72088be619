"""Prefect's own server is reached without the proxy, and all else as the user has it. Nothing is asked."""

import os
import urllib.request

import pytest

from longcurve.flows import runtime
from longcurve.infra.http_client.failures import Route
from support.proxies import without_network_settings

PROXY = "127.0.0.1:3128"


@pytest.fixture
def proxies_under_serve(tmp_path, monkeypatch):
    without_network_settings(monkeypatch)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(runtime, "Child", lambda *_, **__: None)
    monkeypatch.setattr(runtime, "stop", lambda _: None)

    def proxies(*hosts):
        with runtime.prefect_server(tmp_path):
            return [Route.to(f"https://{host}/").proxy for host in (*hosts, "127.0.0.1")]

    return proxies


@pytest.mark.parametrize("name", ["NO_PROXY", "no_proxy"])
@pytest.mark.parametrize(("exceptions", "outside"), [("desk.invalid", PROXY), ("*", None)])
def test_the_users_exceptions_hold(proxies_under_serve, name, exceptions, outside):
    os.environ.update({"HTTPS_PROXY": f"http://{PROXY}", name: exceptions})
    assert proxies_under_serve("desk.invalid", "far.invalid") == [None, outside, None]
    assert urllib.request.proxy_bypass("desk.invalid")


def test_without_a_proxy_nothing_is_set(proxies_under_serve):
    proxies_under_serve()
    assert not [name for name in os.environ if name.lower().endswith("_proxy")]


def test_the_systems_proxy_holds_with_its_exceptions(proxies_under_serve, tmp_path, monkeypatch):
    """As on macOS and Windows, where Python asks the system only if the environment says nothing."""
    system = {"https": f"http://{PROXY}"}
    monkeypatch.setattr(
        urllib.request, "getproxies", lambda: urllib.request.getproxies_environment() or system
    )
    monkeypatch.setattr(urllib.request, "proxy_bypass", lambda host: host == "desk.invalid")
    feeds = '[desk]\nurl = "https://desk.invalid/"\n[far]\nurl = "https://far.invalid/"\n[faulty]\n'
    (tmp_path / "feeds.toml").write_text(feeds)
    assert proxies_under_serve("desk.invalid", "far.invalid") == [None, PROXY, None]
