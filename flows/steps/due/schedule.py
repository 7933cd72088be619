"""The monthly publication: build what is due with what there is, and report what is late."""

import datetime as dt
import logging

from ....core.market.calendars import deadline
from ....infra.clock import now
from ....infra.database.releases import find_releases
from ....infra.database.surveys import ADJUSTMENTS, last_days
from ....infra.database.work import Kind, add_work, work_since
from ....infra.store import Store
from ..rule_books.in_force import books_in_force
from .completeness import markets_read
from .deadlines import covered_series, late_releases, months_in_hand

log = logging.getLogger(__name__)


def plan_month(store: Store, today: dt.date | None = None) -> None:
    """A month is due from the business day before its deadline, which leaves a day for the review."""
    today = today or now().date()
    with store.database.read() as connection:
        covered, days = covered_series(connection), last_days(connection)
        started = {(release.series, release.month) for release in find_releases(connection)}
    due = []
    for name, book in books_in_force(store, covered)[0].items():
        series = book.series
        for month in months_in_hand(book, today):
            markets = markets_read(book.rules_for(month), days)
            has_prices = any(instrument != ADJUSTMENTS for _, instrument, _ in markets)
            first_day = deadline(month, max(series.deadline_business_day - 1, 1), series.business_calendar)
            if has_prices and today >= first_day and (name, month) not in started:
                due.append(f"{name} {month}")
    late = late_releases(store, today)
    with store.database.write() as connection:
        add_work(connection, Kind.SERIES_CHANGED, "")  # a new year brings new proposals
        for subject in due:
            add_work(connection, Kind.MONTH_DUE, subject)
        reported = {item.subject for item in work_since(connection, Kind.LATE)}
        for name, month, day in late:
            if f"{name} {month}" not in reported:
                add_work(connection, Kind.LATE, f"{name} {month}")
                log.warning("%s %s is late: its deadline was %s", name, month, day)
