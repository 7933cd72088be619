"""EIOPA's fundamental spreads. Every result has a row for each maturity M, and a column for each step c.

T is a sector's one-year transition matrix, from the seven credit quality steps to those and to default.
Its rows add up to 1 only within their rounding, and are used as they are. LTAS: long-term average spread.
"""

from typing import NamedTuple

import numpy as np

from ...errors import Refusal
from ...market.instruments import Floats
from ...market.rows import SPREAD_MATURITIES, STEPS
from ..figures import round_half_away
from .rule import SpreadRule

YEARS = np.array(SPREAD_MATURITIES, dtype=float)


class Losses(NamedTuple):
    """A sector's expected losses, the same in every currency: by maturity M, year m of the loss, and step."""

    default: Floats  # of T
    default_unmoved: Floats  # of Q, in which a bond that is downgraded is replaced by one of its old step
    downgrade: Floats  # of Q


def default_probabilities(transitions: Floats) -> Floats:
    """(T^M)[c, default], where default is a state that nothing leaves."""
    absorbing = np.vstack([transitions, np.eye(len(STEPS) + 1)[-1]])
    return np.array([np.linalg.matrix_power(absorbing, years)[:-1, -1] for years in SPREAD_MATURITIES])


def expected_losses(transitions: Floats, rule: SpreadRule) -> Losses:
    t, to_default = transitions[:, :-1], transitions[:, -1]
    downgrades = np.triu(t, 1)  # T[c, j] for c < j
    q = t - downgrades + np.diag(downgrades.sum(axis=1))

    # Row k is for a bond with k years left, which is worth V(c, k) = R(c)^(k/15).
    value = (np.array(rule.step_values_pct) / 100) ** ((YEARS[:, None] - 1) / rule.step_values_years)
    default = (1 - rule.recovery_pct / 100) * value * to_default
    downgrade = (downgrades * (value[:, :, None] - value[:, None, :])).sum(axis=2)
    return Losses(_by_year(t, default), _by_year(q, default), _by_year(q, downgrade))


def default_and_downgrade_bp(losses: Losses, spot_rates: Floats) -> tuple[Floats, Floats]:
    """On a currency's unrounded base rates. Each is rounded by itself."""
    default, default_unmoved, downgrade = (_as_spread(loss, spot_rates) for loss in losses)
    cost_of_downgrade = np.maximum(0, downgrade - (default - default_unmoved))
    return _whole_bp(default), _whole_bp(cost_of_downgrade)


def corporate_spread_bp(
    default_bp: Floats, downgrade_bp: Floats, ltas_pct: Floats, rule: SpreadRule
) -> Floats:
    return np.maximum(default_bp + downgrade_bp, _whole_bp(rule.corporate_pct / 100 * ltas_pct / 100))


def borrowed_ltas_pct(base_ltas_pct: Floats, basic_rate_ltas_pct: Floats, rule: SpreadRule) -> Floats:
    """For a currency with no corporate LTAS of its own. That of its basic rate may be negative."""
    return base_ltas_pct + rule.basic_rate_pct / 100 * basic_rate_ltas_pct[:, None]


def government_spread_bp(area: str, ltas_pct: Floats, rule: SpreadRule) -> Floats:
    share_pct = rule.eea_government_pct if area in rule.eea else rule.other_government_pct
    return _whole_bp(share_pct / 100 * np.maximum(0, ltas_pct) / 100)


def _by_year(matrix: Floats, loss: Floats) -> Floats:
    """(A^(m-1) x(., M - m))[c] for m up to M, and nothing after."""
    losses = np.zeros((len(YEARS), len(YEARS), len(STEPS)))
    for m in SPREAD_MATURITIES:
        years_left = np.arange(len(YEARS) - m + 1)  # M - m, for M from m on
        losses[m - 1 :, m - 1] = loss[years_left] @ np.linalg.matrix_power(matrix, m - 1).T
    return losses


def _as_spread(losses: Floats, spot_rates: Floats) -> Floats:
    """s = (1 + r(M)) ((1 - L)^(-1/M) - 1), where L adds up each year's loss times the root of 1 + r(m)."""
    total = (np.sqrt(1 + spot_rates)[None, :, None] * losses).sum(axis=1)
    if not (total < 1).all():
        raise Refusal("The expected loss exceeds a bond's whole value. Check the transitions.")
    spread: Floats = (1 + spot_rates[:, None]) * ((1 - total) ** (-1 / YEARS[:, None]) - 1)
    return spread


def _whole_bp(spread: Floats) -> Floats:
    return round_half_away(spread * 10_000, 0)
