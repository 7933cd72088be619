"""Which input rows a month or an announcement may read. Its rules then choose among them."""

from collections.abc import Iterable
from typing import NamedTuple

from ..market.credit_risk import FIXING_TENOR_MONTHS, WINDOW_MONTHS
from ..market.data import BONDS, PRICED_FLOWS
from ..market.rows import CARRY_FORWARD, KINDS, Judgement, MacroValue, Row
from ..months import Month, Year
from ..series.rules import CurveRule, MonthRules

KIND_OF_INSTRUMENT = {BONDS: "bonds", PRICED_FLOWS: "priced_flows"}  # any other is among the quotes
MATRICES = ("transitions", "default_probabilities")  # they hold until a later date's


class Window(NamedTuple):
    """The rows of one kind, in some currencies and months. None sets no limit."""

    kind: str
    currencies: frozenset[str] | None = None
    first: Month | None = None
    last: Month | None = None
    tenor_months: int | None = None

    def spans(self, month: Month) -> bool:
        return (self.first or month) <= month <= (self.last or month)

    def holds(self, row: Row) -> bool:
        return (
            type(row) is KINDS[self.kind]
            and (isinstance(row, MacroValue) or self.spans(Month.of(row.date)))
            and (self.currencies is None or getattr(row, "currency", None) in self.currencies)
            and self.tenor_months in (None, getattr(row, "tenor_months", None))
        )


def windows(rules: MonthRules) -> set[Window]:
    month, curves, currencies = rules.period, rules.curves.values(), frozenset(rules.currencies_read)
    found = {Window("macro")} if any(fit.ufr for rule in curves for fit in rule.fits) else set()
    if isinstance(month, Year):
        return found
    found.add(Window("adjustments", currencies, month, month))
    found.add(Window("judgements", currencies, None, month))
    for rule in curves:
        kind, first = KIND_OF_INSTRUMENT.get(rule.instrument, "quotes"), _first_month_read(rule, month)
        found.add(Window(kind, currencies, month, month))
        if first != month:
            found.add(Window(kind, frozenset([rule.selection.currency]), first, month))
        if rule.cra_bp == "input":
            found.add(Window("quotes", currencies, month.plus(1 - WINDOW_MONTHS), month, FIXING_TENOR_MONTHS))
    if rules.spreads:
        found.add(Window("long_term_spreads", None, month, month))
        found.update(Window(kind, last=month) for kind in MATRICES)
    return found


def carried_windows(rules: MonthRules, rows: Iterable[Row]) -> set[Window]:
    """What the month may read besides `windows`, if a judgement among its rows carries prices forward."""
    carried = (row for row in rows if isinstance(row, Judgement) and row.action == CARRY_FORWARD)
    own = [(row.currency, Month.of(row.date)) for row in carried if row.series in ("", rules.series.name)]
    return {
        Window(window.kind, frozenset([currency]), None, month)
        for window in (windows(rules) if own else ())
        if window.kind in ("quotes", *KIND_OF_INSTRUMENT.values()) and not window.tenor_months
        for currency, month in own
        if currency in (window.currencies or ()) and window.spans(month)
    }


def _first_month_read(rule: CurveRule, month: Month) -> Month | None:
    if any(fit.implementation.reads_month_ends(fit.options) for fit in rule.fits):
        return None
    return month.plus(-max((fit.ufr.months_read() for fit in rule.fits if fit.ufr), default=0))
