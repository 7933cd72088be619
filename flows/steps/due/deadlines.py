"""Which series the monthly schedule covers, and which of their releases are late."""

import datetime as dt
from typing import NamedTuple

import sqlalchemy as sa

from ....core.market.calendars import deadline
from ....core.months import Month, Year, parse_period
from ....core.review.release import PUBLIC, Status
from ....core.series.book import RuleBook
from ....infra.clock import now
from ....infra.database.facts import Fact, get_fact
from ....infra.database.releases import IS_MONTHLY
from ....infra.database.tables import releases
from ....infra.database.work import Kind, work_since
from ....infra.service_settings import ServiceSettings
from ....infra.store import Store
from ..demo_store import DEMO_PREPARER
from ..rule_books.in_force import books_in_force


class Late(NamedTuple):
    series: str
    month: Month
    deadline: dt.date


def late_releases(store: Store, today: dt.date | None = None) -> list[Late]:
    """The month just ended; and one that was reported late, until it or a later one is published."""
    today, late = today or now().date(), []
    with store.database.read() as connection:
        covered, newest = covered_series(connection), _newest_published(connection)
        reported = [item.subject.split() for item in work_since(connection, Kind.LATE)]
    for name, book in books_in_force(store, covered)[0].items():
        months = {
            *months_in_hand(book, today),
            *(Month.parse(month) for series, month in reported if series == name),
        }
        for month in sorted(months):
            if str(month) > newest.get(name, "") and today > (day := deadline_of(book, month)):
                late.append(Late(name, month, day))
    return late


def covered_series(connection: sa.Connection) -> list[str]:
    """Those that the operator lists, or else every one that has published outside the demo."""
    if (listed := ServiceSettings.read().listed_series) is not None:
        return listed
    query = sa.select(releases.c.series).where(
        IS_MONTHLY, releases.c.status.in_([each.value for each in PUBLIC])
    )
    if get_fact(connection, Fact.DEMO):
        query = query.where(releases.c.prepared_by != DEMO_PREPARER)
    return sorted(connection.scalars(query.distinct()))


def months_in_hand(book: RuleBook, today: dt.date) -> list[Month]:
    """The month just ended, and the one before it if a long deadline puts that in this month."""
    ended = Month.of(today).plus(-1)
    months = [month for month in (ended.plus(-1), ended) if book.curves_in(month)]
    return [month for month in months if deadline_of(book, month) > ended.last_day]


def deadline_of(book: RuleBook, month: Month | Year) -> dt.date:
    return deadline(
        Month.of(month.last_day), book.series.deadline_business_day, book.series.business_calendar
    )


def series_and_month(subject: str) -> tuple[str, Month | Year]:
    series, month = subject.split()
    return series, parse_period(month)


def _newest_published(connection: sa.Connection) -> dict[str, str]:
    query = sa.select(releases.c.series, sa.func.max(releases.c.month)).group_by(releases.c.series)
    rows = connection.execute(query.where(IS_MONTHLY, releases.c.status == Status.PUBLISHED.value))
    return {row[0]: row[1] for row in rows}
