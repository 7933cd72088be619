"""`build_curves` and its sensitivities, against the commands and against building again by hand."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import longcurve as lc
from support import SAMPLE, run
from support.bond_markets import priced_bonds, svensson_yields
from support.saving import zipped

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FILES = [SAMPLE / "eiopa-quotes.csv", SAMPLE / "eiopa-adjustments.csv"]
QUOTES, ADJUSTMENTS = map(pd.read_csv, FILES)
EURO = QUOTES.query("currency == 'EUR' and date == '2026-06-30'")
PENSIONS = pd.Series(100, index=range(1, 61))


def printed(*arguments):
    table = pd.read_csv(io.StringIO(run(*arguments).stdout), keep_default_na=False)
    return table.astype({"date": "datetime64[ns]"})


def bumped(quotes, where, pct):
    return quotes.assign(rate_pct=quotes.rate_pct + pct * quotes.eval(where))


@pytest.mark.slow
def test_the_tables_are_those_of_the_commands(tmp_path):
    quotes = bumped(QUOTES, "currency == 'EUR' and date == '2026-06-30' and tenor == '7Y'", 0.4)
    quotes.to_csv(tmp_path / "quotes.csv", index=False)
    month = lc.build_curves("eiopa", "2026-06", quotes, FILES[1], curve="eur", ufr_pct=3.15)
    same = (tmp_path / "quotes.csv", FILES[1], "--series", "eiopa", "--month", "2026-06", "--curve", "EUR")
    same += ("--set", "ufr_pct=3.15")
    pd.testing.assert_frame_equal(month.rates, printed("curve", *same))
    pd.testing.assert_frame_equal(month.parameters, printed("curve", *same, "--parameters"))
    pd.testing.assert_frame_equal(month.findings, printed("check", *same), check_dtype=False)
    assert "7Y" in month.findings.tenor.tolist()
    assert month.curve("EUR").parameters["ufr_pct"] == 3.15


@pytest.mark.parametrize(
    "quotes",
    [
        EURO.assign(date=pd.to_datetime(EURO.date)).set_index(["date", "tenor"]),
        EURO.drop(columns="date").set_axis(pd.to_datetime(EURO.date.to_numpy())),
        EURO.assign(date=pd.Timestamp("2026-06-30 17:30", tz="Europe/Berlin")),
        EURO.assign(tenor=EURO.tenor.str[:-1].astype(float)).sample(frac=1, random_state=0).convert_dtypes(),
        EURO.assign(rate_decimal=EURO.rate_pct / 100).drop(columns="rate_pct").rename(columns=str.title),
        EURO.pivot(index=["date", "currency", "instrument"], columns="tenor", values="rate_pct"),
        [EURO[:5], EURO[5:]],
    ],
)
def test_frames_as_a_notebook_has_them(quotes):
    curve = lc.build_curves("eiopa", pd.Timestamp("2026-06-30"), quotes, ADJUSTMENTS).curve("EUR")
    published = lc.read_curve(SAMPLE / "eiopa-published.csv", "EUR")
    assert curve.to_frame().equals(published.to_frame())


@pytest.mark.parametrize(
    ("inputs", "settings", "complaint"),
    [
        ([pd.concat([EURO, bumped(EURO[:1], "True", 1)]), ADJUSTMENTS], {}, "input 1"),
        ([EURO.assign(tenor=EURO.tenor.replace("5Y", "five")), ADJUSTMENTS], {}, "row 6.*'five'"),
        ([bumped(EURO, "tenor == '5Y'", 25), ADJUSTMENTS], {}, "No curve could be built.*\n.*EUR.*5Y"),
        ([EURO], {}, "Supply the adjustments"),
        ([EURO, ADJUSTMENTS], {"ufr": 3}, "Did you mean 'ufr_pct'"),
        ([EURO, ADJUSTMENTS], {"ufr_pct": float("nan")}, "ufr_pct"),
        ([EURO.rate_pct], {}, "not a Series"),
        ([PENSIONS.rename_axis("time").to_frame("amount")], {}, "holds liabilities"),
        ([], {}, "no EUR swap quotes"),
    ],
)
def test_bad_input_is_refused_as_in_a_file(inputs, settings, complaint):
    with pytest.raises(lc.Refusal, match=complaint):
        lc.build_curves("eiopa", "2026-06", *inputs, **settings)


def test_a_curve_that_lacks_only_its_va_is_built_as_the_command_builds_it():
    with pytest.warns(UserWarning, match="Supply the adjustments for EUR"):
        month = lc.build_curves("eiopa", "2026-06", FILES[0], curve="EUR", cra_bp=10)
    same = (FILES[0], "--series", "eiopa", "--month", "2026-06", "--curve", "EUR", "--set", "cra_bp=10")
    pd.testing.assert_frame_equal(month.rates, printed("curve", *same))


def test_a_judged_quote_has_the_sensitivities_of_the_quote_that_it_stands_for():
    rate_pct = EURO.set_index("tenor").rate_pct["20Y"]
    judgement = {
        "action": "replace",
        "tenor": "20Y",
        "rate_pct": rate_pct,
        "reason": "Stale",
        "series": "eiopa",
    }
    judgements = pd.DataFrame([{"date": "2026-06", "currency": "EUR", **judgement}])
    judged = lc.build_curves("eiopa", "2026-06", bumped(EURO, "tenor == '20Y'", 1), ADJUSTMENTS, judgements)
    plain = lc.build_curves("eiopa", "2026-06", EURO, ADJUSTMENTS)
    assert judged.sensitivities(PENSIONS, "EUR").equals(plain.sensitivities(PENSIONS, "EUR"))


def test_a_month_pickles():
    month = lc.build_curves("eiopa", "2026-06", EURO, ADJUSTMENTS)
    copy = pickle.loads(pickle.dumps(month))
    assert copy.rates.equals(month.rates)
    assert copy.sensitivities(PENSIONS, "EUR").equals(month.sensitivities(PENSIONS, "EUR"))


def test_one_ufr_for_a_blend_warns_and_both_are_named():
    with pytest.warns(UserWarning, match="sets the UFR of both"):
        lc.build_curves("dnb", "2022-03", DUTCH[-34:], ufr_pct=1.5)
    curve = lc.build_curves("dnb", "2022-03", DUTCH[-34:], ufr_pct=1.5, blend_ufr_pct=1.3).curve("EUR")
    assert "UFRs 1.5% and 1.3%" in repr(curve)


def test_a_zip_may_hold_each_kind_of_input(tmp_path):
    (tmp_path / "june.zip").write_bytes(zipped({"q.csv": EURO.to_csv(), "a.csv": ADJUSTMENTS.to_csv()}))
    apart = lc.build_curves("eiopa", "2026-06", EURO, ADJUSTMENTS)
    assert lc.build_curves("eiopa", "2026-06", tmp_path / "june.zip").rates.equals(apart.rates)


def test_inputs_may_be_named_and_a_doubt_is_not_left_in_the_findings_alone():
    with pytest.warns(UserWarning, match="hundred times too small"):
        lc.build_curves("eiopa", "2026-06", None, quotes=EURO, adjustments=ADJUSTMENTS, ufr_pct=0.033)


def test_a_blocked_curve_is_left_out_and_says_why():
    quotes = bumped(QUOTES.query("currency in ('EUR', 'USD')"), "currency == 'USD' and tenor == '5Y'", 25)
    with pytest.warns(UserWarning, match="Left out USD"):
        month = lc.build_curves("eiopa", "2026-06", quotes, ADJUSTMENTS)
    assert "USD" not in {*month.rates.curve, *month.parameters.curve}
    with pytest.raises(lc.Refusal, match="USD could not be built"):
        month.sensitivities(PENSIONS, "USD")


def test_the_euro_s_sensitivities_show_what_a_hedge_needs():
    changes = lc.build_curves("eiopa", "2026-06", EURO, ADJUSTMENTS).sensitivities(PENSIONS, "EUR")
    assert changes.index.tolist() == [*EURO.tenor, "UFR"]
    assert changes[["20Y", "15Y", "UFR"]].tolist() == pytest.approx([-8.7, 10.4, -1.25], rel=0.01)


def test_a_par_swap_depends_on_its_own_quote_alone():
    month = lc.build_curves("eiopa", "2026-06", EURO, ADJUSTMENTS)
    curve, years = month.curve("EUR", fitted=True), np.arange(1, 16)
    changes = month.sensitivities(pd.Series(curve.par_rate(15) + (years == 15), index=years), "EUR")
    assert changes.pop("15Y") == pytest.approx(-curve.discount(years).sum() / 10_000, rel=1e-3)
    assert abs(changes).max() < 1e-12


DUTCH = pd.read_csv(SAMPLE / "committee-quotes.csv")


@pytest.mark.parametrize(
    ("series", "month", "quotes", "tenor", "variant", "settings"),
    [
        ("eiopa", "2026-06", EURO, "20Y", "va", {"cra_bp": 10, "va_bp": 14}),
        ("committee", "2022-03", DUTCH, "40Y", "base", {}),  # the quote enters the moving average too
        ("dnb", "2022-03", DUTCH[-34:], "30Y", "base", {"ufr_pct": 1.9}),  # a blend, with two UFRs
        ("committee", "2022-03", DUTCH[-17:], "30Y", "shock_up", {"ufr_pct": 1.9, "shocks": True}),
    ],
)
def test_a_sensitivity_is_the_difference_of_two_builds(series, month, quotes, tenor, variant, settings):
    def worth(quotes, **more):
        own = lc.build_curves(series, month, quotes, decimals="unrounded", **settings | more)
        return lc.value(PENSIONS, own.curve("EUR", variant)).present_value

    built = lc.build_curves(series, month, quotes, **settings)
    changes, before = built.sensitivities(PENSIONS, "EUR", variant), worth(quotes)
    moved = bumped(quotes, f"tenor == '{tenor}' and date > '{month}'", 0.01)
    assert changes[tenor] == pytest.approx(worth(moved) - before, abs=1e-7)
    ufr_pct = built.curve("EUR").parameters["ufr_pct"] + 0.01
    assert changes["UFR"] == pytest.approx(worth(quotes, ufr_pct=ufr_pct) - before, abs=1e-7)


def test_bonds_sensitivities_add_up_to_a_parallel_shift_and_need_no_ufr():
    bonds = pd.DataFrame(priced_bonds(lambda t: svensson_yields(t, (0.03, -0.01, 0.01), 2.0), years=20))
    month, payments = lc.build_curves("bund", "2024-06", bonds), PENSIONS[:15]
    changes, curve = month.sensitivities(payments, "EUR"), month.curve("EUR")
    assert changes.index.tolist() == bonds.id.tolist()
    shift = lc.value(payments, curve.shifted(1)).present_value - lc.value(payments, curve).present_value
    assert changes.sum() == pytest.approx(shift, rel=0.02)


def test_a_shock_to_rounded_rates_has_no_sensitivities():
    with pytest.raises(lc.Refusal, match="no fit to repeat"):
        lc.build_curves("eiopa", "2026-06", EURO, ADJUSTMENTS).sensitivities(PENSIONS, "EUR", "shock_up")
