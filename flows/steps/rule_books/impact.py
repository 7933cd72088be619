"""What other rules would have done to the months whose prices the store has."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from ....core.market.data import MarketData
from ....core.market.rows import Row, key_of
from ....core.months import Month
from ....core.review.reading import Window, carried_windows, windows
from ....core.review.rule_changes.impact import Impact, assess_impact
from ....core.review.rule_changes.impact_months import months_to_compare
from ....core.series.book import RuleBook
from ....core.series.rules import MonthRules
from ....infra.database.published_ufrs import standing_rows
from ....infra.database.surveys import last_days
from ....infra.database.windows import rows_in
from ....infra.store import Store

EDITION_MONTHS = 24


def store_impact(
    store: Store,
    before: RuleBook,
    after: RuleBook,
    *,
    rules_of: Month | None = None,
    curve: str | None = None,
    overrides: Mapping[str, str] | None = None,
    first: Month | None = None,
    until: Month | None = None,
    most_months: int | None = None,
) -> Impact:
    """It writes nothing. If no month can be compared, the result has no pairs."""
    with store.database.read() as connection:
        months = months_to_compare(before, last_days(connection), curve, first, until, most_months)

    @lru_cache(maxsize=16)  # both sides of a month read much the same
    def rows_of(window: Window) -> Iterable[Row]:
        with store.database.read() as connection:
            return rows_in(connection, [window])

    def rows_of_all(read: Iterable[Window]) -> list[Row]:
        return [row for window in sorted(read, key=str) for row in rows_of(window)]

    def data_for(rules: Sequence[MonthRules]) -> MarketData:
        with store.database.read() as connection:
            standing = {key_of(row): row for each in rules for row in standing_rows(connection, each)}
        rows = rows_of_all({window for each in rules for window in windows(each)})
        carried = rows_of_all({window for each in rules for window in carried_windows(each, rows)})
        return MarketData([*dict.fromkeys([*rows, *carried]), *standing.values()])

    return assess_impact(before, after, months, data_for, curve=curve, overrides=overrides, rules_of=rules_of)
