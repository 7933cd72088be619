"""`read_curve` and `value`, and the manual's page."""

import pickle
import re
import shutil
import subprocess
import sys
import warnings
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import longcurve as lc
from support import ROOT, SAMPLE, reference, rows_of, run

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PUBLISHED = SAMPLE / "eiopa-published.csv"
PAGE = ROOT / "docs" / "python.md"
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


def test_key_rates_add_up_to_a_parallel_shift(euro):
    changes = lc.key_rates(TABLE, euro)
    assert changes.index.tolist() == [2, 5, 10, 20, 30, 50]
    shift = lc.value(TABLE, euro.shifted(1)).present_value - lc.value(TABLE, euro).present_value
    assert changes.sum() == pytest.approx(shift, rel=2e-3)
    at_a_tenor = lc.key_rates({10: 100}, euro, tenors=["5Y", "10Y", "20Y"])
    assert at_a_tenor.tolist() == pytest.approx(
        [0, 100 * (euro.shifted(1).discount(10) - euro.discount(10)), 0]
    )


@pytest.mark.parametrize("tenors", [[], [10, 5], [5, 5], [0, 5], [np.nan], 10])
def test_key_tenors_must_rise(euro, tenors):
    with pytest.raises(lc.Refusal, match="rising list"):
        lc.key_rates(TABLE, euro, tenors)


@pytest.mark.parametrize("shift", [{10: 1}, [1, 2], pd.Series({10: 1}), "1", None, np.nan])
def test_a_shift_by_tenor_points_to_key_rates(euro, shift):
    with pytest.raises(lc.Refusal, match="key_rates"):
        euro.shifted(shift)


def test_payments_past_the_curves_end(public, serve, tmp_path):
    site, address = lc.connect(public), f"{serve(public)}/eiopa/2026-06/r1/curves.csv"
    official, fitted = (site.curve("eiopa", "2026-06", "EUR", fitted=own) for own in (False, True))
    assert lc.value({10: 100, 160: 0}, official) == lc.value({10: 100}, official)
    with pytest.raises(lc.Refusal, match=r"--fitted.*fitted=True"):
        lc.value({160: 100}, official)
    shutil.copy(public / "eiopa/2026-06/r1/curves.csv", public / "eiopa/latest.csv")
    for place in (address, public / "eiopa/2026-06/r1", f"{serve(public)}/eiopa/latest.csv"):
        assert lc.read_curve(place, "EUR", fitted=True).discount(160) == fitted.discount(160)
    (tmp_path / "fund.csv").write_text("time,amount\n140,100\n")
    result = run("value", tmp_path / "fund.csv", "--curves", address, "--fitted")
    row = rows_of(result.stdout)[0]
    assert (float(row["present_value"]), row["source"]) == (
        pytest.approx(100 * fitted.discount(140)),
        address,
    )
    assert "method's own curve" in result.stderr
    run("compare", address, public / "eiopa/latest.csv", "--complete")
    with pytest.raises(lc.Refusal, match="not an address"):
        lc.value(address, official)
    with pytest.raises(lc.Refusal, match=r"no file at http://127.*/none.csv"):
        lc.read_curve(address.replace("curves.csv", "none.csv"))


def test_another_curves_parameters_are_not_used(public):
    folder = public / "eiopa/2026-06/r1"
    parameters = (public / "eiopa/2026-05/r1/parameters.csv").read_text()
    (folder / "parameters.csv").write_text(parameters.replace("2026-05-31", "2026-06-30"))
    with pytest.raises(lc.Refusal, match="another curve's"):
        lc.read_curve(folder, "EUR", fitted=True)
    with pytest.raises(lc.Refusal, match="none beside"):
        lc.read_curve(PUBLISHED, "EUR", fitted=True)


def test_payments_beyond_the_maturity_that_a_curve_is_fit_for_warn(public):
    folder = public / "eiopa/2026-06/r1"
    with (folder / "parameters.csv").open("a") as file:
        file.write("2026-06-30,EUR,base,fit_for_use_years,50\n")
    curve = lc.read_curve(folder / "curves.csv", "EUR")
    for cash_flows in (TABLE, iter([lc.Payment(60, 1)])):
        with pytest.warns(UserWarning, match="fit for use up to 50 years, but payments run to 60"):
            lc.value(cash_flows, curve)
    with warnings.catch_warnings(action="error"):
        lc.value({50: 1, 60: 0}, curve)
    assert "fit for use up to 50" in run("value", "young", "--curves", folder).stderr


def test_a_site_pickles(public, serve):
    for address in (public, serve(public)):
        site = lc.connect(address, key=public / "publisher.pem")
        spot = site.curve("eiopa", "2026-06", "EUR").spot(30)
        copy = pickle.loads(pickle.dumps(site))
        assert (copy.curve("eiopa", "2026-06", "EUR").spot(30), repr(copy)) == (spot, repr(site))


@pytest.mark.parametrize(("month", "comes_back"), [("2021-12", False), ("2026-09", True)])
def test_the_hedge_recipe_checks_that_the_curve_comes_back(month, comes_back):
    files = [SAMPLE / "committee-quotes.csv", SAMPLE / "dnb-quotes.csv"]
    ufrs = {} if comes_back else {"ufr_pct": 1.5, "blend_ufr_pct": 1.3}
    built = lc.build_curves("dnb", month, files, **ufrs)
    site = SimpleNamespace(curve=lambda series, month, *more, **keywords: built.curve(*more, **keywords))
    recipe = re.findall(r"^```python\n(.*?)^```", PAGE.read_text("utf-8"), re.DOTALL | re.MULTILINE)[2]
    recipe = recipe.replace('"eiopa", "2026-06"', f'"dnb", "{month}"').replace("va_bp=None", "**ufrs")
    recipe = recipe.replace("[*range(1, 16), 20]", "[*range(1, 11), 12, 15, 20, 25, 30, 40, 50]")
    names = {"lc": lc, "pd": pd, "site": site, "curve": built.curve("EUR"), "pensions": TABLE, "ufrs": ufrs}
    with nullcontext() if comes_back else pytest.raises(ValueError, match=r"another curve, 1\d\.\d bp"):
        exec(recipe, names)


def test_the_manual_s_page_values_and_hedges(public, serve, monkeypatch):
    monkeypatch.chdir(public)
    page, names = PAGE.read_text(encoding="utf-8"), {}
    code = "".join(re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    exec(code.replace("https://curves.example.org", serve(public)), names)
    changes, quotes, notionals = names["changes"], names["quotes"], names["notionals"]
    assert f"# {names['worth']:,.1f}" in page
    assert (
        f"15Y {changes['15Y']:+.1f}, 20Y {changes['20Y']:.1f}, UFR {changes['UFR']:.2f}".replace("-", "−")
        in page
    )
    assert f"{names['by_tenor'][50]:.2f} at 50".replace("-", "−") in page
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
