"""The one type that every method returns."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from math import isfinite, log1p
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Refusal
from ..market.instruments import Floats, Instruments, par_swaps
from ..market.tenors import in_years, step_times

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

# The spot rate at time 0 is a limit; half a minute is near enough to it.
_INSTANT_YEARS = 1e-6
_SHOWN_YEARS = 150  # of a curve that has no end


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """A discount curve. Times are years or tenors, or arrays of them; rates are annual decimals.

    `integrated_forward` is x(t) = -ln P(t), for a one-dimensional array of times. A method gives a `partial`
    of a named function for it, since a closure would not pickle.
    """

    method: str
    integrated_forward: Callable[[Floats], Floats]
    parameters: Mapping[str, float]
    fitted: Instruments | None = None  # what the method priced
    warnings: tuple[str, ...] = ()
    name: str = ""  # such as "EUR va"
    date: dt.date | None = None  # of time 0
    last_maturity: float | None = None  # where a curve of published rates ends

    def __post_init__(self) -> None:
        if not all(map(isfinite, self.parameters.values())):
            broken = [name for name, value in self.parameters.items() if not isfinite(value)]
            raise Refusal(f"The {self.method} fit gives no finite {broken[0]}. Check the inputs.")
        object.__setattr__(self, "parameters", MappingProxyType(dict(self.parameters)))

    def __reduce__(self) -> tuple[type["Curve"], tuple[Any, ...]]:
        # The read-only view of the parameters cannot be pickled.
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return Curve, tuple({**values, "parameters": dict(self.parameters)}.values())

    def __repr__(self) -> str:
        ufrs = [
            f"{self.parameters[key]:.4g}%" for key in ("ufr_pct", "blend_ufr_pct") if key in self.parameters
        ]
        ufr = f"{'UFR' if len(ufrs) == 1 else 'a blend with UFRs'} {' and '.join(ufrs)}" if ufrs else ""
        return f"<Curve {', '.join(filter(None, (self._title, ufr)))}>"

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

    def par_rate(self, tenor: ArrayLike, frequency: int = 1) -> Any:
        """The fixed rate at which a swap with `frequency` coupons a year is worth nothing."""
        years = _years(tenor)
        distinct, places = np.unique(years, return_inverse=True)
        swaps = par_swaps(distinct, np.zeros(distinct.size), frequency)
        factors = self.discount(swaps.times)
        rates = swaps.cash_flows @ ((1 - factors) / factors.cumsum() * frequency)
        return self._finite(np.asarray, rates[places].reshape(years.shape))

    def shifted(self, shift_bp: float) -> "Curve":
        """With `shift_bp` added to the spot rate at every maturity. It is no longer the method's curve."""
        if not (np.ndim(shift_bp) == 0 and np.asarray(shift_bp).dtype.kind in "fiu" and isfinite(shift_bp)):
            raise Refusal(
                "A shift is one finite number of basis points, for every maturity. For the effect of each "
                "tenor on its own, use longcurve.key_rates(cash_flows, curve, tenors)."
            )
        kept = {key: own for key, own in self.parameters.items() if key == "fit_for_use_years"}
        x, method = partial(_shifted_x, self, shift_bp / 10_000), f"{self.method} {shift_bp:+g} bp"
        return replace(
            self, method=method, integrated_forward=x, parameters={"shift_bp": shift_bp, **kept}, fitted=None
        )

    def to_frame(self, last_maturity: float | str | None = None, step: float | str = 1) -> "pandas.DataFrame":
        """Unrounded rates in the columns of curves.csv, to the curve's end or else 150 years.

        Whatever the step, the forward rate is for the year that ends at the maturity, or from now.
        """
        import pandas  # slow to load, and no command needs it

        last = (self.last_maturity or _SHOWN_YEARS) if last_maturity is None else float(_years(last_maturity))
        years = step_times(step, last)
        columns = {
            "spot_rate": self.spot(years),
            "forward_rate": self.forward(np.maximum(years - 1, 0), years),
            "discount_factor": self.discount(years),
        }
        index = years if (years % 1).any() else years.astype(int)
        return pandas.DataFrame(columns, index=pandas.Index(index, name="maturity"))

    def plot(self, last_maturity: float | str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Spot and one-year forward rates in per cent. Pass `ax` to draw several curves together.

        Published rates are drawn without their forward rates, which the rounding makes zigzag.
        """
        kinds = ["spot"] if self.last_maturity else ["spot", "forward"]
        rates_pct = self.to_frame(last_maturity)[[f"{kind}_rate" for kind in kinds]] * 100
        rates_pct.columns = [f"{self._title}: {kind}" for kind in kinds]
        return rates_pct.plot(
            ax=ax, style=["-", ":"][: len(kinds)], xlabel="maturity (years)", ylabel="% a year", grid=True
        )

    def price(self, instruments: Instruments) -> Floats:
        prices: Floats = instruments.cash_flows @ self.discount(instruments.times)
        return prices

    def repricing_error(self, instruments: Instruments) -> float:
        """The largest error in an instrument's price, as a fraction of that price."""
        return float(abs(self.price(instruments) / instruments.prices - 1).max())

    @property
    def _title(self) -> str:
        return ", ".join(filter(None, (self.name, str(self.date or ""), self.method)))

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


def _shifted_x(curve: Curve, shift: float, times: Floats) -> Floats:
    if ((rates := curve.spot(times) + shift) <= -1).any():
        raise Refusal(f"A shift of {shift * 10_000:g} bp takes a rate to -100% or below.")
    x: Floats = times * np.log1p(rates)
    return x


def _years(time: ArrayLike) -> Floats:
    years = in_years(time)
    if years.size and not (years.min() >= 0 and years.max() < np.inf):
        raise Refusal("Times are years from now: finite, and not negative.")
    return years
