"""The manual's examples work, and its links lead somewhere."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from support import LONGCURVE, ROOT
from support.dossiers import book

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def test_the_example_rule_books_load(tmp_path):
    examples = blocks(ROOT / "docs" / "rule-books.md", "toml")
    assert len(examples) == 4
    for example in examples:
        (tmp_path / "example.toml").write_text(example)
        assert book(tmp_path / "example.toml").layers


@pytest.mark.slow
def test_the_tutorial_runs():
    script = "".join(blocks(ROOT / "docs" / "tutorial.md", "sh"))
    environment = {**os.environ, "PATH": f"{Path(LONGCURVE).parent}{os.pathsep}{os.environ['PATH']}"}
    result = subprocess.run(["sh", "-ec", script], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "eiopa,2026-06,1,superseded\neiopa,2026-06,2,published" in result.stdout


def test_the_readmes_python_runs():
    _, example = blocks(ROOT / "README.md", "python")  # the first needs the demo, whose test runs it
    names = {}
    exec(example, names)
    assert names["curve"].spot(1) == pytest.approx(0.0259)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_name_only_files_that_the_checkout_has(page):
    examples = "".join(blocks(page, r"\w*"))
    assert "shared/" not in examples
    assert [
        path for path in re.findall(r"\b(?:app|tests)/[\w/-]+\.\w+", examples) if not (ROOT / path).exists()
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
