"""Does a UFR make a liability's value depend less on the fit? Shen, Table 3."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from ...curves.curve import Curve
from ...curves.fitted.canadian_ufr import CANADIAN_UFR, fit_canadian_ufr
from ...curves.fitted.exponential_spline import fit_exponential_spline
from ...curves.fitted.factors.decay_search import DecaySearch
from ...curves.fitted.nelson_siegel import NELSON_SIEGEL, factor_curve
from ...errors import MissingInput, Refusal
from ...market.data import MarketData
from ...market.instruments import Instruments
from ...market.macro import Macro
from ...months import Month
from ...series.book import RuleBook
from ...series.history import History
from ...series.ingredients import decide_ufr_of
from ...series.standalone import only_selection
from ..markets import HistoryOptions
from ..study import Progress, Study, first_few
from .exhibits import (
    EXTENDED,
    HELD,
    WITH_UFR,
    YEARS,
    Case,
    Months,
    case_warnings,
    dependence_on_fit,
    last_curves,
    results_table,
    summary,
)


class CanadianUfrStudyOptions(HistoryOptions):
    """What is not set is as the series has it."""

    ufr_pct: float | None = Field(None, ge=-10, lt=100)
    last_liquid_point: float | None = Field(None, gt=0)
    speed: float | None = None
    tau: float | None = None
    terms: int | None = None
    decay: float | None = None
    least_outstanding: float | None = Field(None, ge=0)
    widest_yield_gap_bp: float | None = Field(None, gt=0)


def study_canadian_ufr(
    data: MarketData, settings: Mapping[str, str], progress: Progress, book: RuleBook
) -> Study:
    """`book` is a series on `canadian-ufr`, which gives the UFR and the method's settings."""
    options = CanadianUfrStudyOptions.read(settings, "--set")
    currency = only_selection(options.selections(data)).currency
    days, months, warnings = options.month_ends(data), Months(), list[str]()
    for done, day in enumerate(days, start=1):
        assert day.date
        ufr, method_settings = _rules(book, currency, Month.of(day.date), data, options)
        try:
            cases = _cases(day, ufr, method_settings)
        except Refusal as refusal:
            warnings.append(f"{day.date} is left out. {refusal}")
        else:
            months[day.date] = cases
            warnings += dict.fromkeys(f"{day.date}: {text}" for case in cases for text in case_warnings(case))
        progress(done, len(days))
    if not months:
        raise Refusal("No month's prices can be fitted:", first_few(warnings))
    origin = "as set" if options.ufr_pct is not None else f"that of the {book.name} series"
    return Study(
        "A pension fund with and without a UFR",
        "Shen, Discount Rate Regulation for Canadian Private Defined Benefit Pension Plans, Table 3",
        summary(months, origin),
        results_table(months),
        [dependence_on_fit(months), last_curves(*list(months.items())[-1])],
        first_few(warnings),
    )


def _rules(
    book: RuleBook, currency: str, month: Month, data: MarketData, options: CanadianUfrStudyOptions
) -> tuple[float, dict[str, Any]]:
    own = options.model_dump(include=set(CANADIAN_UFR.options.known_keys()), exclude_none=True)
    values = {
        **book.settings_in(month, currency if currency in book.layers else None).get(CANADIAN_UFR.name, {}),
        **own,
    }
    values.pop("fit", None)
    if options.ufr_pct is not None:
        return options.ufr_pct / 100, values
    if currency in book.curves_in(month):
        rule = book.rules_for(month, currency).curves[currency]
        if decision := decide_ufr_of(rule, rule, month, History(data), Macro(data.macro)):
            return decision.ufr, values
    raise MissingInput(
        f"The {book.name} series has no UFR for {currency} in {month}: give one with --set ufr_pct=…"
    )


def _cases(day: Instruments, ufr: float, settings: dict[str, Any]) -> list[Case]:
    """Every case is fitted to the same instruments: those that pass the paper's filters."""
    with_ufr = partial(fit_canadian_ufr, day, ufr, **settings)
    plain = with_ufr(fit="nelson-siegel", terms=None, decay=None)
    liquid, last, tau = plain.fitted, plain.parameters["last_liquid_point"], plain.parameters["tau"]
    assert liquid
    extended = factor_curve(NELSON_SIEGEL.name, liquid, last, DecaySearch(((tau, tau),)))
    cases = [_case("", EXTENDED, extended), _case("", WITH_UFR, plain)]
    for terms in dict.fromkeys([settings.get("terms"), None]):
        role = f"{terms} terms" if terms else "its terms chosen"
        spline = with_ufr(fit="exponential-spline", tau=None, terms=terms)
        count, decay = int(spline.parameters["terms"]), spline.parameters["decay"]
        held = fit_exponential_spline(
            liquid, last_liquid_point=last, terms=count, decay=decay, hold_forward=True
        )
        # Summed here, since a curve refuses a negative discount factor, and the study is there to show it.
        summed = sum(spline.parameters[f"c_{k}"] * np.exp(-k * decay * YEARS) for k in range(1, count + 1))
        cases += [
            Case(role, EXTENDED, held, np.asarray(summed)),
            _case(role, HELD, held),
            _case(role, WITH_UFR, spline),
        ]
    return cases


def _case(role: str, extension: str, curve: Curve) -> Case:
    return Case(role, extension, curve, curve.discount(YEARS))
