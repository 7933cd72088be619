"""Smith-Wilson, as in EIOPA's technical documentation of the risk-free rate.

With w = ln(1 + UFR), cash flows C at times u, prices p, and Q = C diag(exp(-w u)):

    H(t, u) = alpha min(t, u) - exp(-alpha max(t, u)) sinh(alpha min(t, u))
    (Q H Q') b = p - Q 1,   v = Q' b,   P(t) = exp(-w t) (1 + H(t, u) v)

EIOPA publishes v as "Qb".
"""

from collections.abc import Callable
from functools import partial
from math import ceil, inf, log, log1p
from typing import NamedTuple

import numpy as np
from pydantic import Field

from ...errors import NoConvergence, NonPositiveDiscount, Refusal
from ...market.instruments import LONGEST_TENOR_YEARS, Floats, Instruments
from ...options import Options
from ..curve import Curve, ufr_parameters
from ..shared.declaration import Market, Method

LOWEST_ALPHA = 0.05
LOWEST_GIVEN_ALPHA = 0.0001  # below it, the matrix is all rounding error
HIGHEST_ALPHA = 20.0
ALPHA_STEPS_PER_UNIT = 1_000_000  # alpha has six decimals
CONVERGENCE_TOLERANCE = 0.0001
REPRICING_ERROR = 1e-8
LATEST_CONVERGENCE_POINT = 1000
MOST_PAYMENT_TIMES = 3000  # time and memory grow with their square


def fit_smith_wilson(
    instruments: Instruments,
    ufr: float,
    convergence_point: float | None = None,
    *,
    alpha: float | None = None,
    last_liquid_point: float | None = None,
    repricing_error: float = REPRICING_ERROR,
) -> Curve:
    """Reprice every instrument exactly, and converge to `ufr`.

    Unless given, `alpha` is the smallest that converges, and `convergence_point` is 40 years after
    the last instrument but not before 60. It refuses to miss a price by more than `repricing_error` of it.
    """
    ufr_rows = ufr_parameters(ufr)
    liquid = instruments.ending_at(last_liquid_point)
    last = liquid.last_maturity
    convergence_point = convergence_point_after(last, convergence_point)
    check_given_alpha(alpha)

    intensity = log1p(ufr)
    calibrate = calibration(liquid, intensity, convergence_point)
    found = _smallest_alpha(calibrate, convergence_point - last) if alpha is None else calibrate(alpha)
    if found.level <= 0:
        raise _non_positive(convergence_point)
    parameters = {
        **ufr_rows,
        "alpha": found.alpha,
        "last_liquid_point": last,
        "convergence_point": float(convergence_point),
        "convergence_gap_bp": abs(found.slope) / found.level * 10_000,
        **calibration_rows(liquid.times, found.qb),
    }
    x = wilson_integrated_forward(liquid.times, found.qb, found.alpha, intensity)
    curve = Curve(SMITH_WILSON.name, x, parameters, liquid)
    # Instruments that nearly repeat each other leave the solution all rounding error.
    if repricing_error < inf and (error := curve.repricing_error(liquid)) > repricing_error:
        raise Refusal(
            f"Smith-Wilson misses an instrument's price by {error:.2g} of that price. Leave out instruments "
            "that nearly repeat others, or use a least-squares method."
        )
    return curve


def check_given_alpha(alpha: float | None) -> None:
    if alpha is not None and not LOWEST_GIVEN_ALPHA <= alpha <= HIGHEST_ALPHA:
        raise Refusal(f"Alpha must be from {LOWEST_GIVEN_ALPHA:g} to {HIGHEST_ALPHA:g}, not {alpha:g}.")


def convergence_point_after(last: float, convergence_point: float | None) -> float:
    if convergence_point is None:
        convergence_point = max(last + 40, 60)
    if not last < convergence_point <= LATEST_CONVERGENCE_POINT:
        raise Refusal(
            f"The convergence point, {convergence_point:g}, must lie beyond {last:g} years, "
            f"and within {LATEST_CONVERGENCE_POINT:,}."
        )
    return convergence_point


class Calibration(NamedTuple):
    """The solution for one alpha. At the convergence point the forward intensity is w - slope / level."""

    alpha: float
    qb: Floats
    level: float  # 1 + H(T, u) v
    slope: float  # its derivative in T


def wilson_heart(times: Floats, payment_times: Floats, alpha: float) -> Floats:
    """H(t, u), with the hyperbolic sine written out so that nothing overflows."""
    t, u = times[:, None], payment_times
    near, far = np.exp(-alpha * abs(t - u)), np.exp(-alpha * t) * np.exp(-alpha * u)
    heart: Floats = alpha * np.minimum(t, u) - (near - far) / 2
    return heart


def wilson_integrated_forward(
    payment_times: Floats, qb: Floats, alpha: float, intensity: float
) -> Callable[[Floats], Floats]:
    return partial(_wilson_x, payment_times, qb, alpha, intensity)


def _wilson_x(payment_times: Floats, qb: Floats, alpha: float, intensity: float, times: Floats) -> Floats:
    level = 1 + wilson_heart(times, payment_times, alpha) @ qb
    if (level <= 0).any():
        raise _non_positive(times[level <= 0].min())
    return intensity * times - np.log(level)


