"""Child processes that never outlive their parent, even if it is killed."""

import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..core.errors import Refusal, Unavailable

STOP_SECONDS = 8


def require_process_groups(what: str) -> None:
    if not hasattr(os, "killpg"):
        raise Refusal(
            f"{what} needs Linux or macOS, for their process groups. On Windows, run it in WSL or a "
            "container. The commands that store nothing, `verify FOLDER` and the Python API work here."
        )


class Child:
    """A Python module, run in a process group of its own. Only its parent gets the terminal's Ctrl-C."""

    def __init__(
        self, name: str, command: Sequence[str], log: Path | None = None, pass_fds: Sequence[int] = ()
    ) -> None:
        require_process_groups(f"Starting a {name}")
        self.name, self.command, self.log, self.pass_fds = name, command, log, pass_fds
        self.start()

    def start(self) -> None:
        output = self.log.open("ab") if self.log else None
        self.started = time.monotonic()
        # -P keeps the current folder off the path, where a user's files could stand in for a library's.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *self.command],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            pass_fds=self.pass_fds,
            start_new_session=True,
        )
        if output:
            output.close()

    @property
    def has_ended(self) -> bool:
        return self.process.poll() is not None


def stop(children: Sequence[Child]) -> None:
    """Ask them all, and kill what is left of each group."""
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        child.process.terminate()
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.process.wait(max(deadline - time.monotonic(), 0))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.process.pid, signal.SIGKILL)
        child.process.wait()
        assert child.process.stdin is not None
        child.process.stdin.close()


def _end_with_parent() -> None:
    os.read(0, 1)  # nothing is ever written, so this returns when the parent's end closes
    os.killpg(0, signal.SIGTERM)
    time.sleep(STOP_SECONDS)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    del sys.argv[0]
    try:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    except Refusal as refusal:
        print(f"Error: {refusal}", file=sys.stderr)
        sys.exit(os.EX_TEMPFAIL if isinstance(refusal, Unavailable) else os.EX_CONFIG)
