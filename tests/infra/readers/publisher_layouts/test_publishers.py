"""Publishers' downloads: small ones with made-up figures, and the real ones where they lie."""

import datetime as dt
import math
from decimal import Decimal

import pytest

from support import reference
from support.saving import JUNE, Error, read, refusal, xlsx

TRADEWEB = (
    "Gilt Name,Close of Business Date,ISIN,Type,Coupon,Maturity,Clean Price,Dirty Price,Yield\n"
    "Bill,01/06/2026,GB1,Bills,N/A,04/09/2026,99.1,N/A,4.1\n"
    "Gilt,01/06/2026,GB2,Conventional,0.500,01/03/2030,90.0,90.125,3.4\n"
    "Gilt,01/06/2026,GB3,Conventional,0.750,07/06/2035,80.0,79.99,3.5\n"
)


def annual(continuous_pct):
    return pytest.approx(100 * (math.exp(continuous_pct / 100) - 1), abs=1e-12)


def as_saved(pattern):
    return next(reference("as-saved").glob(pattern)).read_bytes()


def test_quarterly_gdp_is_averaged_over_complete_years():
    quarters = (
        "2023-10-01,90\n2024-01-01,100.1\n2024-04-01,101\n2024-07-01,102\n2024-10-01,103\n2025-01-01,.\n"
    )
    file = read("observation_date,GDP\n" + quarters)
    assert (file.kind, file.rows) == ("macro", [(2024, "US", "nominal_gdp", Decimal("101.525"))])
    assert "Left out as incomplete: 2023 (1 of 4 quarters)." in file.notes


@pytest.mark.parametrize("text", ["DATE,GDPA\n2024-01-01,100.1", "GDPA,Remark,DATE\n100.1,a,2024-01-01"])
def test_annual_gdp(text):
    assert read(text).rows == [(2024, "US", "nominal_gdp", Decimal("100.1"))]


@pytest.mark.parametrize(
    ("content", "currency"),
    [
        ("A note\n\nDate,BETA0,SVENPY30,SVENY01,SVENY30\n2026-06-30,9,9,NA,0.4", "USD"),
        ('DATE,TIME PERIOD,"Spot (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_30Y)"\n2026-06-30,30 Jun 2026,0.4', "EUR"),
        (
            xlsx(
                {
                    "2. fwd curve": [
                        ["", "UK instantaneous nominal forward curve"],
                        ["years:", 30],
                        [JUNE, 9],
                    ],
                    "3. spot, short end": [
                        ["", "UK nominal spot curve, short end"],
                        ["years:", 1],
                        [JUNE, 9],
                    ],
                    "4. spot curve": [["", "UK nominal spot curve"], ["years:", 30], [Error()], [JUNE, 0.4]],
                }
            ),
            "GBP",
        ),
    ],
    ids=["Federal Reserve", "ECB", "Bank of England"],
)
def test_yield_files_become_annual_zero_rates_once(content, currency):
    file = read(content, compounding="continuous", source="bank")
    assert file.rows == [(JUNE, currency, "zero", 360, "bank", annual(0.4))]


def test_tradeweb_gives_conventional_gilts_and_no_price_that_lacks_a_coupon():
    file = read(TRADEWEB)
    assert [row[:9] for row in file.rows] == [
        (dt.date(2026, 6, 1), "GBP", "GB2", 0.5, dt.date(2030, 3, 1), 2, 90.125, 90, 3.4),
        (dt.date(2026, 6, 1), "GBP", "GB3", 0.75, dt.date(2035, 6, 7), 2, None, 80, 3.5),
    ]
    assert "Left out: 1 bills." in file.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("DATE,GDPC1\n2024-01-01,100", "GDPC1, not the level of nominal GDP"),
        ("DATE,GDP\n2024-01-01,100", "no year with all four quarters"),
        ("UK nominal spot curve\nyears:\n2026-06-30,4", "no header"),
        ("DATE,GDP\n2024-02-01,100", "not a quarter's first day"),
        ("DATE,Forward (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.IF_1Y)\n2026-06-30,2", "no spot rate"),
        (
            '"";BBSIS.D.I.ZST.T1.EUR.S1311.B.A604._Z.R.A.A._Z._Z.A\nEinheit;\n2026-06-29;.\n2026-06-30;1,5',
            "Tau1, not quotes (1 value, 2026-06-30 to 2026-06-30)",
        ),
    ],
)
def test_the_wrong_series_is_named(text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    ("pattern", "count", "last_value"),
    [
        ("fred_GDPA*", 19, Decimal("27360.935")),
        ("fred_GDP.*", 78, Decimal("29184.89025")),
        ("feds*", 577, None),
        ("ECB*", 5388, annual(3.250094)),
        ("GLC*", 400, annual(5.4158759374506245)),
        ("Tradeweb*", 62, None),
    ],
)
def test_real_downloads_need_no_option(pattern, count, last_value):
    file = read(as_saved(pattern))
    assert (len(file.rows), file.warnings) == (count, ())
    assert last_value is None or file.rows[-1][-1] == last_value


def test_real_federal_reserve_file_gives_the_zero_coupon_yields():
    assert read(as_saved("feds*")).rows[0] == (dt.date(1961, 6, 14), "USD", "zero", 12, "", annual(2.9825))


def test_real_tradeweb_file_says_what_was_left_out():
    assert "115 strips, 33 index-linked, 27 bills" in read(as_saved("Tradeweb*")).notes[0]


def test_real_bundesbank_file_is_a_parameter():
    assert "Beta0, not quotes (7,064 values, 1997-08-07 to 2025-06-06)" in refusal(as_saved("BBSIS*"))
