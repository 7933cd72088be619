import datetime as dt
from math import expm1

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from longcurve.core import (
    Bond,
    Refusal,
    bond_instruments,
    fit_endogenous_ufr,
    fit_positive_ufr,
    fit_prior_ufr,
    fit_smith_wilson,
    from_payments,
    par_swaps,
    zero_rates,
)
from longcurve.core.curves.wilson.bond_buckets import representative_bonds
from longcurve.core.curves.wilson.smith_wilson import wilson_heart
from longcurve.core.curves.wilson.ufr_search import UfrSearch
from support import SAMPLE, reference
from support.histories import days_of

TENORS = np.array([1.0, 2, 3, 5, 7, 10, 15, 20])
RISING = np.array([0.010, 0.013, 0.016, 0.020, 0.023, 0.026, 0.028, 0.0285])
SWAPS = par_swaps(TENORS, RISING)
YEARS = np.arange(1.0, 151)
DAY = dt.date(2024, 6, 28)


def ufr_of(curve):
    return curve.parameters["ufr_continuous_pct"] / 100


def calibration_vector(curve):
    return np.array([value for name, value in curve.parameters.items() if name.startswith("qb_")])


@pytest.mark.parametrize(
    ("fit", "alpha", "ufr_pct", "warning"),
    [
        (fit_endogenous_ufr, 0.130, -2.123, "negative"),
        (fit_positive_ufr, 0.188, 0.016, "binds"),
        (fit_prior_ufr, 0.077, 2.055, None),
    ],
)
def test_the_papers_table(fit, alpha, ufr_pct, warning):
    (table,) = days_of(reference("bonds/zhao-table-1.csv"))
    curve = fit(table)
    assert curve.parameters["alpha"] == alpha
    assert curve.parameters["ufr_continuous_pct"] == pytest.approx(ufr_pct, abs=0.0005)
    assert [warning in text for text in curve.warnings] == [True] * bool(warning)


@pytest.mark.parametrize("make", [zero_rates, par_swaps])
@pytest.mark.parametrize("rate", [-0.01, 0.0, 0.02, 0.12])
def test_a_flat_curve_returns_its_own_rate(make, rate):
    flat = make(TENORS, np.full(len(TENORS), rate))
    for fit in [fit_endogenous_ufr] + [fit_positive_ufr] * (rate >= 0):
        curve = fit(flat)
        assert curve.parameters["alpha"] == 0.05
        assert curve.spot(YEARS) == pytest.approx(rate, abs=1e-9)


@settings(max_examples=15)
@given(shift=st.floats(-0.04, 0.08), slope=st.floats(-1, 1))
def test_a_parallel_shift_moves_the_ufr_by_as_much(shift, slope):
    before, after = (
        fit_endogenous_ufr(zero_rates(TENORS, np.expm1(0.02 + slope * RISING + move))) for move in (0, shift)
    )
    assert ufr_of(after) - ufr_of(before) == pytest.approx(shift, abs=1e-8)


@pytest.mark.parametrize(
    "instruments", [SWAPS, zero_rates(TENORS, RISING[::-1])], ids=["rectangular", "square"]
)
def test_no_other_ufr_gives_a_smoother_curve(instruments):
    def roughness(ufr):
        v = calibration_vector(fit_smith_wilson(instruments, expm1(ufr), alpha=0.1))
        return v @ wilson_heart(instruments.times, instruments.times, 0.1) @ v

    ufr = ufr_of(fit_endogenous_ufr(instruments, alpha=0.1))
    assert all(roughness(ufr) < roughness(ufr + move) for move in (-0.02, -1e-5, 1e-5, 0.02))


def test_growing_confidence_pulls_the_ufr_to_the_prior():
    ufrs = [ufr_of(fit_prior_ufr(SWAPS, 0.045, confidence)) for confidence in (0, 100, 1000, 10_000, 1e9)]
    assert ufrs[0] == pytest.approx(ufr_of(fit_positive_ufr(SWAPS)))
    assert (np.diff(ufrs) > 0).all()
    assert ufrs[-1] == pytest.approx(0.045, abs=1e-6)


