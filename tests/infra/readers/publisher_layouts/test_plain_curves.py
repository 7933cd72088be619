"""Curves for `value` and `compare` that are no curves.csv, and the columns of EIOPA's workbooks."""

from math import log

import pytest

from longcurve.core.errors import Refusal
from longcurve.infra.readers.publisher_layouts.spot_rates import published_curves
from support import reference, rows_of, run
from support.saving import CASES, JUNE, xlsx, zipped

EURO_IN_JUNE = {"date": "2026-06-30", "currency": "EUR"}


def curves(content, said=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return published_curves(content, "in.csv", options, ([] if said is None else said).append)


@pytest.mark.parametrize(
    "text",
    [
        "maturity,spot_rate\n0,0\n1,0.025\n2,0.026",
        "Looptijd;Rente\n1 jaar;2,5%\n2 jaren;2,6%",
        "Looptijd;30-06-2026\n1;2,5%\n2;2,6%",
        "Year,Rate\n1,2.5\n2,2.6",
        "Month,Basic RFR curve\n12,0.025\n24,0.026",
        "Term (years),Euro\n1,0.025\n2,0.026",
        "t,Spot (bp),Forward (bp)\n1,250,250\n2,260,270",
        "Date,1,2\n2026-06-30,0.025,0.026",
        "curve,maturity,spot_rate\nEUR,1,0.025\nEUR,2,0.026",
        "curve,variant,maturity,spot_rate\neur,Base,1,0.025\nEUR,base,2,0.026",
    ],
)
def test_ways_to_write_a_curve(text):
    assert curves(text, **EURO_IN_JUNE) == [(JUNE, "EUR", "base", (1, 2), (0.025, 0.026))]


FORWARD = 1.026**2 / 1.025 - 1
FACTORS = f"1,{1 / 1.025}\n2,{1.026**-2}"
CONTINUOUS = f"1,{log(1.025)}\n2,{log(1.026)}"


@pytest.mark.parametrize(
    ("text", "options", "how"),
    [
        ("Year,Rate\n1,2.5\n2,2.6", {}, "spot rates, compounded annually"),
        ("Zero rates from swaps\n\nYear,Discount rate\n1,0.025\n2,0.026", {}, "spot rates"),
        ("Towards the ultimate forward rate\n\nYear,Rate\n1,0.025\n2,0.026", {}, "spot rates"),
        ("Date,SR_1Y,SR_2Y\n2026-06-30,2.5,2.6", {}, "spot rates"),
        ("EUR swap curve\n\nYear,Rate\n1,0.025\n2,0.026", {"rates": "spot"}, "spot rates"),
        ("Year,Spot\n1,0.025\n2,0.026", {"rates": "forward"}, "rates=forward is not applied"),
        (f"Year,Spot rate (continuous)\n{CONTINUOUS}", {}, "compounded continuously"),
        (f"Continuously compounded\n\nYear,Rate\n{CONTINUOUS}", {}, "compounded continuously"),
        (f"Year,Rate\n{CONTINUOUS}", {"compounding": "continuous"}, "compounded continuously"),
        (f"Year,Fwd\n1,0.025\n2,{FORWARD}", {}, "year that ends"),
        (f"Year,1y forward\n0,0.025\n1,{FORWARD}", {}, "year that starts"),
        (f"Year,Rate\n1,0.025\n2,{FORWARD}", {"rates": "forward"}, "forward rates"),
        (f"Year,Forward (cc)\n1,{log(1.025)}\n2,{log(1 + FORWARD)}", {}, "forward rates, compounded cont"),
        (f"Forward rates\n\ncurve,variant,1,2\nEUR,base,0.025,{FORWARD}", {}, "forward rates"),
        (f"Year,Forward rate\n1,0.025\n2,{FORWARD}", {"columns": "rate:Forward rate"}, "forward rates"),
        (f"Year,DF\n0,1\n{FACTORS}", {}, "discount factors"),
        (f"Year,Discount factor\n{FACTORS}", {"columns": "spot_rate:Discount factor"}, "discount factors"),
        (f"Year,P\n{FACTORS}", {"columns": "discount_factor:P"}, "discount factors"),
        (f"Year,Value\n{FACTORS}", {"rates": "discount", "unit": "pct"}, "discount factors"),
        (f"Year,Swap rate,Discount factor\n1,2,{1 / 1.025:%}\n2,3,{1.026**-2:%}", {}, "discount factors"),
    ],
)
def test_each_form_gives_the_same_curve_and_says_how_it_was_read(text, options, how):
    said = []
    [curve] = curves(text + "\n", said, **EURO_IN_JUNE, **options)
    assert (curve.maturities, curve.spot_rates) == ((1, 2), pytest.approx((0.025, 0.026), abs=1e-8))
    assert how in " ".join(said)


def test_eiopas_sheet_saved_as_csv_gives_its_date_and_its_va():
    text = (
        ",,,,\n,Main menu,Euro,Austria,Turkey\n,,EUR_30_06_2026_SWP,AT_30_06_2026_SWP,TR_30_06_2026_GVT\n"
        ",Coupon_freq,1,1,0\n,LLP,20,20,9\n,VA,{}\n,1,0.02,0.02,0.4\n"
    )
    assert curves(text.format(",,")) == [
        (JUNE, "EUR", "base", (1,), (0.02,)),
        (JUNE, "TRY", "base", (1,), (0.4,)),
    ]
    assert curves(text.format("14,14,n/a")) == [(JUNE, "EUR", "va", (1,), (0.02,))]


def test_a_curves_csv_is_not_touched_by_options_meant_for_another_file():
    options = {"rates": "forward", "compounding": "continuous", "unit": "pct", "curve": "USD"}
    assert curves((CASES / "flat-curve.csv").read_bytes(), **options)[0][1:3] == ("EUR", "base")
    assert set(curves((CASES / "flat-curve.csv").read_bytes(), **options)[0].spot_rates) == {0.03}


@pytest.mark.parametrize(
    ("name", "currency", "rate"), [("boe-gilts.xlsx", "GBP", 0.04928), ("ecb-aaa.csv", "EUR", 0.02819)]
)
def test_a_central_banks_zero_rates(name, currency, rate):
    [curve] = curves((CASES / name).read_bytes())
    assert (curve.curve, curve.spot_rates[curve.maturities.index(10)]) == (
        currency,
        pytest.approx(rate, abs=1e-5),
    )


def test_a_releases_workbook_gives_every_variant():
    header = ["date", "curve", "variant", "maturity", "spot_rate", "forward_rate", "discount_factor"]
    sheets = {own: [header, [JUNE, "EUR", own, 1, 0.02, 0.02, 0.98]] for own in ("base", "va")}
    sheets["parameters"] = [[*header[:3], "parameter", "value"], [JUNE, "EUR", "base", "qb_1", 5]]
    said = []
    assert [each.variant for each in curves(xlsx(sheets), said)] == ["base", "va"]
    assert said == []


def test_a_name_does_not_turn_one_currency_into_another():
    assert curves("Year,EUR\n1,0.02", date="2026-06-30", curve="USD")[0].curve == "EUR"


def test_a_plain_curve_in_a_zip():
    assert curves(zipped({"a.csv": "maturity,spot_rate\n1,0.02"}), **EURO_IN_JUNE)[0].spot_rates == (0.02,)


def test_a_column_for_each_currency_and_a_name_of_ones_own():
    assert [
        (each.curve, each.spot_rates) for each in curves("Maturity,EUR,GBP\n1,0.02,0.04", date="2026-06-30")
    ] == [("EUR", (0.02,)), ("GBP", (0.04,))]
    text, options = (
        "Maturity,No VA,With VA\n1,0.02,0.021",
        {"columns": "spot_rate:With VA", "curve": "EUR-GR", "variant": "va"},
    )
    assert curves(text, date="2026-06-30", **options) == [(JUNE, "EUR-GR", "va", (1,), (0.021,))]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Year,Cash flow\n1,5", "holds no published curves"),
        ("Maturity,Swap rate\n1,2", "longcurve curve"),
        ("Par yields\n\nMaturity,Yield (%)\n1,2", "'par yields'.*longcurve curve"),
        ("Tenor,Ticker,Rate (%)\n1Y,EUSA1 Curncy,2", "longcurve curve"),
        ("Tenor,Rate (%)\nEUSA1 Curncy,2\nEUSA10 Curncy,3", "longcurve curve"),
        ("Date,DGS1,DGS10\n2026-06-30,2,3", "what 'DGS1' stands for"),
        ("Spot and forward rates\n\nYear,Rate (%)\n1,2", "'spot and forward rates'.*--as rates="),
        ("Year,Value\n1,1.004\n2,1.007", "rates or discount factors"),
        ("Year,Discount\n1,97.1\n2,94.3", "rates or discount factors"),
        ("Year,Forward rate (%)\n1,2\n2,2\n5,3", "every whole year"),
        ("Year,Instantaneous forward (%)\n1,2", "only one-year forward"),
        ("5-year forward rates\n\nYear,Rate (%)\n1,2", "only one-year forward"),
        ("Semi-annually compounded\n\nYear,Spot (%)\n1,2", "Convert any other"),
        ("Year,Discount factor\n1,0.97\n2,0", "row 3"),
        ("Year,Spot up,Spot down\n1,0.03,0.01", "could each be"),
        ("instrument,tenor,rate_pct\nswap,1Y,2", "holds swap rates"),
        ("maturity,spot_rate\n1,0.5\n2,0.6", "--as unit=pct"),
        ("maturity,spot_rate\n1,0.02\n1,0.03", "Keep one of the two"),
    ],
)
def test_what_is_no_curve_of_spot_rates(text, cause):
    with pytest.raises(Refusal, match=cause):
        curves(text, **EURO_IN_JUNE)


