"""Estimate the Fong-Vasicek model, and test its moving variance (Kasperski, section 3)."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..curves.short_rate_models.fong_vasicek.estimation import (
    RESTRICTED_V,
    FongVasicekEstimate,
    LikelihoodRatio,
    estimate_fong_vasicek,
    likelihood_ratio,
)
from ..curves.short_rate_models.fong_vasicek.extension import fit_fong_vasicek
from ..curves.short_rate_models.fong_vasicek.model import (
    FongVasicekParameters,
    fast_volatility_yields,
    implied_states,
    integrated_forward,
)
from ..curves.short_rate_models.yields import Estimate, yield_history
from ..errors import Refusal
from ..exhibits import Cell, Chart, Line, Table
from ..market.data import MarketData
from ..market.instruments import Floats, Instruments
from .markets import HistoryOptions
from .short_rate import (
    KASPERSKI,
    LAST_LIQUID_POINT,
    YEARS,
    against_market,
    describe_history,
    estimates_table,
    extrapolation_errors,
    yield_line,
)
from .study import Progress, Section, Study

_SIGNIFICANCE = 0.05
_FASTER_KAPPAS = (1.0, 10.0, 100.0)
_APPROXIMATED_YEARS = np.array([5.0, 20.0, 50.0])


def study_fong_vasicek(data: MarketData, settings: Mapping[str, str], progress: Progress) -> Study:
    month_ends = HistoryOptions.read(settings, "--set").month_ends(data)
    estimate = estimate_fong_vasicek(month_ends)
    progress(1, 3)
    table = {**estimate.table, "log_likelihood": Estimate(estimate.log_likelihood)}
    summary, warnings, sections = f"The model is estimated on {describe_history(month_ends)}.", [], []
    try:
        test = likelihood_ratio(month_ends, estimate)
    except Refusal as refusal:
        warnings.append(f"The likelihood-ratio test is left out. For the restricted model: {refusal}")
    else:
        table["restricted_log_likelihood"] = Estimate(test.restricted_log_likelihood)
        table |= {"likelihood_ratio": Estimate(test.statistic), "p_value": Estimate(test.p_value)}
        verdict = "rejects" if test.p_value < _SIGNIFICANCE else "does not reject"
        summary += (
            f" The likelihood-ratio statistic is {test.statistic:.2f} (p = {test.p_value:.3f}), so at "
            f"{_SIGNIFICANCE:.0%} the test {verdict} a variance that all but stands still."
        )
        sections.append(_test(estimate, test))
    progress(2, 3)

    parameters, yields = estimate.parameters, yield_history(month_ends)
    short_rates, variances = implied_states(parameters, yields)
    sections += [
        _states(month_ends, yields, short_rates, variances),
        _extrapolation(month_ends, parameters),
        _approximation(parameters, float(short_rates[-1]), float(variances[-1])),
    ]
    progress(3, 3)
    title = "Long rates by the Fong-Vasicek model"
    return Study(title, KASPERSKI, summary, estimates_table(table), sections, [*estimate.warnings, *warnings])


def _test(estimate: FongVasicekEstimate, test: LikelihoodRatio) -> Section:
    rows = [
        ("Fong-Vasicek", estimate.log_likelihood),
        (f"With kappa2 = 0 and v = {RESTRICTED_V:g}", test.restricted_log_likelihood),
    ]
    return Section(
        "The likelihood-ratio test",
        [
            "The likelihood is the density of the two yields, with the Jacobian of the map from yields to "
            "shocks. Twice its gain over the restricted model is held against a chi-squared law with "
            "two degrees of freedom. That is only a guide, as the restriction lies on the edge of the model.",
            Table(["Model", "Log-likelihood"], rows, "The two maxima", 2),
        ],
    )


def _states(
    month_ends: Sequence[Instruments], yields: Floats, short_rates: Floats, variances: Floats
) -> Section:
    days = [day.date for day in month_ends if day.date]
    rates = {"Short rate": short_rates, "5-year yield": yields[:, 0], "20-year yield": yields[:, 1]}
    lines = [Line(label, days, (values * 100).tolist()) for label, values in rates.items()]
    volatility = Line("Square root of the variance", days, (np.sqrt(variances) * 100).tolist())
    return Section(
        "The short rate and its variance",
        [
            "Neither is observed. Each month's pair is the one at which the model gives both yields.",
            Chart("The implied short rate", "", "Per cent, continuous", lines),
            Chart("Its implied volatility", "", "Percentage points a year", [volatility]),
        ],
    )


def _extrapolation(month_ends: Sequence[Instruments], parameters: FongVasicekParameters) -> Section:
    curves = [fit_fong_vasicek(day, parameters, last_liquid_point=LAST_LIQUID_POINT) for day in month_ends]
    charts = [
        against_market(month_ends[index], [yield_line("Fong-Vasicek", curves[index].continuous_spot(YEARS))])
        for index in (0, -1)
    ]
    text = f"The model extends each month's market from {LAST_LIQUID_POINT:g} years."
    return Section(
        "Extrapolation", [text, *charts, *extrapolation_errors(month_ends, {"Fong-Vasicek": curves})]
    )


def _approximation(estimated: FongVasicekParameters, short_rate: float, variance: float) -> Section:
    rows: list[list[Cell]] = []
    for kappa2 in (estimated.kappa2, *(faster for faster in _FASTER_KAPPAS if faster > estimated.kappa2)):
        parameters = estimated._replace(kappa2=kappa2)
        try:
            exact = (
                integrated_forward(parameters, short_rate, variance, _APPROXIMATED_YEARS)
                / _APPROXIMATED_YEARS
            )
            approximate = fast_volatility_yields(parameters, short_rate, _APPROXIMATED_YEARS)
            rows.append([kappa2, *((approximate - exact) * 10_000).tolist()])
        except Refusal:
            rows.append([kappa2, *[None] * len(_APPROXIMATED_YEARS)])
    columns = ["kappa2", *(f"{years:g} years" for years in _APPROXIMATED_YEARS)]
    return Section(
        "The fast-volatility approximation",
        [
            "If the variance reverts fast, Vasicek's yields with one correction come close to the model's. "
            "The first row has the estimated speed, kappa2; the others raise it and keep all else, in the "
            "last month. A dash means that there is no positive, finite price.",
            Table(columns, rows, "The approximate yield less the exact (bp)", [None, 2, 2, 2]),
        ],
    )
