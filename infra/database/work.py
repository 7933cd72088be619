"""Work that is due. The service does it; whatever causes it records it, in its own transaction."""

import datetime as dt
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import sqlalchemy as sa

from ..clock import now
from .service_tables import failures
from .tables import work


class Kind(StrEnum):
    FILE_ARRIVED = "file arrived"  # subject: the file's key, size and time, as JSON
    INPUTS_CHANGED = "inputs changed"  # subject: the input file's id
    SERIES_CHANGED = "series changed"  # a rule book, or what is published; no subject
    MONTH_COMPLETE = "month complete"  # subject: series and month, here and below
    MONTH_DUE = "month due"  # by the schedule, complete or not
    LATE = "late"
    DRAFTED = "drafted"  # subject: the release's id, here and below
    APPROVED = "approved"
    HELD = "held"
    PUBLISHED = "published"
    FEED_FAILING = "feed failing"  # subject: the feed's name
    NOTICE = "notice"  # subject: where to, the title and the text, as JSON


class Item(NamedTuple):
    id: int
    kind: Kind
    subject: str
    created_at: dt.datetime
    failure: str | None  # why the last attempt did not finish it
    attempts: int = 0  # that have failed
    failed_at: dt.datetime | None = None


def add_work(connection: sa.Connection, kind: Kind, subject: int | str) -> None:
    connection.execute(work.insert().values(kind=kind.value, subject=str(subject), created_at=now()))


def pending_work(connection: sa.Connection, *kinds: Kind) -> list[Item]:
    """Oldest first; of every kind if none is named."""
    return _items(connection, work.c.done_at.is_(None), work.c.kind.in_([k.value for k in kinds or Kind]))


def work_since(connection: sa.Connection, kind: Kind, after_id: int = 0) -> list[Item]:
    """Done or not. Writers take turns, so a later id was committed later."""
    return _items(connection, work.c.kind == kind.value, work.c.id > after_id)


def finish_work(connection: sa.Connection, items: Sequence[Item]) -> None:
    for item in items:
        connection.execute(failures.delete().where(failures.c.work_id == item.id))
        connection.execute(work.update().where(work.c.id == item.id).values(done_at=now()))


def record_failure(connection: sa.Connection, item: Item, why: str) -> None:
    connection.execute(failures.delete().where(failures.c.work_id == item.id))
    connection.execute(
        failures.insert().values(work_id=item.id, why=why, attempts=item.attempts + 1, at=now())
    )


def abandon_work(connection: sa.Connection, item: Item, why: str) -> None:
    """It is due no longer, and keeps its failure."""
    finish_work(connection, [item])
    record_failure(connection, item, why)


def abandoned_work(connection: sa.Connection, kind: Kind, since: dt.datetime) -> list[Item]:
    return _items(connection, work.c.kind == kind.value, work.c.done_at.is_not(None), failures.c.at > since)


def restate_work(connection: sa.Connection, item: Item, subject: str) -> None:
    connection.execute(work.update().where(work.c.id == item.id).values(subject=subject))


def is_overtaken(connection: sa.Connection, item: Item) -> bool:
    """Whether later work of its kind is done."""
    later = sa.select(work.c.id).where(work.c.kind == item.kind.value, work.c.id > item.id)
    return connection.scalar(later.where(work.c.done_at.is_not(None)).limit(1)) is not None


def _items(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Item]:
    query = sa.select(work, failures).outerjoin(failures).where(*conditions).order_by(work.c.id)
    rows = connection.execute(query)
    return [
        Item(row.id, Kind(row.kind), row.subject, row.created_at, row.why, row.attempts or 0, row.at)
        for row in rows
    ]
