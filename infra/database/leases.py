"""Leases, by which the workers of one store keep out of each other's way."""

import datetime as dt
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ...core.errors import Unavailable
from ..clock import now
from .connection import Database
from .service_tables import leases

TERM = dt.timedelta(seconds=30)
_PROCESS = uuid.uuid4().hex


@contextmanager
def lease(database: Database, name: str) -> Iterator[bool]:
    """Yield whether it was free. It is renewed until the block ends."""
    holder = f"{_PROCESS} {uuid.uuid4().hex}"
    with database.write() as connection:
        connection.execute(leases.delete().where(leases.c.until < now()))
        is_free = connection.execute(leases.select().where(leases.c.name == name)).first() is None
        if is_free:
            connection.execute(leases.insert().values(name=name, holder=holder, until=now() + TERM))
    if not is_free:
        yield False
        return

    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(TERM.total_seconds() / 3):
            with suppress(Unavailable), database.write() as connection:
                connection.execute(
                    leases.update().where(leases.c.holder == holder).values(until=now() + TERM)
                )

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield True
    finally:
        ended.set()
        _give_up(database, holder)


def give_up_leases(database: Database) -> None:
    """All of this process's, as it stops, so that the next need not wait for them to run out."""
    _give_up(database, _PROCESS)


def _give_up(database: Database, holder: str) -> None:
    with suppress(Unavailable), database.write() as connection:
        connection.execute(leases.delete().where(leases.c.holder.startswith(holder)))
