"""The month before a draft, where that is not published, as in a backfill."""

from ....core.market.data import MarketData
from ....core.review.checks.last_month import LastMonth
from ....core.review.reading import KIND_OF_INSTRUMENT, windows
from ....core.review.release import Release, Status
from ....core.review.trial import last_months
from ....core.series.book import RuleBook
from ....core.series.rules import MonthRules
from ....infra.database.published_ufrs import standing_rows
from ....infra.database.releases import find_releases
from ....infra.database.windows import rows_in
from ....infra.store import Store
from .evaluate import load_rows

MOST_MONTHS_BACK = 12
_PRICES = ("quotes", *KIND_OF_INSTRUMENT.values())


def unpublished_month(
    store: Store, book: RuleBook, rules: MonthRules, published: Release | None
) -> dict[str, LastMonth]:
    """The latest with prices since the last release. It is built from its inputs, so it needs no draft."""
    prices = [each for each in windows(rules) if each.first == rules.month and each.kind in _PRICES]
    for month in map(rules.month.plus, range(-1, -1 - MOST_MONTHS_BACK, -1)):
        if published and month <= published.as_month:
            break
        with store.database.read() as connection:
            is_retracted = find_releases(connection, book.name, month, [Status.RETRACTED])
            if is_retracted or not rows_in(
                connection, (each._replace(first=month, last=month) for each in prices)
            ):
                continue
            own = (
                book.rules_for(month) if book.curves_in(month) else rules.model_copy(update={"month": month})
            )
            data = MarketData([*load_rows(connection, own), *standing_rows(connection, own)])
        if found := last_months(book, rules, data, only=month):
            return found
    return {}
