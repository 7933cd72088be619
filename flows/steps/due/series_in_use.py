"""Which series a month's data is meant for, where several could read it."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cache

from ....core.errors import Refusal
from ....core.months import Month
from ....core.series.book import RuleBook
from ....infra.database.surveys import Market
from .completeness import LastDays, markets_read


class SeriesInUse:
    """A series that is `chosen` takes any data that it reads.

    Another takes a month only if half of its currencies have data, and no series reads that data and more.
    """

    def __init__(self, books: Mapping[str, RuleBook], chosen: Collection[str], days: LastDays) -> None:
        self.books, self.chosen, self.days = books, chosen, days
        self._claim = cache(self._markets_claimed)

    def has(self, series: str, month: Month) -> bool:
        own = self._claim(series, month)
        return bool(own) and (
            series in self.chosen or not any(own < self._claim(other, month) for other in self.books)
        )

    def months_like(self, book: RuleBook, month: Month) -> list[Month]:
        """The series' earlier months that have data for all of this month's markets."""
        markets = self._claim(book.name, month)
        earlier = (each for each in sorted(self.days) if each < month and book.curves_in(each))
        return [each for each in earlier if markets <= self.days[each].keys()]

    def _markets_claimed(self, series: str, month: Month) -> set[Market]:
        with suppress(Refusal):  # the book does not cover the month
            rules = self.books[series].rules_for(month)
            markets = markets_read(rules, self.days)
            currencies = {rule.selection.currency for rule in rules.curves.values()}
            if series in self.chosen or len({market[0] for market in markets}) >= len(currencies) / 2:
                return markets
        return set()
