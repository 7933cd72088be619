import numpy as np
import pandas as pd
import pytest

from longcurve.core import Refusal
from longcurve.core.liabilities import MODEL_FUNDS, curve_from_spot_rates, value_liabilities
from longcurve.core.market.rows import Payment

YEARS = np.arange(1, 61)
RISING = curve_from_spot_rates(YEARS, np.linspace(-0.005, 0.04, 60))


def test_the_model_funds_pay_100_over_60_years():
    steady, young = (np.array(MODEL_FUNDS[name]) for name in ("steady", "young"))
    assert steady[:, 0].tolist() == young[:, 0].tolist() == YEARS.tolist()
    assert steady[:, 1] == pytest.approx(100 / 60)
    level = 100 / 35.5
    assert young[:, 1] == pytest.approx([0] * 15 + [level * n / 20 for n in range(1, 21)] + [level] * 25)


@pytest.mark.parametrize("rate", [-0.01, 0.03, 0.25])
def test_an_annuity_on_a_flat_curve(rate):
    value = value_liabilities(MODEL_FUNDS["steady"], curve_from_spot_rates(YEARS, [rate] * 60), assets=50)
    present_value = 100 / 60 * (1 - (1 + rate) ** -60) / rate
    duration = (1 + rate) / rate - 60 / ((1 + rate) ** 60 - 1)
    assert value == pytest.approx((present_value, duration, rate, 50 / present_value))


@pytest.mark.parametrize(
    "payments", [MODEL_FUNDS["young"], [Payment(0, 5), Payment(2.5, -20), Payment(40.25, 300)]]
)
def test_the_flat_rate_gives_the_same_value(payments):
    value = value_liabilities(payments, RISING)
    assert sum(amount / (1 + value.flat_rate) ** time for time, amount in payments) == pytest.approx(
        value.present_value
    )
    assert value.funding_ratio is None


def test_a_payment_due_now_counts_in_full_and_has_no_flat_rate():
    assert value_liabilities([Payment(0, 7)], RISING) == (7, 0, None, None)


def test_the_forward_rate_is_constant_between_maturities():
    curve = curve_from_spot_rates([1, 2], [0.01, 0.03])
    assert curve.discount([0.5, 1.5]) == pytest.approx([1.01**-0.5, (1.01 * 1.03**2) ** -0.5])


@pytest.mark.parametrize(
    ("payments", "assets", "cause"),
    [
        ([], None, "one or more"),
        ([Payment(60.5, 1)], None, "beyond the curve's last maturity, 60"),
        ([Payment(-1, 1)], None, "not negative"),
        ([Payment(1, float("nan"))], None, "finite"),
        ([Payment(1, 1e308), Payment(2, 1e308)], None, "too large"),
        ([Payment(1, 1)], -1, "assets"),
    ],
)
def test_refusals(payments, assets, cause):
    with pytest.raises(Refusal, match=cause):
        value_liabilities(payments, RISING, assets)


HUNDREDS = np.full(60, 100.0)
TABLE = pd.DataFrame({"amount": HUNDREDS, "note": "pension", "time": YEARS})


@pytest.mark.parametrize(
    "payments",
    [
        pd.Series(HUNDREDS, index=YEARS),
        pd.Series(100, index=range(1, 61)),
        pd.Series(100, index=[f"{year}Y" for year in YEARS]),
        TABLE,
        TABLE.set_index("time"),
        TABLE.to_dict("records"),
        list(TABLE.itertuples()),
        {"amount": HUNDREDS, "time": YEARS},
        dict.fromkeys(YEARS, 100),
        list(zip(YEARS, HUNDREDS, strict=True)),
        np.column_stack([YEARS, HUNDREDS]),
        [Payment(year, half) for half in (30, 70) for year in YEARS],
    ],
)
def test_payments_are_read_by_name(payments):
    assert value_liabilities(payments, RISING).present_value == pytest.approx(
        100 * RISING.discount(YEARS).sum()
    )


@pytest.mark.parametrize(
    "payments",
    [
        pd.Series(HUNDREDS),
        TABLE["amount"],
        pd.Series(100, index=pd.Index(YEARS, name="month")),
        pd.Series(100, index=YEARS + 2026),
        pd.Series(100, index=pd.date_range("2027-01-01", periods=3)),
        pd.Series(100, index=pd.date_range("2027-01-01", periods=3, tz="UTC")),
        pd.Series(100, index=pd.to_timedelta([1, 2], unit="D")),
        pd.Series([100, None], index=[1, 2], dtype="Float64"),
        HUNDREDS,
        list(HUNDREDS),
        (YEARS, HUNDREDS),
        ([1, 2], [30, 40]),
        ((1, 2), (30, 40)),
        np.column_stack([HUNDREDS / 2, YEARS]),
        np.column_stack([1.02**YEARS, YEARS]),
        TABLE.set_axis(["a", "b", "c"], axis=1),
        TABLE.drop(columns="time"),
        "fund.csv",
        100,
    ],
)
def test_numbers_that_could_be_paired_wrongly_are_refused(payments):
    with pytest.raises(Refusal):
        value_liabilities(payments, RISING)


def test_two_plain_pairs_and_a_series_that_names_its_times_from_0():
    assert value_liabilities([(0, 30), (2, 40)], RISING)[0] == pytest.approx(30 + 40 * RISING.discount(2))
    assert value_liabilities(pd.Series([30, 0, 40]).rename_axis("time"), RISING)[0] == pytest.approx(
        30 + 40 * RISING.discount(2)
    )


def test_a_negative_best_estimate_gets_its_value():
    # Premiums for 20 years, and then benefits that are larger in all, but worth less.
    amounts = np.where(YEARS <= 20, -100, 60)
    value = value_liabilities(pd.Series(amounts, index=YEARS), curve_from_spot_rates(YEARS, [0.03] * 60), 10)
    assert amounts.sum() > 0 > value.present_value == pytest.approx(amounts @ 1.03**-YEARS)
    assert value.duration == pytest.approx((YEARS * amounts) @ 1.03**-YEARS / value.present_value)
    assert (value.flat_rate, value.funding_ratio) == (pytest.approx(0.03), None)


def test_payments_that_cancel_have_a_value_and_nothing_else():
    assert value_liabilities([Payment(5, 0.1), Payment(5, -0.1)], RISING, 10) == (0, None, None, None)
