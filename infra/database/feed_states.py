"""How each feed fared when it was last fetched."""

import datetime as dt
from collections.abc import Collection
from typing import NamedTuple

import sqlalchemy as sa

from .service_tables import feeds


class FeedState(NamedTuple):
    name: str
    tried_at: dt.datetime
    result: str  # stored, unchanged, stale or failed
    newest: dt.date | None  # the day of its latest value; after a failure, as of the last good reply
    problem: str | None
    failures: int = 0  # fetches in a row with a problem


def feed_states(connection: sa.Connection) -> list[FeedState]:
    return [FeedState(*row) for row in connection.execute(sa.select(feeds).order_by(feeds.c.name))]


def set_feed_state(connection: sa.Connection, state: FeedState) -> int:
    """It counts the failures itself, and returns how many there now are."""
    before = connection.scalar(sa.select(feeds.c.failures).where(feeds.c.name == state.name)) or 0
    state = state._replace(failures=before + 1 if state.problem else 0)
    values = {**state._asdict(), "newest": state.newest or feeds.c.newest}
    if not connection.execute(feeds.update().where(feeds.c.name == state.name).values(values)).rowcount:
        connection.execute(feeds.insert().values(state._asdict()))
    return state.failures


def forget_other_feeds(connection: sa.Connection, names: Collection[str]) -> None:
    connection.execute(feeds.delete().where(feeds.c.name.not_in(names)))
