"""How well do curves fitted to 20 years price the longer bonds? Driessen, Nijman and Simon, section 3.

Distortion is the root mean square of the observed less the model's yields (equation 3), within and beyond the
last liquid point. Bias is their mean beyond it (equation 4).
"""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np
from pydantic import Field

from ..curves.curve import Curve
from ..curves.fitted.factors.convexity import PAPER_COVARIANCE, Covariance, convexity_correction
from ..curves.fitted.factors.decay_search import TAU_LIMITS
from ..curves.fitted.factors.history import FEWEST_MONTHS, FactorHistory
from ..curves.fitted.least_squares import GOVERNMENT_MATURITIES, root_mean_square
from ..curves.fitted.modified_nelson_siegel import (
    MODIFIED_TAU,
    estimated,
    fit_adjusted_nelson_siegel,
    fit_modified_nelson_siegel,
)
from ..curves.fitted.nelson_siegel import BOND_TAU, fit_nelson_siegel
from ..curves.methods import METHODS
from ..curves.shared.month_ends import Window
from ..errors import MissingInput, Refusal
from ..exhibits import Cell, Chart, Line, Mark, Table
from ..market.data import BONDS, MarketData
from ..market.instruments import TIME_TOLERANCE_YEARS, Instruments
from ..market.selection import Selection, select_prices, usable_days
from ..market.yields import yields_to_maturity
from ..months import Month
from ..series.standalone import find_selections, only_selection
from .study import Progress, Section, Study, first_few

PLAIN, ADJUSTED, MODIFIED = "nelson-siegel", "adjusted-nelson-siegel", "modified-nelson-siegel"
TAU_MULTIPLES = (0.5, 1, 2, 10)  # section 3.3
MEASURES = ["Distortion within (bp)", "Distortion beyond (bp)", "Bias (bp)"]
_CHART_TITLES = [
    "Distortion up to the last liquid point",
    "Distortion of the longer bonds",
    "Bias of the longer bonds",
]


class BondFitOptions(Window):
    last_liquid_point: float = Field(GOVERNMENT_MATURITIES.last_liquid_point, gt=0)
    estimate: bool = False
    currency: str | None = None
    country: str | None = None


class _Model(NamedTuple):
    taus: Mapping[str, float]  # by method
    covariance: Covariance
    origin: str

    def fit(self, method: str, multiple: float, last_liquid_point: float) -> Callable[[Instruments], Curve]:
        fits: dict[str, Callable[..., Curve]] = {
            PLAIN: fit_nelson_siegel,
            ADJUSTED: partial(fit_adjusted_nelson_siegel, covariance=self.covariance),
            MODIFIED: partial(fit_modified_nelson_siegel, covariance=self.covariance),
        }
        return partial(fits[method], tau=self.tau(method, multiple), last_liquid_point=last_liquid_point)

    def tau(self, method: str, multiple: float) -> float:
        return min(max(self.taus[method] * multiple, TAU_LIMITS[0]), TAU_LIMITS[1])


class _Errors(NamedTuple):
    distortion_bp: float
    long_distortion_bp: float | None  # None: no bond is that long
    bias_bp: float | None


# (method, multiple of its decay time) -> day -> errors
_Results = dict[tuple[str, float], dict[dt.date, _Errors]]


def study_bond_fit(data: MarketData, settings: Mapping[str, str], progress: Progress) -> Study:
    options = BondFitOptions.read(settings, "--set")
    selection = only_selection(find_selections(data, options.currency, BONDS))
    selection = replace(selection, country=options.country and options.country.upper())
    days = [day for month in _months(selection, data, options) for day in usable_days(selection, data, month)]
    if not days:
        raise MissingInput(f"There are no {selection.describe()} in the months asked for.")
    model, warnings = _model(selection, data, options)
    cases = [(ADJUSTED, 1.0)] + [(method, times) for method in (PLAIN, MODIFIED) for times in TAU_MULTIPLES]
    fits = {case: model.fit(*case, options.last_liquid_point) for case in cases}

    results: _Results = {case: {} for case in cases}
    for done, prices in enumerate(days, start=1):
        try:
            bonds = prices.instruments()
            curves = {case: fit(bonds) for case, fit in fits.items()}
            errors = {case: _errors(curve, bonds) for case, curve in curves.items()}
        except Refusal as error:
            warnings.append(f"{prices.day} is left out. {error}")
        else:
            for case in cases:
                results[case][prices.day] = errors[case]
            warnings += [f"{prices.day}: {warning}" for warning in curves[PLAIN, 1].warnings]
            latest = bonds, {method: curves[method, 1] for method in model.taus}
        progress(done, len(days))
    warnings = first_few(warnings)
    if not results[PLAIN, 1]:
        raise Refusal("No day's bonds can be fitted:", warnings)

    rows = [(day, method, *results[method, 1][day]) for day in results[PLAIN, 1] for method in model.taus]
    return Study(
        "Nelson-Siegel curves and long bonds",
        "Driessen, Nijman and Simon, A simple approach to estimate long-term interest rates",
        _summary(results, selection, options.last_liquid_point),
        Table(["date", "method", *_Errors._fields], rows, "Distortion and bias on each day", 2),
        [_over_time(results, model), _sensitivity(results, model), _last_day(*latest, model)],
        warnings,
    )


