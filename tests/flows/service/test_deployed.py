"""The arrangement of infra/deploy/compose.yaml, as separate local processes."""

import datetime as dt
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx

from longcurve.flows.runtime import NO_TELEMETRY
from longcurve.flows.steps.background.health import health
from longcurve.flows.steps.releases.decide import approve
from longcurve.infra.clock import now
from longcurve.infra.database.releases import find_releases
from longcurve.infra.store import open_store
from support import ROOT
from support.releases import DNB_QUOTES, OCTOBER, listed
from support.servers import free_ports
from support.service import Service, ask_prefect, notice_server, pending
from support.stores import actions

BUCKET = "deployed"


@contextmanager
def users_prefect(folder, port):
    command = [Path(sys.executable).with_name("prefect"), "server", "start", "--no-ui", "--host", "127.0.0.1"]
    env = {**os.environ, **NO_TELEMETRY, "PREFECT_HOME": str(folder / "prefect")}
    with (folder / "prefect.log").open("w") as log:
        server = subprocess.Popen([*command, "--port", str(port)], env=env, stdout=log, stderr=log)
    try:
        yield f"http://127.0.0.1:{port}/api"
    finally:
        server.terminate()
        server.wait()


def test_two_workers_and_two_web_processes_share_one_store(postgres, s3, tmp_path, monkeypatch):
    monkeypatch.setenv("LONGCURVE_DATABASE_URL", postgres.new_database())
    monkeypatch.setenv("LONGCURVE_STORAGE_URL", f"s3://{BUCKET}")
    monkeypatch.setenv("AWS_ENDPOINT_URL", s3.endpoint)
    monkeypatch.setenv("LONGCURVE_SWEEP_SECONDS", "5")
    monkeypatch.setenv("LONGCURVE_SCHEDULE", "0 7 29 2 *")  # or a run at 07:00 UTC would add a late notice
    # The first Prefect server shares the store's database, and either may get there first.
    shared = os.environ["LONGCURVE_DATABASE_URL"].replace("postgresql:", "postgresql+asyncpg:")
    monkeypatch.setenv("PREFECT_API_DATABASE_CONNECTION_URL", shared)
    subprocess.run([sys.executable, ROOT / "infra" / "deploy" / "make_bucket.py", BUCKET], check=True)
    web_port, prefect_port = free_ports(2)
    with ExitStack() as stack:
        start = stack.enter_context
        first_prefect, notices = start(ExitStack()), start(notice_server())
        api = first_prefect.enter_context(users_prefect(tmp_path, prefect_port))
        settings = {
            "PREFECT_API_URL": api,
            "LONGCURVE_NOTICE_URLS": notices.url("/"),
            "NO_PROXY": "127.0.0.1",
        }
        workers = [start(Service(tmp_path, "--role", "worker", **settings)) for _ in range(2)]
        web = start(Service(tmp_path, "--role", "web", "--port", web_port, "--web-processes", 2))
        store, client = start(open_store()), start(httpx.Client(trust_env=False, timeout=60))
        for worker in workers:
            worker.wait_for_flows()
        assert [len(each.processes()) for each in (*workers, web)] == [2, 2, 3]

        # Prefect comes back with an empty database, and all that follows depends on the deployments.
        first_prefect.close()
        monkeypatch.delenv("PREFECT_API_DATABASE_CONNECTION_URL")
        start(users_prefect(tmp_path, prefect_port))
        workers[0].wait_until(
            lambda: any("deployed again" in each.log for each in workers), "the deployments"
        )
        assert health(store).has_worker

        postgres.stop()
        try:
            store.storage.write("inbox/source=dutch/quotes.csv", DNB_QUOTES)
            workers[0].wait_until(
                lambda: "is tried again: The database" in workers[0].log, "the outage to show"
            )
        finally:
            postgres.start()
        workers[0].wait_until(lambda: notices.titles("/"), "the notice of the draft")
        assert listed(store) == [("dnb 2026-10 r1", "in_review")]

        # From here on every event is lost, and the sweep has to do.
        for trigger in ask_prefect("POST", f"{api}/automations/filter").json():
            ask_prefect("DELETE", f"{api}/automations/{trigger['id']}")
        at = now() + dt.timedelta(seconds=3)
        approve(store, "dnb", OCTOBER, "supervisor", "Checked.", at=at)
        workers[0].wait_until(lambda: len(notices.titles("/")) > 1, "the notice of the publication")
        with store.database.read() as connection:
            [release] = find_releases(connection)
        trail = actions(store)
        assert release.published_at >= at
        assert [trail.count(each) for each in ("ingested", "built", "published")] == [1, 1, 1]

        curves = client.get(f"http://127.0.0.1:{web_port}/files/dnb/latest.csv")
        assert curves.content == store.storage.read("public/dnb/latest.csv")
        bucket = f"{s3.endpoint}/{BUCKET}"
        assert client.get(f"{bucket}/public/dnb/latest.csv").content == curves.content
        for private in (store.storage.list("inputs/")[0].key, release.draft_key("curves.csv"), ""):
            assert client.get(f"{bucket}/{private}").status_code == 403
        for key in ("inbox/quotes.csv", "public/index.json"):
            assert client.put(f"{bucket}/{key}", content=b"x").status_code == 403

        # A worker that stops between sending a notice and recording that would have the other send it again.
        workers[0].wait_until(lambda: not pending(store), "all work to be done")
        for service in (*workers, web):
            assert service.stop(signal.SIGTERM) == 0
            assert service.processes() == {}
            assert "Traceback" not in service.log
        assert notices.titles("/") == ["dnb 2026-10 r1 is ready for review", "dnb 2026-10 r1 is published"]
