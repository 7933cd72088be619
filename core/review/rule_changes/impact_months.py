"""Which months an impact assessment compares."""

from collections.abc import Iterable, Mapping

from ...market.data import sources_taken
from ...months import Month
from ...series.book import RuleBook

Market = tuple[str, str, str]  # a currency, an instrument and a source


def months_to_compare(
    book: RuleBook,
    markets: Mapping[Month, Iterable[Market]],
    curve: str | None = None,
    first: Month | None = None,
    until: Month | None = None,
    most_months: int | None = None,
) -> list[Month]:
    """The latest months with prices that the book reads, oldest first. Other series' prices do not count."""
    currency, found = curve and curve.partition("-")[0], list[Month]()
    for month in sorted(markets, reverse=True):
        names = [name for name in book.curves_in(month) if currency in (None, name)]
        if names and (first or month) <= month <= (until or month) and len(found) != most_months:
            selections = (book.rules_for(month, name).curves[name].selection for name in names)
            read = (
                (own.currency, own.instrument, label)
                for own in selections
                for label in sources_taken(own.source)
            )
            if not set(markets[month]).isdisjoint(read):
                found.insert(0, month)
    return found
