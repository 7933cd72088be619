"""Which threshold should the long-term rate (LTR) have? The LTR paper, equations 5 to 7.

    loss = w MSE + (1 - w) (least + k (greatest - least))

MSE is the mean, over the year-ends, of the mean squared error of the extrapolated yields; least and greatest
are its extremes over those years; and k is the share of the years in which the LTR changed.
"""

from collections.abc import Mapping
from decimal import Decimal
from statistics import fmean

from pydantic import Field

from ...errors import MissingInput, Refusal
from ...exhibits import Table
from ...market.data import MarketData
from ...market.instruments import Instruments
from ...market.macro import Macro
from ...market.selection import select_prices
from ...options import Options
from ...series.standalone import find_selections, only_selection
from ...ufr.threshold import ThresholdRule
from ..study import Progress, Study
from .exhibits import sections, summary
from .trials import MODELS, PRECISION_WEIGHTS, Trial, YearEnd, best_trials, ltr_path

THRESHOLDS_PCT = [Decimal(tenths).scaleb(-1) for tenths in range(1, 36)]
REFERENCE_YEARS_BACK = 10  # the paper's Table 1 values 2015 against the benchmark of 2005


class ThresholdOptions(Options):
    start: str | None = None
    first: int | None = Field(None, alias="from", ge=1900, le=2200)
    until: int | None = Field(None, ge=1900, le=2200)
    reference_year: int | None = Field(None, ge=1900, le=2200)
    area: str | None = None
    currency: str | None = None
    instrument: str | None = None
    source: str | None = None


def study_threshold(data: MarketData, settings: Mapping[str, str], progress: Progress) -> Study:
    options = ThresholdOptions.read(settings, "--set")
    macro, area = Macro(data.macro), _area(data, options.area)
    quotes = _year_end_quotes(data, options)
    rule = _rule(options.start, options.first or min(quotes))
    benchmarks = {row.year: row.benchmark_pct for row in rule.path(macro, area) if row.benchmark_pct}
    years = _years(options, rule.start_year, quotes, max(benchmarks, default=rule.start_year))
    paths = {threshold: ltr_path(rule, threshold, macro, area) for threshold in THRESHOLDS_PCT}

    year_ends = [YearEnd(year, quotes[year]) for year in years]
    for done, year_end in enumerate(year_ends, start=1):
        for model in MODELS:
            for path in paths.values():
                year_end.curve(model, path[year_end.year])
        progress(done, len(year_ends))
    trials = [
        Trial(model, threshold, path, {each.year: each.mse(model, path[each.year]) for each in year_ends})
        for model in MODELS
        for threshold, path in paths.items()
    ]

    reference_year = options.reference_year or max(years[-1] - REFERENCE_YEARS_BACK, years[0])
    if reference_year not in benchmarks or reference_year > years[-1]:
        raise Refusal(f"reference_year = {reference_year}: choose a year from {years[0]} to {years[-1]}.")
    held = rule.model_copy(update={"start_year": reference_year, "start_pct": benchmarks[reference_year]})
    restarted = {
        threshold: ltr_path(held, threshold, macro, area)[years[-1]]
        if reference_year < years[-1]
        else benchmarks[reference_year]
        for threshold in THRESHOLDS_PCT
    }
    return Study(
        "The threshold of the long-term rate",
        "the LTR paper, equations 1 to 7",
        summary(trials, rule.start_year),
        _table(trials),
        sections(trials, year_ends[-1], benchmarks, reference_year, restarted),
    )


def _table(trials: list[Trial]) -> Table:
    rows = []
    for model in MODELS:
        for weight in PRECISION_WEIGHTS:
            best = [trial.threshold_pct for trial in best_trials(trials, model, weight)]
            rows += [
                (
                    model,
                    weight,
                    trial.threshold_pct,
                    trial.changes,
                    fmean(trial.mse_by_year.values()),
                    trial.loss(weight),
                    trial.threshold_pct in best,
                )
                for trial in trials
                if trial.model == model
            ]
    columns = ["model", "precision_weight", "threshold_pct", "changes", "mse", "loss", "optimal"]
    return Table(columns, rows, "The loss for every threshold and weight", [None, 2, None, None, 4, 4, None])


def _area(data: MarketData, given: str | None) -> str:
    areas = sorted(
        {row.area for row in data.macro if row.indicator in ("nominal_gdp", "benchmark_growth_pct")}
    )
    if not areas:
        raise MissingInput("The study needs a macro file with nominal_gdp or benchmark_growth_pct.")
    if given is None and len(areas) > 1:
        raise Refusal(f"The files hold the growth of {', '.join(areas)}. Choose with --set area=…")
    return areas[0] if given is None else given.upper()


def _year_end_quotes(data: MarketData, options: ThresholdOptions) -> dict[int, Instruments]:
    selection = only_selection(find_selections(data, options.currency, options.instrument, options.source))
    decembers = [month for month in selection.months(data) if month.month == 12]
    if not decembers:
        raise MissingInput(f"The study needs year-end curves, but no {selection.describe()} are of December.")
    return {month.year: select_prices(selection, data, month).instruments() for month in decembers}


def _rule(start: str | None, first_year: int) -> ThresholdRule:
    """Unless told otherwise, start as the paper says it does: at the benchmark of the year before."""
    year, equals, value = (start or f"{first_year - 1}=benchmark").partition("=")
    if not (equals and year.strip().isdecimal() and 1900 <= int(year) <= 2200 and value != "announced"):
        raise Refusal(f"start = {start}: write the year and the LTR in per cent, as in 1983=8.00.")
    return ThresholdRule.read({"threshold_pct": 0, "start_year": year, "start_pct": value}, "--set start")


def _years(
    options: ThresholdOptions, start: int, quotes: Mapping[int, Instruments], last_growth: int
) -> range:
    first = options.first or max(min(quotes), start + 1)
    last = options.until or min(max(quotes), last_growth)
    if first <= start:
        raise Refusal(f"The LTR starts in {start}, so the study can run from {start + 1}, not from {first}.")
    if last > last_growth:
        raise MissingInput(f"The growth figures end in {last_growth}. Supply them to {last}, or set until.")
    if last <= first:
        raise Refusal(f"The study needs two or more year-ends, but would run from {first} until {last}.")
    if missing := [str(year) for year in range(first, last + 1) if year not in quotes]:
        raise MissingInput(
            f"There is no December curve for {', '.join(missing)}. Supply them, or set from and until."
        )
    return range(first, last + 1)
