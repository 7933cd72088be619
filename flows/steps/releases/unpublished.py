"""The month before a draft, where that is not published, as in a backfill."""

from ....core.market.data import MarketData
from ....core.months import Year
from ....core.review.checks.last_month import LastMonth
from ....core.review.release import Release
from ....core.review.trial import last_months
from ....core.series.book import RuleBook
from ....core.series.rules import MonthRules
from ....infra.database.published_ufrs import standing_rows
from ....infra.database.stored_inputs import current_rows
from ....infra.store import Store
from .evaluate import load_rows
from .withdrawals import KIND_OF_INSTRUMENT

MOST_MONTHS_BACK = 12


def unpublished_month(
    store: Store, book: RuleBook, rules: MonthRules, published: Release | None
) -> dict[str, LastMonth]:
    """The latest with prices since the last release. It is built from its inputs, so it needs no draft."""
    if isinstance(rules.month, Year):
        return {}
    kinds = {KIND_OF_INSTRUMENT.get(rule.instrument, "quotes") for rule in rules.curves.values()}
    currencies = {rule.selection.currency for rule in rules.curves.values()}
    for month in map(rules.month.plus, range(-1, -1 - MOST_MONTHS_BACK, -1)):
        if published and month <= published.month:
            break
        with store.database.read() as connection:
            if not any(current_rows(connection, kind, currencies, month, month) for kind in kinds):
                continue
            own = (
                book.rules_for(month) if book.curves_in(month) else rules.model_copy(update={"month": month})
            )
            data = MarketData([*load_rows(connection, own), *standing_rows(connection, own)])
        if found := last_months(book, rules, data, only=month):
            return found
    return {}
