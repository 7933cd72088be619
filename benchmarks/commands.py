"""Whole commands, from start to exit."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from timing import LONGCURVE, REFERENCE, SAMPLE, whole_process

EIOPA = [SAMPLE / "eiopa-quotes.csv", SAMPLE / "eiopa-adjustments.csv", SAMPLE / "macro.csv"]


def measure():
    """(work, our seconds, peer, its seconds); the last two are None where there is no peer."""
    with tempfile.TemporaryDirectory() as folder:
        return [
            *_one_month(Path(folder)),
            *_history(Path(folder)),
            *_growth(Path(folder)),
            _release(Path(folder)),
        ]


def _agrees(curves, published):
    """`compare` exits with 1, and so this raises, if any rate is off by more than a tie."""
    whole_process([LONGCURVE, "compare", curves, published, "--tolerance-bp", "0.1"])


def _one_month(folder):
    ours = [LONGCURVE, "curve", *EIOPA, "--series", "eiopa", "--month", "2026-06"]
    theirs = [sys.executable, "-c", "import numpy, scipy, pandas"]
    whole_process(ours, folder / "june.csv")
    _agrees(folder / "june.csv", SAMPLE / "eiopa-published.csv")
    commands = [ours, [*ours, "--curve", "EUR"], theirs]
    rounds = [[whole_process(command)[0] for command in commands] for _ in range(10)]
    every, euro, importing = (min(times) for times in zip(*rounds, strict=True))
    peer = "importing NumPy, SciPy and pandas"
    return [
        ("`curve`, one month, 19 currencies", every, peer, importing),
        ("`curve`, one month, the euro", euro, peer, importing),
    ]


def _history(folder):
    if not REFERENCE.exists():
        print("Skipped the 94 months: ../shared/reference is not there.", file=sys.stderr)
        return []
    files = [
        REFERENCE / "eiopa" / "quotes.csv",
        REFERENCE / "eiopa" / "adjustments.csv",
        SAMPLE / "macro.csv",
    ]
    seconds, peak_mb = whole_process([LONGCURVE, "curve", *files, "--series", "eiopa"], folder / "all.csv")
    with (folder / "all.csv").open() as every, (folder / "published.csv").open("w") as published:
        published.writelines(line for line in every if "shock" not in line)
    _agrees(folder / "published.csv", REFERENCE / "eiopa" / "published.csv.gz")
    return [(f"`curve`, 94 months, every variant ({peak_mb:.0f} MB)", seconds, None, None)]


def _with_home(home):
    others = {name: value for name, value in os.environ.items() if not name.startswith("LONGCURVE_")}
    return {**others, "LONGCURVE_HOME": str(home)}


def _growth(folder):
    """The reference history once, ten times and thirty times, each copy under a source of its own."""
    if not REFERENCE.exists():
        return
    header, *lines = (REFERENCE / "eiopa" / "quotes.csv").read_text().splitlines()
    for copies in (1, 10, 30):
        with (folder / "history.csv").open("w") as file:
            file.write(f"{header},source\n")
            file.writelines(f"{line},copy{copy}\n" for copy in range(copies) for line in lines)
        command = [LONGCURVE, "ingest", folder / "history.csv", "--by", "preparer"]
        seconds, peak_mb = whole_process(command, folder / "said.csv", _with_home(folder / f"home{copies}"))
        assert f",{copies * len(lines)}," in (folder / "said.csv").read_text()
        yield f"`ingest`, {copies * len(lines):,} real quotes ({peak_mb:.0f} MB)", seconds, None, None


def _release(folder):
    build = _june(folder / "home")
    seconds, peak_mb = min(build() for _ in range(5))
    return f"`build`, 19 currencies, with PDF and workbook ({peak_mb:.0f} MB)", seconds, None, None


def _june(home):
    """Publishes May, and gives a function that times June's build on a fresh copy of that store."""
    may = _with_home(home)
    whole_process([LONGCURVE, "ingest", *EIOPA, "--by", "preparer"], env=may)
    whole_process([LONGCURVE, "build", "eiopa", "2026-05", "--by", "preparer"], env=may)
    whole_process(
        [LONGCURVE, "approve", "eiopa", "2026-05", "--by", "supervisor", "--note", "Benchmark"], env=may
    )

    def build():
        copy = shutil.copytree(home, tempfile.mkdtemp(dir=home.parent), dirs_exist_ok=True)
        command = [LONGCURVE, "build", "eiopa", "2026-06", "--by", "preparer"]
        measured = whole_process(command, env=_with_home(copy))
        _agrees(next(Path(copy).glob("drafts/eiopa/2026-06/*/curves.csv")), SAMPLE / "eiopa-published.csv")
        return measured

    return build
