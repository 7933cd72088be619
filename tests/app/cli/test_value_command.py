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
    assert result.stdout.startswith(
        "date,curve,variant,present_value,duration,flat_rate,funding_ratio,source\n"
    )
    (row,) = rows_of(result.stdout)
    later = 100 * 1.02**-2.5
    expected = [10 + later, 2.5 * later / (10 + later), 0.02, 120 / (10 + later)]
    assert [float(figure) for figure in list(row.values())[3:-1]] == pytest.approx(expected)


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


IN_JUNE = ["--as", "date=2026-06-30"]
THREE_PAYMENTS = ["value", CASES / "three-payments.csv", *IN_JUNE]


def present_values(result):
    return [round(float(row["present_value"]), 2) for row in rows_of(result.stdout)]


def test_each_of_the_curves_that_users_brought_is_valued_and_named():
    right = {
        "forwards-by-title": 2613.42,
        "forwards-by-heading": 2613.42,
        "discount-factors": 2577.58,
        "curve-by-duration": 2577.58,
        "countries-across": 2577.58,
    }
    paths = [str(CASES / f"{name}.csv") for name in right]
    result = run(*THREE_PAYMENTS, "--as", "currency=EUR", *(f"--curves={path}" for path in paths))
    assert present_values(result) == list(right.values())
    assert [row["source"] for row in rows_of(result.stdout)] == paths
    assert result.stderr.count(": Read as ") == len(right)
    sweden = run(*THREE_PAYMENTS, "--curves", CASES / "countries-across.csv", "--curve", "SEK")
    assert present_values(sweden) == [2640.66]


def test_par_swaps_are_no_curve():
    result = run(*THREE_PAYMENTS, "--as", "currency=EUR", "--curves", CASES / "swaps-as-curve.csv", expect=1)
    assert "longcurve curve" in result.stderr
    assert "--as" not in result.stderr


def test_two_columns_of_dates_and_amounts_are_payments():
    result = run("value", CASES / "payments-in-two-columns.csv", "--curves", CASES / "flat-curve.csv")
    assert present_values(result) == [1833.48]
    assert "Liability_Size as the amount" in result.stderr


def test_key_rates(curves):
    rows = rows_of(run(*THREE_PAYMENTS, "--curves", curves, "--key-rates", "--tenors", "2,6Y").stdout)

    def change(years, bp):
        return 1000 * ((1.02 + bp / 10_000) ** -years - 1.02**-years)

    assert [(row["tenor"], float(row["change_for_1_bp"])) for row in rows] == [
        ("2", pytest.approx(change(1, 1) + change(5, 0.25))),
        ("6", pytest.approx(change(5, 0.75) + change(10, 1))),
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        ["value", "young", "--curves", PUBLISHED, "--curve", "EUR", "--curve=USD"],
        ["curve", PUBLISHED, "--series", "eiopa", "--series", "pra"],
        ["user", "add", "ann", "--role", "preparer", "--role", "supervisor"],
    ],
)
def test_no_option_that_is_given_twice_is_dropped(arguments):
    assert "is given twice" in run(*arguments, expect=2).stderr