def test_an_early_workbooks_dollar_column_is_compared():
    result = run("compare", CASES / "early-workbook-ours.csv", CASES / "early-workbook.xlsx", expect=1)
    assert [(row["curve"], row["max_difference_bp"]) for row in rows_of(result.stdout)] == [
        ("EUR", "0"),
        ("USD", "100"),
    ]


def test_a_curve_on_one_side_only_is_no_agreement(tmp_path):
    ours, theirs = CASES / "flat-curve.csv", tmp_path / "theirs.csv"
    theirs.write_text(ours.read_text() + "2026-06-30,USD,base,1,0.04\n")
    said = run("compare", ours, theirs).stderr
    assert "Every curve" not in said
    assert "USD base" in said
    assert "incomplete: 1 of 2 curves" in said.splitlines()[-1]
    run("compare", ours, theirs, "--complete", expect=1)


def test_a_workbooks_columns_that_are_not_read_are_named():
    names, rates = ["", "", "Euro", "Austria", "Greece", "Atlantis"], ["", 1, 0.02, 0.02, 0.03, 0.04]
    sheet = [[], names, ["", "", "EUR_30_06_2026_SWP"], *[[]] * 6, ["", "VA"], rates]
    said = []
    found = curves(zipped({"a.xlsx": xlsx({"RFR_spot_no_VA": sheet}), "b.csv": "maturity,rate\n1,1"}), said)
    assert found == [(JUNE, "EUR", "base", (1,), (0.02,))]
    for remark in (
        "repeat their currency's: 1",
        "unlike their currency's: Greece (EUR)",
        "a curve: Atlantis",
        "b.csv is no",
    ):
        assert remark in " ".join(said)


def test_eiopas_first_workbook_gives_every_currency():
    found = curves(reference("eiopa/workbooks/EIOPA_RFR_20141231_Term_Structures.xlsx").read_bytes())
    names = {each.curve for each in found}
    assert len(names) == 33
    assert {"USD", "CNY", "KRW", "CZK"} <= names
