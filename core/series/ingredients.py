"""All that goes into one curve: its rule, and the inputs that the rule picks out for a month."""

from dataclasses import dataclass

from ..errors import MissingInput, Refusal
from ..market.calendars import Calendar
from ..market.data import MarketData
from ..market.macro import Macro
from ..market.rows import Quote, Row
from ..market.selection import Prices
from ..months import Month
from ..ufr.annual import AnnualRule
from ..ufr.decide import decide_ufr
from ..ufr.rule import UfrDecision
from .adjustments import Adjustments, adjustments_for
from .history import History
from .rules import CurveRule, Fit
from .yearly import ufr_name


@dataclass(frozen=True)
class Ingredients:
    rule: CurveRule
    prices: Prices
    adjustments: Adjustments
    ufrs: tuple[UfrDecision | None, ...]  # one for each of `rule.fits`
    history: History
    macro: Macro
    second_quotes: tuple[Quote, ...] = ()  # the second source's, for the same day and tenors

    @property
    def va_bp_by_curve(self) -> dict[str, float | None]:
        """The currency's own curve, and then such as EUR-GR for each country with a VA of its own."""
        currency, countries = self.rule.currency, self.adjustments.country_va_bp
        return {currency: self.adjustments.va_bp} | {f"{currency}-{own}": countries[own] for own in countries}

    @property
    def yearly_ufrs(self) -> dict[str, UfrDecision]:
        """Those that are revised once a year."""
        pairs = zip(self.rule.fits, self.ufrs, strict=True)
        return {
            ufr_name(self.rule, fit): ufr for fit, ufr in pairs if ufr and isinstance(fit.ufr, AnnualRule)
        }

    @property
    def used_rows(self) -> set[Row]:
        """Enough to build this curve again. It is complete once the curve has been fitted."""
        return {*self.history.used, *self.adjustments.rows, *self.macro.used, *self.second_quotes}


def gather(rule: CurveRule, month: Month, data: MarketData, calendar: Calendar) -> Ingredients:
    """Raises MissingInput with everything that is lacking, so that one round of files can supply it."""
    history, macro = History(data), Macro(data.macro)
    prices = history.prices(rule.selection, month)
    lacking, ufrs = [], []
    try:
        adjustments = adjustments_for(rule, month, data, calendar)
    except MissingInput as missing:
        lacking.append(str(missing))
    for fit in rule.fits:
        try:
            ufrs.append(decide_ufr_of(fit, rule, month, history, macro))
        except MissingInput as missing:
            lacking.append(str(missing))
    if lacking:
        raise MissingInput(" ".join(dict.fromkeys(lacking)))
    return Ingredients(
        rule, prices, adjustments, tuple(ufrs), history, macro, _second_quotes(rule, prices, data)
    )


def _second_quotes(rule: CurveRule, prices: Prices, data: MarketData) -> tuple[Quote, ...]:
    """Only those with its label: nothing stands in for a second source, and no quote is its own check."""
    if not rule.second_source:
        return ()
    days = data.days(rule.selection.currency, rule.instrument, Month.of(prices.day), rule.second_source)
    tenors = {quote.tenor_months for quote in prices.quotes if quote.source != rule.second_source}
    return tuple(
        row
        for row in days.get(prices.day, ())
        if isinstance(row, Quote) and row.source == rule.second_source and row.tenor_months in tenors
    )


def decide_ufr_of(
    fit: Fit, rule: CurveRule, month: Month, history: History, macro: Macro
) -> UfrDecision | None:
    if fit.ufr is None:
        return None
    area = (fit.ufr.area or rule.currency).upper()

    def forwards(months: list[Month], start_year: int) -> list[float]:
        if area not in (rule.currency, rule.selection.currency):
            raise Refusal(f"A moving average reads the curve's own quotes, so its area cannot be {area}.")
        return history.month_end_forwards(rule.selection, months, start_year)

    return decide_ufr(fit.ufr, month, area, macro, forwards, ufr_name(rule, fit))
