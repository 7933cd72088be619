"""Nelson-Siegel and Svensson. With g(t, tau) = (1 - exp(-t / tau)) / (t / tau), the continuous zero yield is

    y(t) = beta0 + beta1 g(t, tau) + beta2 (g(t, tau) - exp(-t / tau))
                 + beta3 (g(t, tau2) - exp(-t / tau2))          (Svensson only)

A UFR fixes the level, beta0, at ln(1 + UFR).
"""

from collections.abc import Callable
from math import isclose, log1p
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from ..errors import MissingInput, Refusal
from ..market.instruments import TIME_TOLERANCE_YEARS, Floats, Instruments
from ..options import Options
from .bootstrap import bootstrap
from .curve import Curve, ufr_parameters
from .decay_search import DecaySearch
from .factor_fit import Factors, fit_factors
from .least_squares import Objective, liquid_part
from .method import Market, Method

Range = tuple[float, float]

# Driessen, Nijman and Simon: bonds of six months to 20 years, at their median decay time.
BOND_MATURITIES = (0.5, 20.0)
BOND_TAU = 2.59

FREE_TAU_RANGE = (0.1, 30.0)
# With the level fixed, shorter decay times bring the curve to it within 150 years.
FIXED_LEVEL_TAU_RANGE = (0.1, 10.0)
FIXED_LEVEL_FIRST_TAU_RANGE = (0.1, 5.0)
FIXED_LEVEL_SECOND_TAU_RANGE = (3.0, 15.0)
LEAST_TAU_RATIO = 1.5
TAU_LIMITS = (0.01, 100.0)


def fit_nelson_siegel(
    instruments: Instruments,
    ufr: float | None = None,
    *,
    last_liquid_point: float | None = None,
    tau: float | None = None,
    tau_range: Range | None = None,
    keep_quotes: bool = False,
) -> Curve:
    """The best curve at the decay time `tau`, or within `tau_range`. On bonds `tau` is 2.59 unless given.

    With `keep_quotes` the curve is the market's up to the last liquid point, and has the model's forward
    rates beyond it.
    """
    usual = FREE_TAU_RANGE if ufr is None else FIXED_LEVEL_TAU_RANGE
    first = decay_range("tau", tau, tau_range, (BOND_TAU, BOND_TAU) if instruments.bonds else usual)
    return _curve(NELSON_SIEGEL.name, instruments, ufr, last_liquid_point, DecaySearch((first,)), keep_quotes)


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
    free = ufr is None
    first = decay_range("tau", tau, tau_range, FREE_TAU_RANGE if free else FIXED_LEVEL_FIRST_TAU_RANGE)
    second = decay_range(
        "second_tau", second_tau, second_tau_range, FREE_TAU_RANGE if free else FIXED_LEVEL_SECOND_TAU_RANGE
    )
    if not least_tau_ratio > 1:
        raise Refusal(f"least_tau_ratio must be above 1, not {least_tau_ratio:g}: equal humps are one hump.")
    if first[0] * least_tau_ratio > second[1] * (1 + 1e-13):
        raise Refusal(
            f"The second decay time, at most {second[1]:g}, cannot be {least_tau_ratio:g} times the first, "
            f"which is at least {first[0]:g}. Change tau, the ranges or least_tau_ratio."
        )
    search = DecaySearch((first, second), least_tau_ratio)
    return _curve(SVENSSON.name, instruments, ufr, last_liquid_point, search, keep_quotes)


def decay_range(name: str, value: float | None, within: Range | None, usual: Range) -> Range:
    """Where to search for a decay time. A fixed one is a range of no width."""
    if value is not None and within is not None:
        raise Refusal(f"Give {name} or {name}_range, not both.")
    low, high = (value, value) if value is not None else within or usual
    if not TAU_LIMITS[0] <= low <= high <= TAU_LIMITS[1]:
        given = f"{name} = {low:g}" if within is None else f"{name}_range = {low:g}, {high:g}"
        raise Refusal(
            f"{given} cannot be used: a decay time is from {TAU_LIMITS[0]:g} to {TAU_LIMITS[1]:g} years, "
            "and a range has its lower limit first."
        )
    return low, high


def factor_rows(factors: Factors) -> dict[str, float]:
    betas = {f"beta{index}_pct": beta * 100 for index, beta in enumerate(factors.betas.tolist())}
    taus = [round(tau, 13) for tau in factors.taus.tolist()]  # so that a limit reads as it was given
    return betas | dict(zip(("tau", "second_tau"), taus, strict=False))


