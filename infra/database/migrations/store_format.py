"""Where a database says which format its store has. Prefect, or another program, may share the database."""

import os
import re
from urllib.parse import urlsplit

import sqlalchemy as sa

# Alembic's own name, and so Prefect's too. Every release looks there, and thereby refuses a newer store.
USUAL_TABLE = "alembic_version"
OWN_TABLE = "longcurve_version"
_OF_EVERY_STORE = "release_sources"
_PREFECT_DATABASE_SETTINGS = ("PREFECT_SERVER_DATABASE_CONNECTION_URL", "PREFECT_API_DATABASE_CONNECTION_URL")


def version_table(connection: sa.Connection) -> str:
    """The usual one, unless the store began in a database where that is, or will be, another program's."""
    has_table = sa.inspect(connection).has_table
    if has_table(OWN_TABLE):
        return OWN_TABLE
    if not has_table(USUAL_TABLE):
        return OWN_TABLE if _is_prefects(connection.engine.url) else USUAL_TABLE
    is_ours = has_table(_OF_EVERY_STORE) or any(map(is_format, _revisions(connection, USUAL_TABLE)))
    return USUAL_TABLE if is_ours else OWN_TABLE


def stored_revisions(connection: sa.Connection) -> list[str]:
    """One, or none for a store that is yet to be made."""
    table = version_table(connection)
    return _revisions(connection, table) if sa.inspect(connection).has_table(table) else []


def is_format(revision: str) -> bool:
    """Whether some version of Longcurve could have written it."""
    return re.fullmatch("[0-9]{4}", revision) is not None


def _revisions(connection: sa.Connection, table: str) -> list[str]:
    return list(connection.scalars(sa.text(f"SELECT version_num FROM {table}")))


def _is_prefects(url: sa.URL) -> bool:
    """By the database's name alone, since one server goes by many."""
    paths = (urlsplit(os.environ.get(name, "")).path for name in _PREFECT_DATABASE_SETTINGS)
    return f"/{url.database}" in paths
