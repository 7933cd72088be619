"""The least-squares fit of Nelson-Siegel's and Svensson's factors.

For given decay times, zero yields are linear in the coefficients. Prices are nearly so: they are made linear
around the latest curve and fitted again, until the curve stands still (Gauss-Newton).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import NoConvergence
from ..market.instruments import Floats
from .decay_search import DecaySearch
from .least_squares import Objective

_SETTLED = 1e-7  # the largest move of a zero yield in the last round
_DEPENDENT = 1e-10  # a factor of which so little is left repeats the others


class Factors(NamedTuple):
    betas: Floats  # level, slope, and a hump for each decay time
    taus: Floats

    def zero_yields(self, times: Floats) -> Floats:
        """Continuous. At time 0 the limit."""
        yields: Floats = self.betas @ np.array(loadings(np.maximum(times, 1e-12), list(self.taus)))
        return yields

    def rows(self) -> dict[str, float]:
        """As published parameters."""
        betas = {f"beta{index}_pct": beta * 100 for index, beta in enumerate(self.betas.tolist())}
        taus = [round(tau, 13) for tau in self.taus.tolist()]  # so that a bound reads as it was given
        return betas | dict(zip(("tau", "second_tau"), taus, strict=False))


def loadings(times: Floats, taus: Sequence[Floats]) -> list[Floats]:
    """What one unit of each coefficient adds to the zero yields. Times run along a new last axis."""
    columns = [np.ones(len(times))]
    for tau in taus:
        exponent = -times / np.asarray(tau)[..., None]
        decayed = np.expm1(exponent)
        slope = decayed / exponent
        hump = slope - decayed - 1
        columns += [slope, hump] if len(columns) == 1 else [hump]
    return columns


def fit_factors(
    objective: Objective, search: DecaySearch, level: float | None = None, correction: Floats | float = 0.0
) -> Factors:
    """The best factors, where the model's zero yields at the payment times are theirs less `correction`."""
    instruments = objective.instruments
    yields = np.interp(instruments.times, instruments.maturities, objective.market.continuous)
    taus = search.inside()
    # On prices the first round only supplies a curve close enough for the grid to rank its hollows truly.
    scanning_round = 0 if objective.of_zero_rates else 1
    with np.errstate(all="ignore"):
        for round_ in range(60):
            problem = _linear_problem(objective, yields, level, correction)
            if not (np.isfinite(problem.target).all() and abs(problem.target).max() < 1e6):
                break
            if search.unknowns and round_ >= scanning_round:
                starts = search.scan(problem.errors) if round_ == scanning_round else taus[None]
                taus = search.polish(problem.errors, starts)
            factors = Factors(problem.betas(taus), taus)
            previous, yields = yields, factors.zero_yields(instruments.times) - correction
            if objective.of_zero_rates or (round_ and abs(yields - previous).max() < _SETTLED):
                return factors
    odd = abs(objective.market.continuous - np.median(objective.market.continuous)).argmax()
    raise NoConvergence(
        f"The fit does not converge. Check the prices, first that of {instruments.labels[odd]}, which "
        f"yields {objective.market.quoted[odd]:.2%}."
    )


class _LinearProblem(NamedTuple):
    """Bring (the free factors' zero yields at `times`) @ `exposures` as near as can be to `target`."""

    times: Floats
    exposures: Floats  # a column per instrument
    target: Floats
    level: float | None

    def columns(self, taus: Sequence[Floats]) -> list[Floats]:
        free = loadings(self.times, taus)[self.level is not None :]
        return [
            (column.reshape(-1, len(self.times)) @ self.exposures).reshape(*column.shape[:-1], -1)
            for column in free
        ]

    def errors(self, taus: Sequence[Floats]) -> Floats:
        """What the best coefficients leave unexplained, for many decay times at once (Gram-Schmidt)."""
        left, units = self.target, list[Floats]()
        for column in self.columns(taus):
            least = _DEPENDENT**2 * np.vecdot(column, column)
            for unit in units:
                column = column - unit * np.vecdot(unit, column)[..., None]
            size = np.vecdot(column, column)
            units.append(column * ((size > least) / np.sqrt(size + 1e-300))[..., None])
            left = left - units[-1] * np.vecdot(units[-1], left)[..., None]
        return left

    def betas(self, taus: Floats) -> Floats:
        free = np.linalg.lstsq(np.array(self.columns(list(taus))).T, self.target, rcond=_DEPENDENT)[0]
        return np.array(free if self.level is None else [self.level, *free])


def _linear_problem(
    objective: Objective, yields: Floats, level: float | None, correction: Floats | float
) -> _LinearProblem:
    """The objective to first order around the zero `yields`. For zero rates that is their own errors."""
    instruments, times = objective.instruments, objective.instruments.times
    discount = np.exp(-yields * times)
    exposures = (instruments.cash_flows * (discount * times)).T * objective.weights
    overpricing = (instruments.cash_flows @ discount - instruments.prices) * objective.weights
    target = (yields + correction - (level or 0)) @ exposures + overpricing
    return _LinearProblem(times, exposures, target, level)
