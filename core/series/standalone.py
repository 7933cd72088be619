"""Running a method on whatever the files hold, without a series."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..curves.methods import method_named
from ..errors import MissingInput, Refusal
from ..market.data import MarketData, sources_taken
from ..market.selection import Selection
from ..months import Month, describe_months
from .book import RuleBook
from .rules import CurveRule, MonthRules, Series

STANDALONE_MATURITIES = 150


def find_selections(
    data: MarketData, currency: str | None = None, instrument: str | None = None, source: str | None = None
) -> list[Selection]:
    """Every set of prices in the data that could make a curve, narrowed as asked. Swaps pay yearly."""
    currency = currency and currency.upper()
    # A publisher's curve counts as unlabelled where the source would take it.
    taken = set(sources_taken(source or "")) - {source}
    markets = dict.fromkeys(
        (*market[:2], "" if market[2] in taken else market[2]) for market in data.markets()
    )
    found = [Selection(*market) for market in markets if market[1] != "ibor"]
    found = [selection for selection in found if selection.months(data)]
    wanted = [
        selection
        for selection in found
        if currency in (None, selection.currency)
        and instrument in (None, selection.instrument)
        and (source is None or selection.source in (source, ""))
    ]
    if source is not None:
        wanted = list(dict.fromkeys(replace(selection, source=source) for selection in wanted))
    if not wanted:
        asked = " ".join(filter(None, (currency, instrument, source and f"source {source}")))
        held = ", ".join(selection.describe() for selection in found) or "none"
        raise MissingInput(
            f"The files have no {asked + ' ' if asked else ''}quotes or prices. They hold: {held}."
        )
    return wanted


def only_selection(selections: list[Selection]) -> Selection:
    """The one that there is; a choice between several is the user's."""
    for key in ("currency", "instrument", "source"):
        if len(values := sorted({getattr(selection, key) for selection in selections})) > 1:
            choices = ", ".join(value or "(unlabelled)" for value in values)
            raise Refusal(f"The files hold more than one {key}: {choices}. Choose with --set {key}=…")
    return selections[0]


def standalone_rules(
    common: RuleBook,
    method: str,
    data: MarketData,
    month: Month | None,
    currency: str | None,
    overrides: Mapping[str, str],
) -> Iterator[MonthRules]:
    """A rule for each currency in each month of the data, or in the one month asked for."""
    found: dict[Month, dict[str, list[Selection]]] = {}
    for selection in find_selections(data, currency, overrides.get("instrument"), overrides.get("source")):
        for each in selection.months(data):
            found.setdefault(each, {}).setdefault(selection.currency, []).append(selection)
    if month and month not in found:
        raise MissingInput(
            f"The files have no quotes for {month}, only for {describe_months(sorted(found))}."
        )
    about = {**common.about, "name": method, "title": method_named(method).title, "follows": method}
    series = Series.read(about, method)
    for each in [month] if month else sorted(found):
        chosen = [only_selection(selections) for selections in found[each].values()]
        curves = {own.currency: _rule(common, method, own, each, overrides) for own in chosen}
        yield MonthRules(series=series, month=each, curves=curves)


def _rule(
    common: RuleBook, method: str, selection: Selection, month: Month, overrides: Mapping[str, str]
) -> CurveRule:
    """Annual coupons, no CRA, every quoted tenor and no rounding, unless `overrides` says otherwise."""
    defaults = {
        "method": method,
        "instrument": selection.instrument,
        "source": selection.source,
        "frequency": 1,
        "cra_bp": 0,
        "maturities": STANDALONE_MATURITIES,
        "decimals": "unrounded",
    }
    settings = {**common.settings_in(month), **defaults}
    return common.curve_rule(selection.currency, settings, overrides, month, f"--method {method}")
