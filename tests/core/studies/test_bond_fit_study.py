import datetime as dt
from functools import partial

import pytest

from longcurve.core import Refusal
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


def test_german_bonds_give_the_known_figures():
    found = results(run_study(read_rows(reference("bonds/german-bonds.csv"))))
    assert len(found) == 6
    assert found["2005-11-15", "nelson-siegel"] == pytest.approx([1.5, 3.4, -1.3], abs=0.05)
    assert found["2005-11-15", "modified-nelson-siegel"] == pytest.approx([3.9, 29.2, 27.7], abs=0.05)
    assert found["2008-01-30", "nelson-siegel"] == pytest.approx([4.5, 12.0, -6.8], abs=0.05)
    assert found["2008-01-30", "modified-nelson-siegel"] == pytest.approx([7.6, 28.2, 27.5], abs=0.05)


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
