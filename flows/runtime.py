"""Prefect's settings, and a server of our own. Enter `private_prefect` before anything imports Prefect."""

import os
import socket
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from ..core.errors import Refusal, Unavailable
from ..infra.feeds.feed import feed_tables, read_feed
from ..infra.notices import recipients
from ..infra.processes import Child, stop

START_SECONDS = 300

# Longcurve contacts nothing that its user did not configure.
NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
DEFAULTS = {
    "PREFECT_LOGGING_LEVEL": "CRITICAL",  # the commands say what failed, without a traceback
    "PREFECT_LOGGING_ROOT_LEVEL": "CRITICAL",  # or Prefect would print every other library's warnings
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",  # no flow uses one, and it takes seconds
    # The sweep runs every minute, so old runs are cleared away. The audit trail is the record.
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(35 * 24 * 3600),
}


@contextmanager
def private_prefect(home: Path) -> Iterator[str]:
    """Yield the API's URL once it answers: the user's `PREFECT_API_URL`, or our own server's."""
    with prefect_server(home) as server:
        deadline = time.monotonic() + START_SECONDS
        while server and not _is_up():
            if server.has_ended or time.monotonic() > deadline:
                raise Unavailable(f"The Prefect server did not start. See {server.log}.")
            time.sleep(0.2)
        yield os.environ["PREFECT_API_URL"]


@contextmanager
def prefect_server(home: Path) -> Iterator[Child | None]:
    """Apply the settings, and unless the user has a server, start one that ends with the block."""
    folder = home / "prefect"
    folder.mkdir(parents=True, exist_ok=True)
    os.environ.update({**DEFAULTS, "PREFECT_HOME": str(folder), **os.environ, **NO_TELEMETRY})
    if os.environ.get("PREFECT_API_URL"):
        yield None
        return

    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    os.environ.update(_proxy_settings(home))
    # Its API has no login, so it never listens beyond this machine.
    command = ["uvicorn", "--factory", "prefect.server.api.server:create_app", "--host", "127.0.0.1"]
    options = ["--port", str(port), "--workers", "1", "--no-access-log", "--timeout-graceful-shutdown", "1"]
    server = Child("Prefect server", [*command, *options], log=folder / "server.log")
    try:
        yield server
    finally:
        del os.environ["PREFECT_API_URL"]
        stop([server])


def _proxy_settings(home: Path) -> dict[str, str]:
    """The user's proxy settings, with 127.0.0.1 as one more exception. Prefect has no setting for that."""
    proxies = urllib.request.getproxies()
    exceptions = proxies.pop("no", "")
    if not proxies or exceptions == "*":
        return {}
    settings = {}
    if not any(name.lower().endswith("_proxy") and value for name, value in os.environ.items()):
        # These are the system's, on macOS or Windows. Any such variable hides them, so they are copied.
        settings = {f"{scheme}_proxy": url for scheme, url in proxies.items() if scheme in ("http", "https")}
        exceptions = ",".join(filter(urllib.request.proxy_bypass, _configured_hosts(home)))
    # Some libraries read one spelling first, and some the other.
    return settings | dict.fromkeys(("no_proxy", "NO_PROXY"), f"{exceptions},127.0.0.1".lstrip(","))


def _configured_hosts(home: Path) -> list[str]:
    """Python can tell whether a host is among the system's exceptions, but cannot list those."""
    urls = [os.environ.get("AWS_ENDPOINT_URL", ""), *(each.url for each in recipients().values())]
    with suppress(Refusal):  # `fetch` names the fault
        for name, table in feed_tables(home).items():
            with suppress(Refusal):
                urls.append(read_feed(name, table).url)
    hosts = ["localhost"]
    for url in urls:
        with suppress(ValueError):
            hosts.append(urlsplit(url).hostname or "")
    return [host for host in dict.fromkeys(hosts) if host]


def _is_up() -> bool:
    """Without importing Prefect, which takes seconds. Our own server needs no login."""
    with suppress(OSError), urllib.request.urlopen(f"{os.environ['PREFECT_API_URL']}/health", timeout=5):
        return True
    return False
