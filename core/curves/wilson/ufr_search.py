"""Find the alpha and the UFR that the market implies (Zhao, Jia and Wu). Every rate here is continuous.

With Q, H and v as in Smith-Wilson at a UFR of f, and U = diag(u), the curve is smoothest where

    h(f) = v' U (1 + H v) + confidence (f - prior) = 0

That is their equation 12, with the prior of equation 25. It holds for any shape of cash-flow matrix.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import log
from typing import NamedTuple

import numpy as np

from ...market.instruments import Floats, Instruments
from .smith_wilson import CONVERGENCE_TOLERANCE, HIGHEST_ALPHA, LOWEST_ALPHA, calibration, wilson_heart

ALPHA_STEPS_PER_UNIT = 1000
_ROUNDING = 1e-12  # h at a root, such as the floor under a market that is flat on it


class Solution(NamedTuple):
    alpha: float
    ufr: float
    gap: float  # the UFR less the forward rate at the convergence point


@dataclass(frozen=True)
class UfrSearch:
    instruments: Instruments
    convergence_point: float
    floor: float | None = None
    prior: float = 0.0
    confidence: float = 0.0

    def condition(self, alpha: float) -> Callable[[Floats], Floats]:
        """h at one alpha, for an array of UFRs."""
        u, flows, prices = self.instruments.times, self.instruments.cash_flows, self.instruments.prices
        heart = wilson_heart(u, u, alpha)
        # Square cash flows fix every discount factor, so one inverse serves all UFRs (equation 13).
        square = len(prices) == len(u)
        if square:
            discounts, inverse = np.linalg.solve(flows, prices), np.linalg.inv(heart)

        def h(ufrs: Floats) -> Floats:
            if square:
                v = (discounts * np.exp(ufrs[:, None] * u) - 1) @ inverse
            else:
                q = flows * np.exp(-ufrs[:, None, None] * u)
                mispricing = prices - q.sum(axis=2)
                v = (np.linalg.solve(q @ heart @ q.mT, mispricing[:, :, None]).mT @ q)[:, 0]
            result: Floats = (v * (1 + v @ heart)) @ u + self.confidence * (ufrs - self.prior)
            return result

        return h

    def solve(self, alpha: float) -> Solution | None:
        """The largest root of h. None if there is none, or if h(floor) > 0 rules this alpha out (20, 26)."""
        from scipy.optimize import brentq

        h, ufrs = self.condition(alpha), self._scanned_ufrs()
        if self.floor is not None:
            if h(np.array([self.floor]))[0] > _ROUNDING:
                return None
            ufrs = np.append(self.floor - _ROUNDING**0.5, ufrs[ufrs > self.floor])
        not_above = np.flatnonzero(h(ufrs) <= 0)
        if not not_above.size or not_above[-1] == len(ufrs) - 1:
            return None
        low, high = ufrs[not_above[-1] : not_above[-1] + 2]
        ufr = brentq(lambda rate: h(np.array([rate]))[0], low, high, xtol=1e-13)
        ufr = ufr if self.floor is None else max(ufr, self.floor)
        found = calibration(self.instruments, ufr, self.convergence_point)(alpha)
        return Solution(alpha, ufr, found.slope / found.level) if found.level > 0 else None

    def smallest_alpha(self) -> Solution | None:
        """The first alpha on the grid that has a root, and a gap within 1 bp (21, 27).

        Stride by a tenth of alpha. Where the gap has come within the tolerance, or changed sign on
        the way, bisect for the step at which it did.
        """
        step, limit = round(LOWEST_ALPHA * ALPHA_STEPS_PER_UNIT), round(HIGHEST_ALPHA * ALPHA_STEPS_PER_UNIT)
        current = self.solve(LOWEST_ALPHA)
        while current is None or abs(current.gap) > CONVERGENCE_TOLERANCE:
            if step == limit:
                return None
            low, step = step, min(step + step // 10, limit)
            ahead = self.solve(step / ALPHA_STEPS_PER_UNIT)
            while _has_arrived(current, ahead) and step - low > 1:
                middle = (low + step) // 2
                trial = self.solve(middle / ALPHA_STEPS_PER_UNIT)
                if _has_arrived(current, trial):
                    step, ahead = middle, trial
                else:
                    low = middle
            current = ahead
        return current

    def _scanned_ufrs(self) -> Floats:
        """Rates around the longest instrument's yield, over which its discount factor moves by up to e^5.

        Further out, h is lost in rounding. The range also takes in the prior.
        """
        flows, last = self.instruments.cash_flows[-1], self.instruments.last_maturity
        total, mean_time = flows.sum(), flows @ self.instruments.times / flows.sum()
        centre, reach = log(total / self.instruments.prices[-1]) / mean_time, min(5 / last, 0.5)
        ufrs = centre + reach * np.linspace(-1, 1, 60)
        return np.union1d(ufrs, [self.prior - 0.01, self.prior + 0.01]) if self.confidence else ufrs


def _has_arrived(start: Solution | None, trial: Solution | None) -> bool:
    if start is None or trial is None:
        return trial is not None
    return bool(np.sign(start.gap) * trial.gap <= CONVERGENCE_TOLERANCE)
