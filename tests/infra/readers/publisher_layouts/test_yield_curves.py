"""A publisher's distinct curves stay apart, and a rule takes the one that is meant."""

import datetime as dt
import math

import pytest

from longcurve.core.errors import MissingInput
from longcurve.core.market.data import MarketData
from longcurve.core.market.selection import Selection, select_prices
from longcurve.core.months import Month
from support import reference, rows_of, run
from support.saving import CASES, HEADER, JUNE, read, refusal, xlsx, zipped

OCTOBER = Month.parse("2025-10")
TREASURY = (
    'Date,"1 Mo","1.5 Month","3 Mo","6 Mo","1 Yr","2 Yr","3 Yr","5 Yr","7 Yr","10 Yr","20 Yr"\n'
    "06/05/2026,4,4,4,6,6,6,6,6,6,6,\n"
)


def case(name):
    return (CASES / name).read_bytes()


@pytest.fixture(scope="module")
def gilts():
    return read(case("boe-gilts.xlsx")).rows


@pytest.fixture(scope="module")
def ois():
    return read(case("boe-ois.xlsx")).rows


def ten_years(rows, source=""):
    quotes = select_prices(Selection("GBP", "zero", source), MarketData(rows), OCTOBER).quotes
    return next(round(quote.rate_pct, 3) for quote in quotes if quote.tenor_months == 120)


def unlabelled(rows):
    return [row._replace(source="") for row in rows]


def test_one_download_needs_no_source(gilts, ois):
    assert (ten_years(gilts), ten_years(gilts, "own"), ten_years(ois)) == (4.928, 4.928, 4.289)


def test_of_two_that_would_do_the_rule_must_name_one(gilts, ois):
    assert (ten_years(gilts + ois, "boe-gilts"), ten_years(gilts + ois, "boe-ois")) == (4.928, 4.289)
    for source in ("", "own"):
        with pytest.raises(MissingInput, match=r"boe-gilts, boe-ois\. Say which"):
            ten_years(gilts + ois, source)
    with pytest.raises(MissingInput, match="There are no"):
        ten_years(gilts, "boe-ois")


def test_a_history_does_not_change_curves_from_one_month_to_the_next(gilts, ois):
    earlier = [row._replace(date=row.date.replace(month=9, day=1)) for row in ois]
    with pytest.raises(MissingInput, match=r"boe-gilts, boe-ois\. Say which"):
        ten_years(earlier + gilts)
    assert ten_years(earlier + gilts, "boe-gilts") == ten_years(unlabelled(earlier) + gilts) == 4.928


def test_a_download_that_was_stored_without_a_label(gilts, ois):
    assert (
        ten_years(unlabelled(gilts[:2]) + gilts) == ten_years(unlabelled(gilts[:2]) + gilts, "own") == 4.928
    )
    with pytest.raises(MissingInput, match="unlabelled, boe-ois"):
        ten_years(unlabelled(gilts) + ois)
    assert ten_years(unlabelled(gilts) + ois, "unlabelled") == 4.928


def test_the_second_curve_supersedes_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("LONGCURVE_HOME", str(tmp_path))
    names = ("boe-gilts.xlsx", "boe-ois.xlsx", "ecb-aaa.csv", "ecb-all.csv")
    stored = rows_of(run("ingest", *(CASES / name for name in names)).stdout)
    assert [(row["new"], row["superseding"]) for row in stored] == [("5", "0")] * 2 + [("3", "0")] * 2


def test_the_banks_zip_gives_its_two_nominal_curves(gilts, ois):
    real = xlsx({"4. spot curve": [["", "UK implied real spot curve"], ["years:", 10], [JUNE, 1.5]]})
    file = read(
        zipped(
            {
                "GLC Nominal.xlsx": case("boe-gilts.xlsx"),
                "GLC Real.xlsx": real,
                "OIS.xlsx": case("boe-ois.xlsx"),
            }
        )
    )
    assert file.rows == gilts + ois
    assert "GLC Real.xlsx holds the Bank of England's real curve" in file.notes[-1]
    assert read(real, instrument="zero").rows[0].source == "boe-real"


def test_one_ecb_download_may_hold_both_curves():
    key = "YC.B.U2.EUR.4F.G_N_{}.SV_C_YM.{}".format
    across = f"DATE,({key('A', 'SR_1Y6M')}),({key('C', 'SR_1Y6M')}),({key('A', 'IF_1Y')})\n2026-06-30,2,3,9"
    down = "KEY,TIME_PERIOD,OBS_VALUE\n" + "".join(
        f"{key(issuers, series)},2026-06-30,{rate}\n"
        for issuers, series, rate in (("A", "SR_1Y6M", 2), ("A", "IF_1Y", 9), ("C", "SR_1Y6M", 3))
    )
    for text in (across, down):
        assert read(text).rows == [
            (JUNE, "EUR", "zero", 18, "ecb-aaa", pytest.approx(100 * math.expm1(0.02))),
            (JUNE, "EUR", "zero", 18, "ecb-all", pytest.approx(100 * math.expm1(0.03))),
        ]


def test_the_real_replies():
    ecb = read(reference("replies/ecb-yc.csv").read_bytes()).rows
    first = (
        dt.date(2026, 9, 1),
        "EUR",
        "zero",
        24,
        "ecb-aaa",
        pytest.approx(100 * math.expm1(0.02876001251)),
    )
    assert (len(ecb), ecb[0]) == (4, first)
    par = read(reference("replies/us-treasury-par.csv").read_bytes()).rows
    assert (len(par), par[-1]) == (26, (dt.date(2026, 10, 2), "USD", "par-semi-annual", 360, "", 5.63))


def test_the_treasurys_par_yields_pay_twice_a_year(tmp_path):
    file = read(TREASURY)
    assert {row.date for row in file.rows} == {dt.date(2026, 6, 5)}
    assert "Left out, as between whole months: 1.5 MONTHS." in file.notes
    (tmp_path / "par.csv").write_text(TREASURY)
    points = rows_of(run("curve", tmp_path / "par.csv", "--method", "constant-forward").stdout)
    assert float(points[9]["spot_rate"]) == pytest.approx(1.03**2 - 1)
    assert read(TREASURY, currency="USD", instrument="swap", dates="mdy").rows[0].instrument == "swap"


def test_other_par_yields_must_give_their_coupons_a_year():
    text = "2026-06-30,EUR,par,10Y,3"
    assert "--as frequency=2" in refusal(HEADER + text)
    assert read(HEADER + text, frequency="1").rows[0].instrument == "par-annual"
    assert read(f"{HEADER[:-1]},frequency\n{text},quarterly").rows[0].instrument == "par-quarterly"
