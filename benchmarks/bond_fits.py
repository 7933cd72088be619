"""A day's bonds fitted by Longcurve and by QuantLib's FittedBondDiscountCurve.

Both start from the same rows, build the same schedules, and minimise the same price errors over duration.
Both search the decay times, and give the spline nine terms. QuantLib keeps its default optimiser.

The gain depends on how soon its search stops, so each result also says how much larger its errors are.
"""

import os

# QuantLib uses one core, and matrices this small only lose by more.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import QuantLib as ql  # noqa: N813

from longcurve.core import (
    Bond,
    Curve,
    Instruments,
    bond_instruments,
    fit_exponential_spline,
    fit_nelson_siegel,
    fit_svensson,
)
from longcurve.core.curves.fitted.factors.decay_search import FREE_TAU_RANGE
from longcurve.core.curves.fitted.least_squares import Objective, liquid_part
from longcurve.infra.readers import read_paths

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference" / "bonds"
# Each file, and how many of its latest days are fitted.
FILES = {"German": ("german-bonds.csv", 2), "US Treasury": ("treasury-bonds.csv", 1)}
LAST_LIQUID_POINT = 20

# (name, our fit, QuantLib's fitting method for given weights)
CASES = [
    ("Nelson-Siegel", partial(fit_nelson_siegel, tau_range=FREE_TAU_RANGE), ql.NelsonSiegelFitting),
    ("Svensson", fit_svensson, ql.SvenssonFitting),
    (
        "Exponential spline",
        partial(fit_exponential_spline, terms=9),
        partial(ql.ExponentialSplinesFitting, True),
    ),
]


def measure() -> list[tuple[str, float, str, float]]:
    """(work, our seconds, peer, its seconds) for each fit. Empty without the reference data."""
    if not REFERENCE.exists():
        return []
    return [
        row
        for market, (name, count) in FILES.items()
        for bonds in _latest_days(REFERENCE / name, count)
        for row in _compare(market, bonds)
    ]


def _compare(market: str, bonds: list[Bond]) -> list[tuple[str, float, str, float]]:
    liquid = liquid_part(bond_instruments(bonds), LAST_LIQUID_POINT)[0]
    weights = Objective.of(liquid).weights
    results = []
    for name, fit, fitting in CASES:
        ours = partial(_our_fit, liquid.bonds, fit)
        theirs = partial(_quantlib_fit, liquid.bonds, fitting, weights.tolist())
        our_cost, their_cost = _cost(liquid, ours().discount), _cost(liquid, theirs().discount)
        if our_cost > their_cost * (1 + 1e-9):
            raise AssertionError(f"{name}: our fit is worse, {our_cost:.4g} against {their_cost:.4g}.")
        work = f"{name} on {len(liquid)} {market} bonds of {liquid.date}"
        peer = f"QuantLib {ql.__version__}, with {(their_cost / our_cost) ** 0.5:.2f} times the error"
        results.append((work, _seconds(ours, 30), peer, _seconds(theirs, 2)))
    return results


def _latest_days(path: Path, count: int) -> list[list[Bond]]:
    bonds = read_paths([path], {})[0].rows
    days = sorted({bond.date for bond in bonds})[-count:]
    return [[bond for bond in bonds if bond.date == day] for day in days]


def _our_fit(bonds: tuple[Bond, ...], fit: Callable[..., Curve]) -> Curve:
    return fit(bond_instruments(bonds), last_liquid_point=LAST_LIQUID_POINT)


def _quantlib_fit(bonds: tuple[Bond, ...], fitting: Callable, weights: list[float]) -> ql.YieldTermStructure:
    today = ql.Date.from_date(bonds[0].date)
    ql.Settings.instance().evaluationDate = today
    helpers = []
    for bond in bonds:
        schedule = ql.Schedule(
            today - ql.Period(2, ql.Years),
            ql.Date.from_date(bond.maturity),
            ql.Period(12 // bond.frequency, ql.Months),
            ql.NullCalendar(),
            ql.Unadjusted,
            ql.Unadjusted,
            ql.DateGeneration.Backward,
            True,
        )
        accrual = ql.ActualActual(ql.ActualActual.ISMA)
        terms = ql.FixedRateBond(0, 100, schedule, [bond.coupon_pct / 100], accrual, ql.Unadjusted)
        helpers.append(ql.BondHelper(ql.makeQuoteHandle(bond.dirty_price), terms, ql.BondPrice.Dirty))
    curve = ql.FittedBondDiscountCurve(today, helpers, ql.Actual36525(), fitting(ql.Array(weights)))
    curve.discount(1.0)  # it fits on first use
    return curve


def _cost(bonds: Instruments, discount: Callable[[float], float]) -> float:
    prices = bonds.cash_flows @ np.array([discount(years) for years in bonds.times.tolist()])
    return float((((prices - bonds.prices) * Objective.of(bonds).weights) ** 2).sum())


def _seconds(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats, timer=time.process_time))


if __name__ == "__main__":
    for work, ours, peer, theirs in measure():
        print(
            f"{work}: {ours * 1000:.2f} ms; {peer}: {theirs * 1000:.0f} ms; {theirs / ours:.0f} times faster"
        )
