import re
import shlex

import pytest

from support import ROOT, SAMPLE, rows_of, run
from support.releases import supply
from support.spreads import differing_cells, published_cells


def stored(home):
    return {
        path: path.read_bytes()
        for name in ("public", "drafts", "studies")
        for path in (home / name).rglob("*.*")
    }


def test_the_demo_publishes_matches_eiopa_and_leaves_a_draft_to_approve(tmp_path):
    home = tmp_path / "home"
    first = run("demo")
    assert [(row["series"], row["month"], row["status"]) for row in rows_of(first.stdout)] == [
        ("eiopa", "2026-05", "published"),
        ("eiopa", "2026-06", "published"),
        ("committee", "2022-03", "published"),
        ("dnb", "2026-09", "published"),
        ("ltr", "2025-09", "published"),
        ("dnb", "2026-10", "in_review"),
    ]
    ltr = [row for row in rows_of(run("releases").stdout) if row["series"] == "ltr"]
    assert [row["month"] for row in ltr] == [*(f"{year}-12" for year in range(2015, 2025)), "2025-09"]
    assert {row["status"] for row in ltr} == {"published"}
    assert "Matched 5,400 of 5,400" in first.stderr
    assert '"approved_by": "demo-supervisor"' in (home / "public/eiopa/2026-06/r1/manifest.json").read_text()
    spreads = published_cells((SAMPLE / "eiopa-published-spreads.csv").read_text().splitlines())
    assert differing_cells(spreads, (home / "public/eiopa/2026-06/r1/spreads.csv").read_text()) == []
    assert (home / "studies/euro-methods.pdf").read_bytes().startswith(b"%PDF")

    impact = rows_of((home / "public/eiopa/rules/r1/impact.csv").read_text())
    assert any(float(row["change_bp"]) for row in impact if row["curve"] == "EUR")  # under the 2027 method
    assert '"edition": 1' in (home / "public/eiopa/2026-06/r1/manifest.json").read_text()

    announced = [(row["year"], row["status"]) for row in rows_of(run("ufr", "announcements").stdout)]
    assert announced == [("2026", "published"), ("2027", "in_review")]
    assert "derived, and is not EIOPA's" in run("ufr", "announce", "eiopa", "2027").stderr

    example = re.search(r"```python\n(.*?)\n```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    *lines, last = example.replace("longcurve-data", str(home)).splitlines()
    exec("\n".join(lines), names := {})
    assert eval(last, names) == pytest.approx(2713.4, abs=0.05)

    before = stored(home), run("verify").stdout
    assert run("demo").stdout == first.stdout
    assert (stored(home), run("verify").stdout) == before

    [add_user] = [shlex.split(line) for line in first.stderr.splitlines() if " user add " in line]
    run(*add_user[add_user.index("user") :], "--password-stdin", input="a password for tests")
    assert "http://127.0.0.1:8000/review" in first.stderr
    assert "WARNING" not in first.stderr

    words = shlex.split(first.stderr.splitlines()[-1])
    assert rows_of(run(*words[words.index("approve") :]).stdout)[0]["status"] == "published"
    assert "demo store" in run("ingest", SAMPLE / "macro.csv").stderr


def test_the_demo_leaves_a_real_store_alone(local_store):
    supply(local_store)
    assert "not empty" in run("demo", expect=1).stderr
    assert not local_store.is_demo


def test_without_pango_curves_still_work_and_a_report_says_what_to_install(local_store, tmp_path):
    # WeasyPrint raises this on import when the system's libraries are missing.
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango-1.0-0')")
    without = {"PYTHONPATH": str(tmp_path)}
    assert run("curve", SAMPLE / "dnb-quotes.csv", "--series", "dnb", env=without).stdout
    run("ingest", SAMPLE / "dnb-quotes.csv", env=without)
    assert "apt-get install libpango" in run("build", "dnb", "2026-09", expect=1, env=without).stderr
