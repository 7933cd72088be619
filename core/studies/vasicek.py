"""Estimate the Vasicek model, and hold its long yields against the market's (Kasperski, section 2)."""

from collections.abc import Mapping, Sequence
from math import sqrt

from ..curves.short_rate_models.vasicek.estimation import (
    CROSS_SECTION_MATURITIES,
    convexity_cross_section,
    estimate_merton,
    estimate_vasicek,
)
from ..curves.short_rate_models.vasicek.extension import fit_vasicek, no_long_run_rate
from ..curves.short_rate_models.vasicek.model import VasicekParameters
from ..curves.short_rate_models.yields import Estimate
from ..exhibits import Chart, Line, Mark, Table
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


def study_vasicek(data: MarketData, settings: Mapping[str, str], progress: Progress) -> Study:
    month_ends = HistoryOptions.read(settings, "--set").month_ends(data)
    estimate = estimate_vasicek(month_ends)
    parameters, warnings = estimate.parameters, []
    table = {**estimate.table, "log_likelihood": Estimate(estimate.log_likelihood)}
    summary = (
        f"On {describe_history(month_ends)}, the risk-neutral speed of mean reversion, kappa, is "
        f"{parameters.kappa:.3g}, with a standard error of {table['kappa'].standard_error:.2g}. "
    )
    if theta := table.get("theta"):
        summary += f"The long-run rate is {theta.value:.1%} (standard error {theta.standard_error:.1%})."
    else:
        summary += "No long-run rate exists."
        warnings.append(no_long_run_rate(parameters.kappa))

    sections = [_extrapolation(month_ends, parameters)]
    if min(day.last_maturity for day in month_ends) >= CROSS_SECTION_MATURITIES[-1]:
        monthly = convexity_cross_section(month_ends)
        for name, values in zip(("cross_section_lambda", "cross_section_sigma2"), monthly.T, strict=True):
            table[name] = Estimate(float(values.mean()), float(values.std(ddof=1)) / sqrt(len(values)))
        sections.append(_convexity(month_ends, monthly, parameters))
    else:
        warnings.append(
            "The cross-section of convexity is left out: it needs quotes to 50 years in every month."
        )
    return Study(
        "Long rates by the Vasicek model", KASPERSKI, summary, estimates_table(table), sections, warnings
    )


def _extrapolation(month_ends: Sequence[Instruments], estimated: VasicekParameters) -> Section:
    merton = estimate_merton(month_ends)
    models = {"Vasicek": estimated} if estimated.kappa > 0 else {}
    models["Kappa held at 0"] = merton
    curves = {
        name: [fit_vasicek(day, parameters, last_liquid_point=LAST_LIQUID_POINT) for day in month_ends]
        for name, parameters in models.items()
    }
    charts = [
        against_market(
            month_ends[index],
            [yield_line(name, monthly[index].continuous_spot(YEARS)) for name, monthly in curves.items()],
        )
        for index in (0, -1)
    ]
    text = (
        f"The model extends each month's market from {LAST_LIQUID_POINT:g} years. Its risk premium lifts "
        "long yields, and convexity pulls the longest down again."
    )
    if merton.drift > 0:
        hump_years = 1.5 * merton.drift / merton.sigma2
        text += f" With kappa held at 0 the model's yields peak at 3λ / 2σ², which is {hump_years:.1f} years."
    return Section("Extrapolation", [text, *charts, *extrapolation_errors(month_ends, curves)])


def _convexity(month_ends: Sequence[Instruments], monthly: Floats, estimated: VasicekParameters) -> Section:
    drift, sigma2 = monthly.mean(axis=0).tolist()
    days = [day.date for day in month_ends if day.date]
    rows = [("The yields' history", estimated.drift, estimated.sigma2), ("The curves' shape", drift, sigma2)]
    return Section(
        "The cross-section of convexity",
        [
            "With kappa at 0, a yield's spread over the 20-year is linear in λ and σ². A regression on each "
            "month's yields from 5 to 50 years gives the values that its shape calls for. On average that σ² "
            f"is {sigma2 / estimated.sigma2:.1f} times the one estimated from the history.",
            Table(["Estimated from", "λ", "σ²"], rows, "Two estimates", [None, 6, 7]),
            Chart(
                "The variance that each month's curve calls for",
                "",
                "σ² × 10,000",
                [Line("From the curve's shape", days, (monthly[:, 1] * 10_000).tolist())],
                [Mark("From the history", y=estimated.sigma2 * 10_000)],
            ),
        ],
    )
