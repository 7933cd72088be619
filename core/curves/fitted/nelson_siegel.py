"""Nelson-Siegel and Svensson. With g(t, tau) = (1 - exp(-t / tau)) / (t / tau), the continuous zero yield is

    y(t) = beta0 + beta1 g(t, tau) + beta2 (g(t, tau) - exp(-t / tau))
                 + beta3 (g(t, tau2) - exp(-t / tau2))          (Svensson only)

A UFR fixes the level, beta0, at ln(1 + UFR).
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import isclose, log1p
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from ...errors import Refusal
from ...market.instruments import Floats, Instruments
from ...options import Options
from ..curve import Curve, ufr_parameters
from ..shared.bootstrap import Knots, bootstrap
from ..shared.declaration import Market, Method
from ..shared.remarks import with_warnings
from .factors.decay_search import FREE_TAU_RANGE, DecaySearch, Range, decay_range
from .factors.fit import fit_factors
from .factors.history import EstimationOptions, FactorHistory
from .least_squares import Objective, extension_fault, liquid_part, with_extension_checked

BOND_TAU = 2.59  # the median on German bonds, in Driessen, Nijman and Simon

# With the level fixed, these upper limits bring the curve to it within 150 years.
FIXED_LEVEL_TAU_RANGE = (0.1, 10.0)
FIXED_LEVEL_SVENSSON_RANGES = ((0.1, 5.0), (3.0, 15.0))
LEAST_TAU_RATIO = 1.5
# Bonds' prices are noisy, and a slow second hump can gain a trifle on them by running away beyond them.
STEADY_TAU_RANGE = (0.1, 5.0)
TRIFLE_BP = 1.0


def fit_nelson_siegel(
    instruments: Instruments,
    ufr: float | None = None,
    *,
    last_liquid_point: float | None = None,
    tau: float | None = None,
    tau_range: Range | None = None,
    keep_quotes: bool = False,
    month_ends: Sequence[Instruments] | None = None,
) -> Curve:
    """The best curve at the decay time `tau`, or within `tau_range`. On bonds `tau` is 2.59 unless given.

    With `month_ends`, the decay time is the median of the best ones on those days. With `keep_quotes`, the
    curve is the market's up to the last liquid point, and has the model's forward rates beyond it.
    """
    if month_ends is not None and (tau is not None or tau_range is not None):
        raise Refusal("The estimate is of tau, so leave out either the estimate or tau and tau_range.")
    history = None if month_ends is None else FactorHistory(month_ends, last_liquid_point)
    within = tau_search_range(instruments, history.median_tau() if history else tau, tau_range, ufr)
    liquid, last = liquid_part(instruments, last_liquid_point)
    curve = factor_curve(NELSON_SIEGEL.name, liquid, last, DecaySearch((within,)), ufr)
    if history:
        curve = with_warnings(
            replace(curve, parameters={**curve.parameters, **history.rows}), *history.warnings
        )
    if keep_quotes:
        curve = _after_quotes(curve, liquid, last_liquid_point)
    return with_extension_checked(curve)


def fit_svensson(
    instruments: Instruments,
    ufr: float | None = None,
    *,
    last_liquid_point: float | None = None,
    tau: float | None = None,
    tau_range: Range | None = None,
    second_tau: float | None = None,
    second_tau_range: Range | None = None,
    least_tau_ratio: float = LEAST_TAU_RATIO,
    keep_quotes: bool = False,
) -> Curve:
    """As `fit_nelson_siegel`, with a second hump. Both decay times are searched unless given."""
    usual = (FREE_TAU_RANGE, FREE_TAU_RANGE) if ufr is None else FIXED_LEVEL_SVENSSON_RANGES
    first = decay_range("tau", tau, tau_range, usual[0])
    second = decay_range("second_tau", second_tau, second_tau_range, usual[1])
    if not least_tau_ratio > 1:
        raise Refusal(f"least_tau_ratio must be above 1, not {least_tau_ratio:g}: equal humps are one hump.")
    if first[0] * least_tau_ratio > second[1] * (1 + 1e-13):
        raise Refusal(
            f"The second decay time, at most {second[1]:g}, cannot be {least_tau_ratio:g} times the first, "
            f"which is at least {first[0]:g}. Change tau, the ranges or least_tau_ratio."
        )
    liquid, last = liquid_part(instruments, last_liquid_point)
    curve = factor_curve(SVENSSON.name, liquid, last, DecaySearch((first, second), least_tau_ratio), ufr)
    if liquid.bonds and ufr is None and first == second == FREE_TAU_RANGE and second_tau_range is None:
        curve = _steadied(curve, liquid, last, least_tau_ratio)
    if keep_quotes:
        curve = _after_quotes(curve, liquid, last_liquid_point)
    return with_extension_checked(curve)


def tau_search_range(
    instruments: Instruments, tau: float | None, tau_range: Range | None = None, ufr: float | None = None
) -> Range:
    """Where Nelson-Siegel's decay time may lie."""
    on_rates = FREE_TAU_RANGE if ufr is None else FIXED_LEVEL_TAU_RANGE
    return decay_range("tau", tau, tau_range, (BOND_TAU, BOND_TAU) if instruments.bonds else on_rates)


