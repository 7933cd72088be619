"""Payments as actuaries list them."""

import datetime as dt

import pytest

from longcurve.core.errors import Refusal
from longcurve.core.market.due_payments import payments_on
from longcurve.infra.readers import read_liabilities
from support.saving import JUNE, read, zipped


def liabilities(text, **options):
    return read_liabilities(text.encode() if isinstance(text, str) else text, "in.csv", options)


def payments(text, on=JUNE, **options):
    return [
        (round(time, 6), amount) for time, amount in payments_on(liabilities(text, **options).rows, on)[0]
    ]


def refusal(text, **options):
    with pytest.raises(Refusal) as caught:
        payments(text, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "time,amount\n1,4\n1,4\n1,2\n2,20",
        "Projection month,Net CF\n12,10\n24,20",
        "proj_quarter,Pensioner cash flows\n4,10\n8,20",
        "Monat;Zahlung\n12;10,0\n24;20",
        "Payment year,Benefits (EUR m)\nYear 1,10\nYear 2,20",
        "Claim ID,Business unit,time,amount\n7,Life,1,10\n8,Health,2,20",
        "Half-year,Amount\n2,10\n4,20",
        "Member No,Year,Pension\n1001,1,5\n1002,1,5\n1001,2,20",
        "time,unit,amount\n1,years,10\n2,years,20",
        "time,amount,Interest rate\n1,10,0.03\n2,20,0.03",
        "Term,Amount\n12M,10\n2Y,20",
        "Valuation date,Payment date,Amount\n2026-06-30,30/06/2027,10\n2026-06-30,30/06/2028,20",
        "Jaar;Verwachte uitkeringen (x 1.000)\n2027;10\n2028;20",
        "Month,Cash flow\n2027-06,10\nJun-28,20",
        "Quarter,Cash flow\n2027Q2,10\nQ2 2028,20",
        "Year,Month,Cash flow\n2027,6,10\n2028,June,20",
        "Year,Month,Cash flow\n1,12,10\n2,12,20",
        "Year,Month,Cash flow\n1,12,10\n2,24,20",
        "Year,Calendar year,Amount\n1,2027,10\n2,2028,20",
        "Year,Date,Amount\n2027,2027-06-30,10\n2028,2028-06-30,20",
        ",Policy no,Age,time,amount,Discount factor,PV\n0,7,65,1,10,0.9,9\n1,8,66,2,20,0.8,16",
        "Type,Year,Amount\nPremium,1,-5\nClaim,1,15\nClaim,2,20\nTotal,,30",
        zipped({"fund.csv": "time,amount\n1,10\n2,20", "macro.csv": "year,area\n2026,US"}),
    ],
    ids=lambda text: text.partition("\n")[0] if isinstance(text, str) else "zip",
)
def test_ways_to_say_ten_in_one_year_and_twenty_in_two(text):
    assert payments(text) == [(1, 10), (2, 20)]


@pytest.mark.parametrize(
    ("text", "options", "time"),
    [
        ("Month,Paid\n18,1", {"columns": "time:Month,amount:Paid"}, 1.5),
        ("Qtr of run-off,amount\n6,1", {"columns": "time:Qtr of run-off"}, 1.5),
        ("Period,amount\n18,1", {"columns": "time:Period", "time_unit": "months"}, 1.5),
        ("time,unit,amount\n18,months,1", {"time_unit": "months"}, 1.5),
        ("Days,amount\n14610,1", {}, 40),
        ("Year,amount\n2,1", {"timing": "middle"}, 1.5),
        ("Year,amount\n2027,1", {"timing": "end"}, 1.5),
        ("Year,amount\n2026,1", {}, 0.25),
        ("date,amount\n2026-09-15,1", {}, round(2.5 / 12, 6)),
    ],
)
def test_when_a_payment_falls(text, options, time):
    assert payments(text, **options) == [(time, 1)]


