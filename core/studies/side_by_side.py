"""The tables and charts that set several methods' curves beside each other."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from ..curves.curve import Curve
from ..curves.shared.declaration import Method
from ..curves.short_rate_models.fong_vasicek.extension import FONG_VASICEK
from ..curves.short_rate_models.vasicek.extension import VASICEK
from ..curves.short_rate_models.yields import continuous_yields
from ..curves.wilson.smith_wilson import SMITH_WILSON
from ..exhibits import Cell, Chart, Line, Mark, Table
from ..liabilities import MODEL_FUNDS, Valuation, value_liabilities
from ..market.instruments import Floats, Instruments
from .study import Section, Study

YEARS = np.arange(1.0, 101)
LONG_MATURITIES = (30, 60, 100)
NET_OF_PREMIUM = " net of premium"
_BESIDE_SERIES = (SMITH_WILSON.name, VASICEK.name, FONG_VASICEK.name)


class Entry(NamedTuple):
    """One method on one market. Making it refuses a curve that does not reach 100 years."""

    method: Method[Any]
    market: str
    curve: Curve
    quoted: Instruments
    spot: Floats
    forward: Floats
    funds: dict[str, Valuation]
    series: str = ""  # where a rule book prescribes the curve

    @classmethod
    def of(cls, method: Method[Any], market: str, curve: Curve, quoted: Instruments) -> Self:
        funds = {name: value_liabilities(payments, curve) for name, payments in MODEL_FUNDS.items()}
        return cls(method, market, curve, quoted, curve.spot(YEARS), curve.forward(YEARS - 1, YEARS), funds)

    @property
    def label(self) -> str:
        return self.series or self.method.name

    @property
    def name(self) -> str:
        return f"{self.label} on the {self.market}"

    @property
    def family(self) -> str:
        if self.method.ufr == "required":
            return "Towards a given UFR"
        return "Exact, with no given UFR" if self.method.exact else "Fitted by least squares"


class Premium(NamedTuple):
    rate: float
    years: int  # it is the mean over these
    swap: Entry
    net: Entry
    bond: Entry


def side_by_side(
    subject: str,
    entries: Sequence[Entry],
    premium: Premium | None,
    ufr_pct: float | None,
    assets: float | None,
    warnings: Sequence[str],
) -> Study:
    listed = [*entries, premium.net] if premium else entries
    held = {fund: assets or valuation.present_value for fund, valuation in entries[0].funds.items()}
    methods = [entry for entry in entries if not entry.series]
    markets = dict.fromkeys(entry.market for entry in methods)
    sections = [
        *_prescribed(entries, held, assets),
        _funds(listed, held, assets),
        *(_curves([entry for entry in methods if entry.market == market]) for market in markets),
        *([_net_of_premium(premium)] if premium else []),
    ]
    return Study(
        f"Every method side by side: {subject}",
        "Driessen, Nijman and Simon, section 4; Kasperski, Table 5; and each method's own source",
        _summary(entries, ufr_pct, held["young"]),
        _table(listed, held),
        sections,
        warnings,
    )


def _table(entries: Sequence[Entry], assets: dict[str, float]) -> Table:
    columns = [
        "method",
        "market",
        "ufr_pct",
        *(f"spot_{maturity}_pct" for maturity in LONG_MATURITIES),
        *(f"{fund}_value" for fund in MODEL_FUNDS),
        *(f"{fund}_funding_ratio" for fund in MODEL_FUNDS),
    ]
    rows: list[list[Cell]] = [
        [
            entry.label,
            entry.market,
            entry.curve.parameters.get("ufr_pct"),
            *(float(entry.spot[maturity - 1]) * 100 for maturity in LONG_MATURITIES),
            *(valuation.present_value for valuation in entry.funds.values()),
            *(assets[fund] / valuation.present_value for fund, valuation in entry.funds.items()),
        ]
        for entry in entries
    ]
    rows = [[round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in rows]
    return Table(columns, rows, "Long rates, liability values and funding ratios", [2] * 8 + [3, 3])


def _summary(entries: Sequence[Entry], ufr_pct: float | None, young_assets: float) -> str:
    rates_pct = [entry.spot[60 - 1] * 100 for entry in entries]
    by_value = sorted(entries, key=lambda entry: entry.funds["young"].present_value)
    least, most = (
        f"{entry.funds['young'].present_value:.1f} by {entry.name}" for entry in (by_value[0], by_value[-1])
    )
    ufr = "" if ufr_pct is None else f" Methods that need a UFR are given {ufr_pct:g}%, unless set otherwise."
    own = "".join(
        f" By {entry.label}, the young fund's funding ratio is "
        f"{young_assets / entry.funds['young'].present_value:.1%}."
        for entry in entries
        if entry.series
    )
    return (
        f"Across {len(entries)} curves, the 60-year spot rate ranges from {min(rates_pct):.2f}% to "
        f"{max(rates_pct):.2f}%. A young pension fund's payments of 100 are worth between {least} and "
        f"{most}.{ufr}{own}"
    )


def _assets_text(first: Entry, assets: float | None) -> str:
    return f"assets of {assets:g}" if assets else f"just enough assets to be fully funded by {first.name}"


def _prescribed(entries: Sequence[Entry], held: dict[str, float], assets: float | None) -> list[Section]:
    """Kasperski's Table 5 and Figure 15, with a column for each curve."""
    if not (series := [entry for entry in entries if entry.series]):
        return []
    beside = [
        entry for entry in entries if entry.label in _BESIDE_SERIES and entry.market == series[0].market
    ]
    shown = sorted([*series, *beside], key=lambda entry: entry.label != SMITH_WILSON.name)
    parameters = {
        "UFR (%)": "ufr_pct",
        "First smoothing point (years)": "first_smoothing_point",
        "α": "alpha",
    }
    rows: list[list[Cell]] = [
        [title, *(each.curve.parameters.get(key) for each in shown)] for title, key in parameters.items()
    ]
    rows += [
        [f"Spot rate at {years} years (%)", *(float(each.spot[years - 1]) * 100 for each in shown)]
        for years in LONG_MATURITIES
    ]
    for fund in MODEL_FUNDS:
        values = [each.funds[fund].present_value for each in shown]
        rows.append([f"{fund.capitalize()} fund: value", *values])
        rows.append(
            [f"{fund.capitalize()} fund: funding ratio (%)", *(held[fund] / own * 100 for own in values)]
        )
    lines = [*(_line(entry.label, entry.spot) for entry in shown), *_market((beside or series)[0].quoted)]
    text = (
        f"The rule books give the method and tenors of {' and '.join(entry.label for entry in series)}. "
        "The study's other curves read the market up to one common point, so they need not be any "
        f"regulator's. Each fund has {_assets_text(entries[0], assets)}."
    )
    table = Table(["", *(entry.label for entry in shown)], rows, "Values and funding ratios", 2)
    return [Section("The regulators' curves", [text, table, Chart("Spot rates", "Years", "Per cent", lines)])]


