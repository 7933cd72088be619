"""The web service under load while releases build, and what a curve and its history cost as they pile up.

The load comes from a process of its own: 50 clients on kept-alive connections to one uvicorn process on
127.0.0.1. That server returns two constants, under the same load and beside the same builds: /healthz is an
ordinary route, and the icon, which comes from memory without any routing, is the harder yardstick.
"""

import asyncio
import json
import multiprocessing
import os
import re
import socket
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from multiprocessing.synchronize import Event
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import httpx
import sqlalchemy as sa
from timing import SAMPLE

from longcurve.app.web.public.api import CurvesQuery, get_curves
from longcurve.app.web.public.over_time import HistoryQuery, get_history
from longcurve.app.web.settings import WebSettings
from longcurve.app.web.site import Site
from longcurve.core.months import Month
from longcurve.flows.steps.inputs.ingest import ingest, read_arrivals
from longcurve.flows.steps.releases.build import build
from longcurve.flows.steps.releases.decide import approve, reject
from longcurve.flows.steps.releases.publish import publish
from longcurve.infra.database.tables import curve_points, releases
from longcurve.infra.settings import Settings
from longcurve.infra.store import Store, open_store

CLIENTS, SECONDS = 50, 30
RELEASES = 30
HISTORY_RELEASES = 138  # their history may cost at most 10 times one curve
PUBLISHED, BUILDING = Month(2026, 5), Month(2026, 6)
CONSTANTS = ("/healthz", "the icon")
# Each address, and the encoding that its clients accept.
LOADS = {
    "/healthz": ("/healthz", "identity"),
    "the icon": ("/static/icon.svg", "identity"),
    "one curve as JSON": ("/api/v1/curves?series=eiopa&curve=EUR&variant=base", "identity"),
    "the report": (f"/files/eiopa/{PUBLISHED}/r1/report.pdf", "identity"),
    "curves.csv, gzipped": (f"/files/eiopa/{PUBLISHED}/r1/curves.csv", "gzip"),
    "curves.csv": (f"/files/eiopa/{PUBLISHED}/r1/curves.csv", "identity"),
}
_PROCESSES = multiprocessing.get_context("spawn")


def measure(seconds: float = SECONDS) -> None:
    """It prints its own lines, since they are rates and not times."""
    with tempfile.TemporaryDirectory() as folder, open_store(_settings(folder)) as store:
        files = [SAMPLE / name for name in ("macro.csv", "eiopa-quotes.csv", "eiopa-adjustments.csv")]
        ingest(store, read_arrivals([(path.name, path.read_bytes()) for path in files], {}), "preparer")
        build(store, "eiopa", PUBLISHED, "preparer")
        release = publish(store, approve(store, "eiopa", PUBLISHED, "supervisor", "For the benchmark.").id)
        _under_load(folder, seconds)
        _query_costs(store, release.id)


def _settings(home: str) -> Settings:
    return Settings(home=Path(home), database_url=None, storage_url=None, signing_key_file=None)


def _under_load(home: str, seconds: float) -> None:
    rates = {}
    with _serving(home) as port, _building(home), ProcessPoolExecutor(1, _PROCESSES) as clients:
        for name, (address, encoding) in LOADS.items():
            url = f"http://127.0.0.1:{port}{address}"
            sample = httpx.get(url, headers={"accept-encoding": encoding}, timeout=120, trust_env=False)
            size_bytes = int(sample.raise_for_status().headers["content-length"])
            if address.startswith("/files/"):
                assert sample.content == Path(home, address.replace("/files", "public")).read_bytes()
            counts = clients.submit(_load, port, address, encoding, size_bytes, seconds).result()
            rates[name] = counts["replies"] / seconds
            beside = () if name in CONSTANTS else CONSTANTS
            share = "".join(f", {rates[name] / rates[constant]:.2f} of {constant}" for constant in beside)
            print(
                f"{CLIENTS} clients, {name} ({size_bytes:,} bytes): {rates[name]:,.0f} replies a second"
                f"{share}, {counts['errors']} errors",
                flush=True,
            )


@contextmanager
def _serving(home: str) -> Iterator[int]:
    own = {name: value for name, value in os.environ.items() if not name.startswith("LONGCURVE_")}
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    factory = ["--factory", "longcurve.app.web.application:create_app"]
    options = ["--host", "127.0.0.1", "--port", str(port), "--no-access-log", "--log-level", "warning"]
    command = [sys.executable, "-m", "uvicorn", *factory, *options]
    with subprocess.Popen(command, env={**own, "LONGCURVE_HOME": home}) as server:
        try:
            while not _is_listening(port):
                if server.poll() is not None:
                    raise RuntimeError("The web service did not start.")
                time.sleep(0.2)
            yield port
        finally:
            server.terminate()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def _building(home: str) -> Iterator[None]:
    enough = _PROCESSES.Event()
    builder = _PROCESSES.Process(target=_build_until, args=(home, enough))
    builder.start()
    try:
        yield
    finally:
        enough.set()
        builder.join()
    if builder.exitcode:
        raise RuntimeError("The builds failed, so the figures would flatter the service.")


