"""Which of the files' prices a study reads."""

from dataclasses import replace

from pydantic import Field

from ..curves.shared.month_ends import Window
from ..errors import MissingInput, Refusal
from ..market.data import MarketData
from ..market.instruments import Instruments
from ..market.selection import Prices, Selection, select_prices, usable_days
from ..months import Month
from ..options import Options
from ..series.standalone import find_selections, only_selection


class MarketOptions(Options):
    currency: str | None = None
    instrument: str | None = None
    source: str | None = None
    frequency: int = Field(1, ge=1, le=13)
    cra_bp: float = Field(0, ge=-1000, le=1000)  # comes off quoted rates only

    def selections(self, data: MarketData) -> list[Selection]:
        found = find_selections(data, self.currency, self.instrument, self.source)
        return [replace(selection, frequency=self.frequency) for selection in found]


class HistoryOptions(Window, MarketOptions):
    def days(self, data: MarketData) -> list[Prices]:
        selection, months = self._months(data)
        return [day for month in months for day in usable_days(selection, data, month)]

    def month_ends(self, data: MarketData) -> list[Instruments]:
        selection, months = self._months(data)
        return [select_prices(selection, data, month).instruments(self.cra_bp) for month in months]

    def _months(self, data: MarketData) -> tuple[Selection, list[Month]]:
        if self.first and self.until and self.first > self.until:
            raise Refusal(f"from, {self.first}, lies after until, {self.until}.")
        selection = only_selection(self.selections(data))
        held = selection.months(data)
        if not (months := [month for month in held if self.holds(month)]):
            raise MissingInput(
                f"The {selection.describe()} run from {held[0]} to {held[-1]}, outside the months asked for."
            )
        return selection, months
