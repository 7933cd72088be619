"""What Kasperski's two short-rate models share: the yields that they read, and how they extend a market."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ...errors import MissingInput, Refusal
from ...market.instruments import Floats, Instruments
from ...months import Month
from ..curve import Curve
from ..shared.bootstrap import bootstrap, continued_by
from ..shared.declaration import Market
from ..shared.month_ends import Window, require_consecutive

MATURITIES = np.array([5.0, 20.0])  # the two whose yields the models are estimated on
MONTH_YEARS = 1 / 12
FEWEST_MONTHS = 36
LARGEST_PARAMETER = 1e6  # of those given; far above any real one, and far below an overflow


class Estimate(NamedTuple):
    value: float
    standard_error: float | None = None


def continuous_yields(instruments: Instruments, maturities: Floats = MATURITIES) -> Floats:
    if instruments.last_maturity < maturities.max():
        day = f" of {instruments.date}" if instruments.date else ""
        raise MissingInput(
            f"The quotes{day} end at {instruments.last_maturity:g} years, and the model needs the "
            f"{maturities.max():g}-year yield."
        )
    return bootstrap(instruments).at(maturities) / maturities


def yield_history(month_ends: Sequence[Instruments]) -> Floats:
    """A row per month, of the 5- and the 20-year yield."""
    yields = np.array([continuous_yields(day) for day in month_ends])
    require_consecutive(month_ends, FEWEST_MONTHS, "give the model's parameters")
    return yields


def require_bounded(parameters: Sequence[float]) -> None:
    if not all(abs(value) <= LARGEST_PARAMETER for value in parameters):
        raise Refusal(f"The parameters must be finite, and at most {LARGEST_PARAMETER:,.0f} in size.")


def liquid_quotes(instruments: Instruments, last_liquid_point: float | None) -> Instruments:
    liquid = instruments.ending_at(last_liquid_point)
    if liquid.rates is None:
        raise Refusal("The short-rate models need swap or zero rates, not bonds or cash flows.")
    return liquid


def extended_market(
    method: str,
    liquid: Instruments,
    model: Callable[[Floats], Floats],
    parameters: dict[str, float],
    warnings: Sequence[str],
) -> Curve:
    """The market's curve up to its last instrument, and from there the forward rates of the model's x(t)."""
    market, last = bootstrap(liquid), liquid.last_maturity
    rows = {**parameters, "last_liquid_point": last, **market.rows(last)}
    return Curve(method, partial(continued_by, market, model), rows, liquid, tuple(warnings))


class ShortRateOptions(Window):
    """A subclass adds the model's parameters, which are either all given or all estimated."""

    last_liquid_point: float | None = Field(None, gt=0)

    def model_parameters(self) -> dict[str, float | None]:
        return self.model_dump(exclude=set(ShortRateOptions.model_fields), by_alias=True)

    def estimates(self) -> bool:
        return None in self.model_parameters().values()

    def history(self, market: Market) -> list[Instruments]:
        return [
            day for day in market.month_ends(self.first) if not day.date or self.holds(Month.of(day.date))
        ]

    @model_validator(mode="after")
    def _all_or_none(self) -> Self:
        missing = [name for name, value in self.model_parameters().items() if value is None]
        if 0 < len(missing) < len(self.model_parameters()):
            raise ValueError(f"also give {', '.join(missing)}, or give no parameter and have all estimated")
        if not missing and (self.first or self.until):
            raise ValueError("from and until choose the months of an estimate, but the parameters are given")
        return self
