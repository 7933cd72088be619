"""Curves for `value` and `compare` that are no curves.csv, and the columns of EIOPA's workbooks."""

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
        "Looptijd;Rente\n1 jaar;2,5%\n2 jaar;2,6%",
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
        ("Maturity,Discount factor\n1,0.97", "no column spot_rate"),
        ("Maturity,Forward rate\n1,0.02", "no column spot_rate"),
        ("Year,Cash flow\n1,5", "no column spot_rate"),
        ("Maturity,Swap rate\n1,2", "is no spot rate"),
        ("Year,Spot rate (continuous)\n1,0.03", "--as compounding=continuous"),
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
