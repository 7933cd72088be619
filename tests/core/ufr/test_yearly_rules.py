from decimal import Decimal
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from longcurve.core.errors import MissingInput
from longcurve.core.market.macro import Macro
from longcurve.core.market.rows import MacroValue
from longcurve.core.ufr.expectations import inflation_bucket_pct
from longcurve.core.ufr.step import StepRule
from longcurve.core.ufr.threshold import ThresholdRule
from support import SAMPLE, reference
from support.dossiers import read_rows

MACRO = Macro(read_rows(SAMPLE / "macro.csv"))
COUNTRIES = ["BE", "DE", "FR", "IT", "NL", "GB", "US"]
hundredths = st.integers(0, 900).map(lambda number: Decimal(number) / 100)


def series(area, indicator, values):
    return [MacroValue(year, area, indicator, Decimal(str(value))) for year, value in values.items()]


def changes(path):
    return {
        now.year: round(float(now.ufr_pct), 4)
        for before, now in pairwise(path)
        if now.ufr_pct != before.ufr_pct
    }


def test_the_euros_published_path():
    path = StepRule(cap_bp=15, start_year=2017, start_pct="4.20").path(MACRO, "EUR")
    assert [float(row.benchmark_pct) for row in path[1:]] == [3.65, 3.6, 3.55, 3.5, 3.45, 3.4, 3.25, 3.2, 3.2]
    assert [float(row.ufr_pct) for row in path] == [4.2, 4.05, 3.9, 3.75, 3.6, 3.45, 3.45, 3.3, 3.3, 3.3]


@given(hundredths, st.lists(hundredths, min_size=1, max_size=20), st.integers(1, 50))
def test_a_step_is_exactly_the_cap_or_nothing_and_never_passes_the_benchmark(start, real_rates, cap_bp):
    rows = series("all", "expected_real_rate_pct", dict(enumerate(real_rates, 2001)))
    macro = Macro(rows + series("EUR", "expected_inflation_pct", {2001: 0}))
    path = StepRule(cap_bp=cap_bp, start_year=2000, start_pct=start).path(macro, "EUR")
    assert len(path) == len(real_rates) + 1
    for before, now in pairwise(path):
        gap_bp, step_bp = (now.benchmark_pct - before.ufr_pct) * 100, (now.ufr_pct - before.ufr_pct) * 100
        assert abs(step_bp) == (cap_bp if abs(gap_bp) >= cap_bp else 0)
        assert abs(gap_bp - step_bp) <= abs(gap_bp)


def test_a_year_without_data_is_not_bridged():
    rows = series("all", "expected_real_rate_pct", {2018: 1.65, 2020: 1.55})
    with pytest.raises(MissingInput, match="expected_real_rate_pct for EUR in 2019"):
        StepRule(cap_bp=15, start_year=2017, start_pct="4.2").path(
            Macro(rows + series("EUR", "expected_inflation_pct", {2018: 2})), "EUR"
        )


@pytest.mark.parametrize(
    ("target", "expected"), [(0, 1), (1, 1), (1.01, 2), (2.99, 2), (3, 3), (3.99, 3), (4, 4), (8, 4)]
)
def test_expected_inflation_from_the_target(target, expected):
    assert inflation_bucket_pct(Decimal(str(target))) == expected


def test_the_benchmark_from_first_principles():
    # The real rate is (4.08 - 2) / 1.02 = 2.0392 in 1961, (6 * 1.0 + 1.7) / 7 = 1.1 in 1962,
    # and (6.06 - 1) / 1.01 = 5.0099 in 1963.
    rows = series("EUR", "inflation_target_pct", {1961: 2, 1965: 3.5})
    for country in COUNTRIES:
        rows += series(
            country, "short_rate_pct", {1961: 4.08, 1962: 1.7 if country == "US" else 1, 1963: 6.06}
        )
        rows += series(country, "inflation_pct", {1961: 2, 1962: 0, 1963: 1})
    rule = StepRule(cap_bp=15, start_year=1962, start_pct="4.2")
    # Running means: 2.0392 and 1.5696, rounded up towards 2.20 and 2.05; then 2.7164, down towards 1.60.
    assert [(row.year, float(row.benchmark_pct)) for row in rule.path(Macro(rows), "EUR")[1:]] == [
        (1963, 2.05 + 2),
        (1964, 1.60 + 2),
        (1965, 2.70 + 3),
    ]
    lacking = [row for row in rows if (row.year, row.area, row.indicator) != (1961, "IT", "inflation_pct")]
    with pytest.raises(MissingInput, match="no inflation_pct for IT in 1961"):
        rule.path(Macro(lacking), "EUR")


def test_the_ltr_on_us_gdp():
    path = ThresholdRule(threshold_pct="1.2", start_year=1984, start_pct="benchmark").path(MACRO, "US")
    assert round(float(path[0].ufr_pct), 4) == 9.2795
    assert changes(path) == {1994: 8.0633, 1999: 6.7108, 2008: 5.3215, 2019: 4.1066}
    assert (path[-1].year, round(float(path[-1].benchmark_pct), 4)) == (2024, 4.4502)


def test_table_a1_of_the_ltr_paper():
    macro = Macro(read_rows(reference("ltr/table-a1-growth.csv")))

    def moves(threshold):
        path = ThresholdRule(threshold_pct=threshold, start_year=1983, start_pct="8.00").path(macro, "US")
        return {year: value for year, value in changes(path).items() if year >= 1985}

    assert [len(moves(each)) for each in ("0.3", "0.6", "1.1", "1.2", "1.3", "2.4", "2.5")] == [
        11,
        6,
        3,
        3,
        2,
        1,
        1,
    ]
    assert moves("1.2") == {1998: 6.64, 2004: 5.43, 2014: 4.22}
    assert 2013 not in moves("1.1")


def test_an_exact_tie_does_not_move_the_ltr_and_a_cap_limits_a_move():
    macro = Macro(series("US", "benchmark_growth_pct", {2001: 4.3, 2002: 4.29}))
    rule = {"threshold_pct": "1.1", "start_year": 2000, "start_pct": "5.4"}
    assert changes(ThresholdRule(**rule).path(macro, "US")) == {2002: 4.29}
    assert changes(ThresholdRule(**rule, cap_bp=15).path(macro, "US")) == {2002: 5.25}
