"""A million quotes stored by `longcurve ingest`, and by pandas reading the file and bulk-inserting it.

Both are whole processes that start with no database. The times are processor seconds, the best of three.
"""

import datetime as dt
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import NamedTuple

LONGCURVE = Path(sys.executable).with_name("longcurve")
CURRENCIES = "EUR USD GBP CHF JPY SEK NOK DKK PLN CZK HUF CAD AUD NZD SGD HKD KRW MXN ZAR CNY"
DAYS, TENORS, QUOTES = 2500, 20, 1_000_000
ROUNDS = 3
PANDAS = """
import sqlite3, sys, pandas
connection = sqlite3.connect(sys.argv[2])
pandas.read_csv(sys.argv[1]).to_sql("quotes", connection, index=False)
connection.close()
"""


class Cost(NamedTuple):
    seconds: float
    peak_mb: int


def measure() -> list[tuple[str, float, str, float]]:
    """(work, our seconds, peer, its seconds). It prints our peak memory."""
    with tempfile.TemporaryDirectory(prefix="longcurve-bench-") as name:
        folder = Path(name)
        quotes, home, theirs_db = folder / "quotes.csv", folder / "home", folder / "pandas.db"
        _write_quotes(quotes, seed=1)
        ours, theirs = [], []
        for _ in range(ROUNDS):
            shutil.rmtree(home, ignore_errors=True)
            theirs_db.unlink(missing_ok=True)
            ours.append(_run(home, LONGCURVE, "ingest", quotes, "--by", "benchmark"))
            theirs.append(_run(home, sys.executable, "-c", PANDAS, quotes, theirs_db))
            _require_rows(home / "longcurve.db", QUOTES)
            _require_rows(theirs_db, QUOTES)

        _write_quotes(quotes, seed=2)
        costs = {
            "a million quotes": min(ours),
            "a second million, superseding the first": _run(
                home, LONGCURVE, "ingest", quotes, "--by", "benchmark"
            ),
            "verify, with both": _run(home, LONGCURVE, "verify"),
        }
        _require_rows(home / "longcurve.db", 2 * QUOTES)
    for work, cost in costs.items():
        print(f"{work}: {cost.seconds:.1f} s, peak memory {cost.peak_mb} MB")
    return [
        ("Ingesting a million quotes", min(ours).seconds, f"pandas {version('pandas')}", min(theirs).seconds)
    ]


def _write_quotes(path: Path, seed: int) -> None:
    rates = random.Random(seed)
    days = [dt.date(2015, 1, 1) + dt.timedelta(days) for days in range(DAYS)]
    with path.open("w") as file:
        file.write("date,currency,instrument,tenor,rate_pct\n")
        for day, currency, tenor in product(days, CURRENCIES.split(), range(1, TENORS + 1)):
            file.write(f"{day},{currency},swap,{tenor}Y,{rates.uniform(1, 5):.4f}\n")


def _run(home: Path, *command: str | Path) -> Cost:
    settings = {name: value for name, value in os.environ.items() if not name.startswith("LONGCURVE_")}
    settings |= {"LONGCURVE_HOME": str(home), "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(
        command, env=settings, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        messages = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise AssertionError(f"{command[:2]} failed: {messages}")
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit_bytes // 1_000_000)


def _require_rows(database: Path, expected: int) -> None:
    with closing(sqlite3.connect(database)) as connection:
        [found] = connection.execute("SELECT count(*) FROM quotes").fetchone()
    if found != expected:
        raise AssertionError(f"{database.name} has {found:,} quotes, not {expected:,}.")


if __name__ == "__main__":
    for work, ours, peer, theirs in measure():
        print(f"{work}: {ours:.1f} s; {peer}: {theirs:.1f} s; {ours / theirs:.1f} times as long")
