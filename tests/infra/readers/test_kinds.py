"""The six kinds of file, in their own layouts."""

import datetime as dt
import subprocess
import sys
from decimal import Decimal

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.rows import Adjustment, Bond, MacroValue, Payment, PricedFlow
from longcurve.infra.readers import read_bytes, read_paths
from support import SAMPLE, reference, rows_of
from support.saving import HEADER, JUNE, read, refusal, swap

BONDS = "date,currency,id,coupon_pct,maturity,frequency,clean_price\n"
FLOWS = "date,currency,id,price,time,amount\n"
MACRO = "year,area,indicator,value\n"


@pytest.mark.parametrize(
    ("text", "kind", "row"),
    [
        (HEADER + "2026-06-30,eur,Swap,10Y,2.83", "quotes", swap(10, 2.83)),
        (
            "date,currency,country,cra_bp,va_bp\n2026-06-30,EUR,gr,,-3",
            "adjustments",
            Adjustment(JUNE, "EUR", "GR", None, -3),
        ),
        (
            "date,currency,cra_bp,va_bp\n2026-06-30,EUR,0,",
            "adjustments",
            Adjustment(JUNE, "EUR", "", 0, None),
        ),
        (
            "Date,CCY,ISIN,Coupon (%),Maturity,Frequency,Yield (%),Issuer,Outstanding,Volume,Callable\n"
            "2026-06-30,CAD,X1,4.5,2020-01-15,Semi-annual,3.9,Hydro Québec,5e8,0,no",
            "bonds",
            Bond(
                JUNE,
                "CAD",
                "X1",
                4.5,
                dt.date(2020, 1, 15),
                2,
                None,
                None,
                3.9,
                "Hydro Québec",
                5e8,
                0,
                False,
            ),
        ),
        (FLOWS + "2026-06-30,CNY,B1,99,1.5,103", "priced_flows", PricedFlow(JUNE, "CNY", "B1", 1.5, 99, 103)),
        (
            MACRO + "2026,ALL,inflation_pct,1.65%",
            "macro",
            MacroValue(2026, "all", "inflation_pct", Decimal("1.65")),
        ),
        ("time,amount\n0.5,-20", "liabilities", Payment(0.5, -20)),
        ("Date,Currency,Time (months),Cash flow\n2026-06-30,EUR,18,20", "liabilities", Payment(1.5, 20)),
    ],
)
def test_a_file_is_known_by_its_columns(text, kind, row):
    file = read(text)
    assert (file.kind, file.rows, file.notes, file.warnings) == (kind, [row], (), ())
    assert type(file.rows[0]) is type(row)


def assert_read_whole(path):
    [file] = read_paths([path], {})
    assert (len(file.rows), file.notes, file.warnings) == (len(rows_of(path.read_text())), (), ())


@pytest.mark.parametrize(
    "path", [*SAMPLE.glob("*-quotes.csv"), SAMPLE / "macro.csv"], ids=lambda path: path.name
)
def test_the_samples_need_no_option_and_raise_no_doubt(path):
    assert_read_whole(path)


def test_the_reference_files_need_no_option_and_raise_no_doubt():
    names = ["eiopa/quotes.csv", "eiopa/adjustments.csv", "eiopa/euribor-ois-2007-2014.csv"]
    for path in [
        *map(reference, names),
        *(path for part in ("bonds", "ltr") for path in reference(part).iterdir()),
    ]:
        assert_read_whole(path)


def test_no_real_month_of_one_currency_looks_too_small():
    markets = {}
    for line in reference("eiopa/quotes.csv").read_text().splitlines()[1:]:
        if line[11:14] in ("EUR", "CHF", "JPY", "SEK"):
            markets.setdefault(line[:14], []).append(line)
    assert len(markets) == 376
    assert [key for key, lines in markets.items() if read(HEADER + "\n".join(lines)).warnings] == []


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (HEADER + "2026-06-30,EUR,swap,1Y,0.0259\n2026-06-30,USD,swap,1Y,4.1", "rates for EUR all"),
        (HEADER + "2020-06-30,EUR,swap,1Y,-0.0042\n2020-06-30,EUR,swap,20Y,0.0007", "rates for EUR all"),
        ("date,currency,cra_bp,va_bp\n2026-06-30,EUR,10,0.14", "va_bp all"),
        (BONDS + "2026-06-30,EUR,A,0.045,2030-01-01,1,99", "coupon_pct all"),
        (MACRO + "2026,EUR,expected_inflation_pct,0.02", "rates all"),
    ],
)
def test_rates_that_all_look_too_small_are_read_with_a_warning(text, doubt):
    [warning] = read(text).warnings
    assert f"{doubt} look a hundred times too small" in warning


