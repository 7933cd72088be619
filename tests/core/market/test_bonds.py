import datetime as dt

import pytest
import QuantLib as ql  # noqa: N813
from hypothesis import given
from hypothesis import strategies as st

from longcurve.core import Bond, Refusal, bond_instruments
from longcurve.core.market.bonds import FREQUENCIES, accrued_interest, bond_yield, coupon_dates, dirty_price
from longcurve.core.market.yields import yields_to_maturity
from support.bond_markets import reference_bonds

BOND = Bond(dt.date(2024, 1, 15), "USD", "A", 4.0, dt.date(2025, 2, 28), 2, clean_price=99.0)


def agrees_with_quantlib(bond):
    today = ql.Date.from_date(bond.date)
    ql.Settings.instance().evaluationDate = today
    schedule = ql.MakeSchedule(
        today - ql.Period(2, ql.Years),
        ql.Date.from_date(bond.maturity),
        ql.Period(12 // bond.frequency, ql.Months),
        calendar=ql.NullCalendar(),
        rule=ql.DateGeneration.Backward,
        endOfMonth=True,
    )
    accrual = ql.ActualActual(ql.ActualActual.ISMA)
    theirs = ql.FixedRateBond(0, 100, schedule, [bond.coupon_pct / 100], accrual, ql.Unadjusted)
    assert coupon_dates(bond) == [day.to_date() for day in schedule if day > today]
    assert accrued_interest(bond) == pytest.approx(theirs.accruedAmount(), abs=1e-10)

    basis = ql.Actual36525(), ql.Compounded, bond.frequency
    price, rate = dirty_price(bond), bond_yield(bond)
    their_rate = theirs.bondYield(ql.BondPrice(price, ql.BondPrice.Dirty), *basis, today, 1e-12)
    assert rate == pytest.approx(their_rate, abs=1e-9)
    at_five = bond._replace(dirty_price=None, clean_price=None, yield_pct=5.0)
    assert dirty_price(at_five) == pytest.approx(theirs.dirtyPrice(0.05, *basis), abs=1e-9)
    duration = ql.BondFunctions.duration(theirs, ql.InterestRate(rate, *basis), ql.Duration.Macaulay)
    assert yields_to_maturity(bond_instruments([bond])).durations[0] == pytest.approx(duration, abs=1e-8)


@pytest.mark.parametrize("name", ["german-bonds", "treasury-bonds"])
def test_real_bonds_agree_with_quantlib(name):
    live = [bond for day in reference_bonds(name).values() for bond in day if bond.maturity > bond.date]
    assert len(live) > 80
    for bond in live:
        agrees_with_quantlib(bond)


@given(
    st.dates(dt.date(1990, 1, 1), dt.date(2040, 1, 1)),
    st.integers(60, 15_000),
    st.sampled_from(FREQUENCIES),
    st.floats(0, 12),
    st.floats(-1, 15),
)
def test_any_bond_agrees_with_quantlib_and_returns_its_yield(day, days, frequency, coupon_pct, yield_pct):
    bond = Bond(day, "EUR", "A", coupon_pct, day + dt.timedelta(days), frequency, yield_pct=yield_pct)
    agrees_with_quantlib(bond)
    assert bond_yield(bond) == pytest.approx(yield_pct / 100, abs=1e-10)


@pytest.mark.parametrize(
    ("maturity", "dates"),
    [
        ("2025-02-28", "2024-02-29 2024-08-31 2025-02-28"),
        ("2024-11-30", "2024-05-31 2024-11-30"),
        ("2025-08-30", "2024-02-29 2024-08-30 2025-02-28 2025-08-30"),
        ("2024-07-15", "2024-07-15"),  # that of the price date is the seller's
    ],
)
def test_coupons_run_back_from_maturity_and_keep_to_month_ends(maturity, dates):
    bond = BOND._replace(maturity=dt.date.fromisoformat(maturity))
    assert [str(day) for day in coupon_dates(bond)] == dates.split()


def test_the_dirty_price_wins_then_the_clean_price_then_the_yield():
    assert dirty_price(BOND._replace(dirty_price=101.5, yield_pct=9)) == 101.5
    assert dirty_price(BOND._replace(yield_pct=9)) == pytest.approx(99 + 2 * 137 / 182)


def test_a_bond_without_coupons_pays_once():
    bonds = bond_instruments([BOND._replace(coupon_pct=0, frequency=0)])
    assert bonds.cash_flows.tolist() == [[100]]
    assert bonds.times.tolist() == [410 / 365.25]


@pytest.mark.parametrize(("dirty", "payments"), [(100.96, [2, 2, 102]), (99.0, [2, 102]), (98.97, [2, 102])])
def test_a_price_that_is_ex_coupon_does_not_get_that_coupon(dirty, payments):
    bond = BOND._replace(date=dt.date(2024, 2, 26), dirty_price=dirty)
    assert bond_instruments([bond]).cash_flows.tolist() == [payments]


def test_a_matured_bond_is_listed_and_the_rest_are_sorted():
    matured = BOND._replace(id="OLD", maturity=BOND.date)
    longer = BOND._replace(id="0", maturity=dt.date(2030, 1, 1))
    bonds = bond_instruments([longer, matured, BOND, BOND])
    assert (bonds.date, bonds.ids, bonds.bonds) == (BOND.date, ("A", "0"), (BOND, longer))
    assert bonds.left_out == (("OLD", "matured on 2024-01-15"),)


@pytest.mark.parametrize(
    ("bonds", "cause"),
    [
        ([], "one or more"),
        ([BOND._replace(id=str(number)) for number in range(10_001)], "limit of 10,000"),
        ([BOND, BOND._replace(clean_price=98.0)], "(?s)Bond A .* two prices.*99.0, but also 98.0"),
        ([BOND, BOND._replace(id="B", currency="EUR")], "one currency"),
        ([BOND._replace(maturity=dt.date(2020, 1, 1))], "has matured"),
        ([BOND._replace(maturity=dt.date(9999, 12, 31))], "200 years"),
        ([BOND._replace(frequency=5)], "frequency of 5"),
        ([BOND._replace(frequency=0)], "frequency of 0"),
        ([BOND._replace(coupon_pct=-1)], "coupon of -1"),
        ([BOND._replace(clean_price=None)], "needs a dirty price"),
        ([BOND._replace(dirty_price=float("nan"))], "price of nan"),
    ],
)
def test_bad_bonds_are_refused_with_the_cause(bonds, cause):
    with pytest.raises(Refusal, match=cause):
        bond_instruments(bonds)
