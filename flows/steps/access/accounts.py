"""The people who may sign in to review."""

import datetime as dt
import threading
import unicodedata
from enum import StrEnum
from typing import Any, NamedTuple

import argon2
import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.review.release import Release, Status, checked_name, same_person
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.account_tables import sessions, sign_in_attempts, users
from ....infra.database.releases import find_publications
from ....infra.digests import sha256
from ....infra.store import Store
from .passwords import require_hard_to_guess

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 1000

_HASHER = argon2.PasswordHasher()
_HASHING = threading.Semaphore(2)  # each hash takes 64 MB


class Role(StrEnum):
    PREPARER = "preparer"
    SUPERVISOR = "supervisor"
    AUDITOR = "auditor"

    @property
    def with_article(self) -> str:
        return f"an {self}" if self is Role.AUDITOR else f"a {self}"


class User(NamedTuple):
    name: str
    role: Role
    added_at: dt.datetime
    uses_sso: bool = False  # they sign in at the identity provider, and have no password here

    @classmethod
    def of(cls, row: sa.Row[Any]) -> "User":
        return cls(row.name, Role(row.role), row.added_at, not row.password_hash)


def login_of(name: str) -> str:
    return " ".join(name.split()).casefold()


def list_users(store: Store) -> list[User]:
    with store.database.read() as connection:
        return [User.of(row) for row in connection.execute(sa.select(users).order_by(users.c.login))]


def add_user(store: Store, name: str, role: Role, password: str, by: str) -> User:
    user = User(checked_name(name), role, now())
    return _add(store, user, _hashed(_checked_password(password, user.name)), checked_name(by))


def add_sso_user(store: Store, name: str, role: Role, by: str) -> User:
    return _add(store, User(checked_name(name), role, now(), uses_sso=True), "", checked_name(by))


def _add(store: Store, user: User, password_hash: str, by: str) -> User:
    with store.database.write() as connection:
        for other in connection.scalars(sa.select(users.c.name)).all():
            if same_person(other, user.name):
                raise Refusal(f"There is a user {other} already. `longcurve user password` sets a password.")
        values = {"name": user.name, "role": user.role.value, "added_at": user.added_at}
        connection.execute(
            users.insert().values(login=login_of(user.name), password_hash=password_hash, **values)
        )
        _start_afresh(connection, user)
        method = {"sso": True} if user.uses_sso else {}
        audit.record(connection, by, "added user", user.name, role=user.role.value, **method)
    return user


def set_password(store: Store, name: str, password: str, by: str) -> User:
    by, password_hash = checked_name(by), _hashed(_checked_password(password, name))
    with store.database.write() as connection:
        user = _existing(connection, name)
        if user.uses_sso:
            raise Refusal(f"{user.name} uses single sign-on, and has no password here.")
        own = users.c.login == login_of(user.name)
        connection.execute(users.update().where(own).values(password_hash=password_hash))
        _start_afresh(connection, user)
        audit.record(connection, by, "changed password", user.name)
    return user


def remove_user(store: Store, name: str, by: str) -> User:
    by = checked_name(by)
    with store.database.write() as connection:
        user = _existing(connection, name)
        _start_afresh(connection, user)
        connection.execute(users.delete().where(users.c.login == login_of(user.name)))
        audit.record(connection, by, "removed user", user.name, role=user.role.value)
    return user


def waiting_approvals(store: Store, name: str) -> list[Release]:
    """What this person has approved, and is not published yet."""
    with store.database.read() as connection:
        approved = find_publications(connection, statuses=[Status.APPROVED])
    return [release for release in approved if same_person(release.decided_by or "", name)]


def is_password(password: str, password_hash: str | None) -> bool:
    """It takes as long without a hash, so that the time does not tell which names are users."""
    if not password_hash:
        _hashed(password)
        return False
    try:
        with _HASHING:
            return _HASHER.verify(password_hash, _encoded(password))
    except (argon2.exceptions.VerificationError, argon2.exceptions.InvalidHashError):
        return False


def _hashed(password: str) -> str:
    with _HASHING:
        return _HASHER.hash(_encoded(password))


def _encoded(password: str) -> bytes:
    """A terminal and a browser may compose an accented letter differently."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def _checked_password(password: str, name: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD or not password.isprintable():
        raise Refusal(
            f"A password is {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} printable characters, on one line."
        )
    require_hard_to_guess(password, name)
    return password


def _existing(connection: sa.Connection, name: str) -> User:
    row = connection.execute(sa.select(users).where(users.c.login == login_of(checked_name(name)))).first()
    if row is None:
        raise Refusal(f"There is no user {name}. `longcurve user list` shows who there is.")
    return User.of(row)


def _start_afresh(connection: sa.Connection, user: User) -> None:
    """End the user's sessions, and lift a lock-out."""
    login = login_of(user.name)
    connection.execute(sessions.delete().where(sessions.c.login == login))
    connection.execute(sign_in_attempts.delete().where(sign_in_attempts.c.login_sha256 == sha256(login)))
