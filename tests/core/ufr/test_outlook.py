"""What would move a yearly UFR, and what a rule could never give."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from longcurve.core.market.macro import Macro
from longcurve.core.market.rows import MacroValue
from longcurve.core.months import Month
from longcurve.core.ufr.decide import decide_ufr
from longcurve.core.ufr.expectations import RealRateRule
from longcurve.core.ufr.step import StepRule
from longcurve.core.ufr.threshold import ThresholdRule
from longcurve.infra.rule_books import BUILT_IN, load_file
from support import SAMPLE, reference, rows_of
from support.dossiers import read_rows

SAMPLE_ROWS = read_rows(SAMPLE / "macro.csv")
INFLATION = [row for row in SAMPLE_ROWS if row.indicator == "expected_inflation_pct"]
EURO = StepRule(cap_bp=15, start_year=2017, start_pct="4.20")
LTR = ThresholdRule(threshold_pct="1.2", start_year=1984, start_pct="benchmark")
NUDGE = Decimal("0.001")


def real_rate(year, value_pct, countries=("DE",)):
    figures = {"short_rate_pct": Decimal(value_pct), "inflation_pct": Decimal(0)}
    return [MacroValue(year, country, *figure) for country in countries for figure in figures.items()]


def ufr_pct(rule, rows, year, area="EUR"):
    return decide_ufr(rule, Month(year, 1), area, Macro(rows), None).ufr_pct


def test_the_raw_series_give_eiopas_ufrs_for_2018_to_2025(tmp_path):
    macro = Macro([*read_rows(reference("eiopa/real-rate-inputs.csv")), *INFLATION])
    published = rows_of(reference("eiopa/ufr.csv").read_text())
    book = load_file(BUILT_IN / "eiopa.toml", tmp_path)
    assert len(INFLATION) == 31
    for currency in (row.area for row in INFLATION):
        own = [row for row in published if row["currency"] == currency]
        by_year = {
            year: Decimal([row for row in own if row["from"] <= f"{year}-01"][-1]["ufr_pct"])
            for year in range(2017, 2026)
        }
        last_year = min(2025, (book.span(currency)[1] or Month(2025, 12)).year)
        path = StepRule(cap_bp=15, start_year=2017, start_pct=by_year[2017]).path(macro, currency)
        assert [row.ufr_pct for row in path if row.year <= last_year] == [
            by_year[year] for year in range(2017, last_year + 1)
        ]

    roundings = EURO.real_rate.derivation(macro, "EUR", 2025, 2017).roundings
    assert [round(each.mean_pct, 4) for each in (roundings[0], roundings[-1])] == [
        Decimal("1.6286"),
        Decimal("1.1920"),
    ]
    given_pct = {row.year: row.value for row in SAMPLE_ROWS if row.indicator == "expected_real_rate_pct"}
    assert [each.rounded_pct for each in roundings] == [given_pct[year] for year in range(2018, 2026)]


def test_the_range_of_2025s_real_rate_that_keeps_the_expected_rate_for_2027():
    raw = [row for row in read_rows(reference("eiopa/real-rate-inputs.csv")) if row.year < 2024]
    macro = Macro([*raw, *real_rate(2024, "1.49", EURO.real_rate.countries), *INFLATION])
    *_, kept = EURO.outlook(macro, "EUR", 2026, Decimal("3.30"))
    assert (round(kept.lowest_pct, 2), round(kept.highest_pct, 2)) == (Decimal("-1.84"), Decimal("4.66"))
    assert (kept.figure, kept.keeps) == (
        "Real rate of 2025",
        "The expected real rate for 2027 is 1.20% again",
    )


@given(st.lists(st.integers(-300, 600), min_size=3, max_size=3), st.integers(250, 500))
def test_the_step_rule_stays_just_inside_its_range_and_moves_just_outside(rates_bp, start_bp):
    real = RealRateRule(countries=("DE",), data_from_year=2014)
    rule = StepRule(cap_bp=15, start_year=2017, start_pct=Decimal(start_bp) / 100, real_rate=real)
    rows = [
        *INFLATION,
        *(row for at, bp in enumerate(rates_bp) for row in real_rate(2014 + at, Decimal(bp) / 100)),
    ]
    now_pct = ufr_pct(rule, rows, 2018)
    _, stays, _ = rule.outlook(Macro(rows), "EUR", 2018, now_pct)
    rates_pct = [end + nudge for end in stays[1:3] for nudge in (-NUDGE, NUDGE)]
    moves_pct = [ufr_pct(rule, [*rows, *real_rate(2017, each)], 2019) - now_pct for each in rates_pct]
    assert moves_pct == [Decimal("-0.15"), 0, 0, Decimal("0.15")]


def test_the_threshold_rule_stays_just_inside_its_range_and_moves_just_outside():
    macro, now_pct = Macro(SAMPLE_ROWS), ufr_pct(LTR, SAMPLE_ROWS, 2025, "US")
    _, stays = LTR.outlook(macro, "US", 2025, now_pct)
    growths_pct = [end + nudge for end in stays[1:3] for nudge in (-NUDGE, NUDGE)]
    gdps = [macro.value("US", "nominal_gdp", 2024) * (1 + each / 100) for each in growths_pct]
    next_pct = [
        ufr_pct(LTR, [*SAMPLE_ROWS, MacroValue(2025, "US", "nominal_gdp", gdp)], 2026, "US") for gdp in gdps
    ]
    assert next_pct[0] < now_pct == next_pct[1] == next_pct[2] < next_pct[3]


@pytest.mark.parametrize(
    ("rule", "possible", "impossible"),
    [
        (
            EURO,
            [(2027, "3.15"), (2027, "3.3"), (2027, "3.45"), (2028, "3")],
            [(2027, "3"), (2027, "3.2"), (2028, "3.03")],
        ),
        (LTR, [(2027, "3.3"), (2027, "4.51"), (2028, "3.4")], [(2027, "4.5"), (2027, "3.2")]),
        (
            LTR.model_copy(update={"cap_bp": Decimal(50)}),
            [(2027, "2.8"), (2028, "4.3")],
            [(2027, "5"), (2028, "4.4")],
        ),
    ],
)
def test_without_data_an_announced_value_must_be_one_that_the_rule_could_give(rule, possible, impossible):
    for year, value in (*possible, *impossible):
        announced = rule.model_copy(update={"announced_pct": {2026: Decimal("3.30"), year: Decimal(value)}})
        decision = decide_ufr(announced, Month(year, 1), "EUR", Macro([]), None)
        assert bool(decision.impossible) == ((year, value) in impossible), (year, value)