def _build_until(home: str, enough: Event) -> None:
    """A 19-currency release, over and over. Each build and rejection empties the service's cache."""
    with open_store(_settings(home)) as store:
        while not enough.is_set():
            build(store, "eiopa", BUILDING, "preparer")
            reject(store, "eiopa", BUILDING, "supervisor", "To build it again.")


def _load(port: int, address: str, encoding: str, size_bytes: int, seconds: float) -> Counter[str]:
    request = (
        f"GET {address} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nAccept-Encoding: {encoding}\r\n\r\n".encode()
    )
    counts: Counter[str] = Counter()
    end = time.monotonic() + seconds

    async def client() -> None:
        loop, buffer = asyncio.get_running_loop(), bytearray(1 << 20)
        with socket.socket() as connection:
            connection.setblocking(False)
            await loop.sock_connect(connection, ("127.0.0.1", port))
            while time.monotonic() < end:
                await loop.sock_sendall(connection, request)
                start = b""
                while b"\r\n\r\n" not in start:
                    if not (more := await loop.sock_recv(connection, 4096)):
                        raise ConnectionError
                    start += more
                head, _, body = start.partition(b"\r\n\r\n")
                if not re.match(rb"(?s)HTTP/1.1 200 .*content-length: %d\b" % size_bytes, head):
                    raise ConnectionError
                left_bytes = size_bytes - len(body)
                while left_bytes:
                    if not (received_bytes := await loop.sock_recv_into(connection, buffer)):
                        raise ConnectionError
                    left_bytes -= received_bytes
                counts["replies"] += time.monotonic() < end

    async def persistent_client() -> None:
        while time.monotonic() < end:
            try:
                await asyncio.wait_for(client(), seconds + 30)
            except OSError:
                counts["errors"] += 1

    async def everyone() -> None:
        await asyncio.gather(*(persistent_client() for _ in range(CLIENTS)))

    asyncio.run(everyone())
    return counts


def _query_costs(store: Store, release_id: int) -> None:
    """The route itself, so without the cache, in processor time. The earlier months are copies of one."""
    query = CurvesQuery(series="eiopa", curve="EUR", variant="base")

    def pile_up(first: int, count: int) -> None:
        with store.database.write() as connection:
            for back in range(first, count):
                _copy(connection, release_id, PUBLISHED.plus(-back))

    pile_up(1, RELEASES)
    smaller = store.home / "smaller"
    smaller.mkdir()
    with closing(sqlite3.connect(store.home / "longcurve.db")) as database:
        database.execute("VACUUM INTO ?", [str(smaller / "longcurve.db")])
    pile_up(RELEASES, HISTORY_RELEASES)
    _history_costs(Site(store, WebSettings()), query)
    pile_up(HISTORY_RELEASES, 10 * RELEASES)
    with open_store(_settings(str(smaller))) as small:
        sites = {RELEASES: Site(small, WebSettings()), 10 * RELEASES: Site(store, WebSettings())}
        costs_ms: dict[int, list[float]] = {count: [] for count in sites}
        for _ in range(300):  # in turns, so that both meet the same machine
            for count, site in sites.items():
                start = time.process_time()
                get_curves(site, query)
                costs_ms[count].append((time.process_time() - start) * 1000)
    for count, own_ms in costs_ms.items():
        print(f"one curve among {count} releases, uncached: {statistics.median(own_ms):.2f} ms", flush=True)


def _history_costs(site: Site, one_curve: CurvesQuery) -> None:
    """Likewise. The route keeps nothing from one call to the next."""
    calls = {"one curve": partial(get_curves, site, one_curve)}
    for name, maturity, count in (("two maturities", "10,20", 2), ("every maturity", None, 150)):
        query = HistoryQuery.model_validate({"series": "eiopa", "curve": "EUR", "maturity": maturity})
        calls[name] = partial(get_history, site, query)
        assert len(json.loads(bytes(calls[name]().body))) == HISTORY_RELEASES * count
    costs_ms: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(60):
        for name, call in calls.items():
            start = time.process_time()
            call()
            costs_ms[name].append((time.process_time() - start) * 1000)
    curve_ms = statistics.median(costs_ms.pop("one curve"))
    for name, own_ms in costs_ms.items():
        cost_ms = statistics.median(own_ms)
        print(
            f"history of {name} over {HISTORY_RELEASES} releases, uncached: {cost_ms:.1f} ms, "
            f"{cost_ms / curve_ms:.1f} times one curve's {curve_ms:.1f} ms",
            flush=True,
        )


def _copy(connection: sa.Connection, release_id: int, month: Month) -> None:
    values = connection.execute(sa.select(releases).filter_by(id=release_id)).one()._asdict()
    del values["id"]
    insert = releases.insert().values({**values, "month": str(month)}).returning(releases.c.id)
    copy_id = connection.execute(insert).scalar_one()
    points = sa.select(sa.literal(copy_id), *list(curve_points.c)[1:]).where(
        curve_points.c.release_id == release_id
    )
    connection.execute(curve_points.insert().from_select(list(curve_points.c), points))


if __name__ == "__main__":
    measure(*map(float, sys.argv[1:]))
