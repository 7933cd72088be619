import datetime as dt
from pathlib import Path

import pytest

from longcurve.core import Refusal, fit_first_smoothing_point
from longcurve.core.curves.methods import METHODS
from longcurve.core.market.data import MarketData
from longcurve.core.market.rows import Quote
from longcurve.core.months import Month
from longcurve.core.studies import methods
from longcurve.infra.rule_books import load_series
from support import SAMPLE, reference
from support.histories import days_of, market_data, quietly

QUOTES, MARCH = SAMPLE / "committee-quotes.csv", Month(2022, 3)
BOOKS = [load_series(name, Path("no home")) for name in ("committee", "eiopa")]
SPOTS = ("spot_30_pct", "spot_60_pct", "spot_100_pct")


@pytest.fixture(autouse=True)
def one_method(monkeypatch):
    """The others are tested beside this file, and take seconds."""
    monkeypatch.setattr(methods, "METHODS", {"smith-wilson": METHODS["smith-wilson"]})


def run_study(data, month=MARCH, books=BOOKS, **settings):
    study = methods.study_methods(data, month, {"ufr_pct": "3.45", **settings}, quietly, None, books)
    return study, {row[0]: dict(zip(study.table.columns, row, strict=True)) for row in study.table.rows}


def swaps(day, currency="EUR"):
    tenors = (*range(1, 16), 20, 25, 30, 40, 50)
    return MarketData(Quote(day, currency, "swap", 12 * years, "", 2 + years / 100) for years in tenors)


def test_the_committee_keeps_its_own_ufr_and_2027_takes_the_common_one():
    study, found = run_study(market_data(QUOTES), assets="60", cra_bp="10")
    assert found["committee"]["ufr_pct"] == pytest.approx(1.26389, abs=5e-6)
    assert [found["committee"][name] for name in SPOTS] == pytest.approx([0.979, 0.772, 0.828], abs=5e-4)
    curve = fit_first_smoothing_point(days_of(QUOTES, **{"from": "2022-03"})[-1], 0.0345, 20, 0.11)
    gross = run_study(market_data(QUOTES))[1]["eiopa-2027"]
    assert [gross[name] for name in SPOTS] == pytest.approx(curve.spot([30, 60, 100]) * 100, abs=1e-6)
    assert found["eiopa-2027"]["spot_30_pct"] < gross["spot_30_pct"] - 0.05

    table = study.sections[0].content[1]
    rows = {title: cells for title, *cells in table.rows}
    assert table.columns[1:] == ["smith-wilson", "committee", "eiopa-2027"]
    assert (rows["First smoothing point (years)"], rows["α"][1:]) == ([None, 30, 20], [0.02, 0.11])
    ratios_pct = [6000 / row["young_value"] for row in found.values()]
    assert rows["Young fund: funding ratio (%)"] == pytest.approx(ratios_pct)
    assert any(text.startswith("eiopa-2027 on the swaps: The rule is provisional") for text in study.warnings)


def test_the_month_of_the_thesis():
    found = run_study(market_data(reference("dutch/swaps-2002-2022.csv")), Month(2018, 12))[1]["committee"]
    assert [found[name] for name in ("ufr_pct", *SPOTS)] == pytest.approx(
        [2.052, 1.414, 1.450, 1.577], abs=5e-4
    )


def test_an_amended_rule_book_changes_the_curve_as_the_same_setting_does():
    amended = BOOKS[0].extended(
        {"name": "committee", "rules": {"first-smoothing-point": {"alpha": 0.1}}}, "own.toml"
    )
    data = market_data(QUOTES)
    own = run_study(data, books=[amended])[1]["committee"]
    assert (
        own
        == run_study(data, **{"committee.alpha": "0.1"})[1]["committee"]
        != run_study(data)[1]["committee"]
    )


@pytest.mark.parametrize("year", [2008, 2022, 2029])
def test_without_its_history_the_committee_is_skipped_unless_given_a_ufr(year):
    data, month = swaps(dt.date(year, 1, 31)), Month(year, 1)
    study, found = run_study(data, month)
    assert list(found) == ["smith-wilson", "eiopa-2027"]
    assert study.warnings[0].startswith("Skipped committee on the swaps. There is no UFR")
    assert run_study(data, month, **{"committee.ufr_pct": "2"})[1]["committee"]["ufr_pct"] == 2


def test_a_series_without_the_currency_is_not_shown_and_a_mistaken_setting_is_refused():
    data = swaps(dt.date(2022, 3, 31), "XTS")
    study, found = run_study(data)
    assert (list(found), list(study.warnings)) == (["smith-wilson"], [])
    with pytest.raises(Refusal, match="no curve for these XTS prices"):
        run_study(data, **{"committee.alpha": "0.1"})
    with pytest.raises(Refusal, match="Did you mean 'alpha'"):
        run_study(swaps(dt.date(2022, 3, 31)), **{"committee.alfa": "0.1"})
