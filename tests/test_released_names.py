"""A program written against a release keeps working: every path, name and argument is still there."""

import importlib
import inspect
import subprocess
import sys
import warnings

import pytest

from longcurve._moved import MOVED
from support import ROOT

# A line per module: its path, and then each public name, with a function's arguments.
RELEASED = [
    line.split()
    for path in (ROOT / "tests" / "fixtures").glob("names-*.txt")
    for line in path.read_text().splitlines()
]


def imported(path):
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return importlib.import_module(f"longcurve.{path}")


def still_there(module, entry):
    dotted, called, arguments = entry.removesuffix(")").partition("(")
    owner, _, name = dotted.rpartition(".")
    holder = getattr(module, owner, None) if owner else module
    if not called:
        fields = [field for kind in getattr(holder, "__mro__", ()) for field in inspect.get_annotations(kind)]
        return name in fields or hasattr(holder, name)
    if not hasattr(holder, name):
        return False
    positional, _, by_name = ([*filter(None, part.split(","))] for part in arguments.partition("*"))
    now = {
        key: each
        for key, each in inspect.signature(getattr(holder, name)).parameters.items()
        if key != "self"
    }
    required = {
        key
        for key, each in now.items()
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    }
    return list(now)[: len(positional)] == positional and required <= {*positional, *by_name} <= set(now)


@pytest.mark.filterwarnings("ignore:longcurve.* has moved")
def test_every_released_name_is_still_there():
    assert len(RELEASED) > 200
    modules = [(path, imported(path), entries) for path, *entries in RELEASED]
    assert [
        (path, entry)
        for path, module, entries in modules
        for entry in entries
        if not still_there(module, entry)
    ] == []


@pytest.mark.parametrize(
    "entry", ["gone", "Month.gone", "Month.gone()", "Month.parse(other)", "Month.parse()"]
)
def test_a_lost_name_or_argument_would_be_seen(entry):
    assert not still_there(imported("core.months"), entry)


def test_an_old_path_gives_the_module_itself():
    for old, new in MOVED.items():
        assert imported(old) is imported(new)
        assert imported(new).__spec__.name in (f"longcurve.{new}", f"longcurve._released.{new}")


@pytest.mark.parametrize(
    "program",
    [
        "from longcurve.core.curves.smith_wilson import fit_smith_wilson",
        "import longcurve.core.curves.smith_wilson",
        "from longcurve.core.curves import smith_wilson",
        "import longcurve.core; longcurve.core.curves.smith_wilson.fit_smith_wilson",
    ],
)
def test_an_old_path_warns_at_the_line_that_uses_it(program):
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert result.stderr.startswith(
        "<string>:1: DeprecationWarning: longcurve.core.curves.smith_wilson has moved to "
        "longcurve.core.curves.wilson.smith_wilson."
    )
