import pytest
from pypdf import PdfReader

from support import SAMPLE, rows_of, run

QUOTES = SAMPLE / "committee-quotes.csv"


def test_the_side_by_side_study_takes_its_ufr_from_macro_data_and_writes_a_report(tmp_path):
    report = tmp_path / "methods.pdf"
    files = (SAMPLE / "eiopa-quotes.csv", SAMPLE / "macro.csv")
    result = run(
        *("study", "methods", *files, "--month", "2026-06", "--set", "currency=EUR", "--report", report),
        env={"LONGCURVE_PUBLISHER": "Test authority"},
    )
    assert {row["method"]: row["ufr_pct"] for row in rows_of(result.stdout)}["smith-wilson"] == "3.3"
    assert {row["method"]: row["ufr_pct"] for row in rows_of(result.stdout)}["eiopa-2027"] == "3.3"
    assert "Skipped committee" in result.stderr
    assert "Skipped vasicek, fong-vasicek" in result.stderr
    text = " ".join(page.extract_text() for page in PdfReader(report).pages)
    assert "Test authority" in text
    assert "one-year forward rates" in text


@pytest.mark.parametrize(
    ("study", "window", "columns"),
    [
        ("endogenous-ufr", "from=2021-12", "date,method,alpha,ufr_continuous_pct"),
        ("vasicek", "until=2020-12", "parameter,estimate,standard_error"),
    ],
)
def test_each_prints_its_columns(study, window, columns):
    assert run("study", study, QUOTES, "--set", window).stdout.splitlines()[0] == columns


def test_the_canadian_study_has_no_ufr_for_another_currency():
    command = ("study", "canadian-ufr", QUOTES, "--set", "from=2022-03")
    assert "no UFR for EUR in 2022-03" in run(*command, expect=1).stderr
    rows = rows_of(run(*command, "--set", "ufr_pct=3").stdout)
    assert [(row["extension"], row["ufr_pct"]) for row in rows[:2]] == [("extended", ""), ("ufr", "3")]


def test_a_report_cannot_overwrite_data(tmp_path):
    quotes = tmp_path / "quotes.csv"
    quotes.write_text("precious")
    assert ".pdf" in run("study", "vasicek", QUOTES, "--report", quotes, expect=1).stderr
    assert quotes.read_text() == "precious"


def test_vasicek_runs_on_given_parameters_but_not_on_some_of_them():
    command = ("curve", QUOTES, "--method", "vasicek", "--month", "2012-03", "--set", "kappa=0.01")
    assert "sigma2, lambda" in run(*command, expect=1).stderr
    result = run(*command, "--set", "sigma2=4e-5", "--set", "lambda=0.0016", "--parameters")
    found = {row["parameter"]: float(row["value"]) for row in rows_of(result.stdout)}
    assert found["long_run_continuous_pct"] == pytest.approx(-4)
