"""What the tests share."""

import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLE = ROOT / "app" / "sample"
LONGCURVE = str(Path(sys.executable).with_name("longcurve"))


def reference(name):
    """A file of the reference data, which is not ours to ship. Without it the test skips, or in CI fails."""
    path = ROOT.parent / "shared" / "reference" / name
    if not path.exists():
        unavailable(f"../shared/reference/{name}")
    return path


def unavailable(what):
    """Skip for want of a server, a browser or the reference data; in CI that is a failure."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is required in CI")
    pytest.skip(f"{what} is not available")


def run(*arguments, expect=0, env=None, **options):
    """Run the command as a user would. Where nothing depends on a fresh start, the imports are spared."""
    if not (env or options or arguments[0] in ("demo", "serve", "backfill")):
        from support.processes import longcurve

        return longcurve(*arguments, expect=expect)
    result = subprocess.run(
        [LONGCURVE, *map(str, arguments)],
        capture_output=True,
        text=True,
        env={**os.environ, **(env or {})},
        timeout=600,
        **options,
    )
    assert "Traceback" not in result.stderr, result.stderr
    assert result.returncode == expect, result.stderr
    return result


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))
