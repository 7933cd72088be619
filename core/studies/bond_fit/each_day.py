"""How well do curves fitted to 20 years price the longer bonds? Driessen, Nijman and Simon, section 3.

Distortion is the root mean square of the observed less the model's yields (equation 3), within and beyond the
last liquid point. Bias is their mean beyond it (equation 4).
"""

from collections.abc import Mapping
from dataclasses import replace

from pydantic import Field

from ...curves.fitted.factors.convexity import PAPER_COVARIANCE
from ...curves.fitted.factors.history import FEWEST_MONTHS, FactorHistory
from ...curves.fitted.least_squares import GOVERNMENT_MATURITIES
from ...curves.fitted.modified_nelson_siegel import (
    MODIFIED_TAU,
    estimated,
)
from ...curves.fitted.nelson_siegel import BOND_TAU
from ...curves.shared.month_ends import Window
from ...errors import MissingInput, Refusal
from ...exhibits import Table
from ...market.data import BONDS, MarketData
from ...market.selection import Selection, select_prices, usable_days
from ...months import Month
from ...series.standalone import find_selections, only_selection
from ..study import Progress, Study, first_few
from .exhibits import MEASURES, sections, summary
from .long_bonds import (
    ADJUSTED,
    MODIFIED,
    PLAIN,
    TAU_MULTIPLES,
    Errors,
    FreeResults,
    Model,
    Results,
    errors_of,
)


class BondFitOptions(Window):
    last_liquid_point: float = Field(GOVERNMENT_MATURITIES.last_liquid_point, gt=0)
    estimate: bool = False
    detail: bool = False
    currency: str | None = None
    country: str | None = None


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

    results: Results = {case: {} for case in cases}
    free_fits = model.free_fits(options.last_liquid_point)
    free: FreeResults = {method: {} for method in free_fits}
    for done, prices in enumerate(days, start=1):
        try:
            bonds = prices.instruments()
            curves = {case: fit(bonds) for case, fit in fits.items()}
            errors = {case: errors_of(curve, bonds) for case, curve in curves.items()}
        except Refusal as error:
            warnings.append(f"{prices.day} is left out. {error}")
        else:
            for case in cases:
                results[case][prices.day] = errors[case]
            warnings += [f"{prices.day}: {warning}" for warning in curves[PLAIN, 1].warnings]
            latest = bonds, {method: curves[method, 1] for method in model.taus}
            for method, fit in free_fits.items():
                try:
                    free[method][prices.day] = errors_of(fit(bonds), bonds)
                except Refusal as error:
                    warnings.append(f"{prices.day} has no {method} with a free decay time. {error}")
        progress(done, len(days))
    warnings = first_few(warnings)
    if not results[PLAIN, 1]:
        raise Refusal("No day's bonds can be fitted:", warnings)

    return Study(
        "Nelson-Siegel curves and long bonds",
        "Driessen, Nijman and Simon, A simple approach to estimate long-term interest rates",
        summary(results, free, selection, options.last_liquid_point),
        _table(results, free, model, options.detail),
        sections(results, free, model, options.last_liquid_point, *latest),
        warnings,
    )


def _months(selection: Selection, data: MarketData, options: BondFitOptions) -> list[Month]:
    return [month for month in selection.months(data) if options.holds(month)]


def _model(selection: Selection, data: MarketData, options: BondFitOptions) -> tuple[Model, list[str]]:
    if not options.estimate:
        taus = {PLAIN: BOND_TAU, ADJUSTED: BOND_TAU, MODIFIED: MODIFIED_TAU}
        return Model(taus, PAPER_COVARIANCE, "are the paper's"), []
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
    return Model(taus, covariance, origin), list(history.warnings)


def _table(results: Results, free: FreeResults, model: Model, detail: bool) -> Table:
    columns = ["date", "method", *Errors._fields, *(f"free_{name}" for name in Errors._fields)]
    unfitted = (None,) * len(Errors._fields)
    rows = [
        (day, method, *results[method, 1][day], *free.get(method, {}).get(day, unfitted))
        for day in results[PLAIN, 1]
        for method in model.taus
    ]
    width = len(columns) if detail else 2 + len(MEASURES)
    return Table(columns[:width], [row[:width] for row in rows], "Distortion and bias on each day", 2)
