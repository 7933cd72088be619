"""Smith-Wilson with a UFR that the market decides (Zhao, Jia and Wu, after de Kort and Vellekoop).

The UFR is the one that makes the curve smoothest. `positive-ufr` (their Method 1) raises alpha until
that UFR is above a floor; `prior-ufr` (Method 2) also charges for distance from a prior view.
As in the paper, the floor and the prior are continuous rates.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import expm1, inf
from typing import Any

import numpy as np
from pydantic import Field

from ...errors import NoConvergence, Refusal
from ...market.instruments import Instruments
from ...options import Options
from ..curve import Curve
from ..shared.declaration import Market, Method
from ..shared.remarks import Unused, with_unused_noted
from .bond_buckets import PRICE_CHECK_DAYS, representative_bonds
from .smith_wilson import HIGHEST_ALPHA, check_given_alpha, convergence_point_after, fit_smith_wilson
from .ufr_search import Solution, UfrSearch

PAPER_PRIOR_PCT = 4.5
PAPER_CONFIDENCE = 1000.0
FEWEST_INSTRUMENTS = 2
MOST_PAYMENT_TIMES = 1000  # the search takes time with their cube
LOWEST_UFR, HIGHEST_UFR = -0.1, 0.5


def fit_endogenous_ufr(
    instruments: Instruments,
    *,
    last_liquid_point: float | None = None,
    convergence_point: float | None = None,
    alpha: float | None = None,
    earlier_days: Sequence[Instruments] = (),
) -> Curve:
    """De Kort and Vellekoop's UFR, which can be negative.

    Bonds are first selected and merged by year of maturity; `earlier_days` serves their price check.
    """
    search = _search(instruments, last_liquid_point, convergence_point, earlier_days)
    return _curve(ENDOGENOUS_UFR.name, search, alpha)


def fit_positive_ufr(
    instruments: Instruments,
    floor: float = 0.0,
    *,
    last_liquid_point: float | None = None,
    convergence_point: float | None = None,
    alpha: float | None = None,
    earlier_days: Sequence[Instruments] = (),
) -> Curve:
    """As `fit_endogenous_ufr`, at the smallest alpha whose UFR is at least `floor`."""
    search = _search(instruments, last_liquid_point, convergence_point, earlier_days)
    return _curve(POSITIVE_UFR.name, replace(search, floor=floor), alpha)


def fit_prior_ufr(
    instruments: Instruments,
    prior: float = PAPER_PRIOR_PCT / 100,
    confidence: float = PAPER_CONFIDENCE,
    floor: float = 0.0,
    *,
    last_liquid_point: float | None = None,
    convergence_point: float | None = None,
    alpha: float | None = None,
    earlier_days: Sequence[Instruments] = (),
) -> Curve:
    """As `fit_positive_ufr`, pulled towards `prior`: the harder, the greater the `confidence`."""
    if not 0 <= confidence < inf:
        raise Refusal(f"The confidence in the prior must be 0 or more, not {confidence:g}.")
    search = _search(instruments, last_liquid_point, convergence_point, earlier_days)
    return _curve(PRIOR_UFR.name, replace(search, floor=floor, prior=prior, confidence=confidence), alpha)


def _search(
    instruments: Instruments,
    last_liquid_point: float | None,
    convergence_point: float | None,
    earlier_days: Sequence[Instruments],
) -> UfrSearch:
    if instruments.bonds:
        liquid = representative_bonds(instruments, last_liquid_point, earlier_days)
    else:
        liquid = instruments.up_to(last_liquid_point)
    if len(liquid) < FEWEST_INSTRUMENTS:
        raise Refusal(
            f"Too few instruments: a UFR from the market needs at least {FEWEST_INSTRUMENTS} maturities, "
            f"and there is {len(liquid)}."
        )
    if len(liquid.times) > MOST_PAYMENT_TIMES:
        raise Refusal(
            f"These instruments pay at {len(liquid.times):,} different times, over the limit of "
            f"{MOST_PAYMENT_TIMES:,} for a UFR from the market. Supply fewer, or set last_liquid_point."
        )
    if np.linalg.matrix_rank(liquid.cash_flows / liquid.prices[:, None]) < len(liquid):
        raise Refusal("These instruments cannot all be repriced: one repeats the others. Leave it out.")
    return UfrSearch(liquid, convergence_point_after(liquid.last_maturity, convergence_point))


def _curve(method: str, search: UfrSearch, alpha: float | None) -> Curve:
    for name, rate in (("floor", search.floor or 0.0), ("prior", search.prior)):
        if not LOWEST_UFR <= rate <= HIGHEST_UFR:
            raise Refusal(f"A {name} of {rate * 100:g}% is out of range. In Python it is a decimal: 0.045.")
    check_given_alpha(alpha)
    # A floor only rules alphas out, so the answer without it stands wherever the floor allows it.
    free = replace(search, floor=None).smallest_alpha() if alpha is None else search.solve(alpha)
    found = search.solve(free.alpha) if free else None
    if found is None and alpha is None and search.floor is not None:
        found = search.smallest_alpha()
    remedy = "Raise its confidence, or lower the floor."
    if not search.confidence:
        remedy = "Use prior-ufr, which adds a view of the UFR to the market's."
    if found is None:
        tried = f"No alpha up to {HIGHEST_ALPHA:g} is" if alpha is None else f"An alpha of {alpha:g} is not"
        wanted = "" if search.floor is None else f" of at least {search.floor:.2%}"
        raise NoConvergence(f"{tried} feasible for {method}: the market implies no UFR{wanted}. {remedy}")
    if not LOWEST_UFR <= found.ufr <= HIGHEST_UFR:
        raise NoConvergence(f"The market implies a UFR of {found.ufr:.1%}, which is of no use. {remedy}")

    curve = fit_smith_wilson(
        search.instruments, expm1(found.ufr), search.convergence_point, alpha=found.alpha
    )
    parameters = dict(curve.parameters)
    if search.floor is not None:
        parameters["floor_continuous_pct"] = search.floor * 100
    if search.confidence:
        parameters |= {"prior_continuous_pct": search.prior * 100, "confidence": search.confidence}
    return replace(curve, method=method, parameters=parameters, warnings=_warnings(search.floor, free, found))


def _warnings(floor: float | None, free: Solution | None, found: Solution) -> tuple[str, ...]:
    if floor is None and round(found.ufr, 6) < 0:
        return (f"The market's UFR is negative, {found.ufr:.3%}. positive-ufr and prior-ufr have a floor.",)
    if floor is not None and free and free.alpha < found.alpha:
        return (
            f"The floor of {floor:.2%} binds: alpha rises from {free.alpha:g} to {found.alpha:g}, and the "
            f"UFR from {free.ufr:.3%} to {found.ufr:.3%}.",
        )
    return ()


class EndogenousUfrOptions(Options):
    last_liquid_point: float | None = Field(None, gt=0)
    convergence_point: float | None = Field(None, gt=0)
    alpha: float | None = Field(None, gt=0)
    floor_continuous_pct: Unused = None
    prior_continuous_pct: Unused = None
    confidence: Unused = None


class PositiveUfrOptions(EndogenousUfrOptions):
    floor_continuous_pct: float = Field(0.0, ge=LOWEST_UFR * 100, le=HIGHEST_UFR * 100)


class PriorUfrOptions(PositiveUfrOptions):
    prior_continuous_pct: float = Field(PAPER_PRIOR_PCT, ge=LOWEST_UFR * 100, le=HIGHEST_UFR * 100)
    confidence: float = Field(PAPER_CONFIDENCE, ge=0)


def _shared(market: Market, options: EndogenousUfrOptions) -> dict[str, Any]:
    earlier_days = market.earlier_days(PRICE_CHECK_DAYS) if market.instruments.bonds else []
    settings = options.model_dump(include={"last_liquid_point", "convergence_point", "alpha"})
    return {**settings, "earlier_days": earlier_days}


def _fit_endogenous(market: Market, options: EndogenousUfrOptions, ufr: float | None) -> Curve:
    return with_unused_noted(fit_endogenous_ufr(market.instruments, **_shared(market, options)), options)


def _fit_positive(market: Market, options: PositiveUfrOptions, ufr: float | None) -> Curve:
    floor = options.floor_continuous_pct / 100
    return with_unused_noted(fit_positive_ufr(market.instruments, floor, **_shared(market, options)), options)


def _fit_prior(market: Market, options: PriorUfrOptions, ufr: float | None) -> Curve:
    prior, floor = options.prior_continuous_pct / 100, options.floor_continuous_pct / 100
    return fit_prior_ufr(market.instruments, prior, options.confidence, floor, **_shared(market, options))


ENDOGENOUS_UFR = Method(
    "endogenous-ufr", "Endogenous UFR", EndogenousUfrOptions, _fit_endogenous, ufr="none", exact=True
)
POSITIVE_UFR = Method(
    "positive-ufr", "Positive endogenous UFR", PositiveUfrOptions, _fit_positive, ufr="none", exact=True
)
PRIOR_UFR = Method(
    "prior-ufr", "Endogenous UFR with a prior", PriorUfrOptions, _fit_prior, ufr="none", exact=True
)
