"""What a curve does to a pension fund: present value, duration, flat rate and funding ratio.

present value = sum of amount P(time)                  (Kasperski, equation 79)
duration      = sum of time amount P(time) / present value
flat rate     = the one annual rate that gives the same present value   (Shen, Table 3)
funding ratio = assets / present value                 (Kasperski, equation 78)
"""

from collections.abc import Sequence
from math import expm1, inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .curves.curve import Curve
from .curves.shared.bootstrap import bootstrap
from .errors import Refusal
from .market.instruments import TIME_TOLERANCE_YEARS, Floats, zero_rates
from .market.rows import Payment


def _model_fund(shape: Floats) -> list[Payment]:
    """Pay 100 in all, at the end of each year, in proportion to `shape`."""
    amounts = 100 * shape / shape.sum()
    return [Payment(float(year), amount) for year, amount in enumerate(amounts.tolist(), start=1)]


# Driessen, Nijman and Simon, section 4.2. The young fund pays nothing for 15 years, and is level from 35.
MODEL_FUNDS: dict[str, list[Payment]] = {
    "steady": _model_fund(np.ones(60)),
    "young": _model_fund(np.interp(np.arange(1.0, 61), [15, 35], [0, 1])),
}


class Valuation(NamedTuple):
    present_value: float
    duration: float  # years
    flat_rate: float | None  # annually compounded; None where no rate gives the value, or any would
    funding_ratio: float | None  # 1 is fully funded; None without assets


def value_liabilities(payments: Sequence[Payment], curve: Curve, assets: float | None = None) -> Valuation:
    """A payment at time 0 counts in full. A negative amount is a receipt, such as a premium."""
    times, amounts = np.array(payments, dtype=float).reshape(-1, 2).T
    if not (times.size and np.isfinite(amounts).all()):
        raise Refusal("Give one or more payments, each with a time and a finite amount.")
    if assets is not None and not 0 <= assets < inf:
        raise Refusal(f"The assets must be a finite amount of 0 or more, not {assets:g}.")
    values = amounts * curve.discount(times)
    present_value = float(values.sum())
    if not 0 < present_value < inf:
        raise Refusal(
            f"The payments are worth {present_value:g}, so they have no duration or funding ratio. "
            "Give what the fund pays as positive amounts."
        )
    return Valuation(
        present_value,
        float(times @ values) / present_value,
        _flat_rate(times, amounts, present_value),
        None if assets is None else assets / present_value,
    )


def _flat_rate(times: Floats, amounts: Floats, present_value: float) -> float | None:
    """Newton's method on the logarithm of the value, which is convex in the continuous rate."""
    rate = 0.0
    for _ in range(100):
        with np.errstate(over="ignore", invalid="ignore"):
            values = amounts * np.exp(-rate * times)
            value, moment = float(values.sum()), float(times @ values)
        if not (0 < value < inf and moment):
            return None
        step = log(value / present_value) * value / moment
        rate += step
        if abs(step) < 1e-12:
            return expm1(rate)
    return None


def curve_from_spot_rates(maturities: ArrayLike, rates: ArrayLike) -> Curve:
    """Published annual spot rates as a curve, with the forward rate constant between maturities."""
    published = zero_rates(maturities, rates)
    knots, last = bootstrap(published), published.last_maturity

    def x(times: Floats) -> Floats:
        if (times > last + TIME_TOLERANCE_YEARS).any():
            raise Refusal(
                f"A payment after {times.max():g} years lies beyond the curve's last maturity, {last:g}. "
                "Use a longer curve."
            )
        return knots.at(times)

    return Curve("published", x, knots.rows(last))
