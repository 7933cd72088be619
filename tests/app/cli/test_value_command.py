import pytest

from support import SAMPLE, rows_of, run
from support.saving import CASES

PUBLISHED = SAMPLE / "eiopa-published.csv"


@pytest.fixture
def curves(tmp_path):
    path = tmp_path / "curves.csv"
    rows = "".join(f"2026-06-30,EUR,base,{year},0.02\n" for year in range(1, 11))
    path.write_text("date,curve,variant,maturity,spot_rate\n" + rows)
    return path


def test_own_cash_flows(tmp_path, curves):
    liabilities = tmp_path / "fund.csv"
    liabilities.write_text("time,amount\n0,10\n2.5,100\n")
    result = run("value", liabilities, "--curves", curves, "--assets", "120")
    assert result.stdout.startswith("date,curve,variant,present_value,duration,flat_rate,funding_ratio\n")
    (row,) = rows_of(result.stdout)
    later = 100 * 1.02**-2.5
    expected = [10 + later, 2.5 * later / (10 + later), 0.02, 120 / (10 + later)]
    assert [float(figure) for figure in list(row.values())[3:]] == pytest.approx(expected)


def test_a_model_fund_on_eiopas_curves():
    base, va = rows_of(run("value", "young", "--curves", PUBLISHED, "--curve", "eur").stdout)
    assert (base["curve"], base["variant"], va["variant"], base["funding_ratio"]) == ("EUR", "base", "va", "")
    assert float(va["present_value"]) < float(base["present_value"])


def test_refusals(curves):
    assert (
        "beyond the curve's last maturity, 10" in run("value", "steady", "--curves", curves, expect=1).stderr
    )
    assert "steady or young" in run("value", "old", "--curves", curves, expect=1).stderr
    assert "It has: EUR" in run("value", "steady", "--curves", curves, "--curve", "USD", expect=1).stderr
    assert "not liabilities" in run("value", SAMPLE / "macro.csv", "--curves", curves, expect=1).stderr


@pytest.mark.parametrize(
    ("name", "options", "present_value", "note"),
    [
        ("by-member", [], 5740.41, "Columns not read: 'member'"),
        ("by-month", [], 2657.56, ""),
        ("by-month", ["--as", "columns=time:Month"], 2657.56, ""),
        ("several-amounts", ["--as", "columns=amount:Net cash flow"], 1052.41, "'Benefits'"),
        ("by-date", [], 1913.47, "Day count"),
        ("by-calendar-year", [], 1913.47, "the middle of its calendar year"),
        ("with-unit", [], 1913.47, "EUR m"),
    ],
)
def test_the_payments_that_users_brought(name, options, present_value, note):
    result = run("value", CASES / f"payments-{name}.csv", "--curves", CASES / "flat-curve.csv", *options)
    assert round(float(rows_of(result.stdout)[0]["present_value"]), 2) == present_value
    assert note in result.stderr


@pytest.mark.parametrize(
    ("name", "cause"), [("several-amounts", "could each be amount"), ("two-currencies", "GBP, USD")]
)
def test_the_payments_that_leave_a_doubt(name, cause):
    assert cause in run("value", CASES / f"payments-{name}.csv", "--curves", PUBLISHED, expect=1).stderr


def test_payments_go_on_the_curves_of_their_own_currency(tmp_path, curves):
    liabilities = tmp_path / "fund.csv"
    liabilities.write_text("As of,Year,Cash flow (GBP)\n2025-12-31,1,100\n")
    result = run("value", liabilities, "--curves", PUBLISHED)
    assert {row["curve"] for row in rows_of(result.stdout)} == {"GBP"}
    assert "count from 2025-12-31" in result.stderr
    assert "cannot be discounted on EUR" in run("value", liabilities, "--curves", curves, expect=1).stderr


def test_a_curve_of_two_columns():
    command = ["value", CASES / "payments-by-date.csv", "--curves", CASES / "two-column-curve.csv"]
    assert "--as date=2026-06-30 --as currency=EUR" in run(*command, expect=1).stderr
    (row,) = rows_of(run(*command, "--as", "date=2026-06-30", "--curve", "EUR").stdout)
    assert (row["curve"], round(float(row["present_value"]), 2)) == ("EUR", 1913.47)
