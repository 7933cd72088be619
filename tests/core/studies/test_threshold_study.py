import datetime as dt
from decimal import Decimal
from math import expm1

import pytest

from longcurve.core import Refusal
from longcurve.core.exhibits import Table
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import MacroValue, Quote
from longcurve.core.studies.threshold import study_threshold
from support import reference
from support.dossiers import read_rows

GROWTH_PCT = {2000: "5.0", 2001: "5.0", 2002: "4.0", 2003: "4.0", 2004: "3.5"}


def run_study(rows, progress=lambda done, total: None, **settings):
    return study_threshold(MarketData(rows), settings, progress)


def flat_markets(years=range(2001, 2005), longest=30):
    """Each year's curve is flat at that year's growth, so following the growth extrapolates perfectly."""
    rows = [MacroValue(year, "US", "benchmark_growth_pct", Decimal(pct)) for year, pct in GROWTH_PCT.items()]
    for year in years:
        rate_pct = expm1(float(GROWTH_PCT[year]) / 100) * 100
        rows += [
            Quote(dt.date(year, 12, 31), "USD", "zero", 12 * t, "", rate_pct) for t in range(1, longest + 1)
        ]
    return rows


@pytest.fixture(scope="module")
def paper():
    files = reference("ltr/table-a1-growth.csv"), reference("ltr/treasury-year-ends.csv")
    return run_study(read_rows(*files), start="1983=8.00")


def best(study, model):
    """By weight: the optimal thresholds, and their loss."""
    found = {}
    for name, weight, threshold, _, _, loss, optimal in study.table.rows:
        if name == model and optimal:
            found.setdefault(weight, ([], loss))[0].append(float(threshold))
    return found


def test_the_table_has_every_model_weight_and_threshold():
    steps = []
    table = run_study(flat_markets(), lambda *step: steps.append(step)).table
    assert ",".join(table.columns) == "model,precision_weight,threshold_pct,changes,mse,loss,optimal"
    assert len({row[:3] for row in table.rows}) == len(table.rows) == 2 * 5 * 35
    assert steps[-1] == (4, 4)
    rows = {str(row[2]): row[3:] for row in table.rows if row[:2] == ("svensson", 0.9)}
    assert rows["0.4"] == (2, pytest.approx(0), pytest.approx(0), True)
    assert [rows[threshold][0] for threshold in ("0.5", "1.0", "1.5")] == [1, 1, 0]  # a tie moves nothing
    assert rows["1.5"][1] > rows["0.5"][1] > 0


def test_nelson_siegel_has_the_papers_optima(paper):
    found = best(paper, "nelson-siegel")
    assert [thresholds for thresholds, _ in found.values()] == [
        [0.3],
        [0.6],
        [1.1, 1.2],
        [2.4, 2.5],
        [2.4, 2.5],
    ]
    assert [loss for _, loss in found.values()] == pytest.approx([0.206, 0.236, 0.25, 0.222, 0.115], abs=5e-4)


def test_svenssons_global_fit_has_its_own_optima(paper):
    assert [thresholds for thresholds, _ in best(paper, "svensson").values()] == [
        [0.6],
        [0.8],
        *[[2.4, 2.5]] * 3,
    ]


def test_the_changes_are_those_of_table_a1(paper):
    changes = {str(row[2]): row[3] for row in paper.table.rows}
    assert [changes[p] for p in ("0.3", "0.6", "1.1", "1.2", "1.3", "2.4", "2.5")] == [11, 6, 3, 3, 2, 1, 1]


@pytest.mark.parametrize(
    ("model", "ltr_pct", "changes_pct"),
    [
        ("Nelson-Siegel", 4.22, [10.18, 11.32, 14.79, 18.28, 20.61]),
        ("Nelson-Siegel", 4.56, [7.22, 8.03, 10.49, 12.97, 14.62]),
        ("Svensson", 4.22, [2.72, 3.42, 5.82, 8.55, 10.52]),
        ("Svensson", 4.56, [1.74, 2.22, 3.86, 5.77, 7.14]),
        ("Svensson", 5.39, [0] * 5),
    ],
)
def test_the_effect_on_liabilities_is_the_papers_table_1(paper, model, ltr_pct, changes_pct):
    table = next(item for item in paper.sections[-1].content if isinstance(item, Table))
    row = next(row for row in table.rows if (row[0], row[2]) == (model, ltr_pct))
    assert row[3:8] == pytest.approx(changes_pct, abs=0.006)


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        (flat_markets()[5:], {}, "needs a macro file"),
        (flat_markets(years=[2001, 2002, 2004]), {}, "no December curve for 2003"),
        (flat_markets(longest=25), {}, "to 30 years"),
        (flat_markets(), {"start": "8"}, "as in 1983=8.00"),
        (flat_markets(), {"start": "2000=much"}, "much"),
        (flat_markets(), {"start": "1990=8"}, "1991"),
        (flat_markets(), {"start": "2002=5", "from": "2001"}, "can run from 2003"),
        (flat_markets(), {"until": "2010"}, "end in 2004"),
        (flat_markets(), {"from": "2004"}, "two or more"),
        (flat_markets(), {"reference_year": "1950"}, "from 2001 to 2004"),
        (flat_markets(), {"threshold": "1"}, "unknown key"),
    ],
)
def test_what_cannot_be_studied_is_refused(rows, settings, cause):
    with pytest.raises(Refusal, match=cause):
        run_study(rows, **settings)


def test_the_currency_may_be_in_lower_case():
    assert run_study(flat_markets(), currency="usd").table == run_study(flat_markets()).table
