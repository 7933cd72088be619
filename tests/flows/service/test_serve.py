"""`longcurve serve` as one command, with its own Prefect server."""

import os
import re
import signal
import socket
import uuid
from contextlib import suppress

import httpx

from longcurve.flows.steps.background.health import health
from longcurve.flows.steps.releases.decide import approve
from longcurve.infra.clock import iso, now
from support import run
from support.feeds import feed_server, turn_on
from support.releases import DNB_QUOTES, OCTOBER, listed
from support.servers import free_ports, wait_until
from support.service import Service, ask_prefect, notice_server, pending
from support.stores import actions

client = httpx.Client(trust_env=False, timeout=60)


def answers(url):
    with suppress(httpx.TransportError):
        return client.get(url).status_code == 200


def completed_runs(api, flow):
    query = {"flows": {"name": {"any_": [flow]}}, "flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}}}
    return ask_prefect("POST", f"{api}/flow_runs/count", query).json()


def test_from_the_inbox_to_the_world(local_store, tmp_path):
    store, [port] = local_store, free_ports(1)
    # These arrive while the service is stopped.
    store.storage.write("inbox/source=dutch/quotes.csv", DNB_QUOTES)
    store.storage.write("inbox/{notes}.csv", b"not an input\n")
    with (
        notice_server() as notices,
        # With no sweep, only the events can carry it through.
        Service(
            tmp_path, "--port", port, LONGCURVE_NOTICE_URLS=notices.url("/"), LONGCURVE_SWEEP_SECONDS="1e9"
        ) as service,
    ):
        service.wait_until(lambda: answers(f"http://127.0.0.1:{port}/healthz"), "the web service")
        service.wait_for_flows()
        service.wait_until(lambda: notices.titles("/"), "the notice of the draft")
        assert "longcurve user add NAME --role supervisor" in service.log
        assert f"http://127.0.0.1:{port}/review" in service.log
        assert listed(store) == [("dnb 2026-10 r1", "in_review")]
        assert store.storage.list("inbox/") == []

        approve(store, "dnb", OCTOBER, "supervisor", "Checked.")
        service.wait_until(lambda: len(notices.titles("/")) >= 2, "the notice of the publication")
        assert answers(f"http://127.0.0.1:{port}/files/dnb/latest.csv")

        api = re.search(r"Starting Prefect at (\S+)", service.log)[1]
        for flow, name in (("ingest", "file-arrived"), ("build", "month-complete"), ("publish", "approved")):
            runs = service.wait_until(lambda flow=flow: completed_runs(api, flow), f"the first {flow} run")
            [event] = service.wait_until(lambda name=name: events(api, name), "the event to be stored")[:1]
            again = {**event, "id": str(uuid.uuid4()), "occurred": iso(now())}
            ask_prefect("POST", f"{api}/events", [event, again])
            service.wait_until(
                lambda flow=flow, runs=runs: completed_runs(api, flow) > runs, f"another {flow} run"
            )

        monthly = ask_prefect("GET", f"{api}/deployments/name/monthly-publication/longcurve").json()
        assert monthly["schedules"][0]["schedule"]["cron"] == "0 7 * * *"
        ask_prefect(
            "POST", f"{api}/deployments/{monthly['id']}/create_flow_run", {"state": {"type": "SCHEDULED"}}
        )
        service.wait_until(lambda: completed_runs(api, "monthly-publication"), "the monthly run")
        service.wait_until(lambda: not pending(store), "all work to be done")
        trail = actions(store)
        assert [trail.count(each) for each in ("ingested", "set aside", "built", "published")] == [1] * 4
        told = [title for title in notices.titles("/") if not title.endswith("late")]  # late goes by the date
        assert told == ["dnb 2026-10 r1 is ready for review", "dnb 2026-10 r1 is published"]

        fetch = ask_prefect("GET", f"{api}/deployments/name/fetch/longcurve").json()
        assert fetch["schedules"][0]["schedule"]["cron"] == "0 7 * * *"
        with feed_server() as publisher:
            turn_on(store, publisher, down=404, fred_gdp=b"DATE,GDPA\n2023-01-01,27360.9\n")
            ask_prefect(
                "POST", f"{api}/deployments/{fetch['id']}/create_flow_run", {"state": {"type": "SCHEDULED"}}
            )
            service.wait_until(lambda: "Feed down: 127.0.0.1 answered 404" in service.log, "the fetch run")
        assert actions(store).count("fetched") == 1

        inbox = store.home / "inbox"
        away = inbox.rename(store.home / "away")
        inbox.symlink_to(store.home / "not mounted")
        [trouble] = service.wait_until(lambda: health(store).troubles, "the trouble to show")
        assert trouble.startswith(
            f"Watching the inbox failed, and is tried again: The storage failed at {inbox}"
        )
        inbox.unlink()
        away.rename(inbox)
        service.wait_until(lambda: not health(store).troubles, "the trouble to end")

        assert len(service.processes()) == 4
        assert service.stop(signal.SIGINT) == 0
        assert service.processes() == {}
        assert "Traceback" not in service.log


def events(api, name):
    query = {"filter": {"event": {"name": [f"longcurve.{name}"]}}}
    return ask_prefect("POST", f"{api}/events/filter", query).json()["events"]


def test_a_dead_process_is_replaced_and_none_outlives_a_killed_parent(tmp_path):
    [port] = free_ports(1)
    with Service(tmp_path, "--port", port) as service:
        service.wait_until(lambda: answers(f"http://127.0.0.1:{port}/healthz"), "the web service")
        assert (tmp_path / "home" / "inbox").is_dir()
        [web] = [pid for pid, command in service.processes().items() if "web_process" in command]
        os.kill(web, signal.SIGKILL)
        service.wait_until(lambda: "is started again" in service.log, "the restart")
        service.wait_until(lambda: answers(f"http://127.0.0.1:{port}/healthz"), "the new web process")
        service.stop(signal.SIGKILL)
        wait_until(lambda: not service.processes(), "the children to end")


def test_what_cannot_work_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}: Address already in use" in run("serve", "--port", port, expect=1).stderr
    for name, value in (("LONGCURVE_SWEEP_SECONDS", "often"), ("LONGCURVE_SCHEDULE", "monthly")):
        assert name in run("serve", "--role", "worker", env={name: value}, expect=1).stderr
