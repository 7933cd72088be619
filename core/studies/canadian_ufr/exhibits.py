"""The model funds on each curve of the Canadian study: its summary, tables and charts."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean
from typing import Literal, NamedTuple

import numpy as np

from ...curves.curve import Curve
from ...curves.fitted.exponential_spline import EXPONENTIAL_SPLINE
from ...curves.fitted.nelson_siegel import NELSON_SIEGEL
from ...exhibits import Cell, Chart, Line, Mark, Table
from ...liabilities import MODEL_FUNDS, flat_rate
from ...market.instruments import Floats
from ...market.payments import times_and_amounts
from ..study import Section

EXTENDED, HELD, WITH_UFR = "extended", "held", "ufr"
_EXTENSIONS = {EXTENDED: "simply extended", HELD: "forward rate held", WITH_UFR: "with the UFR"}
RUNAWAY_FACTOR = 2
YEARS = np.arange(1.0, max(payment.time for fund in MODEL_FUNDS.values() for payment in fund) + 1)


class Case(NamedTuple):
    """One fit, carried on beyond the last liquid point in one way."""

    role: str  # tells the splines apart from month to month, since a chosen number of terms changes
    extension: str
    curve: Curve
    discount: Floats  # at YEARS; negative where a spline runs away

    @property
    def terms(self) -> int | None:
        return int(self.curve.parameters["terms"]) if "terms" in self.curve.parameters else None

    @property
    def title(self) -> str:
        return f"Spline of {self.terms} terms" if self.terms else NELSON_SIEGEL.title

    def value(self, fund: str) -> float:
        times, amounts = times_and_amounts(MODEL_FUNDS[fund])
        return float(amounts @ np.interp(times, YEARS, self.discount))

    def figures(self) -> Iterator[float | None]:
        """Each fund's value and flat rate. No rate gives a value below nothing."""
        for fund, payments in MODEL_FUNDS.items():
            value = self.value(fund)
            rate = flat_rate(*times_and_amounts(payments), value, 0) if value > 0 else None
            yield from (value, None if rate is None else rate * 100)


Months = dict[dt.date, list[Case]]


def case_warnings(case: Case) -> list[str]:
    if (case.discount <= 0).any():
        return [
            f"{case.title}, simply extended, has a negative discount factor from "
            f"{YEARS[case.discount <= 0][0]:g} years. Its values count those factors as they are, so no "
            "usable curve gives them."
        ]
    if case.extension == EXTENDED and case.discount.max() > RUNAWAY_FACTOR:
        return [
            f"{case.title}, simply extended, runs away to a discount factor of {case.discount.max():.1f}."
        ]
    return [f"{case.title}: {text}" for text in case.curve.warnings if case.extension == WITH_UFR]


def _distinct(cases: Sequence[Case]) -> list[Case]:
    """The criterion may choose the very number of terms that is fixed."""
    return list({(case.terms, case.extension): case for case in cases}.values())