def factor_curve(
    method: str, liquid: Instruments, last_liquid_point: float, search: DecaySearch, ufr: float | None = None
) -> Curve:
    """The fit to instruments that are already selected."""
    ufr_rows = {} if ufr is None else ufr_parameters(ufr)
    objective = Objective.of(liquid)
    objective.require(len(search.ranges) + 1 + (ufr is None) + search.unknowns, method)
    factors = fit_factors(objective, search, None if ufr is None else log1p(ufr))
    errors, poor_fit = objective.assess(factors.x, last_liquid_point)
    parameters = {**ufr_rows, "last_liquid_point": last_liquid_point, **factors.rows(), **errors}
    on_limits = _on_limits(search, factors.taus.tolist(), level_is_fixed=ufr is not None)
    return Curve(method, factors.x, parameters, liquid, (*on_limits, *poor_fit))


def _steadied(best: Curve, bonds: Instruments, last_liquid_point: float, least_tau_ratio: float) -> Curve:
    """If the best Svensson curve runs away, one with faster decay that fits almost as well and does not."""
    if not (fault := extension_fault(best)) or STEADY_TAU_RANGE[0] * least_tau_ratio > STEADY_TAU_RANGE[1]:
        return best
    search = DecaySearch((STEADY_TAU_RANGE, STEADY_TAU_RANGE), least_tau_ratio)
    steady = factor_curve(SVENSSON.name, bonds, last_liquid_point, search)
    loss_bp = steady.parameters["fit_error_bp"] - best.parameters["fit_error_bp"]
    if loss_bp > TRIFLE_BP or extension_fault(steady):
        return best
    return with_warnings(
        steady,
        f"The closest fit is of no use. {fault} So this one keeps its decay times within "
        f"{STEADY_TAU_RANGE[1]:g} years, which adds {loss_bp:.2f} bp to its error. Set second_tau_range to "
        "choose the limits yourself.",
    )


def _after_quotes(model: Curve, liquid: Instruments, last_liquid_point: float | None) -> Curve:
    if liquid.rates is None:
        raise Refusal("keep_quotes needs swap or zero rates; bonds and cash flows give no quoted curve.")
    market, last = bootstrap(liquid.ending_at(last_liquid_point)), liquid.last_maturity
    x = partial(_quotes_then_model_x, market, model)
    return replace(model, integrated_forward=x, parameters={**model.parameters, **market.rows(last)})


def _quotes_then_model_x(market: Knots, model: Curve, times: Floats) -> Floats:
    last = market.times[-1]
    beyond = model.integrated_forward(times) - model.continuous_spot(last) * last
    return market.at(times) + np.where(times > last, beyond, 0)


def _on_limits(search: DecaySearch, taus: list[float], *, level_is_fixed: bool) -> list[str]:
    warnings = []
    for name, tau, (low, high) in zip(("tau", "second_tau"), taus, search.ranges, strict=False):
        # That upper limit is there to bring the curve to its level in time, so it is meant to bind.
        intended = name == "second_tau" and level_is_fixed and isclose(tau, high)
        if low < high and not intended and (isclose(tau, low) or isclose(tau, high)):
            side = "lower" if isclose(tau, low) else "upper"
            warnings.append(
                f"The decay time {name} ends on its {side} bound of {tau:g} years: the bound sets it, not "
                f"the market. Check the quotes, or change {name}_range."
            )
    if len(taus) == 2 and search.unknowns and isclose(taus[1], taus[0] * search.least_ratio):
        warnings.append(
            f"The decay times, {taus[0]:.3g} and {taus[1]:.3g} years, end on their bound: a ratio of "
            f"{search.least_ratio:g}. The quotes hardly tell the two humps apart; consider nelson-siegel."
        )
    return warnings


def split_list(value: Any) -> Any:
    """`--set` gives a list as text: `0.1,5` or `[0.1, 5]`."""
    return value.strip("[]() ").split(",") if isinstance(value, str) else value


RangeField = Annotated[Range, BeforeValidator(split_list)]


class _FactorOptions(Options):
    last_liquid_point: float | None = Field(None, gt=0)
    tau: float | None = Field(None, gt=0)
    tau_range: RangeField | None = None
    keep_quotes: bool = False


class NelsonSiegelOptions(_FactorOptions, EstimationOptions):
    pass


class SvenssonOptions(_FactorOptions):
    second_tau: float | None = Field(None, gt=0)
    second_tau_range: RangeField | None = None
    least_tau_ratio: float = Field(LEAST_TAU_RATIO, gt=1)


def _fit_nelson_siegel(market: Market, options: NelsonSiegelOptions, ufr: float | None) -> Curve:
    settings = options.model_dump(include=set(_FactorOptions.model_fields))
    return fit_nelson_siegel(market.instruments, ufr, month_ends=options.month_ends(market), **settings)


def _fit_svensson(market: Market, options: SvenssonOptions, ufr: float | None) -> Curve:
    return fit_svensson(market.instruments, ufr, **options.model_dump())


NELSON_SIEGEL = Method(
    "nelson-siegel",
    "Nelson-Siegel",
    NelsonSiegelOptions,
    _fit_nelson_siegel,
    ufr="optional",
    exact=False,
    reads_month_ends=NelsonSiegelOptions.estimates,
)
SVENSSON = Method("svensson", "Svensson", SvenssonOptions, _fit_svensson, ufr="optional", exact=False)