def _funds(entries: Sequence[Entry], held: dict[str, float], assets: float | None) -> Section:
    several = len({entry.market for entry in entries}) > 1
    charts = []
    for market in dict.fromkeys(entry.market.removesuffix(NET_OF_PREMIUM) for entry in entries):
        own = [entry for entry in entries if entry.market == market]
        lines = [
            Line(
                f"{fund.capitalize()} fund",
                [entry.label for entry in own],
                [held[fund] / entry.funds[fund].present_value * 100 for entry in own],
                "bars",
            )
            for fund in MODEL_FUNDS
        ]
        title = f"Funding ratios on the {market}" if several else "Funding ratios"
        charts.append(Chart(title, "", "Per cent", lines, [Mark("", y=100)]))
    text = (
        "Two model funds pay 100 over 60 years. The steady one pays evenly. The young one pays nothing for "
        f"15 years, then more each year until year 35. Each has {_assets_text(entries[0], assets)}."
    )
    return Section("What each method does to a pension fund", [text, *charts])


def _curves(entries: Sequence[Entry]) -> Section:
    quoted = entries[0].quoted
    points = sorted({round(entry.curve.parameters["last_liquid_point"], 1) for entry in entries})
    reach = f"{points[0]:g}" if len(points) == 1 else f"between {points[0]:g} and {points[-1]:g}"
    text = f"The methods read the {entries[0].market} of {quoted.date} up to {reach} years."
    if market := _market(quoted):
        text += " The dots are the market's own spot rates."
    content: list[str | Chart] = [text]
    marks = [Mark("Last liquid point", x=points[-1])]
    for family in dict.fromkeys(entry.family for entry in entries):
        own = [entry for entry in entries if entry.family == family]
        spot = _lines({entry.label: entry.spot for entry in own})
        forward = _lines({entry.label: entry.forward for entry in own})
        content.append(Chart(f"{family}: spot rates", "Years", "Per cent", [*spot, *market], marks))
        content.append(Chart(f"{family}: one-year forward rates", "Years", "Per cent", forward, marks))
    return Section(f"Spot and forward rates from the {entries[0].market}", content)


def _net_of_premium(premium: Premium) -> Section:
    lines = [_line(entry.name, entry.spot) for entry in (premium.swap, premium.net, premium.bond)]
    return Section(
        "The swap curve net of its premium",
        [
            f"Over years 1 to {premium.years}, {premium.swap.name} exceeds {premium.bond.name} by "
            f"{premium.rate * 10_000:.1f} bp on average. With that taken off at every maturity, what is left "
            "between them at the long end comes from the extrapolation.",
            Chart("Spot rates", "Years", "Per cent", lines),
        ],
    )


def _market(quoted: Instruments) -> list[Line]:
    if quoted.rates is None:
        return []
    spot_pct = np.expm1(continuous_yields(quoted, quoted.maturities)) * 100
    return [Line("Market", quoted.maturities.tolist(), spot_pct.tolist(), "points")]


def _lines(rates: Mapping[str, Floats]) -> list[Line]:
    """One that would hide an earlier line is dashed."""
    lines: list[Line] = []
    for line in (_line(*each) for each in rates.items()):
        hides = any(np.allclose(line.y, earlier.y, atol=0.005) for earlier in lines)
        lines.append(replace(line, style="dashed") if hides else line)
    return lines


def _line(label: str, rates: Floats) -> Line:
    return Line(label, YEARS.tolist(), (rates * 100).tolist())
