"""The bond-fit study's summary, tables and charts."""

import datetime as dt
from collections.abc import Mapping, Sequence
from statistics import fmean, median

import numpy as np

from ...curves.curve import Curve
from ...curves.fitted.factors.convexity import convexity_correction
from ...curves.fitted.factors.decay_search import FREE_TAU_RANGE
from ...curves.methods import METHODS
from ...exhibits import Cell, Chart, Line, Mark, Table
from ...market.instruments import Instruments
from ...market.selection import Selection
from ...market.yields import yields_to_maturity
from ..study import Section
from .long_bonds import (
    MODIFIED,
    NEAR_YEARS,
    PLAIN,
    TAU_MULTIPLES,
    Errors,
    FreeResults,
    Model,
    Results,
)

MEASURES = ["Distortion within (bp)", "Distortion beyond (bp)", "Bias (bp)"]
_CHART_TITLES = [
    "Distortion up to the last liquid point",
    "Distortion of the longer bonds",
    "Bias of the longer bonds",
]


def sections(
    results: Results,
    free: FreeResults,
    model: Model,
    last_liquid_point: float,
    last_bonds: Instruments,
    last_curves: Mapping[str, Curve],
) -> list[Section]:
    return [
        _over_time(results, model, last_liquid_point),
        _sensitivity(results, model),
        *_against_free(results, free),
        _last_day(last_bonds, last_curves, model),
    ]


def _means(
    by_day: Mapping[dt.date, Errors], measures: Sequence[int] = range(len(MEASURES))
) -> list[float | None]:
    """Each over the days that have it."""
    known = [
        [value for errors in by_day.values() if (value := errors[each]) is not None] for each in measures
    ]
    return [fmean(values) if values else None for values in known]


def _segments(last_liquid_point: float) -> dict[int, str]:
    """The two parts of the bias, by their place in `Errors`."""
    split = last_liquid_point + NEAR_YEARS
    return {
        Errors._fields.index("near_bias_bp"): f"from {last_liquid_point:g} to {split:g} years",
        Errors._fields.index("far_bias_bp"): f"beyond {split:g} years",
    }


def summary(results: Results, free: FreeResults, selection: Selection, last_liquid_point: float) -> str:
    days = list(results[PLAIN, 1])
    when = (
        f"On {days[0]}" if len(days) == 1 else f"Averaged over {len(days)} days from {days[0]} to {days[-1]}"
    )
    (plain, plain_long, plain_bias), (modified, modified_long, modified_bias) = (
        _means(results[method, 1]) for method in (PLAIN, MODIFIED)
    )
    within = (
        f"{when}, Nelson-Siegel misses the yields of {selection.describe()} up to {last_liquid_point:g} "
        f"years by {plain:.1f} bp, and the modified curve by {modified:.1f} bp."
    )
    if plain_long is None:
        return f"{within} No bond is longer, so the extrapolation cannot be tested."
    segments = _segments(last_liquid_point)
    parts = " and ".join(
        f"{bias_bp:+.1f} bp {segment}"
        for segment, bias_bp in zip(
            segments.values(), _means(results[MODIFIED, 1], list(segments)), strict=True
        )
        if bias_bp is not None
    )
    _, free_long, free_bias = _means(free[MODIFIED])
    freed = (
        ""
        if free_long is None
        else f" With a free decay time it misses by {free_long:.1f} bp, with a bias of {free_bias:+.1f} bp."
    )
    return (
        f"{within} They miss the longer bonds by {plain_long:.1f} and {modified_long:.1f} bp, with a bias of "
        f"{plain_bias:+.1f} and {modified_bias:+.1f} bp. A positive bias means that the market yields more. "
        f"The modified curve's is {parts}.{freed}"
    )


def _chart(title: str, series: Mapping[str, tuple[Mapping[dt.date, Errors], int]]) -> list[Chart]:
    """Each label's days and measure, if any has values. A few days far apart are bars, not a line."""
    known = {
        label: {day: value for day, errors in by_day.items() if (value := errors[measure]) is not None}
        for label, (by_day, measure) in series.items()
    }
    many = max(map(len, known.values())) > 8
    lines = [
        Line(label, list(own), list(own.values()))
        if many
        else Line(label, [str(day) for day in own], list(own.values()), "bars")
        for label, own in known.items()
        if own
    ]
    return [Chart(title, "", "Basis points", lines)] if lines else []


def _charts(series: Mapping[str, Mapping[dt.date, Errors]], measures: Sequence[int], of: str) -> list[Chart]:
    return [
        chart
        for each in measures
        for chart in _chart(_CHART_TITLES[each] + of, {label: (own, each) for label, own in series.items()})
    ]


