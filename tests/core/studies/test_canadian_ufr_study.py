import datetime as dt
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from longcurve.core import Refusal
from longcurve.core.market.data import MarketData
from longcurve.core.studies.canadian_ufr import study_canadian_ufr
from longcurve.infra.rule_books import load_series
from support import reference
from support.bond_markets import DAY, priced_bonds
from support.dossiers import read_rows
from support.histories import quietly

CORPORATE = load_series("corporate", Path("no home"))
YEARS = np.arange(1, 61)
canadian_bonds = partial(priced_bonds, years=10, currency="CAD")


def flat(times):
    return np.full_like(times, 0.05)  # the spline's first term alone, and Nelson-Siegel's level


def run_study(rows, **settings):
    return study_canadian_ufr(MarketData(rows), settings, quietly, CORPORATE)


def column(study, name):
    return {tuple(row[2:4]): row[study.table.columns.index(name)] for row in study.table.rows}


def test_a_flat_market_gives_an_annuity_in_every_case():
    study = run_study(canadian_bonds(flat), ufr_pct=str(np.expm1(0.05) * 100))
    values, rates = column(study, "steady_value"), column(study, "young_flat_rate_pct")
    assert list(values.values()) == pytest.approx([np.exp(-0.05 * YEARS).sum() * 100 / 60] * 8, abs=1e-4)
    assert list(rates.values()) == pytest.approx([np.expm1(0.05) * 100] * 8, abs=1e-4)


def test_the_series_gives_the_ufr_and_the_terms_and_the_summary_says_what_the_ufr_does():
    bonds = canadian_bonds(lambda times: 0.02 + 0.001 * times)
    study = run_study(bonds)
    assert column(study, "ufr_pct")[3, "ufr"] == 4.7
    assert "4.7% (that of the corporate series)" in study.summary
    values = column(study, "steady_value")
    gaps = [abs(values[3, each] / values[None, each] - 1) * 100 for each in ("extended", "ufr")]
    assert f"With 3 terms, the UFR narrows the gap from {gaps[0]:.1f}% to {gaps[1]:.1f}%" in study.summary
    assert "lowers the value in 0 of" in run_study(bonds, ufr_pct="-5").summary
    assert (2, "held") in column(run_study(bonds, terms="2"), "steady_value")


def test_a_bond_that_fails_the_papers_filters_is_in_no_fit():
    bonds = canadian_bonds(flat)
    odd = bonds[4]._replace(id="odd", callable=True, dirty_price=70.0)
    assert run_study([*bonds, odd]).table.rows == run_study(bonds).table.rows


def test_each_month_end_is_valued_and_a_thin_one_left_out():
    days = [DAY - dt.timedelta(days) for days in (60, 30, 1)]
    rows = [
        *canadian_bonds(flat, days[0], years=2),
        *(b for day in (*days[1:], DAY) for b in canadian_bonds(flat, day)),
    ]
    study = run_study(rows)
    assert {row[0] for row in study.table.rows} == {days[1], DAY}
    assert study.warnings[0].startswith(f"{days[0]} is left out. Too few instruments")


def test_a_spline_that_runs_away_is_named_and_does_not_set_the_charts_scale():
    study = run_study(canadian_bonds(lambda times: 0.05 + 0.002 * np.sin(times / 2)), terms="7")
    assert any("simply extended" in text for text in study.warnings)
    assert max(map(abs, column(study, "steady_value").values())) > 200
    assert max(abs(y) for line in study.sections[-1].content[1].lines for y in line.y) <= 2


def test_canadian_corporates_show_less_than_the_paper():
    study = run_study(read_rows(reference("bonds/canadian-corporates.csv")))
    expected = {
        (None, "extended"): 28.02,
        (None, "ufr"): 28.29,
        (3, "extended"): 31.66,
        (3, "held"): 32.36,
        (3, "ufr"): 31.84,
        (4, "extended"): 20.15,
        (4, "held"): 29.91,
        (4, "ufr"): 26.88,
    }
    assert column(study, "steady_value") == pytest.approx(expected, abs=0.005)
    assert column(study, "young_flat_rate_pct")[4, "extended"] is None
    for finding in ("from 13.0% to 12.6%", "from 28.1% to 5.0%", "lowers the value in 0 of the 3 fits"):
        assert finding in study.summary
    assert "negative discount factor from 34 years" in study.warnings[0]


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        (priced_bonds(flat), {}, "no UFR for EUR"),
        (canadian_bonds(flat, years=2), {}, "No month's prices can be fitted"),
        (canadian_bonds(flat), {"terms": "12"}, "from 2 to 9 terms"),
        (canadian_bonds(flat), {"fit": "nelson-siegel"}, "unknown key"),
    ],
)
def test_refusals(rows, settings, cause):
    with pytest.raises(Refusal, match=cause):
        run_study(rows, **settings)
