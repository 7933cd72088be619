"""`curve`, `ufr` and `series`, as a user types them."""

import json
import re

import pytest

from support import SAMPLE, rows_of, run
from support.dossiers import EIOPA

DNB = SAMPLE / "dnb-quotes.csv"


def test_every_month_that_the_files_allow_in_the_published_layout(tmp_path):
    text = run("curve", *reversed(EIOPA), "--series", "eiopa").stdout
    assert text.startswith("date,curve,variant,maturity,spot_rate,forward_rate,discount_factor\n")
    line = r"2026-0(5-31|6-30),[A-Z]{3},[a-z_]+,\d+,-?0\.\d{5},-?0\.\d{8},[01]\.\d{12}"
    assert all(re.fullmatch(line, each) for each in text.splitlines()[1:])
    assert "-0.00000," not in text
    rows = rows_of(text)
    assert len(rows) == 2 * (17 * 6 + 2 * 3) * 150
    for row in rows[::37]:
        assert float(row["discount_factor"]) == pytest.approx(
            (1 + float(row["spot_rate"])) ** -int(row["maturity"]), abs=6e-13
        )
    assert not (tmp_path / "home").exists()


def test_forwards_come_from_the_unrounded_curve():
    rows = rows_of(run("curve", *EIOPA, "--series", "eiopa", "--month", "2026-06", "--curve", "EUR").stdout)
    forwards = [float(row["forward_rate"]) for row in rows if row["variant"] == "base"]
    assert forwards[59:] == pytest.approx([0.033] * 91, abs=1.1e-4)


def test_what_if():
    command = ["curve", *EIOPA, "--series", "eiopa", "--month", "2026-06", "--curve", "EUR", "--parameters"]

    def base(*more):
        rows = json.loads(run(*command, *more, "--format", "json").stdout)
        return {row["parameter"]: row["value"] for row in rows if row["variant"] == "base"}

    assert (base()["alpha"], base()["cra_bp"], base()["convergence_point"]) == (0.073103, 10, 60)
    changed = base("--set", "ufr_pct=2.5", "--set", "last_liquid_point=15")
    assert (changed["ufr_pct"], changed["last_liquid_point"], "qb_16" in changed) == (2.5, 15, False)
    assert base("--method-of", "2027-01")["first_smoothing_point"] == 20


def test_a_series_builds_what_it_has_quotes_for_and_warns_of_the_rest(tmp_path):
    quotes = tmp_path / "quotes.csv"
    quotes.write_text(
        "".join(line for line in EIOPA[0].read_text().splitlines(True) if re.search("date|06-30,EUR", line))
    )
    result = run("curve", quotes, EIOPA[1], "--series", "eiopa")
    assert {row["curve"] for row in rows_of(result.stdout)} == {"EUR", "DKK"}
    assert "Left out USD 2026-06" in result.stderr


def test_a_method_alone_is_unrounded_and_says_which_defaults_it_used():
    result = run("curve", DNB, "--method", "smith-wilson", "--month", "2026-09", "--set", "ufr_pct=3.3")
    rows = rows_of(result.stdout)
    assert [(row["variant"], int(row["maturity"])) for row in rows] == [
        ("base", year) for year in range(1, 151)
    ]
    assert len(rows[99]["spot_rate"]) > 12
    for default in ("cra_bp=0", "frequency=1", "last_liquid_point=50", "convergence_point=90"):
        assert default in result.stderr


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--method", "smith-wilson"], 1, "ufr_pct"),
        (["--method", "smith-wilson", "--set", "ufr=3"], 1, "Known keys: alpha, convergence_point"),
        (["--method", "smith-wilson", "--set", "ufr_pct=nan"], 1, "ufr_pct"),
        (["--method", "smith-wilson", "--set", "ufr_pct"], 2, "KEY=VALUE"),
        (["--method", "constant-forward", "--month", "2020-01"], 1, "only for 2026-09 to 2026-10"),
        (["--method", "spline"], 1, "smith-wilson"),
        (["--series", "committee"], 1, "moving average"),
        (["--series", "dnb", "--month", "2015-06"], 1, "2015-07 onwards"),
        (["--series", "dnb", "--month", "June"], 2, "2026-06"),
        (["--series", "dnb", "missing.csv"], 1, "missing.csv"),
        (["--series", "dnb", "--method", "svensson"], 2, "either"),
    ],
)
def test_refusals(arguments, code, message):
    result = run("curve", DNB, *arguments, expect=code)
    assert message in result.stderr
    assert result.stdout == ""


