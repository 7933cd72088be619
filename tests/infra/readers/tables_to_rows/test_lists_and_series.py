"""Swap lists, macro series, adjustments and files that were cut off, as users bring them."""

import pytest

from longcurve.core.market.rows import Adjustment
from longcurve.infra.readers import read_liabilities
from support import SAMPLE
from support.saving import CASES, HEADER, JUNE, read, refusal, swap

EURO_IN_JUNE = {"date": "2026-06-30", "currency": "EUR"}
SWAPS = [swap(1, 2.2), swap(5, 2.6), swap(10, 2.9)]


def case(name):
    return (CASES / f"{name}.csv").read_text()


def test_deposits_and_fras_are_left_out_and_named():
    file = read(case("swaps-with-deposit"), **EURO_IN_JUNE)
    assert file.rows == SWAPS
    assert "row 2, row 3" in file.notes[0]


def test_swaps_by_their_maturity_dates():
    assert read(case("swaps-by-maturity-date"), **EURO_IN_JUNE).rows == SWAPS
    text = "Date;End date;Rate (%)\n06/07/2026;08/07/2027;2,2\n06/07/2026;13/07/2028;2,3\n"
    assert [row[:4:3] for row in read(text, currency="EUR", instrument="swap").rows] == [
        (JUNE.replace(month=7, day=6), 12),
        (JUNE.replace(month=7, day=6), 24),
    ]


@pytest.mark.parametrize("dates", ["2026-07-02,2028-01-17", "2031-07-02,2036-07-02", "2025-07-02,2027-07-02"])
def test_a_broken_or_forward_or_seasoned_swap_is_left_out_with_a_warning(dates):
    file = read(case("swaps-by-maturity-date") + f"SWAP,{dates},3.3\n", **EURO_IN_JUNE)
    assert file.rows == SWAPS
    assert "row 5" in file.warnings[0].public


def test_forward_rates_are_no_quotes_whatever_the_advice_on_columns():
    zero = {**EURO_IN_JUNE, "instrument": "zero"}
    assert "no quotes" in refusal(
        case("forwards-by-heading"), **zero, columns="tenor:Year,rate:Forward rate (%)"
    )
    assert "no quotes" in refusal(case("discount-factors"), **zero, columns="rate:Discount factor")
    assert "no quotes" in read(case("forwards-by-title"), **zero, columns="tenor:Year").warnings[0]


def test_the_world_banks_layout():
    rows = read(case("inflation-years-across"), indicator="inflation_pct").rows
    assert [(row.year, row.area, float(row.value)) for row in rows] == [
        *((1990, "KR", 8.6), (2023, "KR", 3.6), (2024, "KR", 2.3)),
        *((1990, "BR", 2947.7), (2023, "BR", 4.6), (2024, "BR", 4.4)),
    ]
    assert "--as indicator=" in refusal(case("inflation-years-across"))
    by_name = 'Country Name,2023 [YR2023],2024 [YR2024]\n"Korea, Rep.",3.6,..\nCôte d\'Ivoire,4.4,3.5\n'
    assert {row.area for row in read(by_name, indicator="inflation_pct").rows} == {
        "KOREA, REP.",
        "CÔTE D'IVOIRE",
    }


def test_a_macro_series_by_date():
    options = {"indicator": "nominal_gdp", "area": "US"}
    assert "('level-current') and C ('change-current')" in refusal(case("gdp-by-date"), **options)
    rows = read(case("gdp-by-date"), **options, columns="value:level-current").rows
    assert [(row.year, float(row.value)) for row in rows] == [(2023, 27700.5), (2024, 29180.1)]
    assert "is not a year" in refusal("date,level\n2024-04-01,5\n", **options)


@pytest.mark.parametrize("header", ["Date,Discount factor", "Date of birth,Size", "Date,Present value"])
def test_two_columns_that_speak_against_payments_are_not_taken_for_them(header):
    with pytest.raises(ValueError, match="is not liabilities"):
        read_liabilities(f"{header}\n2027-06-30,5\n".encode(), "in.csv", {})


def test_adjustments_with_only_some_of_their_columns():
    file = read("date,currency,cra_bp\n2026-06-30,EUR,10\n")
    assert (file.rows, len(file.notes)) == ([Adjustment(JUNE, "EUR", "", 10, None)], 1)
    assert "may be the va_bp" in refusal("date,currency,cra_bp,Vol adj\n2026-06-30,EUR,10,14\n")
    text = "date,currency,country,va_bp,risk_corrected_spread_bp,debt_share_pct\n2026-06-30,EUR,{},,120,60\n"
    assert read(text.format("IT")).rows == [Adjustment(JUNE, "EUR", "IT", None, None, "", 120, 60)]
    assert "no country" in refusal(text.format(""))


def test_two_sources_adjustments_are_kept_apart():
    text = "date,currency,cra_bp,va_bp,source\n2026-06-30,GBP,0,20,pra\n2026-06-30,GBP,0,18,{}\n"
    assert [row.source for row in read(text.format("eiopa")).rows] == ["pra", "eiopa"]
    assert "GBP pra has va_bp 18.0 here" in refusal(text.format("pra"))


@pytest.mark.parametrize(
    ("last", "is_doubted"), [("3.1", True), ("3.", True), ("3", True), ("3.125", False), ("3.1\n", False)]
)
def test_a_file_cut_off_in_its_last_number(last, is_doubted):
    rows = "".join(f"2026-06-30,EUR,swap,{year}Y,2.{year}20\n" for year in range(1, 7))
    warnings = read(f"{HEADER}{rows}2026-06-30,EUR,swap,10Y,{last}").warnings
    assert [doubt.public for doubt in warnings] == [
        "The file may be cut off in its last number."
    ] * is_doubted


@pytest.mark.parametrize("path", [*SAMPLE.glob("*-quotes.csv"), *SAMPLE.glob("*-adjustments.csv")])
def test_an_ordinary_file_needs_no_final_line_end(path):
    assert read(path.read_text().rstrip()).warnings == ()
