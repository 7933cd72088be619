"""Run the benchmarks: all of them, or those named. Each checks its answers before it takes a time."""

import importlib
import os
import platform
import sys

# Those that measure memory go first.
BENCHMARKS = ["commands", "ingest", "curves", "bond_fits", "web", "slips"]


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def main():
    # Matrices this small only lose by threads. The peers get the same setting.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores", flush=True)
    for name in sys.argv[1:] or BENCHMARKS:
        for work, ours, peer, theirs in importlib.import_module(name).measure() or []:
            beside = ""
            if peer:
                ratio = (
                    f"{theirs / ours:.1f} times faster"
                    if ours < theirs
                    else f"{ours / theirs:.2f} times as long"
                )
                beside = f"; {peer}: {duration(theirs)}; {ratio}"
            print(f"{work}: {duration(ours)}{beside}", flush=True)


if __name__ == "__main__":
    main()