def _over_time(results: Results, model: Model, last_liquid_point: float) -> Section:
    by_method = {METHODS[method].title: results[method, 1] for method in model.taus}
    segments = _segments(last_liquid_point)
    columns = ["Method", "Decay time", *MEASURES, *(f"Bias {segment} (bp)" for segment in segments.values())]
    rows = [
        (METHODS[method].title, tau, *_means(results[method, 1]), *_means(results[method, 1], list(segments)))
        for method, tau in model.taus.items()
    ]
    by_segment = {segment.capitalize(): (results[MODIFIED, 1], each) for each, segment in segments.items()}
    return Section(
        "Distortion and bias over time",
        [
            "Each curve is fitted to the bonds from six months to the last liquid point. Distortion is the "
            "root mean square of the observed less the model's yields, within that point and beyond it. Bias "
            f"is their mean beyond it. The decay times and the covariance {model.origin}.",
            Table(columns, rows, "Means over the days that have such bonds", [None, 2, 1, 1, 1, 1, 1]),
            *_charts(by_method, range(len(MEASURES)), ""),
            *_chart("The modified curve's bias by maturity", by_segment),
        ],
    )


def _sensitivity(results: Results, model: Model) -> Section:
    rows: list[list[Cell]] = [
        [METHODS[method].title, model.tau(method, multiple), *_means(results[method, multiple])]
        for method in (PLAIN, MODIFIED)
        for multiple in TAU_MULTIPLES
    ]
    by_tau = {f"τ = {model.tau(MODIFIED, times):.3g}": results[MODIFIED, times] for times in TAU_MULTIPLES}
    return Section(
        "Sensitivity to the decay time",
        [
            "The same fits at half, twice and ten times the decay time τ. The covariance stays as it is.",
            Table(["Method", "Decay time", *MEASURES], rows, "Means by decay time", [None, 2, 1, 1, 1]),
            *_charts(by_tau, (1, 2), ", modified curve"),
        ],
    )


def _against_free(results: Results, free: FreeResults) -> list[Section]:
    """The upper panels of the paper's Figure 6. Both sides count the same days."""
    pairs = {
        method: {"Fixed": {day: results[method, 1][day] for day in by_day}, "Free": by_day}
        for method, by_day in free.items()
        if by_day
    }
    rows: list[list[Cell]] = []
    for method, pair in pairs.items():
        for label, by_day in pair.items():
            taus = [errors.tau for errors in by_day.values()]
            worst_bp = max(
                filter(None, (errors.long_distortion_bp for errors in by_day.values())), default=None
            )
            rows.append(
                [METHODS[method].title, label, median(taus), min(taus), max(taus), *_means(by_day), worst_bp]
            )
    columns = [
        "Method",
        "Decay time",
        "Median τ",
        "Lowest τ",
        "Highest τ",
        *MEASURES,
        "Worst day beyond (bp)",
    ]
    content: list[str | Table | Chart] = [
        f"Each day's decay time τ is here the one from {FREE_TAU_RANGE[0]:g} to {FREE_TAU_RANGE[1]:g} years "
        "that fits best up to the last liquid point. The covariance stays as it is. The paper fixes τ "
        "because a free one is poorly identified, and makes the long end erratic.",
        Table(columns, rows, "A fixed and a free decay time", [None, None, 2, 2, 2, 1, 1, 1, 1]),
        *(
            _charts(pairs[MODIFIED], (1, 2), ", modified curve with a fixed and a free τ")
            if MODIFIED in pairs
            else ()
        ),
    ]
    return [Section("A free decay time", content)] if rows else []


def _last_day(bonds: Instruments, curves: Mapping[str, Curve], model: Model) -> Section:
    years = np.arange(1.0, 101)
    lines = [
        Line(METHODS[method].title, years.tolist(), (curve.spot(years) * 100).tolist())
        for method, curve in curves.items()
    ]
    yields_pct = (yields_to_maturity(bonds).quoted * 100).tolist()
    lines.append(Line("Bonds' yields to maturity", bonds.maturities.tolist(), yields_pct, "points"))
    marks = [Mark("Last liquid point", x=curves[PLAIN].parameters["last_liquid_point"])]
    maturities = np.array([10.0, 20, 25, 30, 60, 100])
    rows = [
        [METHODS[method].title, *(convexity_correction(maturities, tau, model.covariance) * 10_000).tolist()]
        for method, tau in model.taus.items()
        if method != PLAIN
    ]
    return Section(
        "The curves, and their correction",
        [
            "The convexity correction grows with the square of maturity, so it drives very long rates down "
            "without bound.",
            Table(["Method", *(f"{each:g} years" for each in maturities)], rows, "The correction (bp)", 1),
            Chart(f"Spot rates on {bonds.date}", "Years", "Per cent", lines, marks),
        ],
    )
