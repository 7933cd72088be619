"""The least-squares fit of Nelson-Siegel's and Svensson's factors.

For given decay times, zero yields are linear in the coefficients. Prices are nearly so: they are made linear
around the latest curve and fitted again, until the curve stands still (Gauss-Newton).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....errors import NoConvergence
from ....market.instruments import Floats
from ..least_squares import Objective
from .decay_search import DecaySearch

_SETTLED = 1e-7  # the largest move of a zero yield in the last round
_DEPENDENT = 1e-10  # a factor of which so little is left repeats the others


class Factors(NamedTuple):
    betas: Floats  # level, slope, and a hump for each decay time
    taus: Floats

    def zero_yields(self, times: Floats) -> Floats:
        """Continuous. At time 0 the limit."""
        yields: Floats = self.betas @ _loadings(np.maximum(times, 1e-12), self.taus)
        return yields

    def x(self, times: Floats) -> Floats:
        return self.zero_yields(times) * times

    def rows(self) -> dict[str, float]:
        """As published parameters."""
        betas = {f"beta{index}_pct": beta * 100 for index, beta in enumerate(self.betas.tolist())}
        taus = [round(tau, 13) for tau in self.taus.tolist()]  # so that a bound reads as it was given
        return betas | dict(zip(("tau", "second_tau"), taus, strict=False))


def _loadings(times: Floats, taus: Floats) -> Floats:
    """What one unit of each coefficient adds to the zero yields: a row each."""
    return np.array([np.ones(len(times)), *_decaying_loadings(times, list(taus))])


def _decaying_loadings(times: Floats, taus: Sequence[Floats]) -> list[Floats]:
    """The slope's and each hump's, for arrays of decay times. Times run along a new last axis."""
    loadings: list[Floats] = []
    for tau in taus:
        exponent = times * (-1 / tau)[..., None]
        decayed = np.expm1(exponent)
        slope = decayed / exponent
        hump = slope - decayed - 1
        loadings += [hump] if loadings else [slope, hump]
    return loadings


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
            problem = _LinearProblem(objective, yields, level, correction)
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


class _LinearProblem:
    """The objective to first order around the zero `yields`. For zero rates that is their own errors.

    Bring (the free factors' zero yields at the payment times) @ `exposures` as near as can be to `target`.
    """

    def __init__(
        self, objective: Objective, yields: Floats, level: float | None, correction: Floats | float
    ) -> None:
        instruments, self.times, self.level = objective.instruments, objective.instruments.times, level
        discount = np.exp(-yields * self.times)
        exposures = (instruments.cash_flows * (discount * self.times)).T * objective.weights
        overpricing = (instruments.cash_flows @ discount - instruments.prices) * objective.weights
        self.exposures = exposures  # a column per instrument
        self.target = (yields + correction - (level or 0)) @ exposures + overpricing
        # The level does not depend on the decay times, so what a free one explains is taken out once.
        unit = exposures.sum(axis=0) * (level is None)
        unit /= np.linalg.norm(unit) or 1
        self._net_exposures = exposures - np.outer(exposures @ unit, unit)
        self._net_target: Floats = self.target - (self.target @ unit) * unit

    def errors(self, taus: Sequence[Floats]) -> Floats:
        """What the best coefficients leave unexplained, for many decay times at once (Gram-Schmidt)."""
        left, units = self._net_target, list[Floats]()
        for loading in _decaying_loadings(self.times, taus):
            column = loading.reshape(-1, len(self.times)) @ self._net_exposures
            column = column.reshape(*loading.shape[:-1], -1)
            for unit in units:
                column = column - unit * np.vecdot(unit, column)[..., None]
            units.append(column * ((np.vecdot(column, column) + _DEPENDENT**2) ** -0.5)[..., None])
            left = left - units[-1] * np.vecdot(units[-1], left)[..., None]
        return left

    def betas(self, taus: Floats) -> Floats:
        columns = _loadings(self.times, taus)[self.level is not None :] @ self.exposures
        free = np.linalg.lstsq(columns.T, self.target, rcond=_DEPENDENT)[0]
        return np.array(free if self.level is None else [self.level, *free])
