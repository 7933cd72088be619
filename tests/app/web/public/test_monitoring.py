"""A service that has stopped, or whose store is locked, as the public, Prometheus and the queue see it."""

import datetime as dt
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml

from longcurve.flows.steps.access import sessions
from longcurve.flows.steps.background import health, jobs
from longcurve.flows.steps.releases.decide import approve
from longcurve.infra.clock import now
from longcurve.infra.database import workers
from longcurve.infra.database.connection import Database
from longcurve.infra.database.work import Kind, finish_work
from support import ROOT
from support.releases import SEPTEMBER, draft, published, supply
from support.servers import wait_until
from support.service import pending
from support.web import MARKUP, PASSWORD, add_team, serving, text_of


def metrics(visitor):
    lines = re.findall(r"^longcurve_(\w+) (\S+)$", visitor.get("/metrics").text, re.MULTILINE)
    return {name: float(value) for name, value in lines}


def test_a_worker_that_has_stopped_shows_and_so_does_what_it_leaves_undone(service, local_store, monkeypatch):
    visitor = service.visitor("supervisor")
    assert metrics(visitor)["worker_last_seen_timestamp_seconds"] == 0
    assert "No worker has been seen yet" in text_of(visitor.get("/review"))

    supply(local_store)
    draft(local_store)
    at = now() + dt.timedelta(hours=5)
    approve(local_store, "dnb", SEPTEMBER, "supervisor", "Checked.", at=at)
    with local_store.database.write() as connection:
        finish_work(connection, [item for item in pending(local_store) if item.kind is not Kind.APPROVED])
        workers.note_alive(connection, "one", [MARKUP])
    shown, queue = metrics(visitor), visitor.get("/review")
    assert shown["worker_last_seen_timestamp_seconds"] == pytest.approx(now().timestamp(), abs=60)
    assert [
        shown[name] for name in ("worker_troubles", "oldest_due_work_age_seconds", "overdue_approvals")
    ] == [1, 0, 0]
    assert re.search(r"A worker was last alive at .* No work is due", text_of(queue))
    assert MARKUP in text_of(queue)
    assert MARKUP not in queue.text

    for module in (health, jobs, workers):
        monkeypatch.setattr(module, "now", lambda: at + dt.timedelta(hours=3))
    shown, queue = metrics(visitor), text_of(visitor.get("/review"))
    assert [
        shown[name] for name in ("worker_troubles", "oldest_due_work_age_seconds", "overdue_approvals")
    ] == [0, 3 * 3600, 1]
    assert "No worker has been alive since" in queue
    assert "The oldest work that is due (approved) has waited 3 hours" in queue
    assert "is approved, and 3 hours past its time of release" in queue

    [group] = yaml.safe_load((ROOT / "infra" / "deploy" / "alerts.yaml").read_text())["groups"]
    watched = set(re.findall(r"longcurve_(\w+)", " ".join(rule["expr"] for rule in group["rules"])))
    assert (
        {"worker_last_seen_timestamp_seconds", "oldest_due_work_age_seconds", "overdue_approvals"}
        < watched
        <= shown.keys()
    )


def test_nothing_public_waits_for_a_writer(store, monkeypatch):
    """More requests wait for the lock than the service has connections, or threads."""
    add_team(store)
    supply(store)
    published(store)
    monkeypatch.setattr(sessions, "_SEEN_EVERY", dt.timedelta())
    monkeypatch.setattr(sessions, "is_password", lambda password, _: password == PASSWORD)  # hashing is slow
    write, waiting = Database.write, []
    with serving() as service, ThreadPoolExecutor(90) as pool:
        signed_in, stranger, public = service.visitor("preparer"), service.visitor(), service.visitor()
        public.timeout = 30  # to end a hang sooner than the lock's own time-out does
        page, form = signed_in.get("/review/inputs"), stranger.get("/login")
        with store.database.write():
            monkeypatch.setattr(Database, "write", lambda self: waiting.append(1) or write(self))
            reads = [pool.submit(signed_in.get, "/review/password") for _ in range(20)]
            assert [each.result(30).status_code for each in reads] == [200] * 20
            forms = [pool.submit(signed_in.submit, page, "/logout") for _ in range(45)]
            forms += [
                pool.submit(stranger.submit, form, "/login", username=str(n), password="") for n in range(45)
            ]
            wait_until(lambda: len(waiting) >= 12, "the forms to wait")
            for number in range(5):
                for path in ("/files/dnb/latest.csv?", "/api/v1/curves?series=dnb&", "/?", "/metrics?"):
                    assert public.get(path + "&" * number).status_code == 200  # not from the cache
            assert (len(waiting), any(each.done() for each in forms)) == (12, False)
        assert {each.result().status_code for each in forms} == {303}