def _curve(
    method: str,
    instruments: Instruments,
    ufr: float | None,
    last_liquid_point: float | None,
    search: DecaySearch,
    keep_quotes: bool,
) -> Curve:
    parameters = {} if ufr is None else ufr_parameters(ufr)
    liquid, last = liquid_part(instruments, last_liquid_point, for_bonds=BOND_MATURITIES)
    objective = Objective.of(liquid)
    objective.require(len(search.ranges) + 1 + (ufr is None) + search.unknowns, method)
    factors = fit_factors(objective, search, None if ufr is None else log1p(ufr))

    def model(times: Floats) -> Floats:
        return factors.zero_yields(times) * times

    errors, poor_fit = objective.assess(model)
    parameters |= {"last_liquid_point": last, **factor_rows(factors), **errors}
    warnings = (*_on_limits(search, factors.taus.tolist(), level_is_fixed=ufr is not None), *poor_fit)
    if not keep_quotes:
        return Curve(method, model, parameters, liquid, warnings)
    if last_liquid_point and last < last_liquid_point - TIME_TOLERANCE_YEARS:
        raise MissingInput(f"There is no quote at the last liquid point, {last_liquid_point:g} years.")
    spliced, quote_rows = _after_quotes(liquid, model)
    return Curve(method, spliced, parameters | quote_rows, liquid, warnings)


def _after_quotes(
    liquid: Instruments, model: Callable[[Floats], Floats]
) -> tuple[Callable[[Floats], Floats], dict[str, float]]:
    if liquid.rates is None:
        raise Refusal("keep_quotes needs swap or zero rates; bonds and cash flows give no quoted curve.")
    market, last = bootstrap(liquid), liquid.last_maturity
    model_at_last = float(model(np.array([last]))[0])

    def x(times: Floats) -> Floats:
        return market.at(times) + np.where(times > last, model(times) - model_at_last, 0)

    return x, market.rows(last)


def _on_limits(search: DecaySearch, taus: list[float], *, level_is_fixed: bool) -> list[str]:
    warnings = []
    for name, tau, (low, high) in zip(("tau", "second_tau"), taus, search.ranges, strict=False):
        # That upper limit is there to bring the curve to its level in time, so it is meant to bind.
        intended = name == "second_tau" and level_is_fixed and isclose(tau, high)
        if low < high and not intended and (isclose(tau, low) or isclose(tau, high)):
            side = "lower" if isclose(tau, low) else "upper"
            warnings.append(
                f"The decay time {name} ends on its {side} limit of {tau:g} years: the limit sets it, not "
                f"the market. Check the quotes, or change {name}_range."
            )
    if len(taus) == 2 and search.unknowns and isclose(taus[1], taus[0] * search.least_ratio):
        warnings.append(
            f"The decay times, {taus[0]:.3g} and {taus[1]:.3g} years, end on their limit: a ratio of "
            f"{search.least_ratio:g}. The quotes hardly tell the two humps apart; consider nelson-siegel."
        )
    return warnings


def _split_list(value: Any) -> Any:
    """`--set` gives a list as text: `0.1,5` or `[0.1, 5]`."""
    return value.strip("[]() ").split(",") if isinstance(value, str) else value


RangeField = Annotated[Range, BeforeValidator(_split_list)]


class NelsonSiegelOptions(Options):
    last_liquid_point: float | None = Field(None, gt=0)
    tau: float | None = Field(None, gt=0)
    tau_range: RangeField | None = None
    keep_quotes: bool = False


class SvenssonOptions(NelsonSiegelOptions):
    second_tau: float | None = Field(None, gt=0)
    second_tau_range: RangeField | None = None
    least_tau_ratio: float = Field(LEAST_TAU_RATIO, gt=1)


def _fit_nelson_siegel(market: Market, options: NelsonSiegelOptions, ufr: float | None) -> Curve:
    return fit_nelson_siegel(market.instruments, ufr, **options.model_dump())


def _fit_svensson(market: Market, options: SvenssonOptions, ufr: float | None) -> Curve:
    return fit_svensson(market.instruments, ufr, **options.model_dump())


NELSON_SIEGEL = Method(
    "nelson-siegel", "Nelson-Siegel", NelsonSiegelOptions, _fit_nelson_siegel, ufr="optional", exact=False
)
SVENSSON = Method("svensson", "Svensson", SvenssonOptions, _fit_svensson, ufr="optional", exact=False)
