"""What the Vasicek and the Fong-Vasicek study have in common."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..curves.curve import Curve
from ..curves.short_rate_models.yields import MATURITIES, Estimate, continuous_yields
from ..exhibits import Chart, Line, Mark, Table
from ..market.instruments import Floats, Instruments

KASPERSKI = "Kasperski, Pricing long-dated cash flows of pension funds"
LAST_LIQUID_POINT = float(MATURITIES[-1])
YEARS = np.arange(1.0, 101)


def estimates_table(estimates: Mapping[str, Estimate]) -> Table:
    rows = [(name, *estimate) for name, estimate in estimates.items()]
    return Table(["parameter", "estimate", "standard_error"], rows, "Maximum-likelihood estimates")


def describe_history(month_ends: Sequence[Instruments]) -> str:
    first, last = month_ends[0].date, month_ends[-1].date
    return f"the 5- and 20-year yields of {len(month_ends)} month-ends, {first} to {last}"


def yield_line(label: str, yields: Floats, years: Floats = YEARS) -> Line:
    return Line(label, years.tolist(), (yields * 100).tolist())


def against_market(day: Instruments, lines: Sequence[Line]) -> Chart:
    quoted_pct = continuous_yields(day, day.maturities) * 100
    market = Line("Market", day.maturities.tolist(), quoted_pct.tolist(), "points")
    marks = [Mark("Last liquid point", x=LAST_LIQUID_POINT)]
    return Chart(f"Yields on {day.date}", "Years", "Per cent, continuous", [*lines, market], marks)


def extrapolation_errors(
    month_ends: Sequence[Instruments], curves: Mapping[str, Sequence[Curve]]
) -> list[Table]:
    """How far each month's extension lies from the market's longer yields, if the history has any."""
    longest = min(day.last_maturity for day in month_ends)
    maturities = np.array([maturity for maturity in (25.0, 30.0, 40.0, 50.0) if maturity <= longest])
    if not maturities.size:
        return []
    observed = np.array([continuous_yields(day, maturities) for day in month_ends])
    rows = []
    for name, monthly in curves.items():
        errors_bp = (np.array([curve.continuous_spot(maturities) for curve in monthly]) - observed) * 10_000
        rows.append([name, "mean", *errors_bp.mean(axis=0).tolist()])
        rows.append([name, "root mean square", *np.sqrt((errors_bp**2).mean(axis=0)).tolist()])
    columns = ["Model", "Over all months", *(f"{maturity:g} years" for maturity in maturities)]
    return [Table(columns, rows, "The model's yield less the market's (bp)", 1)]
