import datetime as dt
from functools import partial

import pytest

from longcurve.core import Refusal
from longcurve.core.curves.fitted.factors.convexity import convexity_correction
from longcurve.core.exhibits import Table
from longcurve.core.market.bonds import bond_yield
from longcurve.core.market.data import MarketData
from longcurve.core.studies.bond_fit import study_bond_fit
from support import reference
from support.bond_markets import DAY, priced_bonds, svensson_yields
from support.dossiers import read_rows

CURVE = partial(svensson_yields, betas=(0.04, -0.02, 0.01), tau=2.59)


def run_study(rows, **settings):
    return study_bond_fit(MarketData(rows), settings, lambda done, total: None)


def results(study):
    return {(str(day), method): measures for day, method, *measures in study.table.rows}


def test_long_bonds_that_yield_more_than_the_curve_are_a_positive_bias():
    bonds = priced_bonds(CURVE)
    bonds[20:] = [
        bond._replace(dirty_price=None, yield_pct=bond_yield(bond) * 100 + 0.1) for bond in bonds[20:]
    ]
    study = run_study(bonds)
    assert ",".join(study.table.columns) == "date,method,distortion_bp,long_distortion_bp,bias_bp"
    assert results(study)[str(DAY), "nelson-siegel"] == pytest.approx([0, 10, 10], abs=1e-5)
    sensitivity = next(item for item in study.sections[1].content if isinstance(item, Table)).rows[:4]
    assert [row[1] for row in sensitivity] == pytest.approx([1.295, 2.59, 5.18, 25.9])
    assert min(sensitivity, key=lambda row: row[2])[1] == 2.59


def detail(rows, **settings):
    table = run_study(rows, detail="true", **settings).table
    return {(str(row[0]), row[1]): dict(zip(table.columns, row, strict=True)) for row in table.rows}


def test_the_bias_is_split_five_years_beyond_the_last_liquid_point():
    bonds = priced_bonds(CURVE)
    bonds[20:] = [
        bond._replace(dirty_price=None, yield_pct=bond_yield(bond) * 100 + (0.1 if index < 5 else -0.3))
        for index, bond in enumerate(bonds[20:])
    ]
    biases = ("bias_bp", "near_bias_bp", "far_bias_bp")
    for last_liquid_point, expected in (("20", [-10, 10, -30]), ("15", [-100 / 15, 0, -10])):
        row = detail(bonds, last_liquid_point=last_liquid_point)[str(DAY), "nelson-siegel"]
        assert [row[name] for name in biases] == pytest.approx(expected, abs=1e-4)
    means = run_study(bonds[:25]).sections[0].content[1]
    assert means.columns[-2:] == ["Bias from 20 to 25 years (bp)", "Bias beyond 25 years (bp)"]
    assert means.rows[0][-2:] == (pytest.approx(10), None)


@pytest.mark.parametrize("tau", [0.8, 6.0])
@pytest.mark.parametrize(("method", "corrected"), [("nelson-siegel", 0), ("modified-nelson-siegel", 1)])
def test_a_free_decay_time_finds_the_curve_that_a_fixed_one_misses(method, corrected, tau):
    bonds = priced_bonds(lambda times: CURVE(times, tau=tau) - corrected * convexity_correction(times, tau))
    row = detail(bonds)[str(DAY), method]
    assert row["free_tau"] == pytest.approx(tau, rel=0.002)
    assert row["free_long_distortion_bp"] < 0.05 < 0.1 < row["long_distortion_bp"]


def test_a_day_too_thin_for_a_free_decay_time_keeps_its_fixed_fits():
    study = run_study(priced_bonds(CURVE)[6:19:6], detail="true")
    assert [row[-1] for row in study.table.rows] == [None] * 3
    assert "has no nelson-siegel with a free decay time" in study.warnings[0]


def test_german_bonds_by_maturity_and_with_a_free_decay_time():
    found = detail(read_rows(reference("bonds/german-bonds.csv")))
    for day, expected in (("2005-11-15", [21.2, 36.5, 5.6, 4.6]), ("2008-01-30", [22.1, 32.9, 3.2, 2.0])):
        row = found[day, "modified-nelson-siegel"]
        names = ("near_bias_bp", "far_bias_bp", "free_tau", "free_bias_bp")
        assert [row[name] for name in names] == pytest.approx(expected, abs=0.06)


def test_german_bonds_give_the_known_figures():
    found = results(run_study(read_rows(reference("bonds/german-bonds.csv"))))
    assert len(found) == 6
    assert found["2005-11-15", "nelson-siegel"] == pytest.approx([1.5, 3.4, -1.3], abs=0.05)
    assert found["2005-11-15", "modified-nelson-siegel"] == pytest.approx([3.9, 29.2, 27.7], abs=0.05)
    assert found["2008-01-30", "nelson-siegel"] == pytest.approx([4.5, 12.0, -6.8], abs=0.05)
    assert found["2008-01-30", "modified-nelson-siegel"] == pytest.approx([7.6, 28.2, 27.5], abs=0.05)


@pytest.mark.slow
def test_every_french_day_is_studied_without_a_warning():
    study = run_study(read_rows(reference("bonds/french-bonds-daily.csv")))
    assert (len(study.table.rows), list(study.warnings)) == (263 * 3, [])
    assert max(row[2] for row in study.table.rows) < 12


def test_zero_rates_stand_in_for_a_history_of_bonds():
    rows = read_rows(reference("bonds/german-bonds.csv"), reference("bonds/german-zeros-month-ends.csv"))
    text, means = run_study(rows, estimate="true", until="2015-03").sections[0].content[:2]
    assert "EUR zero quotes, 2000-01 to 2015-03" in text
    assert means.rows[0][1] == pytest.approx(2.71, abs=0.005)


def test_a_day_without_long_bonds_has_no_bias_and_one_with_too_few_is_left_out():
    study = run_study(priced_bonds(CURVE, years=15) + priced_bonds(CURVE, DAY - dt.timedelta(1), years=2))
    assert [row[3:] for row in study.table.rows] == [(None, None)] * 3
    assert study.warnings[0].startswith("2024-06-27 is left out. Too few instruments")
    assert "cannot be tested" in study.summary


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        (priced_bonds(CURVE, years=2), {}, "No day's bonds can be fitted"),
        (priced_bonds(CURVE), {"from": "2025-01"}, "in the months asked for"),
        (priced_bonds(CURVE), {"estimate": "true"}, "at least 12 month-ends"),
        (priced_bonds(CURVE) + priced_bonds(CURVE, currency="USD"), {}, "more than one currency"),
    ],
)
def test_what_cannot_be_studied_is_refused(rows, settings, cause):
    with pytest.raises(Refusal, match=cause):
        run_study(rows, **settings)
