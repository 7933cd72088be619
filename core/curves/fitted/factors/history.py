"""Nelson-Siegel's decay time and covariance, estimated from month-ends (Driessen, Nijman and Simon, 2.2)."""

from collections.abc import Callable, Sequence
from statistics import median

import numpy as np
from pydantic import Field

from ....errors import MissingInput, Refusal
from ....market.instruments import Floats, Instruments
from ....months import Month, describe_months
from ....options import MonthField, Options
from ...shared.declaration import Market
from ...shared.month_ends import require_consecutive
from ..least_squares import Objective, liquid_part
from .convexity import Covariance
from .decay_search import FREE_TAU_RANGE, DecaySearch
from .fit import fit_factors

FEWEST_MONTHS = 12
SOUND_MONTHS = 36


class FactorHistory:
    """Consecutive month-ends, oldest first, of bonds or of rates."""

    def __init__(self, month_ends: Sequence[Instruments], last_liquid_point: float | None) -> None:
        require_consecutive(month_ends, FEWEST_MONTHS, "leave out `estimate` to use the paper's values")
        self._objectives = [_objective(day, last_liquid_point) for day in month_ends]

    def median_tau(self, correction: Callable[[Floats], Floats] = np.zeros_like) -> float:
        """The median of the decay times that fit each month-end best."""
        search = DecaySearch((FREE_TAU_RANGE,))
        return median(
            float(fit_factors(each, search, correction=correction(each.instruments.times)).taus[0])
            for each in self._objectives
        )

    def covariance(self, tau: float) -> Covariance:
        """From a VAR(1) of the month-ends' coefficients (B.1): twelve times its residuals' covariance."""
        betas = np.array([fit_factors(each, DecaySearch(((tau, tau),))).betas for each in self._objectives])
        lagged = np.column_stack([np.ones(len(betas) - 1), betas[:-1]])
        shocks = betas[1:] - lagged @ np.linalg.lstsq(lagged, betas[1:])[0]
        yearly = 12 * shocks.T @ shocks / (len(shocks) - lagged.shape[1])
        return Covariance(*yearly.diagonal().tolist(), *yearly[np.triu_indices(3, 1)].tolist())

    @property
    def rows(self) -> dict[str, float]:
        return {"estimation_months": len(self._objectives)}

    @property
    def warnings(self) -> tuple[str, ...]:
        if len(self._objectives) >= SOUND_MONTHS:
            return ()
        return (
            f"The estimate rests on {len(self._objectives)} month-ends. With fewer than {SOUND_MONTHS} it is "
            "rough; supply a longer history if there is one.",
        )


def _objective(day: Instruments, last_liquid_point: float | None) -> Objective:
    try:
        objective = Objective.of(liquid_part(day, last_liquid_point)[0])
        objective.require(4, "nelson-siegel")
    except Refusal as error:
        raise type(error)(f"The month-end {day.date or 'given'} cannot be fitted. {error}") from None
    return objective


class EstimationOptions(Options):
    """`estimate` takes every month-end there is, unless `from` or `window_months` says which."""

    estimate: bool = False
    first: MonthField | None = Field(None, alias="from")
    window_months: int | None = Field(None, ge=FEWEST_MONTHS, le=1200)

    def estimates(self) -> bool:
        if "estimate" in self.model_fields_set:
            return self.estimate
        return self.first is not None or self.window_months is not None

    def month_ends(self, market: Market) -> list[Instruments] | None:
        if not self.estimates():
            return None
        first, day = self.first, market.instruments.date
        if self.window_months is not None and day is not None:
            start = Month.of(day).plus(1 - self.window_months)
            first = max(first or start, start)
        history = market.month_ends(first)
        if first and history and history[0].date and (found := Month.of(history[0].date)) > first:
            raise MissingInput(
                f"The window starts in {first}, but the history lacks "
                f"{describe_months(first.through(found.plus(-1)))}. Supply the prices, or shorten the window."
            )
        return history
