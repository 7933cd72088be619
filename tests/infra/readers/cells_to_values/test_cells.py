"""Numbers, dates and tenors as people write them, and the file-wide choices between readings."""

import datetime as dt

import pytest

from support.saving import HEADER, JUNE, read, refusal, swap


def one(date="2026-06-30", tenor="1Y", rate="2.5", heading="rate_pct"):
    return f"date;currency;instrument;tenor;{heading}\n{date};EUR;swap;{tenor};{rate}\n"


@pytest.mark.parametrize(
    "rate",
    [
        "-0.57",
        "-0,57",
        "−0.57",
        "(0.57)",
        "(0,57 %)",
        "(0.57)%",
        "-.57%",
        "-5.7E-1",
        "-57 bp",
        "0.57-",
        "-０.５７",
    ],
)
def test_forms_of_a_rate(rate):
    assert read(one(rate=rate)).rows == [swap(1, -0.57)]


@pytest.mark.parametrize(
    ("heading", "rate"),
    [("rate_bp", "250.7"), ("rate_decimal", "0.02507"), ("rate_decimal", "2.507%"), ("RateBp", "250.7")],
)
def test_a_change_of_unit_is_exact(heading, rate):
    """In binary, 0.02507 * 100 and 250.7 / 100 both miss 2.507."""
    assert read(one(rate=rate, heading=heading)).rows == [swap(1, 2.507)]


@pytest.mark.parametrize(
    "rate", ["inf", "1e999", "2.5²", "2..5", "2 5", "1_0", "(-2)", "-2-", "-10.01", "100.5"]
)
def test_what_is_not_a_rate(rate):
    assert f"row 2, column rate_pct: {rate!r}" in refusal(one(rate=rate))


@pytest.mark.parametrize(
    "amount",
    ["1,234,567.5", "1.234.567,5", "1 234 567,5", "1\u202f234\xa0567.5", "1'234'567.5", "€ 12,34,567.50"],
)
def test_thousands(amount):
    assert read(f"time;amount\n1;{amount}").rows == [(1, 1234567.5)]


@pytest.mark.parametrize("amount", ["-$400", "$-400", "$ (400)", "(€400)", "-400 €"])
def test_money(amount):
    assert read(f"time;amount\n1;{amount}").rows == [(1, -400)]


def test_a_decimal_mark_comes_from_the_file_or_from_the_user():
    assert "row 2, column amount: '1.250' may be 1.250 or 1250" in refusal("time;amount\n1;1.250")
    assert "--as decimal=comma" in refusal('time,amount\n1,"1,250"')
    assert read("time;amount\n1;1.250", decimal="comma").rows == [(1, 1250)]
    assert read("time;amount\n0,5;1.250").rows == [(0.5, 1250)]
    assert read("time,amount\n1,1.250").rows == [(1, 1.25)]
    assert read(one(rate="2,696")).rows == [swap(1, 2.696)]  # 2696% is no rate
    assert "row 4, column amount: '3,5' does not have" in refusal("time;amount\n1;1.5\n2;2.5\n3;3,5")


def test_a_file_that_shows_its_decimal_mark_keeps_it():
    file = read("time;amount\n0.5;1.250", decimal="comma")
    assert file.rows == [(0.5, 1.25)]
    assert "decimal=comma is not applied" in file.notes[0]


@pytest.mark.parametrize(
    "date",
    [
        *("2026/6/30", "20260630", "30/06/2026", "6/30/2026", "30.06.2026", "30-Jun-26", "30JUN2026"),
        *("June 30, 2026", "Tuesday, 30th June 2026", "30. Juni 2026", "46203", "46203,75"),
        *("2026-06-30T23:30:00-05:00", "2026-06-30 00:00:00.000", "6/30/2026 5:00 PM"),
    ],
)
def test_forms_of_a_date(date):
    assert read(one(date=date)).rows[0].date == JUNE


@pytest.mark.parametrize(
    "date", ["2026-06", "Jun-26", "June 2026", "2026", "0026-06-30", "30 Foo 2026", "31/31/2026"]
)
def test_what_is_not_a_date(date):
    assert f"row 2, column date: {date!r}" in refusal(one(date=date))


def test_the_order_of_dates_is_decided_for_the_whole_file():
    def dates(*texts, **options):
        lines = "".join(f"{text},EUR,swap,1Y,2.5\n" for text in texts)
        return [row.date for row in read(HEADER + lines, **options).rows]

    assert dates("01/06/2026", "30/06/2026")[0] == dt.date(2026, 6, 1)
    assert dates("01/06/2026", "06/30/2026")[0] == dt.date(2026, 1, 6)
    assert dates("01/06/2026", dates="month-first") == [dt.date(2026, 1, 6)]
    assert dates("06/06/2026") == [dt.date(2026, 6, 6)]
    with pytest.raises(ValueError, match=r"2026-06-01 or 2026-01-06.*--as dates=day-first"):
        dates("01/06/2026")
    with pytest.raises(ValueError, match=r"row 4.*read day-first like the rest"):
        dates("29/06/2026", "30/06/2026", "06/28/2026")


def test_dates_that_a_spreadsheet_half_converted_raise_a_doubt():
    [warning] = read(HEADER + "2026-12-06,EUR,swap,1Y,2.5\n13/06/2026,EUR,swap,1Y,2.5").warnings
    assert "swaps day and month" in warning


@pytest.mark.parametrize("tenor", ["18M", "18 months", "1.5", "1,5", "1.5 years", "1y6m", "1.5 Yr"])
def test_forms_of_a_tenor(tenor):
    assert read(one(tenor=tenor)).rows == [swap(1.5, 2.5)]


@pytest.mark.parametrize("tenor", ["0", "-1Y", "201Y", "52W", "1.3Y", "Y"])
def test_what_is_not_a_tenor(tenor):
    assert f"row 2, column tenor: {tenor!r}" in refusal(one(tenor=tenor))


def test_rates_without_a_unit_are_per_cent_only_if_nothing_else_fits():
    file = read(one(heading="Rate"))
    assert file.rows == [swap(1, 2.5)]
    assert "read as per cent" in file.notes[0]
    for rate, unit in (("0.025", "decimal"), ("250", "bp")):
        assert f"--as unit={unit}" in refusal(one(heading="Rate", rate=rate))
        assert read(one(heading="Rate", rate=rate), unit=unit).rows == [swap(1, 2.5)]


@pytest.mark.parametrize(
    "text",
    [
        "Swap rates (bp)\n" + one(heading="Rate", rate="25"),
        one(heading="Rate\n;;;years;bp", rate="25"),
        one(heading="Rate;Unit", rate="25;bps"),
    ],
)
def test_a_unit_beside_the_heading_is_heeded(text):
    assert read(text).rows == [swap(1, 0.25)]
