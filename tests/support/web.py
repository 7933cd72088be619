"""The web service on a port of 127.0.0.1, and a visitor who fills in its forms."""

import html
import re
import socket
import threading
from contextlib import contextmanager

import httpx
import uvicorn

from longcurve.app.web.application import create_app
from longcurve.flows.steps.access.accounts import Role, add_user
from support.servers import wait_until

PASSWORD = "a password for tests"
# Text that would be markup, if it were not kept as text.
MARKUP = '<b id="x">&amp; "{{ 7*7 }}"</b>'
FORMS = tuple(f"/review/{name}" for name in ("drafts", "inputs", "files", "build", "rules", "notices"))


class Visitor(httpx.Client):
    def submit(self, page, action, files=None, **fields):
        """Fetch a page, and post its hidden fields with these. A review form's answer is fetched too."""
        shown = page if isinstance(page, httpx.Response) else self.get(page)
        hidden = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', shown.text)
        reply = self.post(
            action, data={name: html.unescape(value) for name, value in hidden} | fields, files=files
        )
        while (
            reply.next_request
            and "longcurve_carried_0" in reply.cookies
            and reply.url.path.startswith(FORMS)
            and "/login" not in reply.next_request.url.path
        ):
            reply = self.get(reply.next_request.url)
        return reply

    def sign_in(self, name, password=PASSWORD, **fields):
        return self.submit("/login", "/login", username=name, password=password, **fields)


class Service:
    def __init__(self, url):
        self.url = url
        self.visitors = []

    def visitor(self, name=None, **options):
        """Signed in, if a name is given."""
        visitor = Visitor(base_url=self.url, timeout=120, trust_env=False, **options)
        self.visitors.append(visitor)
        if name:
            assert visitor.sign_in(name).headers["location"] == "/review"
        return visitor


@contextmanager
def serving():
    """On the store that the environment names."""
    server = uvicorn.Server(uvicorn.Config(create_app(), log_config=None, access_log=False))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each reply waits 40 ms
        service = Service(f"http://127.0.0.1:{listener.getsockname()[1]}")
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            wait_until(lambda: server.started, "the web service")
            yield service
        finally:
            for visitor in service.visitors:
                visitor.close()
            server.should_exit = True
            thread.join()


def without_reports(patch):
    """Typesetting is most of a release's time, and no test of the public pages reads a PDF."""
    for name in (
        "report.release_report",
        "announcement.report.announcement_report",
        "edition.report.edition_report",
    ):
        patch.setattr(f"longcurve.infra.documents.{name}", lambda *contents, **more: b"%PDF")


def add_team(store):
    add_user(store, "preparer", Role.PREPARER, PASSWORD, "operator")
    add_user(store, "supervisor", Role.SUPERVISOR, PASSWORD, "operator")


def text_of(reply):
    """What a reader sees of a page."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", reply.text)).split())
