"""With this folder on PYTHONPATH, Python and its children lack what they would lack on Windows.

POSIX's modules are gone for everyone. The rest changes for Longcurve's own code alone, since libraries would
otherwise reach for Windows' own modules.
"""

import os
import signal
import socket
import subprocess
import sys
import time
import warnings
from types import ModuleType

_MODULES = "fcntl grp pty pwd readline resource syslog termios tty"
_LACKING = {
    os: "fork forkpty killpg setsid setpgid getpgid getuid geteuid getgid seteuid chown fchown fchmod uname "
    "sched_getaffinity register_at_fork statvfs sysconf mkfifo nice pread wait getloadavg WNOHANG EX_CONFIG "
    "EX_TEMPFAIL O_NONBLOCK O_NOFOLLOW O_DIRECTORY O_CLOEXEC",
    signal: "SIGHUP SIGKILL SIGALRM SIGCHLD SIGPIPE SIGQUIT SIGURG SIGUSR1 SIGXCPU alarm setitimer",
    socket: "AF_UNIX",
    time: "tzset clock_gettime",
    sys: "",
}
_DIFFERING = {(os, "name"): "nt", (sys, "platform"): "win32"}
_frame = sys._getframe


def _is_ours(frame):
    name = frame.f_globals.get("__name__", "")
    return name.startswith("longcurve") or (
        name == "__main__" and "site-packages" not in frame.f_code.co_filename
    )


class _OnWindows(ModuleType):
    """Every module that is imported later gets this class too, since Python takes it from `sys`."""

    def __getattribute__(self, name):
        if (name in _lacking.get(self, ()) or (self, name) in _DIFFERING) and _is_ours(_frame(1)):
            if (self, name) not in _DIFFERING:
                raise AttributeError(f"Windows has no {name}")
            return _DIFFERING[self, name]
        return super().__getattribute__(name)


class _Popen(subprocess.Popen):
    def __init__(self, *arguments, **options):
        if any(options.get(name) for name in ("preexec_fn", "pass_fds", "process_group", "user")):
            raise ValueError("not supported on Windows")
        super().__init__(*arguments, **options)


_lacking = {module: set(names.split()) for module, names in _LACKING.items()}
for _module in _lacking:
    _module.__class__ = _OnWindows
sys.modules.update(dict.fromkeys(_MODULES.split()))
subprocess.Popen = _Popen
# With PYTHONWARNDEFAULTENCODING: text that is opened without an encoding is not UTF-8 there.
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module="longcurve")