def test_every_bad_row_is_named_at_once():
    message = refusal(
        "Rates\n\n" + HEADER + "2026-06-30,EUR,swap,1Y,2.5\n2026-06-31,EUR,swap,2Y,2.5\n\n"
        "2026-06-30,EURO,bond,10X,259\n2026-06-30,EUR,swap,12M,2.6\n2026-06-30,,swap,3Y,#REF!\n"
    )
    assert message.splitlines() == [
        "in.csv has 8 problems, so none of it is used. Correct the file and try again.",
        "  row 5, column date: '2026-06-31' is not a date in the calendar",
        "  row 7, column currency: 'EURO' is not a currency's three letters, such as EUR",
        "  row 7, column instrument: 'bond' is not one of swap, ois, zero, ibor, "
        "par-annual, par-semi-annual, par-quarterly, par",
        "  row 7, column rate_pct: '259' reads as 259%, outside -10% to 100%: likely a mix-up of units",
        "  row 7, column tenor: '10X' is not a tenor; write it as 3M or 10Y",
        "  row 8: 2026-06-30 EUR swap 1Y has rate_pct 2.6 here, but 2.5 in row 4. Keep one of the two",
        "  row 9, column currency: is empty; fill it in",
        "  row 9, column rate_pct: '#REF!' is a spreadsheet error; mend the formula, or empty the cell",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            BONDS + "2026-06-30,EUR,A,4,2030-01-01,1,99\n2026-06-30,EUR,A,4,2030-01-01,1,98",
            "but 99.0 in row 2",
        ),
        (BONDS + "2026-06-30,EUR,A,4,2030-01-01,5,99", "column frequency: '5' is not one of"),
        (BONDS + "2026-06-30,EUR,A,4,2030-01-01,1,0", "must be above 0"),
        (BONDS + "30/06/26,EUR,A,4,22/10/73,1,99", "may be in 1973 or 2073"),
        (BONDS + "2026-06-30,EUR,9.12828E+08,4,2030-01-01,1,99", "a spreadsheet has rounded"),
        (
            BONDS.replace("clean_price", "price") + "2026-06-30,EUR,A,4,2030-01-01,1,99",
            "dirty_price or clean",
        ),
        (FLOWS + "2026-06-30,CNY,B,99,1,3\n2026-06-30,CNY,B,98,2,103", "price 98.0 here, but 99.0 in row 2"),
        (FLOWS + "2026-06-30,CNY,B,99,1,3\n2026-06-30,CNY,B,,2,103", "row 3, column price: is empty"),
        ("date,currency,id,time,amount\n2026-06-30,CNY,B,1,3", "no column price"),
        (MACRO + "2026,US,nominal_gdp,-5", "must be above 0"),
        (MACRO + "2026,US,nominal_gdp,5%", "nominal_gdp is an amount"),
        (MACRO + "2026,US.,nominal_gdp,5", "column area"),
        (MACRO + "2026,US,gdp,5", "is not one of expected_real_rate_pct"),
        ("date,currency,cra_bp,va_bp\n2026-06-30,EUR,-10,14", "outside 0 bp to 200 bp"),
        ("year,amount\n1,100\n2027,100", "is above 200"),
        (HEADER, "no data"),
        (HEADER + "2026-06-30,EUR,swap,1Y,N/A", "no quote at all"),
        ("date,curve,variant,maturity,spot_rate\n2026-06-30,EUR,base,1,0.02", "longcurve compare"),
        ("2026-06-30,EUR,swap,1Y,2.5", "no header"),
    ],
)
def test_what_cannot_be_right_is_refused(text, cause):
    assert cause in refusal(text)


def test_missing_and_repeated_quotes_are_counted():
    lines = [f"2026-06-30,EUR,swap,{n}Y,{rate}" for n, rate in enumerate(["2.5", "N/A", "ND", ".", ""], 1)]
    file = read(HEADER + "\n".join([*lines, "2026-06-30,EUR,swap,12M,2.50"]))
    assert file.rows == [swap(1, 2.5)]
    assert file.notes == ("Read once: 1 row given again.", "Left out: 4 missing quotes, the first in row 3.")


def test_the_problems_of_all_files_come_together(tmp_path):
    (tmp_path / "bad.csv").write_text("time,amount\n1,x\n")
    with pytest.raises(Refusal, match="3 files") as caught:
        read_paths([tmp_path / "bad.csv", SAMPLE / "macro.csv", tmp_path / "absent.csv", tmp_path], {})
    for cause in ("row 2, column amount", "absent.csv does not exist", "is a folder"):
        assert cause in str(caught.value)


def test_an_unreadable_path_is_a_refusal():
    with pytest.raises(Refusal, match="cannot be read"):
        read_bytes(SAMPLE / "macro.csv" / "inside")


def test_plain_csv_comes_through_a_pipe_without_a_heavy_import():
    program = (
        "import sys, pathlib; from longcurve.infra.readers import read_paths;"
        "[file] = read_paths([pathlib.Path('/dev/stdin')], {});"
        "print(file.kind, {'pandas', 'python_calamine', 'charset_normalizer'} & set(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", program], input=b"time,amount\n1,5\n", capture_output=True)
    assert result.stdout == b"liabilities set()\n", result.stderr
