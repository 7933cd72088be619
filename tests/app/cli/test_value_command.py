import pytest

from support import SAMPLE, rows_of, run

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
