"""Prefect's settings, and a server of our own. Enter `private_prefect` before anything imports Prefect."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..core.errors import Unavailable

START_SECONDS = 300
STOP_SECONDS = 10

# Longcurve contacts nothing that its user did not configure.
NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
DEFAULTS = {
    "PREFECT_LOGGING_LEVEL": "CRITICAL",  # the commands say what failed, without a traceback
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
}


@contextmanager
def private_prefect(home: Path) -> Iterator[str]:
    """Yield the API's URL: the user's `PREFECT_API_URL`, or our own server's, which ends with the block."""
    folder = home / "prefect"
    folder.mkdir(parents=True, exist_ok=True)
    os.environ.update({**DEFAULTS, "PREFECT_HOME": str(folder), **os.environ, **NO_TELEMETRY})
    if url := os.environ.get("PREFECT_API_URL"):
        yield url
        return

    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    url = os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), "127.0.0.1"]))
    # Its API has no login, so it never listens beyond this machine.
    command = ["-m", "uvicorn", "--factory", "prefect.server.api.server:create_app", "--host", "127.0.0.1"]
    with (folder / "server.log").open("ab") as log:
        server = subprocess.Popen(
            [sys.executable, *command, "--port", str(port), "--no-access-log"], stdout=log, stderr=log
        )
    try:
        _wait_for(server, url, folder / "server.log")
        yield url
    finally:
        del os.environ["PREFECT_API_URL"]
        _stop(server)


def _wait_for(server: "subprocess.Popen[bytes]", url: str, log: Path) -> None:
    deadline = time.monotonic() + START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), urllib.request.urlopen(f"{url}/health", timeout=5):
            return
        time.sleep(0.2)
    raise Unavailable(f"The Prefect server did not start. See {log}.")


def _stop(server: "subprocess.Popen[bytes]") -> None:
    server.terminate()
    try:
        server.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        server.kill()
        server.wait()
