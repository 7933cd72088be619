"""What a method tells the rest of Longcurve about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from ...market.instruments import Instruments
from ...months import Month
from ...options import Options
from ..curve import Curve
from .shocks import MarketShock

OptionsT = TypeVar("OptionsT", bound=Options)


@dataclass(frozen=True)
class Market:
    """The quote day's instruments, net of any CRA, and the history that some methods ask for."""

    instruments: Instruments
    # (count) -> up to that many trading days before the quote day, oldest first
    earlier_days: Callable[[int], list[Instruments]] = lambda count: []
    # (first month, or None for all there are) -> each month's last day up to this one, oldest first
    month_ends: Callable[[Month | None], list[Instruments]] = lambda first: []


@dataclass(frozen=True)
class Method(Generic[OptionsT]):
    name: str
    title: str
    options: type[OptionsT]
    # (market, options, the UFR as an annual decimal) -> curve
    fit: Callable[[Market, OptionsT, float | None], Curve]
    ufr: Literal["required", "optional", "none"]
    exact: bool  # whether it must reprice `Curve.fitted`
    reads_month_ends: Callable[[OptionsT], bool] = lambda options: False
    # (market, options, UFR, VA, shock) -> curve, for a method with a VA and shocks of its own.
    # Any other takes its VA by a refit, and its shocks on the printed rates.
    vary: Callable[[Market, OptionsT, float | None, float, MarketShock | None], Curve] | None = None
    standard_shocks: str = "solvency-ii"  # the table that `shocks=true` means
