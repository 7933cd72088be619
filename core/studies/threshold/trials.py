"""The threshold study's arithmetic: one year-end extrapolated to an LTR, and one threshold's loss."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from math import expm1
from statistics import fmean

import numpy as np

from ...curves.curve import Curve
from ...curves.fitted.nelson_siegel import fit_nelson_siegel, fit_svensson
from ...curves.shared.bootstrap import bootstrap
from ...errors import MissingInput
from ...market.instruments import Instruments, zero_rates
from ...market.macro import Macro
from ...ufr.threshold import ThresholdRule

PRECISION_WEIGHTS = (0.9, 0.67, 0.5, 0.33, 0.1)
LAST_LIQUID_POINT = 20
MATURITIES = np.arange(1.0, 31)

MODELS: dict[str, Callable[[Instruments, float], Curve]] = {
    "nelson-siegel": partial(fit_nelson_siegel, tau_range=(0.1, 3)),
    "svensson": partial(fit_svensson, tau_range=(0.1, 3), second_tau_range=(3, 6)),
}


class YearEnd:
    """A year's last curve, and each model's fit to its first 20 years."""

    def __init__(self, year: int, quotes: Instruments) -> None:
        if quotes.rates is None or quotes.last_maturity < MATURITIES[-1]:
            raise MissingInput(f"The study needs zero or swap rates to 30 years, which {quotes.date} lacks.")
        self.year = year
        self.yields_pct = bootstrap(quotes).at(MATURITIES) / MATURITIES * 100  # continuous
        self._liquid = zero_rates(MATURITIES, np.expm1(self.yields_pct / 100)).up_to(LAST_LIQUID_POINT)
        self._curves: dict[tuple[str, Decimal], Curve] = {}  # many thresholds lead to the same LTR

    def curve(self, model: str, ltr_pct: Decimal) -> Curve:
        if (model, ltr_pct) not in self._curves:
            # The paper takes the LTR as the continuous level, unconverted.
            self._curves[model, ltr_pct] = MODELS[model](self._liquid, expm1(float(ltr_pct) / 100))
        return self._curves[model, ltr_pct]

    def mse(self, model: str, ltr_pct: Decimal) -> float:
        """Of the continuous yields, in per cent, beyond the last liquid point."""
        errors_pct = self.curve(model, ltr_pct).continuous_spot(MATURITIES) * 100 - self.yields_pct
        return fmean(errors_pct[LAST_LIQUID_POINT:] ** 2)


@dataclass(frozen=True)
class Trial:
    """One model with one threshold."""

    model: str
    threshold_pct: Decimal
    ltr_pct: Mapping[int, Decimal]  # by year, from the start
    mse_by_year: Mapping[int, float]  # the years studied

    @property
    def changes(self) -> int:
        return sum(self.ltr_pct[year] != self.ltr_pct[year - 1] for year in self.mse_by_year)

    def loss(self, precision_weight: float) -> float:
        """Equation 5."""
        errors = self.mse_by_year.values()
        instability = min(errors) + self.changes / len(errors) * (max(errors) - min(errors))
        return precision_weight * fmean(errors) + (1 - precision_weight) * instability


def best_trials(trials: Sequence[Trial], model: str, precision_weight: float) -> list[Trial]:
    """There are several where thresholds give the same path."""
    losses = [(trial.loss(precision_weight), trial) for trial in trials if trial.model == model]
    least = min(loss for loss, _ in losses)
    return [trial for loss, trial in losses if loss == least]


def ltr_path(rule: ThresholdRule, threshold_pct: Decimal, macro: Macro, area: str) -> dict[int, Decimal]:
    path = rule.model_copy(update={"threshold_pct": threshold_pct}).path(macro, area)
    return {row.year: row.ufr_pct for row in path}
