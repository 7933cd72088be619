"""The rows that only the checks read. They are no inputs of a release, so they never make a draft stale."""

from collections.abc import Iterator, Mapping

import sqlalchemy as sa

from ....core.market.data import MarketData
from ....core.market.rows import KINDS, Row
from ....core.months import Month
from ....core.review.build import BuiltMonth
from ....core.review.checks.copied_quotes import FEWEST_SHARED_TENORS, PRICE_FORMS
from ....core.review.checks.last_month import LastMonth
from ....core.review.checks.other_currencies import MAJOR_CURRENCIES
from ....core.review.record import Record
from ....infra.database.stored_inputs import current_rows
from ....infra.database.tables import INPUT_ROWS
from ....infra.store import Store


def comparison_rows(
    store: Store, built: BuiltMonth, last_month: Record | None, unpublished: Mapping[str, LastMonth]
) -> MarketData:
    """Other currencies' rows of this month and the last, and earlier days that have this month's prices."""
    rows: list[Row] = []
    if not built.curves:
        return MarketData(rows)
    month = built.rules.month
    lasts = {last.month for last in unpublished.values()} | ({last_month.month} if last_month else set())
    with store.database.read() as connection:
        for each in [month, *lasts] if lasts else []:
            rows += current_rows(connection, "quotes", MAJOR_CURRENCIES, each, each)
            rows += current_rows(connection, "adjustments", None, each, each)
        rows += _days_with_prices_of(connection, built, month.plus(-1))
    return MarketData(rows)


def _days_with_prices_of(connection: sa.Connection, built: BuiltMonth, until: Month) -> Iterator[Row]:
    """The database finds the days, so that years of daily quotes need not be loaded."""
    prices = {curve.ingredients.prices for curve in built.curves.values()}
    for kind, row_type in KINDS.items():
        if not (own := [each for each in prices if isinstance(each.rows[0], row_type)]):
            continue
        table = INPUT_ROWS[kind]
        is_alike = [
            (table.c.currency == each.selection.currency) & table.c[form].in_(values)
            for each in own
            for form in PRICE_FORMS
            if (values := {getattr(row, form, None) for row in each.rows} - {None})
        ]
        found = connection.execute(
            sa.select(table.c.currency, table.c.date)
            .where(table.c.date <= until.last_day, sa.or_(*is_alike))
            .group_by(table.c.currency, table.c.date)
            .having(sa.func.count() >= FEWEST_SHARED_TENORS)
        ).all()
        if found:
            currencies, days = map(set, zip(*found, strict=True))
            yield from current_rows(connection, kind, currencies, None, until, table.c.date.in_(days))
