"""The service for tests: its steps without Prefect, its real processes, and a server that takes notices."""

import json
import os
import subprocess
import threading
import uuid
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx

from longcurve.flows.steps.background import jobs
from longcurve.flows.steps.background.attempts import work_off
from longcurve.flows.steps.inputs.inbox import record_arrivals
from longcurve.infra.database.work import Kind, add_work, finish_work, pending_work
from longcurve.infra.inbox import Inbox
from support import LONGCURVE
from support.servers import wait_until

HEADER = b"date,currency,instrument,tenor,rate_pct\n"


def pending(store, *kinds):
    with store.database.read() as connection:
        return pending_work(connection, *kinds)


def notice_files(store):
    record_arrivals(store, Inbox(store.storage, quiet_seconds=0).finished_files())


def take_inbox(store):
    notice_files(store)
    return work_off(store, jobs.INGEST)


def surveyed(store):
    with store.database.write() as connection:
        add_work(connection, Kind.SERIES_CHANGED, "")
    assert work_off(store, jobs.SURVEY) == []


def due(store):
    """The months that a survey would have built. They are struck off unbuilt, which spares their PDFs."""
    surveyed(store)
    items = pending(store, *jobs.BUILD.kinds)
    with store.database.write() as connection:
        finish_work(connection, items)
    return [item.subject for item in items]


def sweep(store):
    return [why for job in jobs.JOBS for why in work_off(store, job)]


def write_book(store, name, text):
    (store.home / "series").mkdir(parents=True, exist_ok=True)
    (store.home / "series" / f"{name}.toml").write_text(text)


def ask_prefect(method, url, body=None):
    """Its server answers 503 while its SQLite file is busy, and expects to be asked again."""

    def answer():
        reply = httpx.request(method, url, json=body, trust_env=False, timeout=60)
        return reply.status_code != 503 and reply

    return wait_until(answer, "Prefect").raise_for_status()


@contextmanager
def notice_server():
    """Takes Apprise's json:// notices. It refuses those whose path is in `failing`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            notice = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if self.path not in server.failing:
                server.received.setdefault(self.path, []).append(notice)
            self.send_response(500 if self.path in server.failing else 200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.failing = {}, set()
        server.url = lambda path: f"json://127.0.0.1:{server.server_port}{path}"
        server.titles = lambda path: [notice["title"] for notice in server.received.get(path, [])]
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


class Service:
    """`longcurve serve`. Its processes are known by a mark in their environment."""

    def __init__(self, folder, *arguments, **env):
        self.mark = uuid.uuid4().hex
        self.log_file = folder / f"{self.mark}.log"
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen(
                [LONGCURVE, "serve", *map(str, arguments)],
                env={**os.environ, **env, "STARTED_BY_TEST": self.mark},
                stdout=log,
                stderr=log,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()
        print(self.log)

    @property
    def log(self):
        return self.log_file.read_text()

    def wait_until(self, condition, what):
        def holds():
            assert self.process.poll() is None, self.log
            return condition()

        return wait_until(holds, what)

    def wait_for_flows(self):
        self.wait_until(lambda: "The flows are deployed" in self.log, "the deployments")

    def processes(self):
        """Command lines, by process id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if self.mark.encode() in (folder / "environ").read_bytes():
                    found[int(folder.name)] = (folder / "cmdline").read_text()
        return found

    def stop(self, signal_number):
        self.process.send_signal(signal_number)
        return self.process.wait(60)
