"""One month's market through every method that its data allows."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import Field

from ..curves.curve import Curve
from ..curves.fitted.nelson_siegel import NELSON_SIEGEL
from ..curves.methods import METHODS, method_named
from ..curves.shared.declaration import Market, Method
from ..errors import MissingInput, Refusal
from ..market.data import BONDS, PRICED_FLOWS, MarketData
from ..market.instruments import TIME_TOLERANCE_YEARS, Floats, Instruments
from ..market.macro import Macro
from ..market.selection import Prices, Selection, select_prices
from ..months import Month, describe_months
from ..options import Options, refuse_unknown_keys
from ..series.book import RuleBook
from ..series.history import History
from ..series.standalone import only_selection
from ..ufr.decide import decide_ufr
from ..ufr.rule import UfrRule
from ..ufr.stated import AnnouncedRule
from .markets import MarketOptions
from .regulators import prescribed_curves, series_name
from .side_by_side import NET_OF_PREMIUM, YEARS, Entry, Premium, side_by_side
from .study import Progress, Study

# Where the euro's market ends for EIOPA, for Driessen, Nijman and Simon, and for Kasperski.
COMMON_LAST_LIQUID_POINT = 20.0
_REPRICING_ERROR = 1e-8  # as a share of the price; past it, a release is blocked too
_MARKET_ENDS_AT = ("last_liquid_point", "first_smoothing_point")
_LABELS = {
    "swap": "swaps",
    "ois": "overnight swaps",
    "zero": "zero rates",
    "par-annual": "annual par yields",
    "par-semi-annual": "half-yearly par yields",
    "par-quarterly": "quarterly par yields",
    BONDS: "bonds",
    PRICED_FLOWS: "cash flows",
}


class _Ufr(Options):
    ufr_pct: float | None = Field(None, ge=-10, lt=100)


class SideBySideOptions(_Ufr, MarketOptions):
    last_liquid_point: float | None = Field(None, gt=0)
    assets: float | None = Field(None, gt=0)


def study_methods(
    data: MarketData,
    month: Month,
    settings: Mapping[str, str],
    progress: Progress,
    book: RuleBook | None = None,
    series: Sequence[RuleBook] = (),
) -> Study:
    """A key such as `smith-wilson.alpha` is for that method alone.

    Without `ufr_pct`, the macro rows may announce a UFR, or yield one by the rule in `book`.
    Each of `series` adds the curve that it prescribes.
    """
    options = SideBySideOptions.read(
        {key: value for key, value in settings.items() if "." not in key}, "--set"
    )
    own_settings = _own_settings(settings, [series_name(each) for each in series])
    markets = _markets(data, month, options)
    currency = next(iter(markets.values())).selection.currency
    ufr_pct = _ufr_from_macro(data, month, currency, book) if options.ufr_pct is None else options.ufr_pct
    for_all = {"cra_bp": options.cra_bp, "frequency": settings.get("frequency"), "ufr_pct": ufr_pct}
    common = {key: str(value) for key, value in for_all.items() if value is not None}
    prescribed = prescribed_curves(series, month, markets, common, own_settings)

    entries: list[Entry] = []
    skipped: dict[tuple[str, str], list[str]] = {}  # (market, cause) -> methods
    work = [(label, method) for label in markets for method in METHODS.values()]
    for done, (label, method) in enumerate(work, start=1):
        market = History(data).market(markets[label], options.cra_bp)
        point = options.last_liquid_point or _last_liquid_point(market.instruments)
        try:
            curve = _fit(method, market, point, ufr_pct, own_settings.get(method.name, {}))
            entries.append(Entry.of(method, label, curve, market.instruments))
        except Refusal as refusal:
            skipped.setdefault((label, str(refusal)), []).append(method.name)
        progress(done, len(work))
    for each in prescribed:
        try:
            entries.append(each.entry(data, month))
        except Refusal as refusal:
            skipped.setdefault((each.market, str(refusal)), []).append(each.name)
    warnings = [
        f"Skipped {', '.join(names)} on the {label}. {cause}" for (label, cause), names in skipped.items()
    ]
    if not entries:
        raise Refusal(f"No method can be run on {currency} in {month}:", warnings)
    warnings += [f"{entry.name}: {warning}" for entry in entries for warning in entry.curve.warnings]
    premium = _premium(entries, markets)
    return side_by_side(f"{currency}, {month}", entries, premium, ufr_pct, options.assets, warnings)


def _own_settings(settings: Mapping[str, str], series: Collection[str]) -> dict[str, dict[str, str]]:
    """Checked now, so that a mistake is refused and does not pass for a method that the data rules out."""
    by_method: dict[str, dict[str, str]] = {}
    for key, value in settings.items():
        name, dot, own_key = key.partition(".")
        if dot:
            by_method.setdefault(name, {})[own_key] = value
    for name, values in by_method.items():
        if name in series:
            continue  # its rule book checks these
        method = method_named(name)
        refuse_unknown_keys(values, method.options.known_keys() + ["ufr_pct"] * (method.ufr != "none"), name)
        _read(method, values)
    return by_method


def _read(method: Method[Any], values: Mapping[str, Any]) -> tuple[Options, float | None]:
    own = {key: value for key, value in values.items() if key != "ufr_pct"}
    ufr_pct = _Ufr.read({"ufr_pct": values.get("ufr_pct")}, method.name).ufr_pct
    return method.options.read(own, method.name), None if ufr_pct is None else ufr_pct / 100


def _markets(data: MarketData, month: Month, options: SideBySideOptions) -> dict[str, Prices]:
    """One currency's prices of each kind, under a label. Rates come before bonds."""
    selections = options.selections(data)
    by_instrument: dict[str, list[Selection]] = {}
    for selection in selections:
        if month in selection.months(data):
            by_instrument.setdefault(selection.instrument, []).append(selection)
    if not by_instrument:
        held = sorted({each for selection in selections for each in selection.months(data)})
        raise MissingInput(f"The files have no quotes for {month}, only for {describe_months(held)}.")
    # Kinds of instrument may stand side by side, but currencies may not.
    only_selection([Selection(each.currency, "") for own in by_instrument.values() for each in own])
    return {
        label: select_prices(only_selection(by_instrument[instrument]), data, month)
        for instrument, label in _LABELS.items()
        if instrument in by_instrument
    }


