"""Nelson-Siegel less its convexity correction (Driessen, Nijman and Simon, section 2.2.3).

The adjusted curve takes the correction off after the fit. The modified curve has it inside the pricing, so
that it fits the market. The correction grows with the square of maturity: both curves fall without bound.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from ...errors import Refusal
from ...market.instruments import Floats, Instruments
from ..curve import Curve
from ..shared.declaration import Market, Method
from ..shared.remarks import Unused, with_unused_noted
from .factors.convexity import PAPER_COVARIANCE, Covariance, convexity_correction
from .factors.decay_search import DecaySearch, decay_range
from .factors.fit import Factors, fit_factors
from .factors.history import EstimationOptions, FactorHistory
from .least_squares import Objective, liquid_part
from .nelson_siegel import BOND_TAU, split_list

MODIFIED_TAU = 1.85
SHOWN_YEARS = np.array([10.0, 20, 30, 60, 100, 150])  # where the correction is published, to show its growth


def fit_adjusted_nelson_siegel(
    instruments: Instruments,
    *,
    last_liquid_point: float | None = None,
    tau: float | None = None,
    covariance: Sequence[float] | None = None,
    month_ends: Sequence[Instruments] | None = None,
) -> Curve:
    """Fit Nelson-Siegel, then take the correction off.

    `tau` and `covariance` (six numbers, in the order of `Covariance`) are the paper's unless they are given,
    or `month_ends` are given to estimate them from.
    """
    return _curve(instruments, last_liquid_point, tau, covariance, month_ends, modified=False)


def fit_modified_nelson_siegel(
    instruments: Instruments,
    *,
    last_liquid_point: float | None = None,
    tau: float | None = None,
    covariance: Sequence[float] | None = None,
    month_ends: Sequence[Instruments] | None = None,
) -> Curve:
    """Fit with the correction inside the pricing. The arguments are those of the adjusted curve."""
    return _curve(instruments, last_liquid_point, tau, covariance, month_ends, modified=True)


def estimated(
    history: FactorHistory, tau: float | None = None, covariance: Covariance | None = None, *, modified: bool
) -> tuple[float, Covariance]:
    """The paper's stages, for whatever is not given: the plain decay time, the VAR, the modified one."""
    plain_tau = tau or history.median_tau()
    covariance = covariance or history.covariance(plain_tau)
    if tau or not modified:
        return plain_tau, covariance
    return history.median_tau(partial(convexity_correction, tau=plain_tau, covariance=covariance)), covariance


def _curve(
    instruments: Instruments,
    last_liquid_point: float | None,
    tau: float | None,
    given: Sequence[float] | None,
    month_ends: Sequence[Instruments] | None,
    *,
    modified: bool,
) -> Curve:
    method = (MODIFIED_NELSON_SIEGEL if modified else ADJUSTED_NELSON_SIEGEL).name
    usual_tau = MODIFIED_TAU if modified else BOND_TAU
    decay, _ = decay_range("tau", tau, None, (usual_tau, usual_tau))
    covariance = PAPER_COVARIANCE if given is None else _checked(given)
    liquid, last = liquid_part(instruments, last_liquid_point)
    objective = Objective.of(liquid)
    objective.require(3, method)
    history = None if month_ends is None else FactorHistory(month_ends, last_liquid_point)
    if history:
        decay, covariance = estimated(history, tau, None if given is None else covariance, modified=modified)

    inside = convexity_correction(liquid.times, decay, covariance) if modified else 0.0
    factors = fit_factors(objective, DecaySearch(((decay, decay),)), correction=inside)

    x = partial(corrected_x, factors, decay, covariance)
    errors, warnings = objective.assess(x, last)
    if warnings and not modified:
        # It misses the market by its correction on purpose, which says nothing against the quotes.
        _, warnings = objective.assess(factors.x, last)
    shown_bp = (convexity_correction(SHOWN_YEARS, decay, covariance) * 10_000).tolist()
    parameters = {
        "last_liquid_point": last,
        **factors.rows(),
        **{f"covariance_{name}": value for name, value in covariance._asdict().items()},
        **{f"correction_bp_{years:g}": size for years, size in zip(SHOWN_YEARS, shown_bp, strict=True)},
        **(history.rows if history else {}),
        **errors,
    }
    return Curve(method, x, parameters, liquid, warnings + (history.warnings if history else ()))


def corrected_x(factors: Factors, tau: float, covariance: Covariance, times: Floats) -> Floats:
    return (factors.zero_yields(times) - convexity_correction(times, tau, covariance)) * times


def _checked(values: Sequence[float]) -> Covariance:
    if len(values) == len(Covariance._fields) and np.isfinite(values).all():
        covariance = Covariance(*map(float, values))
        if np.linalg.eigvalsh(covariance.matrix()).min() > -1e-15:
            return covariance
    raise Refusal(
        f"{', '.join(map(str, values))} is not a covariance. Give six numbers that make a positive "
        f"semi-definite matrix: {', '.join(Covariance._fields)}."
    )


class ConvexityOptions(EstimationOptions):
    last_liquid_point: float | None = Field(None, gt=0)
    tau: float | None = Field(None, gt=0)
    covariance: Annotated[tuple[float, ...], BeforeValidator(split_list)] | None = None
    terms: Unused = None
    decay: Unused = None


def _method(name: str, title: str, fit_curve: Callable[..., Curve]) -> Method[ConvexityOptions]:
    def fit(market: Market, options: ConvexityOptions, ufr: float | None) -> Curve:
        curve = fit_curve(
            market.instruments,
            last_liquid_point=options.last_liquid_point,
            tau=options.tau,
            covariance=options.covariance,
            month_ends=options.month_ends(market),
        )
        return with_unused_noted(curve, options)

    return Method(
        name, title, ConvexityOptions, fit, "none", exact=False, reads_month_ends=ConvexityOptions.estimates
    )


ADJUSTED_NELSON_SIEGEL = _method(
    "adjusted-nelson-siegel", "Convexity-adjusted Nelson-Siegel", fit_adjusted_nelson_siegel
)
MODIFIED_NELSON_SIEGEL = _method(
    "modified-nelson-siegel", "Modified Nelson-Siegel", fit_modified_nelson_siegel
)