def test_past_payments_are_left_out_with_a_warning():
    rows = liabilities("Year,amount\n2025,7\n2026,8\n2027,9").rows
    left, [warning] = payments_on(rows, dt.date(2026, 12, 31))
    assert left == [(0.5, 9)]
    assert "past by 2026-12-31: 15," in warning
    assert "Every payment is past" in refusal("date,amount\n2026-06-29,1")
    assert "the curve has none" in refusal("date,amount\n2026-06-29,1", on=None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Year,Benefits,Expenses\n1,100,5", "'Expenses' may be another amount"),
        ("time,amount,Interest\n1,100,5", "'Interest' may be another amount"),
        ("time,amount,\n1,100,5.5", "'C' may be another amount"),
        ("Year,Cash flow (USD),Cash flow (EUR)\n1,100,5", "could each be amount"),
        ("Scenario,Year,Amount\nA,1,10\nB,1,10", "may not add up"),
        ("Case,Year,Amount\nBase,1,10\nLongevity,1,10", "may not add up"),
        ("As of,Year,Amount\n2026-06-30,1,10\n2025-06-30,1,10", "may not add up"),
        ("Date,Year,Amount\n2026-06-30,1,10\n2025-06-30,1,10", "does not tell when"),
        ("Group,Year,Amount\nA,1,5\nB,1,5\nTotal,1,10", "marks totals"),
        ("Type,Year,Amount\nPremium,1,10\nClaim,1,10", "no amount is negative"),
        ("Leg,Year,Amount\nPay,1,10\nReceive,1,8", "no amount is negative"),
        ("Dr/Cr,Year,Amount\nD,1,10\nC,1,8", "may not add up"),
        ("Group,Year,Amount\nA,1,5\nAll members,1,5", "marks totals"),
        ("time,unit,amount\n12,months,10", "holds units of time"),
        ("Year,Week,Amount\n2027,1,10\n2027,2,10", "does not tell when"),
        ("Year,Amount,Paid in\n1,100,Dollar\n2,100,Euro", "holds currencies"),
        ("Year,Amount,Indexed\n1,100,yes\n2,100,no", "index-linked"),
        ("Year,Amount,Denomination\n1,100,USD", "holds currencies: USD"),
        ("Year,Amount\n1,$100\n2,£100", "more than one currency"),
        ("Year,CCY,Amount (EUR)\n1,USD,100", "more than one currency"),
        ("Year,Discounted cash flow\n1,100", "no column amount"),
        ("Age,Amount\n65,100", "no column time or date:"),
        ("Year,Amount\n2027,100\n1,100", "not a calendar year"),
    ],
)
def test_what_could_change_the_value_is_refused(text, cause):
    assert cause in refusal(text)


def test_a_month_within_its_year_cannot_be_chosen_alone():
    assert "does not tell when" in refusal("Year,Month,amount\n2027,6,1\n2028,12,1", columns="time:Month")


def test_bare_times_under_a_monthly_title_raise_a_doubt():
    text = "Monthly cash flows\nt,Amount\n1,10\n2,10"
    assert "says monthly, but t is read as years" in liabilities(text).warnings[0]
    assert liabilities(text, time_unit="months").warnings == ()


def test_a_refusal_speaks_of_liabilities_only():
    message = refusal("date,currency,instrument,tenor,rate_pct\n2026-06-30,EUR,swap,1Y,2")
    assert "not liabilities" in message
    assert "quotes" not in message
    assert "no column time or date" in refusal("id,amount\nA,1", date="2026-06-30")


def test_a_column_can_be_left_unread_and_is_named():
    file = liabilities(
        "Year,Benefits,Fees (a, b),Scenario\n1,100,5,A\n1,1,5,B".replace("Fees (a, b)", '"Fees (a, b)"'),
        ignore="fees (a, b),scenario",
    )
    assert (file.rows, file.notes[0]) == ([(1, 101)], "Columns not read: 'Fees (a, b)', 'Scenario'.")


@pytest.mark.parametrize(
    ("text", "currency"),
    [
        ("Year,Currency,Amount\n1,usd,$5", "USD"),
        ("Year,Amount (GBPm)\n1,5", "GBP"),
        ("Year,Amount\n1,€5", "€"),
        ("Year,Expected future pension benefit payments (USD millions)\n1,5", "USD"),
        ("Cash flows in CHF millions\nYear,Amount\n1,5", "CHF"),
        ("Year,Amount\n1,5", None),
    ],
)
def test_the_currency_is_kept(text, currency):
    assert liabilities(text).currency == currency


def test_an_instruments_payments_add_up_too():
    flows = "date,currency,id,price,time,amount\n" + "2026-06-30,CNY,B,99,1,{}\n" * 2
    assert [(row.time, row.amount) for row in read(flows.format(3, 100)).rows] == [(1, 103)]
    file = read(flows.format(50, 50))
    assert (file.rows[0].amount, len(file.warnings)) == (100, 1)