def test_alpha_is_the_first_on_the_grid_that_converges():
    for day in days_of(SAMPLE / "committee-quotes.csv")[::30]:
        search = UfrSearch(day.up_to(20), 60, floor=0.0, prior=0.045, confidence=1000)
        trials = (search.solve(step / 1000) for step in range(50, 1000))
        assert search.smallest_alpha() == next(each for each in trials if each and abs(each.gap) <= 0.0001)


def test_a_floor_raises_alpha_until_it_holds():
    falling = par_swaps(TENORS, [0.03, 0.03, 0.03, 0.03, 0.03, 0.03, 0.029, 0.027])
    free = fit_endogenous_ufr(falling)
    floor = ufr_of(free) + 0.001
    held = fit_positive_ufr(falling, floor)
    assert held.parameters["alpha"] > free.parameters["alpha"]
    assert floor <= ufr_of(held) < floor + 0.0001
    assert "binds" in held.warnings[0]


def test_where_no_alpha_is_feasible_the_refusal_points_to_the_prior():
    negative = zero_rates(TENORS, np.full(len(TENORS), -0.005))
    with pytest.raises(Refusal, match=r"No alpha .* prior-ufr"):
        fit_positive_ufr(negative)
    assert 0 < ufr_of(fit_prior_ufr(negative)) < 0.045


def test_the_parameters_alone_give_the_curve():
    curve = fit_prior_ufr(SWAPS)
    heart = wilson_heart(YEARS, SWAPS.times, curve.parameters["alpha"])
    assert curve.discount(YEARS) == pytest.approx(
        np.exp(-ufr_of(curve) * YEARS) * (1 + heart @ calibration_vector(curve))
    )
    assert curve.price(SWAPS) == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fit_endogenous_ufr(zero_rates([5], [0.02])), "Too few"),
        (lambda: fit_endogenous_ufr(from_payments("ab", [0.9, 0.8], [(5, 1), (5, 1)])), "repeats"),
        (lambda: fit_endogenous_ufr(SWAPS, convergence_point=15), "beyond 20"),
        (lambda: fit_endogenous_ufr(SWAPS, alpha=0), "Alpha"),
        (lambda: fit_prior_ufr(SWAPS, prior=4.5), "decimal"),
        (lambda: fit_prior_ufr(SWAPS, confidence=-1), "confidence"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(Refusal, match=cause):
        call()


def bond(name, maturity, price=100.0, day=DAY, **more):
    return Bond(day, "EUR", name, 3.0, dt.date.fromisoformat(maturity), 1, clean_price=price, **more)


def test_bonds_are_selected_and_merged_by_year():
    kept = [bond("a", "2025-09-15"), bond("b", "2026-03-15"), bond("c", "2028-01-15", volume=5)]
    others = [
        bond("matured", "2024-01-15"),
        bond("short", "2025-01-15"),
        bond("idle", "2027-01-15", volume=0),
        bond("stray", "2029-01-15"),
        bond("long", "2040-01-15"),
    ]
    eve = DAY - dt.timedelta(1)
    before = bond_instruments([bond("a", "2025-09-15", 100.9, eve), bond("stray", "2029-01-15", 101.1, eve)])
    merged = representative_bonds(bond_instruments(kept + others), earlier_days=[before])

    assert {name for name, _ in merged.left_out} == {each.id for each in others}
    assert merged.ids == ("1Y to 2Y", "3Y to 4Y")
    assert merged.cash_flows.tolist() == [[6, 206, 0, 0], [3, 3, 3, 103]]
    separate = bond_instruments(kept)
    assert merged.prices.sum() == pytest.approx(separate.prices.sum())
    assert (merged.cash_flows @ merged.times).sum() == pytest.approx(
        (separate.cash_flows @ separate.times).sum()
    )


def test_every_day_of_the_french_bonds():
    days = days_of(reference("bonds/french-bonds-daily.csv"))
    for index, day in enumerate(days):
        curve = fit_positive_ufr(day, earlier_days=days[:index])
        assert curve.price(curve.fitted) == pytest.approx(curve.fitted.prices, rel=1e-9)
        assert 0 < curve.spot(YEARS).min() < curve.spot(YEARS).max() < 0.06
