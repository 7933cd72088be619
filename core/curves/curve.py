"""The one type that every method returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import isfinite, log1p
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Refusal
from ..market.instruments import Floats, Instruments
from ..market.tenors import in_years

if TYPE_CHECKING:
    import pandas

# The spot rate at time 0 is a limit; half a minute is near enough to it.
_INSTANT_YEARS = 1e-6


@dataclass(frozen=True, eq=False)
class Curve:
    """A discount curve. Times are years, as a number or an array; rates are annually compounded decimals.

    `integrated_forward` is x(t) = -ln P(t), for a one-dimensional array of times.
    """

    method: str
    integrated_forward: Callable[[Floats], Floats] = field(repr=False)
    parameters: Mapping[str, float]
    fitted: Instruments | None = field(default=None, repr=False)  # what the method priced
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not all(map(isfinite, self.parameters.values())):
            broken = [name for name, value in self.parameters.items() if not isfinite(value)]
            raise Refusal(f"The {self.method} fit gives no finite {broken[0]}. Check the inputs.")
        object.__setattr__(self, "parameters", MappingProxyType(dict(self.parameters)))

    def __reduce__(self) -> tuple[type["Curve"], tuple[Any, ...]]:
        # The read-only view of the parameters cannot be pickled.
        return Curve, (
            self.method,
            self.integrated_forward,
            dict(self.parameters),
            self.fitted,
            self.warnings,
        )

    def discount(self, time: ArrayLike) -> Any:
        return self._finite(np.exp, -self._x(_years(time)))

    def spot(self, time: ArrayLike) -> Any:
        return self._finite(np.expm1, self.continuous_spot(time))

    def continuous_spot(self, time: ArrayLike) -> Any:
        years = np.maximum(_years(time), _INSTANT_YEARS)
        return self._finite(np.asarray, self._x(years) / years)

    def forward(self, start: ArrayLike, end: ArrayLike) -> Any:
        """The rate a year for the period from `start` to `end`."""
        first, last = _years(start), _years(end)
        if not (last > first).all():
            raise Refusal("A forward period must end after it starts.")
        return self._finite(np.expm1, (self._x(last) - self._x(first)) / (last - first))

    def to_frame(self, last_maturity: int = 150) -> "pandas.DataFrame":
        """Unrounded rates for each whole year, in the columns of curves.csv."""
        import pandas  # slow to load, and no command needs it

        years = np.arange(1, last_maturity + 1)
        columns = {
            "spot_rate": self.spot(years),
            "forward_rate": self.forward(years - 1, years),
            "discount_factor": self.discount(years),
        }
        return pandas.DataFrame(columns, index=pandas.Index(years, name="maturity"))

    def price(self, instruments: Instruments) -> Floats:
        prices: Floats = instruments.cash_flows @ self.discount(instruments.times)
        return prices

    def repricing_error(self, instruments: Instruments) -> float:
        """The largest error in an instrument's price, as a fraction of that price."""
        return float(abs(self.price(instruments) / instruments.prices - 1).max())

    def _x(self, years: Floats) -> Floats:
        return self.integrated_forward(years.ravel()).reshape(years.shape)

    def _finite(self, convert: Callable[[Any], Any], values: ArrayLike) -> Any:
        with np.errstate(over="ignore"):
            result = convert(values)
        if not np.isfinite(result).all():
            raise Refusal(f"The {self.method} curve has no finite value that far out.")
        return result if result.ndim else float(result)


def ufr_parameters(ufr: float) -> dict[str, float]:
    """A UFR as every method publishes it. Refuses one that is not a decimal rate."""
    if not -0.1 <= ufr < 1:
        raise Refusal(f"A UFR of {ufr * 100:g}% is out of range. In Python it is a decimal: 0.033 for 3.3%.")
    return {"ufr_pct": round(ufr * 100, 12), "ufr_continuous_pct": log1p(ufr) * 100}


def _years(time: ArrayLike) -> Floats:
    years = in_years(time)
    if years.size and not (years.min() >= 0 and years.max() < np.inf):
        raise Refusal("Times are years from now: finite, and not negative.")
    return years