def results_table(months: Months) -> Table:
    columns = ["date", "fit", "terms", "extension", "ufr_pct", "fit_error_bp"]
    columns += [f"{fund}_{figure}" for fund in MODEL_FUNDS for figure in ("value", "flat_rate_pct")]
    rows: list[list[Cell]] = [
        [
            day,
            (EXPONENTIAL_SPLINE if case.terms else NELSON_SIEGEL).name,
            case.terms,
            case.extension,
            case.curve.parameters.get("ufr_pct"),
            case.curve.parameters["fit_error_bp"],
            *case.figures(),
        ]
        for day, cases in months.items()
        for case in _distinct(cases)
    ]
    rows = [[round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in rows]
    return Table(
        columns, rows, "Each fit with and without the UFR, valued on the model funds", [2] * 5 + [1] + [2] * 4
    )


def _value(cases: Sequence[Case], role: str, extension: str, fund: str) -> float:
    return next(case for case in cases if (case.role, case.extension) == (role, extension)).value(fund)


def _gap_pct(cases: Sequence[Case], role: str, extension: str, fund: str) -> float:
    """How far a spline's value lies from Nelson-Siegel's. That has no held form: it levels off by itself."""
    plain = _value(cases, "", WITH_UFR if extension == WITH_UFR else EXTENDED, fund)
    return abs(_value(cases, role, extension, fund) / plain - 1) * 100


def _mean(months: Months, figure: Callable[..., float], *case: str) -> float:
    return fmean(figure(cases, *case) for cases in months.values())


def _splines(months: Months) -> dict[str, str]:
    """Each role with its name: by the number of terms, where that is the same in every month."""
    terms: dict[str, set[int]] = {}
    for case in (case for cases in months.values() for case in cases):
        if case.terms:
            terms.setdefault(case.role, set()).add(case.terms)
    names = {role: f"{min(own)} terms" if len(own) == 1 else role for role, own in terms.items()}
    return {role: name for name, role in {name: role for role, name in names.items()}.items()}


def summary(months: Months, origin: str) -> str:
    days = list(months)
    when = f"On {days[0]}" if len(days) == 1 else f"Averaged over {len(days)} month-ends to {days[-1]}"
    sentences = [
        f"{when}, the steady fund's value by the spline differs from that by Nelson-Siegel as follows."
    ]
    for role, name in _splines(months).items():
        extended, held, with_ufr = (_mean(months, _gap_pct, role, each, "steady") for each in _EXTENSIONS)
        effect = "narrows" if with_ufr < extended else "widens"
        sentences.append(
            f"With {name}, the UFR {effect} the gap from {extended:.1f}% to {with_ufr:.1f}%; holding the "
            f"spline's forward rate instead makes it {held:.1f}%."
        )
    pairs = [(cases, role) for cases in months.values() for role in ("", *_splines(months))]
    lower = sum(_value(*pair, WITH_UFR, "steady") < _value(*pair, EXTENDED, "steady") for pair in pairs)
    ufr_pct = months[days[-1]][-1].curve.parameters["ufr_pct"]
    return (
        f"{' '.join(sentences)} The UFR, {ufr_pct:g}% ({origin}), lowers the value in {lower} of the "
        f"{len(pairs)} fits."
    )


def dependence_on_fit(months: Months) -> Section:
    splines = _splines(months)
    rows: list[list[Cell]] = [
        [
            f"Spline with {name}",
            fund.capitalize(),
            *(_mean(months, _gap_pct, role, each, fund) for each in _EXTENSIONS),
        ]
        for role, name in splines.items()
        for fund in MODEL_FUNDS
    ]
    columns = ["Fit", "Fund", *(text[0].upper() + text[1:] for text in _EXTENSIONS.values())]
    title = "The gap to Nelson-Siegel, in per cent of its value" + ": means over all months" * (
        len(months) > 1
    )
    content: list[str | Table | Chart] = [
        "Two model funds pay 100 over 60 years: the steady one evenly, the young one from year 16. The paper "
        "finds that a UFR all but closes the gap between the fits' values, and lowers each. Here the spline "
        "also goes on at a held forward rate, which shows how much of that needs no UFR. Where the "
        "information criterion chooses a number of terms other than the fixed one, both are shown.",
        Table(columns, rows, title, 1),
    ]
    if len(months) > 1:
        role, name = next(iter(splines.items()))
        lines = [
            Line(label, list(months), [_gap_pct(cases, role, each, "steady") for cases in months.values()])
            for label, each in zip(columns[2:], _EXTENSIONS, strict=True)
        ]
        content.append(Chart(f"The steady fund's gap, for the spline with {name}", "", "Per cent", lines))
    else:
        [cases] = map(_distinct, months.values())
        lines = [
            Line(label, [case.title for case in own], [case.value("steady") for case in own], "bars")
            for label, each in zip(columns[2:], _EXTENSIONS, strict=True)
            for own in [[case for case in cases if case.extension == each]]
        ]
        content.append(Chart("The steady fund's value", "", "", lines))
    return Section("How much the value depends on the fit", content)


def last_curves(day: dt.date, cases: Sequence[Case]) -> Section:
    last = cases[-1].curve
    assert last.fitted
    marks = [Mark("Last liquid point", x=last.parameters["last_liquid_point"])]
    by_extension = {
        each: [case for case in _distinct(cases) if case.extension == each] for each in _EXTENSIONS
    }
    factors = [_factors(case, case.title, "solid") for case in by_extension[EXTENDED]]
    factors += [_factors(case, f"{case.title}, held", "dashed") for case in by_extension[HELD]]
    forwards = [
        Line(case.title, YEARS.tolist(), (case.curve.forward(YEARS - 1, YEARS) * 100).tolist())
        for case in by_extension[WITH_UFR]
    ]
    ufr = Mark("UFR", y=last.parameters["ufr_pct"])
    return Section(
        f"The curves on {day}",
        [
            f"Each is fitted to the same {len(last.fitted)} instruments; {len(last.fitted.left_out)} are "
            "left out. The path to the UFR starts from the fit's last forward rate, so it carries on any "
            "difference there.",
            Chart("Without the UFR: discount factors", "Years", "", factors, [*marks, Mark("", y=0)]),
            Chart("With the UFR: one-year forward rates", "Years", "Per cent", forwards, [*marks, ufr]),
        ],
    )


def _factors(case: Case, label: str, style: Literal["solid", "dashed"]) -> Line:
    """A spline that runs away ends where it does, or it would flatten the other lines."""
    shown = np.logical_and.accumulate(abs(case.discount) <= RUNAWAY_FACTOR)
    return Line(label, YEARS[shown].tolist(), case.discount[shown].tolist(), style)