def test_two_files_that_disagree_are_refused(tmp_path):
    (tmp_path / "other.csv").write_text(
        "date,currency,instrument,tenor,rate_pct\n2026-09-30,EUR,swap,1Y,3.4\n"
    )
    assert "3.368" in run("curve", DNB, tmp_path / "other.csv", "--series", "dnb", expect=1).stderr


def test_it_starts_without_the_heavy_libraries():
    imports = run(
        "curve", *EIOPA, "--series", "eiopa", "--month", "2026-06", env={"PYTHONPROFILEIMPORTTIME": "1"}
    ).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"scipy", "pandas", "sqlalchemy", "prefect", "matplotlib", "weasyprint", "holidays"}


def test_ufr():
    rows = rows_of(
        run(
            "ufr", "step", SAMPLE / "macro.csv", "--area", "CHF", "--start", "2017=3.20", "--set", "cap_bp=20"
        ).stdout
    )
    assert list(rows[0]) == ["year", "benchmark_pct", "ufr_pct", "reason"]
    assert [(row["year"], float(row["ufr_pct"])) for row in (rows[0], rows[1], rows[-1])] == [
        ("2017", 3.2),
        ("2018", 3),
        ("2026", 2.2),
    ]
    assert (
        "nominal_gdp for FR"
        in run("ufr", "threshold", SAMPLE / "macro.csv", "--area", "FR", "--start", "1984=9", expect=1).stderr
    )


def test_output_is_utf8_in_any_locale(tmp_path):
    (tmp_path / "home" / "series").mkdir(parents=True)
    (tmp_path / "home" / "series" / "ours.toml").write_text('extends = "dnb"\ntitle = "Ünsere"', "utf-8")
    assert "Ünsere" in run("series", env={"PYTHONIOENCODING": "ascii"}, encoding="utf-8").stdout


def test_series(tmp_path):
    (tmp_path / "home" / "series").mkdir(parents=True)
    (tmp_path / "home" / "series" / "ours.toml").write_text('extends = "dnb"\ntitle = "=Ours"')
    assert {row["series"]: row["title"] for row in rows_of(run("series").stdout)}["ours"] == "'=Ours"
    rules = {row["curve"]: row for row in rows_of(run("series", "eiopa", "--month", "2020-06").stdout)}
    assert (len(rules), rules["EUR"]["tenors"], rules["DKK"]["announced_ufr_pct"]) == (33, "1-15 20", "3.75")


def test_a_method_says_that_it_leaves_the_adjustments_unread():
    files = (SAMPLE / "eiopa-quotes.csv", SAMPLE / "eiopa-adjustments.csv")
    assert "cra_bp=input" in run("curve", *files, "--method", "constant-forward", "--curve", "EUR").stderr


def test_ufr_takes_a_start_in_the_last_year_and_names_the_areas_that_it_has():
    last_year = run("ufr", "step", SAMPLE / "macro.csv", "--area", "EUR", "--start", "2026=3.30")
    assert last_year.stdout.splitlines()[1:] == ["2026,3.20,3.30,starting value"]
    slip = run("ufr", "step", SAMPLE / "macro.csv", "--area", "EURO", "--start", "2017=4.2", expect=1)
    assert "EUR, GBP" in slip.stderr


def test_an_empty_month_is_a_slip_and_not_every_month():
    run("curve", SAMPLE / "dnb-quotes.csv", "--series", "dnb", "--month", "", expect=2)
