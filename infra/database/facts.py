"""Single values about the store itself."""

from enum import StrEnum

import sqlalchemy as sa

from .tables import facts


class Fact(StrEnum):
    DEMO = "demo"
    AUDIT_HEAD = "audit head"  # the last entry's number and digest, which show a trail cut short
    INPUTS_VERSION = "inputs version"  # goes up with every ingest and withdrawal


def get_fact(connection: sa.Connection, fact: Fact) -> str | None:
    value: str | None = connection.scalar(sa.select(facts.c.value).where(facts.c.name == fact.value))
    return value


def set_fact(connection: sa.Connection, fact: Fact, value: str) -> None:
    if not connection.execute(facts.update().where(facts.c.name == fact.value).values(value=value)).rowcount:
        connection.execute(facts.insert().values(name=fact.value, value=value))
