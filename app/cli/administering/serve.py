"""`longcurve serve`: the web service, a worker and a Prefect server, each in a process of its own."""

import os
import shutil
import signal
import socket
import sys
import threading
import time
from contextlib import ExitStack
from enum import StrEnum
from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.review.release import Status
from ....flows.runtime import prefect_server
from ....flows.steps.access import accounts
from ....infra.database.releases import find_releases
from ....infra.inbox import make_inbox
from ....infra.processes import Child, require_process_groups, stop
from ....infra.service_settings import ServiceSettings
from ....infra.store import Store, open_store
from ...web.settings import WebSettings
from ..common import say, warn

RESTART_SECONDS = 10  # the least time between two starts of a process


class Role(StrEnum):
    ALL = "all"
    WEB = "web"
    WORKER = "worker"


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    role: Annotated[Role, typer.Option(help="Run only the pages and the API, or only the flows.")] = Role.ALL,
    web_processes: Annotated[int, typer.Option(min=1, max=64)] = 1,
) -> None:
    """Run the service: files arrive, a supervisor reviews, the world downloads."""
    require_process_groups("The service")
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: stopping.set())
    ServiceSettings.read()  # a wrong setting is refused here, and not in each child
    public_url = WebSettings.read().public_url
    with ExitStack() as stack:
        listener = None if role is Role.WORKER else stack.enter_context(_listen(host, port))
        with open_store() as store:
            make_inbox(store.storage)  # before anything answers, or `cp` makes a file of that name
            if listener:
                _welcome(store, public_url or _address(host, listener))
        server = None if role is Role.WEB else stack.enter_context(prefect_server(store.home))
        children: list[Child] = []
        stack.callback(stop, children)
        if listener:
            command, shared = ["longcurve.app.cli.web_process", str(listener.fileno())], [listener.fileno()]
            children.extend(Child("web process", command, pass_fds=shared) for _ in range(web_processes))
        if role is not Role.WEB:
            say(
                f"Starting Prefect at {os.environ['PREFECT_API_URL']}"
                if server
                else "Using your Prefect server"
            )
            children.append(Child("worker", ["longcurve.flows.worker"]))
        _keep_running([*children, *filter(None, [server])], stopping)
        say("Stopping")


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        why = os.strerror(error.errno) if error.errno and error.errno > 0 else "there is no such host"
        raise Refusal(
            f"Cannot listen on {host}, port {port}: {why}. Choose another --port or --host."
        ) from None


def _address(host: str, listener: socket.socket) -> str:
    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}"


def _welcome(store: Store, url: str) -> None:
    with store.database.read() as connection:
        drafts = find_releases(connection, statuses=[Status.IN_REVIEW])
    say(f"Longcurve is at {url}/ (Ctrl-C stops it)")
    if not any(user.role == accounts.Role.SUPERVISOR for user in accounts.list_users(store)):
        command = "longcurve" if shutil.which("longcurve") else sys.argv[0]
        say(f"There is no supervisor yet. Create one with:\n  {command} user add NAME --role supervisor")
    waiting = f"{drafts[0]} is waiting" if len(drafts) == 1 else f"{len(drafts)} drafts are waiting"
    say(f"Sign in to review at {url}/review" + (f" ({waiting})" if drafts else ""))


def _keep_running(children: list[Child], stopping: threading.Event) -> None:
    """A process that ends is started again, unless it has refused its settings."""
    while not stopping.wait(0.2):
        for child in (child for child in children if child.has_ended):
            status = child.process.returncode
            if status == os.EX_CONFIG:
                raise Refusal(f"The {child.name} cannot run like this.")
            if time.monotonic() - child.started > RESTART_SECONDS:
                see = f" See {child.log}." if child.log else ""
                warn(f"The {child.name} ended with status {status}, and is started again.{see}")
                stop([child])
                child.start()
