"""`verify`'s checks on who may sign in, and on which keys may sign."""

from collections.abc import Iterator

import sqlalchemy as sa

from ....core.errors import Refusal
from ....infra import signing
from ....infra.database.account_tables import users
from ....infra.database.audit import Entry
from ..access.accounts import login_of
from ..releases.keys import KEY_TAKEN


def stored_roles(connection: sa.Connection) -> dict[tuple[str, str], str]:
    """By login and name."""
    return {(row.login, row.name): row.role for row in connection.execute(sa.select(users))}


def user_problems(entries: list[Entry], roles: dict[tuple[str, str], str]) -> Iterator[str]:
    added: dict[tuple[str, str], Entry] = {}
    for entry in sorted(entries):
        user = (login_of(entry.subject), entry.subject)
        if entry.action == "added user":
            added[user] = entry
        elif entry.action == "removed user":
            added.pop(user, None)
    for (login, name), role in roles.items():
        if (addition := added.pop((login, name), None)) is None:
            yield f"user {name} has no audit entry that adds them, or has been removed since"
        elif role != (recorded := addition.details.get("role")):
            yield f"user {name} is a {role}, and audit entry {addition.id} added a {recorded}"
    for entry in added.values():
        yield f"user {entry.subject} (audit entry {entry.id}) is missing from the database"


def key_problems(entries: list[Entry], keys: dict[str, str]) -> Iterator[str]:
    taken = {entry.subject: entry for entry in sorted(entries) if entry.action == KEY_TAKEN}
    for key_id, pem in keys.items():
        if key_id not in taken:
            yield f"signing key {key_id} has no audit entry"
        if _id_of(pem) != key_id:
            yield f"signing key {key_id} has been altered in the database"
    for key_id in taken.keys() - keys.keys():
        yield f"signing key {key_id} (audit entry {taken[key_id].id}) is missing from the database"
    if taken.keys() == keys.keys() and list(taken) != list(keys):
        yield "the database and the audit trail differ on which signing key replaced which"


def _id_of(pem: str) -> str | None:
    try:
        return signing.key_id(signing.read_public_key(pem.encode(), ""))
    except Refusal:
        return None
