"""The threshold study's text, tables and charts."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from ...curves.methods import METHODS
from ...exhibits import Cell, Chart, Line, Mark, Table
from ...liabilities import MODEL_FUNDS, value_liabilities
from ..study import Section
from .trials import (
    LAST_LIQUID_POINT,
    MATURITIES,
    MODELS,
    PRECISION_WEIGHTS,
    Trial,
    YearEnd,
    best_trials,
)

DURATIONS = np.array([21.0, 22, 25, 28, 30])  # those of the paper's Table 1
EVEN_WEIGHT = 0.5


def summary(trials: Sequence[Trial], start_year: int) -> str:
    years = list(trials[0].mse_by_year)
    best = {model: best_trials(trials, model, EVEN_WEIGHT) for model in MODELS}
    findings = " and ".join(
        f"{_thresholds(own)} with {METHODS[model].title} (changes: {own[0].changes})"
        for model, own in best.items()
    )
    return (
        f"Over the {len(years)} year-ends of {years[0]} to {years[-1]}, with equal weight on precision and "
        f"on stability, the best threshold in percentage points is {findings}. The long-term rate (LTR) "
        f"starts at {trials[0].ltr_pct[start_year]:.2f}% in {start_year}."
    )


def sections(
    trials: Sequence[Trial],
    last: YearEnd,
    benchmarks_pct: Mapping[int, Decimal],
    reference_year: int,
    restarted_pct: Mapping[Decimal, Decimal],
) -> list[Section]:
    """`restarted_pct` is the last year's LTR by threshold, had the rule started in the reference year."""
    return [
        _loss_section(trials),
        _path_section(trials, benchmarks_pct),
        _liability_section(trials, last, reference_year, benchmarks_pct[reference_year], restarted_pct),
    ]


def _loss_section(trials: Sequence[Trial]) -> Section:
    rows = [
        (METHODS[model].title, weight, _thresholds(best), best[0].changes, best[0].loss(weight))
        for model in MODELS
        for weight in PRECISION_WEIGHTS
        for best in [best_trials(trials, model, weight)]
    ]
    charts = []
    for model in MODELS:
        own = [trial for trial in trials if trial.model == model]
        thresholds = [float(trial.threshold_pct) for trial in own]
        lines = [
            Line(f"Weight {weight:g}", thresholds, [trial.loss(weight) for trial in own])
            for weight in PRECISION_WEIGHTS
        ]
        title = f"{METHODS[model].title}: the loss, by the weight on precision"
        charts.append(Chart(title, "Threshold (percentage points)", "Loss", lines))
    columns = ["Model", "Weight on precision", "Best threshold", "Changes", "Loss"]
    return Section(
        "Precision against stability",
        [
            "The LTR moves to the 20-year growth of nominal GDP only when the two are more than the "
            "threshold apart. Each year-end curve is fitted up to 20 years with its level held at that "
            "year's LTR, and compared with "
            "the market's continuous yields, in per cent, at 21 to 30 years.",
            "The loss weighs the mean squared error against the share of years with a change. That share is "
            "scaled to the range between the best year's error and the worst year's.",
            Table(columns, rows, "The best threshold for each weight", [None, 2, None, None, 3]),
            *charts,
        ],
    )


def _path_section(trials: Sequence[Trial], benchmarks_pct: Mapping[int, Decimal]) -> Section:
    years = list(trials[0].mse_by_year)
    lines = [Line("Benchmark", years, [float(benchmarks_pct[year]) for year in years], "points")]
    for threshold, trial in sorted({trial.threshold_pct: trial for trial in _winners(trials)}.items()):
        ltr_pct = [float(trial.ltr_pct[year]) for year in years]
        if all(line.y != ltr_pct for line in lines[1:]):
            lines.append(Line(f"Threshold {threshold}", years, ltr_pct, "steps"))
    errors = [
        Line(f"{METHODS[model].title}, threshold {best.threshold_pct}", years, [*best.mse_by_year.values()])
        for model in MODELS
        for best in best_trials(trials, model, EVEN_WEIGHT)[:1]
    ]
    return Section(
        "The long-term rate over time",
        [
            Chart("The LTR under the best thresholds", "Year", "Per cent", lines),
            Chart("Each year's error, at the best threshold for equal weights", "Year", "MSE", errors),
        ],
    )


def _liability_section(
    trials: Sequence[Trial],
    last: YearEnd,
    reference_year: int,
    held_pct: Decimal,
    restarted_pct: Mapping[Decimal, Decimal],
) -> Section:
    thresholds_by_ltr: dict[Decimal, list[Decimal]] = {}
    for threshold in sorted({trial.threshold_pct for trial in _winners(trials)}):
        thresholds_by_ltr.setdefault(restarted_pct[threshold], []).append(threshold)
    rows: list[list[Cell]] = []
    charts = []
    for model in MODELS:
        held, title = last.curve(model, held_pct), METHODS[model].title
        for ltr_pct, thresholds in thresholds_by_ltr.items():
            curve = last.curve(model, ltr_pct)
            by_duration = (held.continuous_spot(DURATIONS) - curve.continuous_spot(DURATIONS)) * DURATIONS
            by_fund = [
                value_liabilities(fund, curve).present_value / value_liabilities(fund, held).present_value - 1
                for fund in MODEL_FUNDS.values()
            ]
            changes_pct = [100 * change for change in (*by_duration.tolist(), *by_fund)]
            rows.append([title, ", ".join(map(str, thresholds)), float(ltr_pct), *changes_pct])
        lines = [Line("Market", MATURITIES.tolist(), last.yields_pct.tolist(), "points")] + [
            Line(
                f"LTR {ltr_pct:.2f}%",
                MATURITIES.tolist(),
                (last.curve(model, ltr_pct).continuous_spot(MATURITIES) * 100).tolist(),
            )
            for ltr_pct in sorted({held_pct, *thresholds_by_ltr})
        ]
        marks = [Mark("Last liquid point", x=LAST_LIQUID_POINT)]
        charts.append(
            Chart(f"{title} at the end of {last.year}", "Years", "Continuous yield (%)", lines, marks)
        )
    columns = [
        *("Model", "Threshold", "LTR (%)"),
        *(f"{years:g} years" for years in DURATIONS),
        *(f"{name.capitalize()} fund" for name in MODEL_FUNDS),
    ]
    return Section(
        "The effect on liabilities",
        [
            f"Suppose that the LTR was set to the benchmark of {reference_year}, {held_pct:.2f}%. The table "
            f"compares holding it there with revising it, under each threshold that is best for some weight, "
            f"at the end of {last.year}. A liability of one duration changes by that duration times the fall "
            "in its yield. The two model funds, which pay for 60 years, are valued in full on each curve.",
            Table(columns, rows, "The change in the value of liabilities (%)", 2),
            *charts,
        ],
    )


def _winners(trials: Sequence[Trial]) -> list[Trial]:
    return [
        trial
        for model in MODELS
        for weight in PRECISION_WEIGHTS
        for trial in best_trials(trials, model, weight)
    ]


def _thresholds(trials: Sequence[Trial]) -> str:
    names = [str(trial.threshold_pct) for trial in trials]
    consecutive = trials[-1].threshold_pct - trials[0].threshold_pct == Decimal("0.1") * (len(trials) - 1)
    return f"{names[0]} to {names[-1]}" if consecutive and len(names) > 2 else " or ".join(names)
