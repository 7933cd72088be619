"""Commands in real processes, which a test can hold up or kill before any write.

They are forked from a server that has done the imports, so each starts at once. The product has no hook for
this: the child wraps the storage's and the database's own methods.
"""

import multiprocessing
import os
import resource
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

import support.old_sqlite  # noqa: F401
from longcurve.app.cli.main import COMMANDS, main
from longcurve.infra.database.connection import Database
from longcurve.infra.storage.folder import FolderStorage
from longcurve.infra.storage.s3 import S3Storage
from support.stores import remember_reports

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *(
            f"longcurve.app.cli.{module}"
            for name, module in COMMANDS.items()
            if name not in ("serve", "backfill", "demo")
        ),
        *(
            "longcurve.flows.steps.verifying.whole_store",
            "longcurve.infra.documents.report",
            "longcurve.infra.storage.s3",
        ),
        *("alembic.command", "psycopg", "sqlalchemy.dialects.postgresql", "sqlalchemy.dialects.sqlite"),
        *("holidays.countries", "pytest", "scipy.optimize", "weasyprint"),
    ]
)
LONGEST_WAIT_SECONDS = 300  # to end a hang


class Point(NamedTuple):
    """What a process is about to do: "lock", "commit", "store KEY", "name KEY" (in a folder) or "exit"."""

    action: str
    holds_lock: bool


class Result(NamedTuple):
    code: int
    stdout: str
    stderr: str

    @property
    def returncode(self):
        return self.code


class Command:
    """`longcurve ARGUMENTS`, with the settings of the moment."""

    def __init__(self, *arguments, stepwise=False, largest_file_bytes=None):
        self._folder = tempfile.TemporaryDirectory(prefix="longcurve-command-")
        self._pipe, theirs = _FORKS.Pipe()
        self._waiting = False
        setting = (dict(os.environ), self._folder.name, theirs if stepwise else None, largest_file_bytes)
        self._process = _FORKS.Process(target=_child, args=(list(map(str, arguments)), *setting), daemon=True)
        self._process.start()
        theirs.close()

    def points(self):
        """The process waits at each point until the next is asked for."""
        while True:
            if self._waiting:
                self._pipe.send("go on")
            self._waiting = False
            assert self._pipe.poll(LONGEST_WAIT_SECONDS)
            try:
                point = self._pipe.recv()
            except EOFError:
                return
            self._waiting = True
            yield point

    def run_to(self, action):
        return next(point for point in self.points() if point.action.startswith(action))

    def kill(self):
        self._process.kill()
        self._process.join()
        self._folder.cleanup()

    def finish(self, expect=0):
        """With `expect=None`, any exit code will do."""
        for _ in self.points():
            pass
        self._process.join(LONGEST_WAIT_SECONDS)
        with self._folder as folder:
            result = Result(self._process.exitcode, *(Path(folder, name).read_text() for name in ("1", "2")))
        assert "Traceback" not in result.stderr, result.stderr
        assert expect in (None, result.code), result.stderr
        return result


def longcurve(*arguments, expect=0, **options):
    return Command(*arguments, **options).finish(expect)


def _child(arguments, environment, folder, pipe, largest_file_bytes):
    os.environ.clear()
    os.environ.update(environment)
    for descriptor in (1, 2):
        os.dup2(os.open(Path(folder, str(descriptor)), os.O_WRONLY | os.O_CREAT), descriptor)
    if largest_file_bytes:
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file_bytes, largest_file_bytes))
    if "TYPESET_REPORTS" in os.environ:
        remember_reports(setattr)
    sys.argv = ["longcurve", *arguments]
    with ExitStack() as stack:
        if pipe:
            stack.callback(_pause_before_writes(pipe), "exit")
        main()


def _pause_before_writes(pipe):
    locks = []

    def pause(action):
        pipe.send(Point(action, bool(locks)))
        pipe.recv()

    def pausing(method, verb):
        def wrapped(self, key, *content):
            pause(f"{verb} {key}")
            return method(self, key, *content)

        return wrapped

    write, staged = Database.write, FolderStorage._staged

    @contextmanager
    def locking(self):
        pause("lock")
        with write(self) as connection:
            locks.append(connection)
            yield connection
        locks.pop()

    @contextmanager
    def staging(self, key, content):
        with staged(self, key, content) as path:
            pause(f"name {key}")
            yield path

    Database.write, FolderStorage._staged = locking, staging
    for storage in (FolderStorage, S3Storage):
        for name in ("write", "create", "delete"):
            setattr(storage, name, pausing(getattr(storage, name), "store"))
    sa.event.listen(sa.Engine, "commit", lambda connection: pause("commit"))
    return pause
