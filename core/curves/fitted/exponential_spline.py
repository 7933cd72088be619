"""The Merrill Lynch exponential spline: P(t) = sum of c(k) exp(-k a t), for k from 1, with P(0) = 1.

Putting c(1) = 1 - c(2) - c(3) - ... makes prices linear in the other coefficients:

    P(t) = exp(-a t) (1 + sum of c(k) (exp(-(k - 1) a t) - 1), for k from 2)
"""

from dataclasses import replace
from functools import partial
from math import log

import numpy as np
from pydantic import Field

from ...errors import NonPositiveDiscount, Refusal
from ...market.instruments import Floats, Instruments
from ...options import Options
from ..curve import Curve
from ..shared.bootstrap import held_beyond
from ..shared.declaration import Market, Method
from ..shared.remarks import Unused, with_unused_noted, with_warnings
from .least_squares import (
    CORPORATE_MATURITIES,
    Objective,
    extension_fault,
    liquid_part,
    with_extension_checked,
)

DECAY = 0.05
FEWEST_TERMS, MOST_TERMS = 2, 9
_EXACT = 1e-9  # no further term is worth having once the errors, as rates, are this small


def fit_exponential_spline(
    instruments: Instruments,
    *,
    last_liquid_point: float | None = None,
    terms: int | None = None,
    decay: float = DECAY,
    hold_forward: bool | None = None,
) -> Curve:
    """Unless given, `terms` is chosen by the Bayesian information criterion.

    Simply extended, the spline often runs away or turns negative. With `hold_forward` the curve goes on from
    the last liquid point at a constant forward rate. By default it does so, and warns, only where it must.
    """
    liquid, last = liquid_part(instruments, last_liquid_point, CORPORATE_MATURITIES)
    spline = spline_curve(liquid, last, terms, decay)
    if hold_forward is None and (fault := extension_fault(spline)):
        warning = (
            f"{fault} So from {last:g} years this curve holds its forward rate instead. To extend it to a "
            "UFR, use canadian-ufr."
        )
        return _held(with_warnings(spline, warning), last)
    return with_extension_checked(_held(spline, last) if hold_forward else spline)


def _held(spline: Curve, last: float) -> Curve:
    """Hold the mean forward rate of the liquid part's second half. That of its last year alone swings."""
    held = log(1 + spline.forward(last / 2, last))
    x = partial(held_beyond, spline.integrated_forward, last, held)
    parameters = {**spline.parameters, "forward_continuous_pct": held * 100}
    return replace(spline, integrated_forward=x, parameters=parameters)


def spline_curve(liquid: Instruments, last_liquid_point: float, terms: int | None, decay: float) -> Curve:
    """The fit to instruments that are already selected."""
    if terms is not None and terms not in range(FEWEST_TERMS, MOST_TERMS + 1):
        raise Refusal(f"The spline has from {FEWEST_TERMS} to {MOST_TERMS} terms, not {terms}.")
    if not 0 < decay <= 1:
        raise Refusal(f"The decay is a rate above 0 and at most 1 (0.05 for 5%), not {decay:g}.")
    objective = Objective.of(liquid)
    # The criterion compares errors, so it needs a maturity more than there are coefficients to fit.
    objective.require(FEWEST_TERMS if terms is None else terms - 1, EXPONENTIAL_SPLINE.name)
    most = min(MOST_TERMS, objective.distinct_maturities)
    choices = range(FEWEST_TERMS, most + 1) if terms is None else [int(terms)]

    first_term = liquid.cash_flows * np.exp(-decay * liquid.times)
    columns = first_term @ _further_terms(liquid.times, max(choices) - 1, decay) * objective.weights[:, None]
    target = (liquid.prices - first_term.sum(axis=1)) * objective.weights
    fits = [np.linalg.lstsq(columns[:, : count - 1], target)[0] for count in choices]
    further = min(fits, key=lambda fit: _criterion(columns[:, : len(fit)] @ fit - target, len(fit)))

    x = partial(spline_x, further, decay)
    errors, warnings = objective.assess(x, last_liquid_point)
    coefficients = [1 - float(further.sum()), *further.tolist()]
    parameters = {
        "last_liquid_point": last_liquid_point,
        "terms": len(coefficients),
        "decay": decay,
        **{f"c_{term}": value for term, value in enumerate(coefficients, start=1)},
        **errors,
    }
    return Curve(EXPONENTIAL_SPLINE.name, x, parameters, liquid, warnings)


def spline_x(further: Floats, decay: float, times: Floats) -> Floats:
    """`further` holds the coefficients from c(2) on."""
    excess: Floats = _further_terms(times, len(further), decay) @ further
    if (excess <= -1).any():
        raise NonPositiveDiscount(
            f"With {len(further) + 1} terms the spline's discount factor is negative at "
            f"{times[excess <= -1].min():g} years, so it has no rate there."
        )
    return decay * times - np.log1p(excess)


def _further_terms(times: Floats, count: int, decay: float) -> Floats:
    return np.expm1(-decay * np.outer(times, np.arange(1.0, count + 1)))


def _criterion(errors: Floats, unknowns: int) -> float:
    """The Bayesian information criterion."""
    count = len(errors)
    return count * log(max(float(errors @ errors) / count, _EXACT**2)) + unknowns * log(count)


class ExponentialSplineOptions(Options):
    last_liquid_point: float | None = Field(None, gt=0)
    terms: int | None = None
    decay: float = DECAY
    hold_forward: bool | None = None
    tau: Unused = None


def _fit(market: Market, options: ExponentialSplineOptions, ufr: float | None) -> Curve:
    return with_unused_noted(fit_exponential_spline(market.instruments, **options.model_dump()), options)


EXPONENTIAL_SPLINE = Method(
    "exponential-spline", "Exponential spline", ExponentialSplineOptions, _fit, ufr="none", exact=False
)
