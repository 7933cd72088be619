"""What a curve does to a pension fund: present value, duration, flat rate and funding ratio.

present value = sum of amount P(time)                  (Kasperski, equation 79)
duration      = sum of time amount P(time) / present value
flat rate     = the one annual rate that gives the same present value   (Shen, Table 3)
funding ratio = assets / present value                 (Kasperski, equation 78)
"""

from functools import partial
from math import expm1, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .curves.curve import Curve
from .curves.shared.bootstrap import Knots, bootstrap
from .errors import Refusal
from .market.instruments import TIME_TOLERANCE_YEARS, Floats, zero_rates
from .market.payments import Payments, times_and_amounts
from .market.rows import Payment
from .market.tenors import in_years


def _model_fund(shape: Floats) -> list[Payment]:
    """Pay 100 in all, at the end of each year, in proportion to `shape`."""
    amounts = 100 * shape / shape.sum()
    return [Payment(float(year), amount) for year, amount in enumerate(amounts.tolist(), start=1)]


# Driessen, Nijman and Simon, section 4.2. The young fund pays nothing for 15 years, and is level from 35.
MODEL_FUNDS: dict[str, list[Payment]] = {
    "steady": _model_fund(np.ones(60)),
    "young": _model_fund(np.interp(np.arange(1.0, 61), [15, 35], [0, 1])),
}


KEY_TENORS = (2, 5, 10, 20, 30, 50)


class Valuation(NamedTuple):
    present_value: float
    duration: float | None  # years; None where the payments are worth nothing
    flat_rate: float | None  # annually compounded; None where no rate gives the value, or any would
    funding_ratio: float | None  # 1 is fully funded; None without assets, or with nothing to fund


def value_liabilities(payments: Payments, curve: Curve, assets: float | None = None) -> Valuation:
    """A payment at time 0 counts in full. A negative amount is a receipt, such as a premium."""
    times, amounts = times_and_amounts(payments)
    if assets is not None and not 0 <= assets < inf:
        raise Refusal(f"The assets must be a finite amount of 0 or more, not {assets:g}.")
    with np.errstate(over="ignore", invalid="ignore"):
        values = amounts * curve.discount(times)
        present_value, moment, size = float(values.sum()), float(times @ values), float(abs(values).sum())
    if not (size < inf and abs(moment) < inf):
        raise Refusal("The amounts are too large to add up.")
    # Where receipts and payments cancel, what is left is rounding error, and no figure to divide by.
    cancels = abs(present_value) <= size * 1e-14
    mean_rate = float(abs(values) @ curve.continuous_spot(times)) / (size or 1)
    return Valuation(
        present_value,
        None if cancels else moment / present_value + 0.0,
        flat_rate(times, amounts, present_value, mean_rate),
        None if assets is None or cancels or present_value < 0 else assets / present_value,
    )


def key_rate_changes(payments: Payments, curve: Curve, tenors: ArrayLike = KEY_TENORS) -> list[float]:
    """The change in value for +1 bp on the spot rate at each tenor, falling to 0 at the tenors beside it.

    The first and the last hold flat beyond their ends, so the bumps add up to 1 bp at every time.
    """
    years, (times, amounts) = in_years(tenors), times_and_amounts(payments)
    if not (
        years.ndim == 1 and years.size and years[0] > 0 and years[-1] < inf and (np.diff(years) > 0).all()
    ):
        raise Refusal("Give the key tenors as a rising list of years above 0, such as 2, 5, 10.")
    growths = 1 + curve.spot(times)
    bumps = (np.interp(times, years, at_tenor) / 10_000 for at_tenor in np.eye(years.size))
    return [float(amounts @ ((growths + bump) ** -times - growths**-times)) for bump in bumps]


def beyond_fit_for_use(payments: Payments, curve: Curve) -> list[str]:
    """A warning, if payments fall past the maturity up to which the curve's publisher vouches for it."""
    limit = curve.parameters.get("fit_for_use_years", inf)
    if limit == inf or (last := times_and_amounts(payments)[0].max()) <= limit + TIME_TOLERANCE_YEARS:
        return []
    return [f"The curve is fit for use up to {limit:g} years, but payments run to {last:g} years."]


def flat_rate(times: Floats, amounts: Floats, present_value: float, start: float) -> float | None:
    """Newton's method. Amounts of both signs can have several such rates, so it starts among the curve's."""
    times, places = np.unique(times, return_inverse=True)
    amounts, rate = np.bincount(places, amounts).astype(float), start
    for _ in range(200):
        with np.errstate(over="ignore", invalid="ignore"):
            values = amounts * np.exp(-rate * times)
            value, moment = float(values.sum()), float(times @ values)
        if not (abs(value) < inf and moment and abs(rate) < 5):
            return None
        step = (value - present_value) / moment
        rate += step
        if abs(step) < 1e-12:
            return expm1(rate)
    return None


def curve_from_spot_rates(maturities: ArrayLike, rates: ArrayLike) -> Curve:
    """Published annual spot rates as a curve, with the forward rate constant between maturities."""
    published = zero_rates(maturities, rates)
    knots, last = bootstrap(published), published.last_maturity
    return Curve("published", partial(_published_x, knots), knots.rows(last), last_maturity=last)


def _published_x(knots: Knots, times: Floats) -> Floats:
    if (times > knots.times[-1] + TIME_TOLERANCE_YEARS).any():
        raise Refusal(
            f"A time of {times.max():g} years lies beyond the curve's last maturity, "
            f"{knots.times[-1]:g}. For a Longcurve release, ask for the method's own curve, which goes on: "
            "with `value --fitted`, or fitted=True in Python. Otherwise use a longer curve."
        )
    return knots.at(times)
