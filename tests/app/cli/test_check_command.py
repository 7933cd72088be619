"""`longcurve check`, and the warnings of `curve`."""

import re

from support import SAMPLE, rows_of, run

QUOTES, ADJUSTMENTS = SAMPLE / "eiopa-quotes.csv", SAMPLE / "eiopa-adjustments.csv"
EURO = ("--series", "eiopa", "--curve", "EUR")


def swapped(tmp_path):
    (tmp_path / "quotes.csv").write_text(QUOTES.read_text().replace("20Y,3.1495", "20Y,3.4195"))
    return tmp_path / "quotes.csv"


def test_it_prints_what_did_not_pass_or_everything(tmp_path):
    header = "date,curve,check,severity,tenor,measured,limit,message\n"
    assert run("check", QUOTES, ADJUSTMENTS, *EURO).stdout == header
    rows = rows_of(run("check", swapped(tmp_path), ADJUSTMENTS, *EURO, "--all").stdout)
    [row] = [row for row in rows if row["severity"] != "passed"]
    assert list(row.values())[:5] == ["2026-06-30", "EUR", "suspect-quote", "warning", "20Y"]
    assert "3.4" not in row["message"]
    may, june = ({row["check"] for row in rows if row["date"] == day} for day in ("2026-05-31", "2026-06-30"))
    assert june - may == {
        "unchanged-quotes",
        "shifted-curve",
        "cra-move",
        "va-curves",
        "va-move",
        "monthly-move",
        "ufr-change",
        "rule-change",
    }
    assert not list(tmp_path.glob("home/*"))


def test_what_would_block_a_build_exits_1_and_the_quotes_are_still_checked(tmp_path):
    result = run("check", swapped(tmp_path), *EURO, expect=1)
    assert [(row["check"], row["severity"], row["tenor"]) for row in rows_of(result.stdout)] == [
        ("inputs", "blocking", ""),
        ("suspect-quote", "warning", "20Y"),
    ]
    assert "Did not check 2026-05" in result.stderr


def test_curve_says_which_quotes_a_method_drops(tmp_path):
    quotes = {"3M": 2.0, "6M": 2.1, "1Y": 2.2, "5Y": 2.5, "10Y": 2.7}
    lines = [f"2026-06-30,EUR,swap,{tenor},{rate_pct}" for tenor, rate_pct in quotes.items()]
    (tmp_path / "swaps.csv").write_text("\n".join(["date,currency,instrument,tenor,rate_pct", *lines]))
    command = ("curve", tmp_path / "swaps.csv", "--method", "constant-forward", "--set", "forward_from=5")
    assert "Left out 3M, 6M: shorter than one coupon period" in run(*command).stderr
    assert "Left out" not in run(*command, "--set", "frequency=4").stderr


def test_currencies_that_the_files_do_not_hold_only_warn(tmp_path):
    for path in (QUOTES, ADJUSTMENTS):
        lines = [line for line in path.read_text().splitlines() if re.search("^date|EUR|05-..,GBP", line)]
        (tmp_path / path.name).write_text("\n".join(lines))
    command = ("check", tmp_path / QUOTES.name, tmp_path / ADJUSTMENTS.name, "--series", "eiopa")
    may = run(*command, "--month", "2026-05")
    assert not rows_of(may.stdout)
    assert re.search("Left out AUD, .*DKK, HKD", may.stderr)
    # Sterling was there in May, so June's file has lost it.
    assert [row["curve"] for row in rows_of(run(*command, expect=1).stdout)] == ["GBP"]
    run(*command, "--curve", "USD", "--month", "2026-06", expect=1)


def test_parameters_come_with_the_warning_of_an_implausible_long_end():
    fit = ("--method", "svensson", "--month", "2021-02", "--set", "last_liquid_point=20", "--parameters")
    assert "implausibly low" in run("curve", SAMPLE / "committee-quotes.csv", *fit).stderr


def test_parameters_are_given_with_a_warning_where_no_long_rate_is_usable():
    fit = ("curve", QUOTES, "--method", "smith-wilson", "--month", "2026-06", "--curve", "EUR")
    assert "prints as zero" in run(*fit, "--set", "ufr_pct=33", expect=1).stderr
    result = run(*fit, "--set", "ufr_pct=33", "--parameters")
    assert "prints as zero" in result.stderr
    assert "EUR,base,ufr_pct,33" in result.stdout
