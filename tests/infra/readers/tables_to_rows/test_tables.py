"""Text files: their encoding and delimiter, where the table stands in them, and `--as`."""

import math

import pytest

from support.saving import HEADER, read, refusal, swap

ROWS = "2026-06-30,EUR,swap,1Y,2.59\n2026-06-30,EUR,swap,10Y,2.83\n"
SWAPS = [swap(1, 2.59), swap(10, 2.83)]
EUR_SWAPS = {"currency": "EUR", "instrument": "swap"}
BOND = (
    "date,currency,id,coupon_pct,maturity,frequency,clean_price,issuer\n"
    + "2026-06-30,EUR,A,4,2030-01-01,1,99,{}\n"
)


@pytest.mark.parametrize(
    ("issuer", "encoding"),
    [
        ("Société Générale", "cp1252"),
        ("Министерство финансов", "cp1251"),
        ("日本政策投資銀行の債券", "cp932"),
    ],
)
def test_a_code_page_is_recognised_and_said(issuer, encoding):
    file = read(BOND.format(issuer).encode(encoding))
    assert file.rows[0].issuer == issuer
    assert f"read as {encoding}" in file.notes[0]


def test_a_code_page_can_be_named_without_spoiling_utf8():
    for encoding in ("cp1250", "utf-8"):
        file = read(BOND.format("Česká").encode(encoding), encoding="windows-1250")
        assert (file.rows[0].issuer, file.notes) == ("Česká", ())


def test_a_stray_byte_in_utf8_is_named():
    assert "row 2: byte 0xE9" in refusal(BOND.format("Société Générale").encode()[:-1] + b" \xe9")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "a PDF"),
        (b"<!DOCTYPE html>", "web page"),
        (b"\x1f\x8b\x08", "cut short"),
    ],
)
def test_what_is_no_table_says_what_it_is(content, cause):
    assert cause in refusal(content)


def test_text_around_the_table_is_left_out_and_said():
    text = f"Swaps, June\nDate,2026-06-30\n\n{HEADER}{ROWS}# more\n{HEADER}{ROWS}"
    text += "Total,,,,5.42\n1) Mid, at close\n"
    file = read(text)
    assert file.rows == SWAPS
    assert file.notes[0] == "Left out as not data: rows 7, 8, 11, 12 ('# more')."
    assert {"Header: row 4", "Column E, 'rate_pct': rate_pct", "Delimiter: comma"} <= set(file.understood)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + ROWS + "2026-06-30,EUR,swap,20Y,3,05\n", "row 4: has more cells"),
        (HEADER[:-1] + ",\n2026-06-30,EUR,swap,20Y,3,05\n", "row 2: has more cells"),
        (HEADER[:-1] + ",note\n2026-06-30,EUR,swap,20Y,3,05,\n", "row 2: has more cells"),
        ("time,amount\n1,1,250,000\n", "row 2: has more cells"),
        (HEADER + ROWS + "2026-06-30,EUR,sw", "cut short"),
        (HEADER + ROWS + "2026-0", "row 4, column date"),
        (HEADER + ROWS + "soon,EUR,swap,long,high\n", "row 4, column date"),
        (HEADER + "USD from here\n" + ROWS + "USD from here\n" + ROWS, "row 5, column date"),
        (ROWS + HEADER + ROWS, "row 1: is data above the header"),
        (
            HEADER[:-1] + ',note\n2026-06-30,EUR,swap,2Y,2.6,"open\n' + ROWS,
            "row 2: a quotation mark is not closed",
        ),
        (HEADER[:-1] + ",rate_bp\n2026-06-30,EUR,swap,2Y,2.6,260\n", "could each be rate_pct"),
    ],
)
def test_a_broken_row_is_never_taken_for_a_note_or_a_number(text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "Date,1Y,10Y\n2026-06-30,2.59,2.83",
        "EUR swaps;1;10\n30-06-2026;2,59;2,83",
        "Swaps, EUR\nDate;1Y;10Y\nJune 30, 2026;2.59;2.83\nMid, at close",
        "Months,12,120\n2026-06-30,2.59,2.83",
        "date,1 year (bp),10 years (bp)\n2026-06-30,259,283",
        "Maturity,30/06/2026\n1,2.59\n10,2.83",
        ",2026-06-29,2026-06-30\n1Y,ND,2.59\n10Y,,2.83",
    ],
)
def test_tenors_or_dates_across(text):
    assert read(text, **EUR_SWAPS).rows == SWAPS


def test_a_wide_table_names_each_bad_cell_once():
    assert refusal("date,52W,1Y,2Y\n2026-06-29,2,2,x\n2026-06-31,2,2,2", **EUR_SWAPS).splitlines()[1:] == [
        "  row 1, column 52W: '52w' is in days or weeks; write it in whole months, or leave it out",
        "  row 2, column 2Y: 'x' is not a number",
        "  row 3, column date: '2026-06-31' is not a date in the calendar",
    ]


def test_a_wide_table_says_which_columns_it_did_not_read():
    assert "Columns not read: '1OY'." in read("date,1Y,1OY\n2026-06-30,2.59,2.83", **EUR_SWAPS).notes


def test_indicators_across():
    rows = read("Year,Country,short_rate_pct,inflation_pct\n1961,be,4.5,1").rows
    assert [tuple(row) for row in rows] == [
        (1961, "BE", "short_rate_pct", 4.5),
        (1961, "BE", "inflation_pct", 1),
    ]


def test_as_supplies_the_columns_that_a_file_lacks():
    text = "Maturity,Rate (%)\n1,2.59\n10,2.83"
    assert all(f"--as {key}=" in refusal(text) for key in ("date", "currency", "instrument"))
    assert read(text, date="30 June 2026", area="US", sheet="Any", **EUR_SWAPS).rows == SWAPS
    assert read(HEADER + ROWS, source="Dutch").rows[0].source == "dutch"


def test_as_yields_to_a_column_of_the_file_and_says_so():
    file = read(HEADER + ROWS, currency="USD", instrument="swap", unit="bp")
    assert file.rows == SWAPS
    assert [note.split(" is not applied")[0] for note in file.notes] == ["--as currency=USD", "--as unit=bp"]


def test_as_chooses_columns():
    text = "date,Point,Quote,Yield (%)\n2026-06-30,1Y,99,2.59"
    assert "--as columns=rate_pct:HEADING" in refusal(text, columns="tenor:Point", **EUR_SWAPS)
    assert read(text, columns="tenor:point, rate:Yield (%)", **EUR_SWAPS).rows == SWAPS[:1]
    assert "is not applied" in read(HEADER + ROWS, columns="rate_pct:Ask").notes[0]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("curency", "EUR", "Did you mean 'currency'? Known keys: area,"),
        ("currency", "euro", "three letters"),
        ("date", "01/06/2026", "one way only"),
        ("dates", "iso", "not one of day-first, month-first"),
        ("encoding", "punycode", "not a code page"),
        ("columns", "Mid", "COLUMN:HEADING"),
        ("source", "../x", "not a label"),
    ],
)
def test_a_bad_option_is_refused(key, value, cause):
    assert cause in refusal(HEADER + ROWS, **{key: value})


def test_continuous_compounding_converts_zero_rates_only():
    text = HEADER + "2026-06-30,EUR,zero,1Y,4\n2026-06-30,EUR,swap,1Y,4\n"
    file = read(text, compounding="continuous")
    assert [row.rate_pct for row in file.rows] == [pytest.approx(100 * (math.exp(0.04) - 1)), 4]
    assert "1 quote not converted" in file.notes[1]
    assert "--as compounding=continuous" in refusal("Continuously compounded\n" + text)
