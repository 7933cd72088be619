"""The three UFRs that the market implies, day by day (Zhao, Jia and Wu, section 5.2)."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from math import expm1
from statistics import fmean, pstdev
from typing import Literal

import numpy as np

from ..curves.curve import Curve
from ..curves.shared.declaration import Market
from ..curves.wilson.bond_buckets import PRICE_CHECK_DAYS
from ..curves.wilson.endogenous_ufr import ENDOGENOUS_UFR, POSITIVE_UFR, PRIOR_UFR, PriorUfrOptions
from ..curves.wilson.smith_wilson import fit_smith_wilson
from ..errors import Refusal
from ..exhibits import Cell, Chart, Line, Mark, Table
from ..market.data import MarketData
from ..market.selection import Prices
from ..months import Month, describe_months
from .markets import HistoryOptions
from .study import Progress, Section, Study, first_few

_METHODS = (ENDOGENOUS_UFR, POSITIVE_UFR, PRIOR_UFR)
_CONFIDENCE_MULTIPLES = (0.2, 0.5, 1, 2, 10)

_Curves = dict[str, dict[dt.date, Curve]]  # by method, then by day


class EndogenousUfrStudyOptions(PriorUfrOptions, HistoryOptions):
    pass


def study_endogenous_ufr(data: MarketData, settings: Mapping[str, str], progress: Progress) -> Study:
    options = EndogenousUfrStudyOptions.read(settings, "--set")
    days = options.days(data)
    curves: _Curves = {method.name: {} for method in _METHODS}
    failures: dict[str, list[dt.date]] = {}
    for index, prices in enumerate(days):
        for method in _METHODS:
            try:
                curves[method.name][prices.day] = method.fit(_market(days, index, options), options, None)
            except Refusal as refusal:
                failures.setdefault(f"{method.name}: {refusal}", []).append(prices.day)
        progress(index + 1, len(days))
    warnings = first_few([f"{_describe_days(failed)}, {cause}" for cause, failed in failures.items()])
    if not any(curves.values()):
        raise Refusal("No day gives a UFR:", warnings)

    rows = [
        _row(prices.day, name, by_day.get(prices.day)) for prices in days for name, by_day in curves.items()
    ]
    latest = max(index for index, prices in enumerate(days) if any(prices.day in c for c in curves.values()))
    market = _market(days, latest, options)
    sections = [_over_time(curves, options)] if len(days) > 1 else []
    return Study(
        "A UFR taken from the market",
        "Zhao, Jia and Wu, Construct Smith-Wilson risk-free interest rate curves with endogenous and "
        "positive ultimate forward rates",
        _summary(curves, days, days[latest].day),
        Table(["date", "method", "alpha", "ufr_continuous_pct"], rows, "Each day's alpha and UFR", 3),
        [*sections, _one_day(curves, days[latest].day, options), _confidence(market, options)],
        warnings,
    )


def _market(days: list[Prices], index: int, options: EndogenousUfrStudyOptions) -> Market:
    today = days[index]
    # Only a run of trading days can show up a stray price; earlier month-ends cannot.
    since = today.day - dt.timedelta(days=2 * (PRICE_CHECK_DAYS + 1))
    earlier = [prices for prices in days[:index] if prices.day >= since]
    return Market(
        today.instruments(options.cra_bp),
        lambda count: [prices.instruments(options.cra_bp) for prices in earlier[-count:]],
    )


def _row(day: dt.date, method: str, curve: Curve | None) -> list[Cell]:
    return [day, method, *((curve.parameters["alpha"], _ufr_pct(curve)) if curve else (None, None))]


def _ufr_pct(curve: Curve) -> float:
    return curve.parameters["ufr_continuous_pct"]


def _describe_days(days: list[dt.date]) -> str:
    if len(days) == 1:
        return f"On {days[0]}"
    return f"On {len(days)} days in {describe_months(sorted(set(map(Month.of, days))))}"


def _summary(curves: _Curves, days: list[Prices], latest: dt.date) -> str:
    ufrs = [
        f"{_ufr_pct(by_day[latest]):.2f}% by {name}" for name, by_day in curves.items() if latest in by_day
    ]
    summary = f"On {latest}, the {days[0].selection.describe()} imply a continuous UFR of {', '.join(ufrs)}."
    if len(days) > 1 and (free := [_ufr_pct(curve) for curve in curves[ENDOGENOUS_UFR.name].values()]):
        summary += (
            f" Over {len(days)} days from {days[0].day}, the first ranges from {min(free):.2f}% "
            f"to {max(free):.2f}%, and is negative on {sum(ufr < 0 for ufr in free) or 'none'}."
        )
    return summary


def _style(name: str) -> Literal["solid", "dashed"]:
    """The first two methods agree on most days, so the one that is drawn later is dashed."""
    return "dashed" if name == POSITIVE_UFR.name else "solid"


def _over_time(curves: _Curves, options: EndogenousUfrStudyOptions) -> Section:
    def lines(parameter: str) -> list[Line]:
        return [
            Line(
                name,
                list(by_day),
                [curve.parameters[parameter] for curve in by_day.values()],
                "points" if len(by_day) < 8 else _style(name),
            )
            for name, by_day in curves.items()
            if by_day
        ]

    ufrs = lines("ufr_continuous_pct")
    rows = [
        (line.label, len(line.y), min(line.y), fmean(line.y), max(line.y), pstdev(line.y)) for line in ufrs
    ]
    return Section(
        "The UFRs over time",
        [
            "endogenous-ufr takes the UFR that makes the Smith-Wilson curve smoothest. positive-ufr raises "
            f"alpha until that UFR is at least {options.floor_continuous_pct:g}%. prior-ufr also pulls it "
            f"towards {options.prior_continuous_pct:g}%, with a confidence of {options.confidence:g}.",
            Chart("UFR", "", "Per cent, continuous", ufrs, [Mark("Prior", y=options.prior_continuous_pct)]),
            Table(["Method", "Days", "Lowest", "Mean", "Highest", "Standard deviation"], rows, "UFR (%)", 2),
            Chart("Alpha, the speed of convergence", "", "Alpha", lines("alpha")),
        ],
    )


def _one_day(curves: _Curves, day: dt.date, options: EndogenousUfrStudyOptions) -> Section:
    shown = {name: by_day[day] for name, by_day in curves.items() if day in by_day}
    first = next(iter(shown.values()))
    liquid, prior = first.fitted, expm1(options.prior_continuous_pct / 100)
    assert liquid is not None
    with suppress(Refusal):  # it is there only for comparison
        shown["smith-wilson at the prior"] = fit_smith_wilson(liquid, prior, options.convergence_point)
    years = np.arange(1.0, first.parameters["convergence_point"] + 21)
    marks = [Mark("Last liquid point", x=liquid.last_maturity)]
    spot = [
        Line(name, years.tolist(), (curve.spot(years) * 100).tolist(), _style(name))
        for name, curve in shown.items()
    ]
    forward = [
        Line(name, years.tolist(), (curve.forward(years - 1, years) * 100).tolist(), _style(name))
        for name, curve in shown.items()
    ]
    content: list[str | Table | Chart] = [
        Table(
            ["Method", "Alpha", "UFR (%, continuous)"],
            [_row(day, name, curve)[1:] for name, curve in shown.items()],
            f"On {day}",
            3,
        ),
        Chart("Spot rates", "Years", "Per cent", spot, marks),
        Chart("One-year forward rates", "Years", "Per cent", forward, marks),
    ]
    if liquid.left_out:
        counts = Counter(reason for _, reason in liquid.left_out)
        content.append(Table(["Reason", "Bonds"], list(counts.items()), "Bonds left out"))
    return Section(f"The curves of {day}", content)


def _confidence(market: Market, options: EndogenousUfrStudyOptions) -> Section:
    rows: list[list[Cell]] = []
    for confidence in dict.fromkeys(options.confidence * multiple for multiple in _CONFIDENCE_MULTIPLES):
        try:
            curve = PRIOR_UFR.fit(market, options.model_copy(update={"confidence": confidence}), None)
            rows.append([confidence, curve.parameters["alpha"], _ufr_pct(curve)])
        except Refusal:
            rows.append([confidence, None, None])
    return Section(
        "Confidence in the prior",
        [
            "The greater the confidence, the closer the UFR is to the prior.",
            Table(
                ["Confidence", "Alpha", "UFR (%, continuous)"],
                rows,
                "prior-ufr on the same day",
                [None, 3, 3],
            ),
        ],
    )
