"""The curves that rule books prescribe, built on a study's own market."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..curves.shared.remarks import with_warnings
from ..errors import Refusal
from ..market.data import MarketData
from ..market.selection import Prices
from ..months import Month
from ..series.book import RuleBook
from ..series.ingredients import gather
from ..series.rules import CurveRule
from ..series.variants import make_variants
from ..ufr.moving_average import MovingAverageRule
from .side_by_side import Entry


class Prescribed(NamedTuple):
    """A series' curve for one currency, with the market that it is built on."""

    name: str
    book: RuleBook
    rule: CurveRule
    market: str

    def entry(self, data: MarketData, month: Month) -> Entry:
        ingredients = gather(self.rule, month, data, self.book.series.calendar)
        curve = make_variants(ingredients, None, shocked=False)["base"].curve
        assert curve
        if self.rule.provisional:
            curve = with_warnings(curve, f"The rule is provisional. {self.rule.provisional}")
        if short := ingredients.history.days_short:
            curve = with_warnings(curve, f"The files lack {short} of the trading days that it averages over.")
        entry = Entry.of(self.rule.implementation, self.market, curve, ingredients.prices.instruments())
        return entry._replace(series=self.name)


def series_name(book: RuleBook) -> str:
    """A series that announces a new method is shown under that method, as `eiopa-2027`."""
    return f"{book.name}-{coming.year}" if (coming := book.series.preview_of) else book.name


def prescribed_curves(
    books: Sequence[RuleBook],
    month: Month,
    markets: Mapping[str, Prices],
    common: Mapping[str, str],
    own_settings: Mapping[str, Mapping[str, str]],
) -> list[Prescribed]:
    """One for each book that has the currency, if there are quoted rates. `common` holds for all methods."""
    quoted = [label for label, prices in markets.items() if prices.quotes]
    currency, found = next(iter(markets.values())).selection.currency, []
    for book in books:
        own = own_settings.get(name := series_name(book), {})
        coming = book.series.preview_of
        if not (quoted and currency in book.curves_in(max(month, coming or month))):
            if own:
                raise Refusal(f"{name} has settings, but no curve for these {currency} prices in {month}.")
            continue
        # Before the series began, the coming rules stand in whole.
        rules_month = month if currency in book.curves_in(month) else coming or month
        method_of = coming if coming and rules_month < coming else None
        usual = book.rules_for(rules_month, currency, None, method_of).curves[currency]
        label = min(quoted, key=lambda each: markets[each].selection.instrument != usual.instrument)
        selection = markets[label].selection
        overrides = {
            "instrument": selection.instrument,
            "source": selection.source,
            "va_bp": "false",
            **common,
        }
        # What the series settles for itself stays its own: a fixed CRA, and a UFR read from the market.
        if usual.cra_bp != "input":
            del overrides["cra_bp"]
        if usual.ufr is None or isinstance(usual.ufr, MovingAverageRule):
            overrides.pop("ufr_pct", None)
        rule = book.rules_for(rules_month, currency, overrides | dict(own), method_of).curves[currency]
        found.append(Prescribed(name, book, rule, label))
    return found
