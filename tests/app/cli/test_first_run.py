"""What a newcomer meets first."""

import importlib.metadata
import io
import os
import re

import pypdf
import pytest

from longcurve.app.cli.main import COMMANDS, GROUPS
from support import SAMPLE, run

# Hides the library from WeasyPrint, and has some other library grumble as Python ends.
BARE_MACHINE = """
import atexit, logging, cffi

opened = cffi.FFI.dlopen

def dlopen(self, name, *flags):
    if "subset" in name:
        open(__file__ + ".hidden", "w").close()
        raise OSError(name)
    return opened(self, name, *flags)

cffi.FFI.dlopen = dlopen
atexit.register(logging.getLogger("some.library").warning, "nothing a user can act on")
"""


def built_report(home, env):
    env = {"LONGCURVE_HOME": str(home), **env}
    run("ingest", SAMPLE / "dnb-quotes.csv", env=env)
    said = run("build", "dnb", "2026-09", env=env).stderr
    [report] = home.rglob("report.pdf")
    return said.replace(str(home), ""), report.read_bytes()


def pages_and_fonts(report):
    pages = pypdf.PdfReader(io.BytesIO(report)).pages
    fonts = {
        font.get_object()["/BaseFont"].partition("+")[2]
        for page in pages
        for font in page["/Resources"]["/Font"].values()
    }
    return [page.extract_text() for page in pages], fonts


@pytest.mark.slow
def test_a_machine_without_fonts_or_harfbuzz_subset_sets_the_same_report_and_says_no_more(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(BARE_MACHINE)
    (tmp_path / "fonts.conf").write_text(f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>")
    bare = {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")]).rstrip(os.pathsep),
        "FONTCONFIG_FILE": str(tmp_path / "fonts.conf"),
        "MPLCONFIGDIR": str(tmp_path / "matplotlib"),
        "MPL_IGNORE_SYSTEM_FONTS": "1",
    }
    usual_words, usual = built_report(tmp_path / "usual", {})
    words, report = built_report(tmp_path / "bare", bare)
    assert (tmp_path / "sitecustomize.py.hidden").exists()

    digest = re.compile(r"\b[0-9a-f]{12,}\b")
    assert digest.sub("", words) == digest.sub("", usual_words)
    assert "font" not in words.lower()
    pages, fonts = pages_and_fonts(report)
    assert (pages, fonts) == pages_and_fonts(usual)
    assert all(font.startswith("Longcurve") for font in fonts), fonts
    assert built_report(tmp_path / "bare again", bare)[1] == report


def test_the_version():
    assert run("--version").stdout == f"longcurve {importlib.metadata.version('longcurve')}\n"


def test_help_lists_every_command_under_its_group():
    _, *panels = re.split("|".join(GROUPS), run("--help").stdout)
    listed = [set(re.findall(r"^\W (\w+)  ", panel, re.MULTILINE)) for panel in panels]
    assert listed == [set(commands) for commands in GROUPS.values()]
    assert sum(map(len, listed)) == len(COMMANDS)


@pytest.mark.parametrize(
    ("line", "offered"), [("longcurve app", "approve"), ("longcurve curve --ser", "--series")]
)
def test_a_shell_completes_commands_and_options(line, offered):
    asking = {"_LONGCURVE_COMPLETE": "complete_bash", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    assert run(env=asking).stdout.split() == [offered]
