"""Earlier prices, for the methods and UFR rules that look back."""

import datetime as dt
from dataclasses import replace
from functools import lru_cache
from math import expm1

from ..curves.shared.bootstrap import bootstrap
from ..curves.shared.declaration import Market
from ..errors import MissingInput, Refusal
from ..market.data import MarketData
from ..market.instruments import LONGEST_TENOR_YEARS, Instruments
from ..market.rows import Row
from ..market.selection import Prices, Selection, is_sufficient, select_prices, usable_days
from ..months import Month, describe_months


class History:
    """Looks up prices, and remembers in `given` those that it gave out."""

    def __init__(self, data: MarketData) -> None:
        self.data = data
        self.given: list[Prices] = []
        self.days_short = 0  # how many of the trading days that a method asked for were not there

    @property
    def used(self) -> set[Row]:
        return {row for prices in self.given for row in prices.inputs}

    def prices(self, selection: Selection, month: Month) -> Prices:
        return self._use(select_prices(selection, self.data, month))

    def market(self, prices: Prices, deduction_bp: float = 0) -> Market:
        """What a method sees. Today's deduction comes off the earlier quotes too, so that they line up."""
        selection, month = prices.selection, prices.month

        def earlier_days(count: int) -> list[Instruments]:
            if not count:
                return []
            # Weekends and holidays at most double the span of a run of trading days.
            first_day = prices.day - dt.timedelta(days=2 * (count + 1))
            days = [
                day for day in usable_days(selection, self.data, month) if first_day <= day.day < prices.day
            ]
            days = [day for day in days if is_sufficient(day)][-count:]
            self.days_short = max(self.days_short, count - len(days))
            return [self._use(day).instruments(deduction_bp) for day in days]

        def month_ends(first: Month | None) -> list[Instruments]:
            months = [each for each in selection.months(self.data) if (first or each) <= each <= month]
            return [self.prices(selection, each).instruments(deduction_bp) for each in months]

        return Market(prices.instruments(deduction_bp), earlier_days, month_ends)

    def month_end_forwards(self, selection: Selection, months: list[Month], start_year: int) -> list[float]:
        """The annually compounded one-year forward rate from `start_year`, on the quotes as they stand."""
        if selection.tenor_months and selection.tenor_months[-1] < (start_year + 1) * 12:
            selection = replace(selection, reach_months=LONGEST_TENOR_YEARS * 12)
        forwards, gaps = [], []
        for month in months:
            try:
                forwards.append(_forward(self.prices(selection, month), start_year))
            except MissingInput:
                gaps.append(month)
            except Refusal as refusal:
                raise type(refusal)(f"In {month}, a month of the moving average: {refusal}") from None
        if gaps:
            raise MissingInput(
                f"The moving average needs {selection.describe()} to {start_year + 1} years or more at every "
                f"month-end from {months[0]} to {months[-1]}. Supply those of {describe_months(gaps)}."
            )
        return forwards

    def _use(self, prices: Prices) -> Prices:
        self.given.append(prices)
        return prices


@lru_cache(maxsize=1024)  # consecutive months share all but one month of their windows
def _forward(prices: Prices, start_year: int) -> float:
    instruments = prices.instruments()
    if instruments.last_maturity < start_year + 1:
        raise MissingInput(f"The quotes of {prices.day} end before year {start_year + 1}.")
    return expm1(bootstrap(instruments).forward(start_year, start_year + 1))
