"""What stores nothing needs nothing of POSIX, and the rest says what it needs. Windows is simulated."""

import json
import os
import subprocess
import sys
import tarfile

import pytest

from longcurve.app.cli.main import GROUPS
from support import ROOT, SAMPLE
from support.saving import xlsx

pytestmark = pytest.mark.slow

WINDOWS = {"PYTHONPATH": str(ROOT / "tests" / "support" / "windows"), "PYTHONWARNDEFAULTENCODING": "1"}
EIOPA = f"{SAMPLE}/eiopa-quotes.csv {SAMPLE}/eiopa-adjustments.csv --series eiopa --month 2026-06 --curve EUR"
RELEASE = "kept/public/euro/2026-06/r1"
EXAMPLES = [
    f"curve {EIOPA}",
    "curve quotes.xlsx --method nelson-siegel",
    f"check {EIOPA} --all",
    "series own.toml --month 2026-09",
    f"ufr step {SAMPLE}/macro.csv --area EUR --start 2017=4.20",
    f"value pensions.csv --curves {RELEASE}/curves.csv",
    f"va pensions.csv pensions.csv --curves {RELEASE}/curves.csv --curve EUR --spread-bp 100",
    f"compare {RELEASE}/curves.csv curves.xlsx",
    f"study endogenous-ufr {SAMPLE}/dnb-quotes.csv",
    f"verify {RELEASE}",
]
# One process runs them all, since starting takes longer than they do.
RUN_EACH = """
import json, sys
from longcurve.app.cli.main import main
codes = []
for line in json.load(sys.stdin):
    sys.argv = ["longcurve", *line.split()]
    try:
        main()
    except SystemExit as end:
        codes.append(end.code or 0)
print("\\n" + json.dumps(codes))
"""
FROM_PYTHON = f"""
import importlib, pkgutil, re, pandas
import longcurve as lc, longcurve.core
for module in pkgutil.walk_packages(lc.__path__, "longcurve."):
    if re.match(r"longcurve.(core|infra|app.python|flows.steps)(?!.*migrations)", module.name):
        importlib.import_module(module.name)
for package in (lc, lc.core):
    [getattr(package, name) for name in package.__all__]
pensions = pandas.Series(100, index=range(1, 61))
files = "{SAMPLE}/eiopa-quotes.csv", "{SAMPLE}/eiopa-adjustments.csv"
month = lc.build_curves("eiopa", "2026-06", *files, curve="EUR")
site = lc.connect("kept/public")
curves = [month.curve("EUR"), site.curve("euro", "2026-06", "EUR")]
curves.append(lc.read_curve("curves.xlsx", "EUR"))
print(len(site.releases()), len(month.sensitivities(pensions, "EUR")))
print(*(round(lc.value(pensions, curve).present_value) for curve in curves))
"""


@pytest.fixture
def on_windows(tmp_path):
    with tarfile.open(ROOT / "tests" / "fixtures" / "store-0001.tar.xz") as packed:
        packed.extractall(tmp_path / "kept", filter="data")
    for name, path in (("quotes", SAMPLE / "dnb-quotes.csv"), ("curves", tmp_path / RELEASE / "curves.csv")):
        rows = [line.split(",") for line in path.read_text().splitlines()]
        (tmp_path / f"{name}.xlsx").write_bytes(xlsx({name: rows}))
    (tmp_path / "pensions.csv").write_text("time,amount\n10,100\n30,100\n")
    (tmp_path / "own.toml").write_text('extends = "dnb"\ntitle = "Één"\n', encoding="utf-8")

    def python(program, given=""):
        options = {"cwd": tmp_path, "env": os.environ | WINDOWS, "capture_output": True, "text": True}
        return subprocess.run([sys.executable, "-c", program], input=given, **options)

    return python


def exit_codes(on_windows, lines):
    result = on_windows(RUN_EACH, json.dumps(lines))
    assert result.returncode == 0, result.stderr
    return dict(zip(lines, json.loads(result.stdout.splitlines()[-1]), strict=True)), result.stderr


@pytest.mark.parametrize(
    "program",
    [
        "import fcntl",
        "import os; os.killpg",
        "import sys; assert sys.platform != 'win32'",
        "__name__ = 'longcurve'; open('own.toml')",
    ],
)
def test_the_simulation_bites(on_windows, program):
    assert "Traceback" in on_windows(program).stderr


def test_every_command_that_stores_nothing_works(on_windows, tmp_path):
    commands = GROUPS["Work on files, storing nothing"]
    lines = ["--help", "--version", *(f"{name} --help" for name in commands), *EXAMPLES]
    # A command that has no example yet must at least get as far as refusing this.
    others = [
        f"{name} quotes.xlsx --month 2026-09"
        for name in commands
        if not any(line.startswith(f"{name} ") for line in EXAMPLES)
    ]
    codes, errors = exit_codes(on_windows, lines + others)
    assert [line for line in lines if codes[line]] == [], errors
    assert not (tmp_path / "home").exists()


def test_the_python_api_works(on_windows):
    result = on_windows(FROM_PYTHON)
    assert result.stdout.split() == ["3", "17", "2713", "2713", "2713"], result.stderr


def test_the_rest_works_or_says_what_it_needs(on_windows):
    working = [f"ingest {SAMPLE}/dnb-quotes.csv --by preparer", "inputs", "releases", "key show", "verify"]
    refused = ["serve --port 0", "backfill dnb --from 2026-09 --until 2026-10 --by preparer"]
    codes, errors = exit_codes(on_windows, working + refused)
    assert codes == dict.fromkeys(working, 0) | dict.fromkeys(refused, 1), errors
    assert errors.count("needs Linux or macOS") == 2
