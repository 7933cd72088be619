"""What became of the inbox's files."""

import datetime as dt
from typing import NamedTuple

import sqlalchemy as sa

from .service_tables import set_aside, taken_files


class SetAside(NamedTuple):
    name: str  # under inbox/
    at: dt.datetime
    why: str
    key: str  # where it is now


def set_aside_files(connection: sa.Connection) -> list[SetAside]:
    """Newest first."""
    query = sa.select(*set_aside.c[SetAside._fields]).order_by(set_aside.c.id.desc())
    return [SetAside(*row) for row in connection.execute(query)]


def note_set_aside(connection: sa.Connection, file: SetAside) -> None:
    forget_set_aside(connection, file.name)
    connection.execute(set_aside.insert().values(file._asdict()))


def forget_set_aside(connection: sa.Connection, name: str) -> None:
    connection.execute(set_aside.delete().where(set_aside.c.name == name))


def taken_digest(connection: sa.Connection, name: str) -> str | None:
    digest: str | None = connection.scalar(sa.select(taken_files.c.sha256).where(taken_files.c.name == name))
    return digest


def set_taken_digest(connection: sa.Connection, name: str, digest: str | None) -> None:
    connection.execute(taken_files.delete().where(taken_files.c.name == name))
    if digest:
        connection.execute(taken_files.insert().values(name=name, sha256=digest))