def calibration_rows(payment_times: Floats, qb: Floats) -> dict[str, float]:
    return {f"qb_{time:.12g}": value for time, value in zip(payment_times.tolist(), qb.tolist(), strict=True)}


def calibration(
    instruments: Instruments, intensity: float, convergence_point: float
) -> Callable[[float], Calibration]:
    """Solve for v as a function of alpha. Whatever does not depend on alpha is done once, here."""
    u = instruments.times
    if len(u) > MOST_PAYMENT_TIMES:
        raise Refusal(
            f"These instruments pay at {len(u):,} different times, over Smith-Wilson's limit of "
            f"{MOST_PAYMENT_TIMES:,}. Use fewer of them, or a least-squares method."
        )
    q = instruments.cash_flows * np.exp(-intensity * u)
    mispricing = instruments.prices - q.sum(axis=1)
    t = np.append(u, convergence_point)[:, None]  # the last row serves the convergence test
    shorter, distance, total = np.minimum(t, u), abs(t - u), t + u

    def calibrate(alpha: float) -> Calibration:
        damped_sinh = (np.exp(-alpha * distance) - np.exp(-alpha * total)) / 2
        heart = alpha * shorter - damped_sinh
        try:
            qb = np.linalg.solve(q @ heart[:-1] @ q.T, mispricing) @ q
        except np.linalg.LinAlgError:
            raise Refusal("Smith-Wilson cannot price these instruments: one repeats the others.") from None
        return Calibration(alpha, qb, 1 + float(heart[-1] @ qb), alpha * float(damped_sinh[-1] @ qb))

    return calibrate


def _smallest_alpha(calibrate: Callable[[float], Calibration], convergence_years: float) -> Calibration:
    """Bracket the first alpha on the six-decimal grid whose gap, |slope| / level, is within the tolerance.

    The gap has a pole where the level is zero, so the bracket tests slope against level without dividing.
    The gap's logarithm is almost linear in alpha, so a secant on that closes the bracket in a few steps.
    """
    low, limit = round(LOWEST_ALPHA * ALPHA_STEPS_PER_UNIT), round(HIGHEST_ALPHA * ALPHA_STEPS_PER_UNIT)
    trial = calibrate(LOWEST_ALPHA)
    while abs(trial.slope) > CONVERGENCE_TOLERANCE * trial.level:
        # Measured on the side that the gap starts from, so that a leap over zero also closes the bracket.
        side = 1 if trial.slope > 0 else -1
        step, high, best = low, limit + 1, None
        log_gaps: list[tuple[int, float]] = []
        while high - low > 1:
            if side * trial.slope > 0 and trial.level > 0 and len(log_gaps) < 12:
                log_gaps.append((step, log(side * trial.slope / trial.level / CONVERGENCE_TOLERANCE)))
                guess = _secant(log_gaps, convergence_years)
            else:
                guess = None
            if guess is None or not low <= guess <= high:
                guess = min((low + high) // 2, low + ALPHA_STEPS_PER_UNIT // 20)
            step = min(max(guess, low + 1), high - 1, low + ALPHA_STEPS_PER_UNIT // 10)
            trial = calibrate(step / ALPHA_STEPS_PER_UNIT)
            if trial.level > 0 and side * trial.slope <= CONVERGENCE_TOLERANCE * trial.level:
                high, best = step, trial
            else:
                low = step
        if best is None:
            raise _no_alpha(trial)
        low, trial = high, best
    return trial


def _secant(log_gaps: list[tuple[int, float]], convergence_years: float) -> int | None:
    step, log_gap = log_gaps[-1]
    fall = convergence_years / ALPHA_STEPS_PER_UNIT  # the gap shrinks roughly as exp(-alpha (T - LLP))
    if len(log_gaps) > 1:
        fall = (log_gaps[-2][1] - log_gap) / (step - log_gaps[-2][0])
    return ceil(step + log_gap / fall) if fall > 0 else None


def _no_alpha(last_trial: Calibration) -> Refusal:
    if last_trial.level <= 0:
        return NonPositiveDiscount(
            "At every alpha the discount factor at the convergence point is negative. Check the quotes."
        )
    return NoConvergence(
        f"No alpha up to {HIGHEST_ALPHA:g} brings the forward rate within 1 bp of the UFR at the "
        "convergence point. Check the quotes, or choose a later point."
    )


def _non_positive(years: float) -> NonPositiveDiscount:
    return NonPositiveDiscount(
        f"The discount factor is negative, not positive, at {years:g} years: the market is too far above "
        "the UFR for this alpha. Check the quotes and the UFR, or raise alpha."
    )


class SmithWilsonOptions(Options):
    last_liquid_point: float | None = Field(None, gt=0, le=LONGEST_TENOR_YEARS)
    convergence_point: float | None = Field(None, gt=0, le=LATEST_CONVERGENCE_POINT)
    alpha: float | None = Field(None, ge=LOWEST_GIVEN_ALPHA, le=HIGHEST_ALPHA)


def _fit(market: Market, options: SmithWilsonOptions, ufr: float | None) -> Curve:
    assert ufr is not None
    # A build holds the repricing error against its rule book's own limit.
    return fit_smith_wilson(market.instruments, ufr, **options.model_dump(), repricing_error=inf)


SMITH_WILSON = Method("smith-wilson", "Smith-Wilson", SmithWilsonOptions, _fit, ufr="required", exact=True)
