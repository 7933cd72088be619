"""What each scheduled series is to publish next, by when, and what that still lacks."""

import datetime as dt
from typing import NamedTuple

import sqlalchemy as sa

from ....core.market.data import MarketData
from ....core.months import Month
from ....core.review.release import Release, Status
from ....core.series.book import RuleBook
from ....infra.database.releases import find_releases
from ....infra.store import Store
from ..releases.evaluate import load_rows
from ..rule_books.in_force import books_in_force
from .completeness import lacks_before_building
from .deadlines import covered_series, deadline_of, months_in_hand


class Upcoming(NamedTuple):
    series: str
    month: Month
    deadline: dt.date
    draft: Release | None
    lacks: list[str]


def upcoming(store: Store, today: dt.date) -> list[Upcoming]:
    """The earliest deadline first. Nothing is fitted, so it is quick enough for a page."""
    with store.database.read() as connection:
        books = books_in_force(store, covered_series(connection))[0]
        found = [entry for book in books.values() for entry in _of_series(connection, book, today)]
    return sorted(found, key=lambda entry: (entry.deadline, entry.series))


def _of_series(connection: sa.Connection, book: RuleBook, today: dt.date) -> list[Upcoming]:
    """The first month that can still be on time, after any in hand that is late."""
    releases = find_releases(connection, book.name)
    newest = {release.month: release for release in releases}
    last = max((each.as_month for each in releases if each.status is Status.PUBLISHED), default=None)
    ahead = max(Month.of(today), last.plus(1)) if last else Month.of(today)
    entries = []
    for month in (*months_in_hand(book, today), ahead):
        if (last and month <= last) or not book.curves_in(month):
            continue
        rules = book.rules_for(month)
        lacking = lacks_before_building(rules, MarketData(load_rows(connection, rules)))
        entries.append(Upcoming(book.name, month, deadline_of(book, month), newest.get(month), lacking))
        if today <= entries[-1].deadline:
            break
    return entries
