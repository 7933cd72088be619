import numpy as np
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
        ([Payment(1, -1)], None, "positive amounts"),
        ([Payment(1, 1)], -1, "assets"),
    ],
)
def test_refusals(payments, assets, cause):
    with pytest.raises(Refusal, match=cause):
        value_liabilities(payments, RISING, assets)