def _ufr_from_macro(data: MarketData, month: Month, currency: str, book: RuleBook | None) -> float | None:
    rule: UfrRule = AnnouncedRule(announced_in_inputs=True)
    if (
        book
        and currency in book.curves_in(month)
        and (own := book.rules_for(month, currency).curves[currency].ufr)
    ):
        # The book's earlier years start the rule off. Its value for this year would be a default.
        earlier = {year: value for year, value in own.announced_pct.items() if year < month.year}
        rule = own.model_copy(update={"announced_pct": earlier, "announced_in_inputs": True})
    try:
        decision = decide_ufr(rule, month, rule.area or currency, Macro(data.macro), _no_forwards)
    except MissingInput:
        return None
    return float(decision.ufr_pct)


def _no_forwards(months: list[Month], start_year: int) -> list[float]:
    raise MissingInput("Only macro rows can yield this study's UFR.")


def _last_liquid_point(instruments: Instruments) -> float:
    """The common point; for quoted rates, the last tenor that does not pass it."""
    within = instruments.maturities[instruments.maturities <= COMMON_LAST_LIQUID_POINT + TIME_TOLERANCE_YEARS]
    return float(within[-1]) if instruments.rates is not None and within.size else COMMON_LAST_LIQUID_POINT


def _fit(
    method: Method[Any], market: Market, point: float, common_ufr_pct: float | None, own: Mapping[str, str]
) -> Curve:
    """A method that can do without a UFR is given none, unless it has its own."""
    values: dict[str, Any] = {key: point for key in _MARKET_ENDS_AT if key in method.options.known_keys()}
    if method.ufr == "required":
        values["ufr_pct"] = common_ufr_pct
    options, ufr = _read(method, {**values, **own})
    if method.ufr == "required" and ufr is None:
        raise MissingInput("A UFR has no default: give one with --set ufr_pct=…, or supply macro data.")
    curve = method.fit(market, options, ufr)
    fitted = curve.fitted
    if method.exact and fitted and curve.repricing_error(fitted) > _REPRICING_ERROR:
        raise Refusal("It must reprice every instrument, and cannot: some mature too close together.")
    return curve


def _premium(entries: list[Entry], markets: Mapping[str, Prices]) -> Premium | None:
    """Driessen, Nijman and Simon, section 4.1: the swap curve's mean excess over Nelson-Siegel on bonds."""
    swaps = [entry for entry in entries if markets[entry.market].selection.instrument in ("swap", "ois")]
    bonds = [
        entry
        for entry in entries
        if (entry.method.name, entry.market) == (NELSON_SIEGEL.name, _LABELS[BONDS])
    ]
    if not (swaps and bonds):
        return None
    swap, bond = swaps[0], bonds[0]
    liquid = max(min(entry.curve.parameters["last_liquid_point"] for entry in (swap, bond)), 1) >= YEARS
    premium = float((swap.spot - bond.spot)[liquid].mean())

    def x(times: Floats) -> Floats:
        return np.asarray(times * np.log1p(swap.curve.spot(times) - premium))

    net = Curve(swap.method.name, x, {"last_liquid_point": swap.curve.parameters["last_liquid_point"]})
    entry = Entry.of(swap.method, swap.market + NET_OF_PREMIUM, net, swap.quoted)
    return Premium(premium, int(liquid.sum()), swap, entry, bond)
