"""The workers' signs of life."""

import datetime as dt
from typing import NamedTuple

import sqlalchemy as sa

from ..clock import now
from .service_tables import workers

BEAT = dt.timedelta(seconds=15)
GONE_AFTER = 4 * BEAT


class Worker(NamedTuple):
    seen_at: dt.datetime
    troubles: list[str]  # what it cannot do at the moment, and why

    @property
    def is_alive(self) -> bool:
        return now() - self.seen_at < GONE_AFTER


def note_alive(connection: sa.Connection, name: str, troubles: list[str]) -> None:
    connection.execute(
        workers.delete().where((workers.c.name == name) | (workers.c.seen_at < now() - GONE_AFTER))
    )
    connection.execute(workers.insert().values(name=name, seen_at=now(), troubles=troubles))


def last_workers(connection: sa.Connection) -> list[Worker]:
    """Those that are alive, or were the last to be. The latest seen comes first."""
    query = sa.select(*workers.c[Worker._fields]).order_by(workers.c.seen_at.desc())
    return [Worker(*row) for row in connection.execute(query)]
