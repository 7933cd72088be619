"""The arithmetic from the raw series up, and what would move the UFR the year after."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ....core.exhibits import Cell, Chart, Line, Mark, Table
from ....core.ufr.annual import Range
from ....core.ufr.expectations import Derivation, RealRateRule
from ....core.ufr.rule import percent
from ....core.ufr.step import StepRule
from ....core.ufr.threshold import GROWTH_YEARS
from ..report_sections.ufr import arithmetic_tables
from ..typeset import listed, number
from .groups import Group, rate

ROUNDINGS_SHOWN = 10
NO_BREAK = "\xa0"

Content = Iterator[str | Table | Chart]


def arithmetic(groups: Sequence[Group], year: int) -> Content:
    by_rule: dict[str, list[Group]] = {}
    for group in groups:
        by_rule.setdefault(group.rule.describe(), []).append(group)
    for description, own in by_rule.items():
        whose = f"{listed([name for group in own for name in group.curves])}: " * (len(by_rule) > 1)
        reference = own[0].rule.reference.rstrip(".")
        yield whose + description + f" Basis: {reference}." * bool(reference)
        yield from _real_rates(own, year) if isinstance(own[0].rule, StepRule) else _growth(own, year)
        yield from arithmetic_tables(own, f"UFR for {year}")
        if shared := [
            f"{group.name.replace(' ', NO_BREAK)} stands for {listed(group.curves)}."
            for group in own
            if group.curves[1:]
        ]:
            yield " ".join(shared)


def _real_rates(groups: Sequence[Group], year: int) -> Content:
    shown: list[Derivation | Decimal] = []
    for group in groups:
        assert isinstance(group.rule, StepRule)
        rule = group.rule.real_rate
        given_pct = group.macro.value(group.area, "expected_real_rate_pct", year)
        derived = rule.derivation(group.macro, group.area, year, group.rule.start_year)
        if given_pct is not None and given_pct not in shown:
            shown.append(given_pct)
            raw = "The raw series are used to check it." if derived else "They lack the raw series behind it."
            yield f"The inputs give the rounded expected real rate as {percent(given_pct)}. {raw}"
        if derived and derived not in shown:
            shown.append(derived)
            yield from _derivation(group, rule, derived)
    if not shown:
        yield f"The inputs have no expected real rate for {year}, so the rule could not be run."


def _derivation(group: Group, rule: RealRateRule, derived: Derivation) -> Content:
    first, last, now = min(derived.annual_pct), max(derived.annual_pct), derived.roundings[-1]
    yield (
        "A country’s real rate in a year is (short rate − inflation) / (1 + inflation). The year’s real rate "
        f"is the plain mean over the countries, and the expected real rate the plain mean of the years since "
        f"{first}: {number(now.mean_pct, 4)}%. That is rounded to a multiple of {rule.rounding_bp:f} bp, in "
        f"the direction of last year’s {percent(now.last_pct)}, which gives {percent(now.rounded_pct)}."
    )
    rows: list[list[Cell]] = [
        [country, *(number(each, 4) for each in rates)]
        for country, *rates in rule.country_rates(group.macro, last)
    ]
    rows.append(["Mean", "", "", number(derived.annual_pct[last], 4)])
    columns = ["Country", "Short rate (%)", "Inflation (%)", "Real rate (%)"]
    yield Table(columns, rows, f"The real rate of {last}, the newest year in the mean")
    line = Line("Real rate", list(derived.annual_pct), [float(each) for each in derived.annual_pct.values()])
    mark = Mark(f"Mean {number(now.mean_pct, 2)}%", y=float(now.mean_pct))
    yield Chart(f"The real rate of each year, {first} to {last}", "", "Per cent", [line], [mark])
    lag = now.year - last
    rows = [
        [
            each.year,
            number(derived.annual_pct[each.year - lag], 4),
            number(each.mean_pct, 4),
            rate(each.last_pct),
            rate(each.rounded_pct),
        ]
        for each in derived.roundings[-ROUNDINGS_SHOWN:]
    ]
    columns = ["For the UFR of", "Newest real rate (%)", "Mean (%)", "Rounded towards (%)", "Expected (%)"]
    yield Table(columns, rows, "The expected real rate, and its rounding")


def _growth(groups: Sequence[Group], year: int) -> Content:
    for area, group in {group.area: group for group in groups}.items():
        if group.macro.value(area, "benchmark_growth_pct", year - 1) is not None:
            yield f"The benchmark for {area} is taken as the input files give it, without the GDP behind it."
            continue
        gdp = {
            own: group.macro.value(area, "nominal_gdp", own) for own in range(year - GROWTH_YEARS - 1, year)
        }
        growth_pct = {
            own: float((now / before - 1) * 100)
            for own, now in gdp.items()
            if now and (before := gdp.get(own - 1))
        }
        if group.decision.benchmark_pct is None:
            yield f"The inputs lack the GDP of {area} for {year - 1}, so the rule could not be run."
            continue
        yield (
            f"The benchmark is (GDP of {year - 1} / GDP of {year - 1 - GROWTH_YEARS}) to the power "
            f"1/{GROWTH_YEARS}, less 1. It is kept to ten decimals of a per cent, and the UFR is not rounded "
            "further."
        )
        if len(growth_pct) > 1:
            line = Line("Growth", list(growth_pct), list(growth_pct.values()))
            benchmark_pct = group.decision.benchmark_pct
            mark = Mark(f"Benchmark {number(benchmark_pct, 2)}%", y=float(benchmark_pct))
            yield Chart(f"Growth of the nominal GDP of {area}, year by year", "", "Per cent", [line], [mark])


def outlook(groups: Sequence[Group], year: int) -> Content:
    curves: dict[tuple[Range, ...], list[str]] = {}
    for group in groups:
        if ranges := group.rule.outlook(group.macro, group.area, year, group.decision.ufr_pct):
            curves.setdefault(tuple(ranges), []).extend(group.curves)
    if not curves:
        yield f"The inputs are too few to say what would move the UFR in {year + 1}."
        return
    has_step = any(isinstance(group.rule, StepRule) for group in groups)
    yield (
        f"The UFR stays in {year + 1} while the figure below lies within its range. Below the range the UFR "
        "falls, and above it the UFR rises. This supposes that the rule stays, and that earlier data is not "
        "revised."
        + " Expected inflation is taken to stay too, and the expected real rate is the rounded one."
        * has_step
    )
    rows: list[list[Cell]] = [
        [listed(names, 5), each.figure, number(each.lowest_pct, 2), number(each.highest_pct, 2)]
        for ranges, names in curves.items()
        for each in ranges
        if each.keeps is None
    ]
    yield Table(
        ["Curves", "Figure", "From (%)", "To (%)"], rows, f"What keeps the UFR as it is in {year + 1}"
    )
    if moving := [name for group in groups if _moves_again(group) for name in group.curves]:
        yield f"Even on an unchanged benchmark, the UFR moves in {year + 1} for {listed(moving)}."
    for each in dict.fromkeys(each for ranges in curves for each in ranges if each.keeps):
        yield (
            f"{each.keeps} for any {each.figure.lower()} between {number(each.lowest_pct, 2)}% and "
            f"{number(each.highest_pct, 2)}%."
        )


def _moves_again(group: Group) -> bool:
    ufr_pct, benchmark_pct = group.decision.ufr_pct, group.decision.benchmark_pct
    return benchmark_pct is not None and group.rule.revise(ufr_pct, benchmark_pct)[0] != ufr_pct
