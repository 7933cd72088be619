"""How the benchmarks take their times."""

import os
import subprocess
import sys
import time
import timeit
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLE = ROOT / "app" / "sample"
REFERENCE = ROOT.parent / "shared" / "reference"
LONGCURVE = Path(sys.executable).with_name("longcurve")


def best_of_both(ours, theirs, rounds=30):
    """Each one's best time for a call, taken in turns so that both meet the same machine."""
    times = [(timeit.timeit(ours, number=10) / 10, timeit.timeit(theirs, number=1)) for _ in range(rounds)]
    return tuple(min(own) for own in zip(*times, strict=True))


def whole_process(command, output=os.devnull, env=None):
    """Seconds from start to exit, and the peak memory in MB."""
    with Path(output).open("wb") as file:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL, env=env)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{command} ended with {process.returncode}")
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
