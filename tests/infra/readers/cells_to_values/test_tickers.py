"""Vendors' wide tables: tenors inside codes, and marks for a missing value."""

import pytest

from support.saving import CASES, HEADER, read, refusal

EUR_SWAPS = {"currency": "EUR", "instrument": "swap"}


def table(headings):
    return f"Date,{headings}\n2026-06-30{',2.5' * len(headings.split(','))}"


def months(headings, **options):
    return [row.tenor_months for row in read(table(headings), **EUR_SWAPS, **options).rows]


@pytest.mark.parametrize(
    ("name", "tenors", "note"),
    [
        ("tickers-across.csv", [12, 60, 120, 240], "EUSA10 CURNCY as 10Y"),
        ("vendor-gap.csv", [12, 60, 120, 240, 60, 120, 240], "1 missing quote"),
        ("one-week-column.csv", [12, 24, 60, 120], "shorter than a month: 0.0192307692"),
    ],
)
def test_the_files_that_users_brought(name, tenors, note):
    file = read((CASES / name).read_bytes(), **EUR_SWAPS)
    assert [row.tenor_months for row in file.rows] == tenors
    assert note in " ".join(file.notes)


@pytest.mark.parametrize(
    "headings",
    [
        "SR_3M,SR_1Y,SR_10Y",
        "CMT_1W,CMT_3M,CMT_1Y,CMT_10Y",
        "DGS3MO,DGS1,DGS10",
        "EURAB6E3M=,EURAB6E1Y=,EURAB6E10Y=",
        "EUR6M3M,EUR6M1Y,EUR6M10Y",
        "BC_3MONTH,BC_1YEAR,BC_10YEAR",
        "USGG3M Index,USGG12M Index,USGG10YR Index",
        "3-Month Treasury (%),1-Year Treasury (%),10-Year Treasury (%)",
        "EUSA3M BGN Curncy,EUSA1 CMPN Curncy,EUSA10 BGN Curncy",
        "m3,y1,y10",
        "X0.25,X1,X10",
    ],
)
def test_codes_that_leave_no_doubt(headings):
    assert months(headings) == [3, 12, 120]


@pytest.mark.parametrize(
    ("headings", "cause", "options", "tenors"),
    [
        ("r3,r6,r12", "--as time_unit=", {"time_unit": "months"}, [3, 6, 12]),
        ("V1,V2,V3", "--as time_unit=", {"time_unit": "years"}, [12, 24, 36]),
        ("V1,V2,V3", "--as time_unit=", {"time_unit": "quarters"}, [3, 6, 9]),
        ("fwd_1Y,fwd_5Y", "--as codes=fwd", {"codes": "fwd"}, [12, 60]),
        ("A1Y,A5Y,B1Y,B2Y", "--as codes=", {"codes": "b"}, [12, 24]),
        ("10Y bid,10Y ask", "--as codes=", {"codes": "ask"}, [120]),
        ("ZC025YR,ZC3000YR", "too large", {"columns": "3M:ZC025YR,30Y:ZC3000YR"}, [3, 360]),
        ("S1Y5Y,S1Y10Y", "forward rate", {"columns": "5Y:S1Y5Y,10Y:S1Y10Y"}, [60, 120]),
    ],
)
def test_as_settles_the_rest(headings, cause, options, tenors):
    assert cause in refusal(table(headings), **EUR_SWAPS)
    assert months(headings, **options) == tenors


def test_a_code_outside_the_family_is_named_and_can_be_given_its_tenor():
    headings = "EUSA1 Curncy,EUSA1F Curncy,EUSA2 Curncy"
    assert "Columns not read: 'EUSA1F Curncy'." in read(table(headings), **EUR_SWAPS).notes
    assert months(headings, columns="18M:EUSA1F Curncy") == [12, 18, 24]


def test_a_terminals_export_with_three_lines_of_headings():
    text = (
        "Start Date,6/1/2026\n\n,EUSA1 Curncy,EUSA5 Curncy\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n"
        "6/30/2026,2.1,#N/A Field Not Applicable\n6/29/2026,-999,#N/A\n6/26/2026,-99.99,"
    )
    file = read(text, **EUR_SWAPS)
    assert [row[3:] for row in file.rows] == [(12, "", 2.1)]
    assert "5 missing quotes" in file.notes[-1]
    assert "spreadsheet error" in refusal(
        text.replace("Field Not Applicable", "Requesting Data..."), **EUR_SWAPS
    )


def test_a_gap_is_never_taken_for_no_adjustment():
    assert "spreadsheet error" in refusal("date,currency,cra_bp,va_bp\n2026-06-30,EUR,10,#N/A")


def test_codes_down_a_column():
    text = "Ticker,Date,Mid\nEUSA1 Curncy,2026-06-30,2.1\nEUSA5 Curncy,2026-06-30,2.2"
    assert [row.tenor_months for row in read(text, columns="tenor:Ticker", **EUR_SWAPS).rows] == [12, 60]


def test_a_heading_keeps_its_unit_through_as_columns():
    text = "Date,Quarter,Mid (bp)\n2026-06-30,4,21"
    assert read(text, columns="tenor:Quarter,rate_pct:Mid (bp)", **EUR_SWAPS).rows[0][3:] == (12, "", 0.21)


def test_bare_tenors_that_look_like_months_raise_a_doubt():
    assert "look like months" in read(table("3,12,24,36,60"), **EUR_SWAPS).warnings[0]
    assert months("3,12,24", time_unit="months") == [3, 12, 24]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("USD_1Y,USD_5Y"), "is in USD, but --as says currency=EUR"),
        ("Date,Tenor,Rate,Denom\n2026-06-30,4,2,USD", "holds currencies: USD"),
        ("Date,Tenor,Tenor unit,Rate\n2026-06-30,6,M,2\n2026-06-30,2,Y,2", "holds units of time"),
        (HEADER[:-1] + ",Curve\n2026-06-30,EUR,zero,4,2,Real", "index-linked"),
        (HEADER[:-1] + ",Basis\n2026-06-30,EUR,zero,4,2,Continuous", "--as compounding=continuous"),
    ],
)
def test_what_could_change_a_quotes_meaning_is_refused(text, cause):
    assert cause in refusal(text, **EUR_SWAPS)


def test_a_swap_may_name_its_floating_leg():
    text = HEADER[:-1] + ",Floating index,Name\n2026-06-30,EUR,swap,4,2,EURIBOR 6M,Fixed vs floating"
    assert read(text).notes == ("Columns not read: 'Floating index', 'Name'.",)


def test_any_other_column_is_named():
    assert read(HEADER[:-1] + ",Desk\n2026-06-30,EUR,swap,4,2,A").notes == ("Columns not read: 'Desk'.",)
