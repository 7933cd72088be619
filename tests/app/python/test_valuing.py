"""`read_curve` and `value`, and the manual's page."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import longcurve as lc
from support import ROOT, SAMPLE, reference

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PUBLISHED = SAMPLE / "eiopa-published.csv"
YEARS = np.arange(1, 61)
TABLE = pd.DataFrame({"amount": 100.0, "time": YEARS})


@pytest.fixture(scope="module")
def euro():
    return lc.read_curve(PUBLISHED, "eur")


@pytest.mark.parametrize(
    "cash_flows",
    [
        TABLE,
        TABLE.set_index("time"),
        TABLE.set_index("time").amount,
        TABLE.rename(columns=str.title).assign(Member="A, B"),
        pd.concat([TABLE.assign(amount=50.0)] * 2),
        pd.Series(100, index=range(1, 61)),
        pd.Series(100, index=[f"{year}Y" for year in YEARS]),
        *(pd.Series(100, index=YEARS).rename_axis(name) for name in ("t", "year", "maturity", "tenor")),
        pd.Series(100, index=YEARS * 12).rename_axis("month"),
        dict.fromkeys(YEARS, 100),
        [lc.Payment(year, 100) for year in YEARS],
    ],
)
def test_sixty_payments_of_100(euro, cash_flows):
    assert lc.value(cash_flows, euro).present_value == pytest.approx(2713.4, abs=0.05)


def test_dates_count_from_the_curve_s(euro):
    by_date = pd.Series(100, index=pd.to_datetime([f"{2026 + year}-06-30" for year in YEARS]))
    assert lc.value(by_date, euro).present_value == pytest.approx(2713.4, abs=0.05)
    with pytest.raises(lc.Refusal, match="date"):
        lc.value(by_date, lc.Curve("flat", lambda times: times * 0.03, {}))


def test_a_table_s_column_is_read_by_its_index_with_a_warning_on_the_caller_s_line(euro):
    with pytest.warns(UserWarning, match="10 to 59, is read as years") as caught:
        lc.value(TABLE[10:].amount, euro)
    assert caught[0].filename == __file__


def test_a_plain_table_of_rates_takes_its_name_and_date_from_the_arguments(euro):
    rates = euro.to_frame()[["spot_rate"]]
    with pytest.raises(lc.Refusal, match="read_as="):
        lc.read_curve(rates)
    assert repr(lc.read_curve(rates, "EUR", month="2026-06")) == repr(euro)


def test_amounts_and_times_keep_all_their_digits(euro):
    times, amounts = np.array([1e-5, 1 / 12, 1.234, 100 / 3]), np.array([1e-7, 1.234, -1234.567, 1e12 / 3])
    for time, amount in zip(times, amounts, strict=True):
        worth = lc.value(pd.Series([amount], index=[time]), euro).present_value
        assert worth == pytest.approx(amount * euro.discount(time), rel=1e-13)


@pytest.mark.parametrize(
    "cash_flows",
    [
        TABLE.amount,
        TABLE.set_index("amount").time,
        (TABLE.time, TABLE.amount),
        TABLE.to_numpy(),
        TABLE.set_axis([0, 1], axis=1),
        TABLE.assign(amount=TABLE.amount.where(YEARS != 7)),
        TABLE.assign(time=TABLE.time.where(YEARS != 7)),
        TABLE.assign(amount=np.inf),
        TABLE.assign(time=YEARS * 3),
        TABLE.assign(currency="USD"),
        TABLE[:0],
        "no-such-file.csv",
    ],
)
def test_cash_flows_that_would_give_a_wrong_value_are_refused(euro, cash_flows):
    with pytest.raises(lc.Refusal):
        lc.value(cash_flows, euro)


def test_a_file_of_several_months_or_curves_needs_a_choice(public):
    both = pd.concat(pd.read_csv(path) for path in sorted(public.glob("eiopa/*/r1/curves.csv")))
    with pytest.raises(lc.Refusal, match=r"several dates.*2026-05 to 2026-06"):
        lc.read_curve(both)
    assert str(lc.read_curve(both, month="2026-05").date) == "2026-05-31"
    with pytest.raises(lc.Refusal, match="several curves"):
        lc.read_curve(PUBLISHED)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
def test_one_of_eiopa_s_workbooks():
    workbook = reference("eiopa/workbooks/EIOPA_RFR_20260630_Term_Structures.xlsx")
    ours, theirs = (lc.read_curve(file, "EUR", variant="va") for file in (PUBLISHED, workbook))
    assert theirs.to_frame().equals(ours.to_frame())


def test_the_manual_s_page_values_and_hedges(public, serve, monkeypatch):
    monkeypatch.chdir(public)
    page, names = (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), {}
    code = "".join(re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    exec(code.replace("https://curves.example.org", serve(public)), names)
    changes, quotes, notionals = names["changes"], names["quotes"], names["notionals"]
    assert f"# {names['worth']:,.1f}" in page
    assert (
        f"15Y {changes['15Y']:+.1f}, 20Y {changes['20Y']:.1f}, UFR {changes['UFR']:.2f}".replace("-", "−")
        in page
    )
    assert notionals["20Y"] > 0 > notionals["15Y"]

    def surplus_and_liability(moves):
        moved = quotes.assign(rate_decimal=quotes.rate_decimal + moves)
        curve = lc.build_curves("eiopa", "2026-06", moved, cra_bp=0, va_bp=None).curve("EUR", fitted=True)
        annuities = curve.discount(range(1, 21)).cumsum()[quotes.tenor - 1]
        liability = lc.value(names["pensions"], curve).present_value
        return np.array([-notionals.to_numpy() @ (moves * annuities) - liability, liability])

    hedged, bare = surplus_and_liability(0.0001) - surplus_and_liability(0)
    assert abs(hedged) < abs(bare) / 20
    sums = [
        each.drop("UFR").sum() for each in (changes, names["held"].sensitivities(names["pensions"], "EUR"))
    ]
    assert [f"{-figure:.1f}" for figure in (*sums, bare)] == re.findall(r"(?:to|gives) −(\d\.\d)", page)


@pytest.mark.slow
def test_importing_the_package_loads_nothing_and_the_api_needs_no_service(public):
    script = f"""
import sys
import longcurve as lc
assert not {{"numpy", "pandas", "pydantic", "longcurve.core"}} & set(sys.modules)
assert all(getattr(lc, name) for name in lc.__all__)
curve = lc.connect({str(public)!r}).curve("eiopa", "2026-06", "EUR")
lc.value("steady", curve)
lc.build_curves("dnb", "2026-09", {str(SAMPLE / "dnb-quotes.csv")!r}).sensitivities("young", "EUR")
assert not {{"prefect", "weasyprint", "sqlalchemy", "boto3", "matplotlib", "fastapi"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
