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


def feed_states(connection: sa.Connection) -> list[FeedState]:
    return [FeedState(*row) for row in connection.execute(sa.select(feeds).order_by(feeds.c.name))]


def set_feed_state(connection: sa.Connection, state: FeedState) -> None:
    values = {**state._asdict(), "newest": state.newest or feeds.c.newest}
    if not connection.execute(feeds.update().where(feeds.c.name == state.name).values(values)).rowcount:
        connection.execute(feeds.insert().values(state._asdict()))


def forget_other_feeds(connection: sa.Connection, names: Collection[str]) -> None:
    connection.execute(feeds.delete().where(feeds.c.name.not_in(names)))
