"""The three forms in which a curve is handed round, and the annual spot rates that each stands for.

spot rates         P(t) = (1 + r)^-t,             or exp(-r t) if continuous
one-year forwards  P(t) = P(t - 1) / (1 + f(t)),  or P(t - 1) exp(-f(t))
discount factors   P(t)
"""

from collections.abc import Mapping
from enum import StrEnum
from itertools import accumulate
from math import expm1, log, log1p

from .errors import Refusal


class CurveForm(StrEnum):
    SPOT = "spot"
    FORWARD = "forward"
    DISCOUNT = "discount"

    @property
    def plural(self) -> str:
        return {"spot": "spot rates", "forward": "one-year forward rates"}.get(self, "discount factors")


def annual_spot_rates(values: Mapping[float, float], form: CurveForm, continuous: bool) -> dict[float, float]:
    """`values` are decimals by maturity in years. The result is in the order of the maturities.

    A forward rate is for the year that ends at its maturity. If one stands at 0, each is for the year that
    starts there. Any other value at 0 discounts nothing, and is dropped.
    """
    start = 1 if form is CurveForm.FORWARD and values.get(0) else 0
    values = {time + start: values[time] for time in sorted(values) if time + start}
    if form is CurveForm.SPOT and not continuous:
        return dict(values)
    if form is CurveForm.DISCOUNT:
        intensities = [-log(factor) / time for time, factor in values.items()]
    else:
        intensities = [rate if continuous else log1p(rate) for rate in values.values()]
    if form is CurveForm.FORWARD:
        if list(values) != list(range(1, len(values) + 1)):
            raise Refusal("One-year forward rates need a row for every whole year, and for no other time.")
        intensities = [total / year for year, total in enumerate(accumulate(intensities), 1)]
    if not all(-2.5 < intensity < 1 for intensity in intensities):
        raise Refusal(f"These {form.plural} give spot rates beyond -90% to 170%. Check their unit.")
    return dict(zip(values, map(expm1, intensities), strict=True))