def _months(selection: Selection, data: MarketData, options: BondFitOptions) -> list[Month]:
    return [month for month in selection.months(data) if options.holds(month)]


def _model(selection: Selection, data: MarketData, options: BondFitOptions) -> tuple[_Model, list[str]]:
    if not options.estimate:
        taus = {PLAIN: BOND_TAU, ADJUSTED: BOND_TAU, MODIFIED: MODIFIED_TAU}
        return _Model(taus, PAPER_COVARIANCE, "are the paper's"), []
    # A long history of bond prices is rare, so the same currency's zero rates may stand in for it.
    zeros = Selection(selection.currency, "zero")
    if len(_months(selection, data, options)) < FEWEST_MONTHS and _months(zeros, data, options):
        selection = zeros
    months = _months(selection, data, options)
    month_ends = [select_prices(selection, data, month).instruments() for month in months]
    history = FactorHistory(month_ends, options.last_liquid_point)
    tau, covariance = estimated(history, modified=False)
    taus = {PLAIN: tau, ADJUSTED: tau, MODIFIED: estimated(history, None, covariance, modified=True)[0]}
    origin = f"are estimated from the month-ends of {selection.describe()}, {months[0]} to {months[-1]}"
    return _Model(taus, covariance, origin), list(history.warnings)


def _errors(curve: Curve, bonds: Instruments) -> _Errors:
    beyond = bonds.maturities > curve.parameters["last_liquid_point"] + TIME_TOLERANCE_YEARS
    if not beyond.any():
        return _Errors(curve.parameters["fit_error_bp"], None, None)
    long = bonds.keep(beyond)
    errors_bp = (
        yields_to_maturity(long).quoted - yields_to_maturity(long, curve.price(long)).quoted
    ) * 10_000
    return _Errors(curve.parameters["fit_error_bp"], root_mean_square(errors_bp), float(errors_bp.mean()))


def _means(by_day: Mapping[dt.date, _Errors]) -> list[float | None]:
    known = [
        [value for value in column if value is not None] for column in zip(*by_day.values(), strict=True)
    ]
    return [fmean(values) if values else None for values in known]


def _summary(results: _Results, selection: Selection, last_liquid_point: float) -> str:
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
    return (
        f"{within} They miss the longer bonds by {plain_long:.1f} and {modified_long:.1f} bp, with a bias of "
        f"{plain_bias:+.1f} and {modified_bias:+.1f} bp. A positive bias means that the market yields more."
    )


def _charts(series: Mapping[str, Mapping[dt.date, _Errors]], measures: Sequence[int], of: str) -> list[Chart]:
    """A chart for each measure that has values. A few days far apart are bars, not a line."""
    charts = []
    for measure in measures:
        lines = []
        for label, by_day in series.items():
            known = {day: value for day, errors in by_day.items() if (value := errors[measure]) is not None}
            if len(known) > 8:
                lines.append(Line(label, list(known), list(known.values())))
            elif known:
                lines.append(Line(label, [str(day) for day in known], list(known.values()), "bars"))
        if lines:
            charts.append(Chart(_CHART_TITLES[measure] + of, "", "Basis points", lines))
    return charts


def _over_time(results: _Results, model: _Model) -> Section:
    by_method = {METHODS[method].title: results[method, 1] for method in model.taus}
    rows = [(METHODS[method].title, tau, *_means(results[method, 1])) for method, tau in model.taus.items()]
    return Section(
        "Distortion and bias over time",
        [
            "Each curve is fitted to the bonds from six months to the last liquid point. Distortion is the "
            "root mean square of the observed less the model's yields, within that point and beyond it. Bias "
            f"is their mean beyond it. The decay times and the covariance {model.origin}.",
            Table(["Method", "Decay time", *MEASURES], rows, "Means over all days", [None, 2, 1, 1, 1]),
            *_charts(by_method, range(len(MEASURES)), ""),
        ],
    )


def _sensitivity(results: _Results, model: _Model) -> Section:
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


def _last_day(bonds: Instruments, curves: Mapping[str, Curve], model: _Model) -> Section:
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
