"""Apprise's "failed" does not mean that nobody got it."""

import datetime as dt
import json
import socketserver
import threading

import pytest
from apprise import URLBase

from longcurve.core.errors import Unavailable
from longcurve.core.review.subjects import NOTICES
from longcurve.flows.steps.background import attempts, jobs
from longcurve.flows.steps.background.health import health
from longcurve.flows.steps.releases.notices import draft_notice
from longcurve.infra.clock import now
from longcurve.infra.database import work
from longcurve.infra.notices import Recipient, recipients
from support.releases import SEPTEMBER, published, sign_off, supply
from support.service import pending


class MailServer(socketserver.StreamRequestHandler):
    """It takes mail for everyone but gone@, who has left."""

    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                mail = list(iter(self.rfile.readline, b".\r\n"))
                self.server.subjects += [
                    each[9:].strip().decode() for each in mail if each[:8] == b"Subject:"
                ]
            is_refused = line.upper().startswith(b"RCPT") and b"gone@" in line
            self.wfile.write(b"550 no such user\r\n" if is_refused else b"250 fine\r\n")


class SlowWebhook(socketserver.StreamRequestHandler):
    def handle(self):
        self.request.recv(65536)
        threading.Event().wait(0.3)
        self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
        self.rfile.read()


@pytest.fixture
def server(request):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), request.param) as running:
        running.subjects = []
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.mark.parametrize("server", [MailServer], indirect=True)
def test_one_refused_reader_neither_floods_the_others_nor_stops_their_notices(
    local_store, server, monkeypatch, caplog
):
    readers = "from=curves@example.org&to=team@example.org,gone@example.org"
    monkeypatch.setenv("LONGCURVE_NOTICE_URLS", f"mailto://127.0.0.1:{server.server_address[1]}?{readers}")
    with local_store.database.write() as connection:
        for title in ("first", "second"):
            work.add_work(connection, work.Kind.NOTICE, json.dumps([*recipients(), title, "Text."]))
    start, sent_at = now(), []
    for minute in (0, 0, 1, 2, 10, 11, 12, 110, 111, 112, 1110, 1111, 1112, 4000):
        for module in (attempts, work):
            monkeypatch.setattr(module, "now", lambda minute=minute: start + dt.timedelta(minutes=minute))
        sent_at += [minute] * bool(attempts.work_off(local_store, jobs.DELIVER))
    assert sent_at == [0, 1, 11, 111, 1111]
    assert server.subjects == ["first", "second"] * 5
    assert pending(local_store) == []
    assert caplog.text.count("given up, after 5 attempts") == 2
    assert health(local_store).lost_notices[0].startswith("first: A notice to URL 1 of")


@pytest.mark.parametrize("server", [SlowWebhook], indirect=True)
def test_a_webhook_gets_longer_than_apprise_gives_it(server, monkeypatch):
    monkeypatch.setattr(URLBase, "socket_read_timeout", 0.05)  # for its 4 s
    url = f"json://127.0.0.1:{server.server_address[1]}/"
    Recipient(1, url).send("Title", "Text.")
    with pytest.raises(Unavailable, match="did not get through"):
        Recipient(1, f"{url}?rto=0.05").send("Title", "Text.")


def test_a_published_notice_links_its_page_since_it_has_no_report(local_store, monkeypatch):
    monkeypatch.setenv("LONGCURVE_NOTICE_URLS", "json://127.0.0.1/")  # nothing is delivered here
    monkeypatch.setenv("LONGCURVE_PUBLIC_URL", "https://curves.example.org")
    supply(local_store)
    published(local_store)
    draft_notice(local_store, "erratum", "dnb", SEPTEMBER, "A wrong day.", "preparer")
    sign_off(local_store, NOTICES)
    assert attempts.work_off(local_store, jobs.ANNOUNCE) == []
    links = [
        json.loads(item.subject)[2].rpartition(".org")[2] for item in pending(local_store, work.Kind.NOTICE)
    ]
    assert links == ["/files/dnb/2026-09/r1/report.pdf", "/series/dnb/notices/1"]
