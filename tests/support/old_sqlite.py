"""Once this is imported, SQLite passes for 3.34, as on RHEL 9, and a statement that needs more fails."""

import re
import sqlite3.dbapi2

import sqlalchemy as sa

# What each later version added, by its release notes.
_NEWER = {
    "3.35": r"\bRETURNING\b|\bDROP\s+COLUMN\b|\bAS\s+(NOT\s+)?MATERIALIZED\b|\bON\s+CONFLICT\s+DO\s+UPDATE\b"
    r"|\b(ceil|ceiling|exp|ln|log|log10|log2|mod|pow|power|sign|sqrt|trunc)\(",
    "3.37": r"\)\s*STRICT\b|\btable_list\b",
    "3.38": r"->|\b(unixepoch|format|json(_\w+)?)\(",  # until then, JSON was left out of some builds
    "3.39": r"\b(RIGHT|FULL)\s+(OUTER\s+)?JOIN\b|\bDISTINCT\s+FROM\b",
    "3.41 or later": r"\b(unhex|octet_length|timediff|concat|concat_ws|string_agg|jsonb\w*)\(",
}


def version_needed(statement):
    """None if 3.34 will do."""
    return next((version for version, pattern in _NEWER.items() if re.search(pattern, statement, re.I)), None)


@sa.event.listens_for(sa.Engine, "before_cursor_execute")
def _refuse_what_is_newer(connection, _cursor, statement, *_):
    if connection.dialect.name == "sqlite" and (version := version_needed(statement)):
        raise AssertionError(f"This needs SQLite {version}, and RHEL 9 has 3.34: {statement}")


sqlite3.dbapi2.sqlite_version_info = (3, 34, 1)  # SQLAlchemy chooses its SQL by this
