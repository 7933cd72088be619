"""Signing in, staying signed in, and signing out."""

import datetime as dt
import hmac
import secrets
from contextlib import suppress

import sqlalchemy as sa

from ....core.errors import Refusal, Unavailable
from ....infra.clock import now
from ....infra.database.account_tables import sessions, sign_in_attempts, users
from ....infra.digests import sha256
from ....infra.store import Store
from .accounts import User, is_password, login_of

LONGEST_IDLE = dt.timedelta(hours=1)
LONGEST_SESSION = dt.timedelta(hours=12)
ATTEMPT_WINDOW = dt.timedelta(minutes=15)
# Failures within the window. The first is the tightest, so that one stranger cannot lock a supervisor out.
MOST_FOR_NAME_AND_ADDRESS, MOST_FOR_NAME, MOST_FOR_ADDRESS = 5, 25, 50
_KNOWN_BROWSER = "browser,"  # in place of an address; a forwarded one cannot hold a comma
_SEEN_EVERY = dt.timedelta(minutes=1)  # a write takes the store's one lock


class WrongPassword(Refusal):
    def __init__(self) -> None:
        super().__init__("The name or the password is wrong.")


class TooManyAttempts(Refusal):
    def __init__(self) -> None:
        super().__init__(f"Too many failed attempts. Try again in {ATTEMPT_WINDOW.seconds // 60} minutes.")


def sign_in(store: Store, name: str, password: str, address: str, browser: str = "") -> str:
    """The token of a new session. With a `browser_mark` of this user's, others' failures do not count."""
    login = login_of(name)
    login = login if login.isprintable() and store.database.storable(login) == login else ""
    own_hash = sa.select(users.c.password_hash).where(users.c.login == login)
    with store.database.read() as connection:  # so that a flood does not hold up the store's writers
        number = browser.partition(".")[0]
        known_hash = connection.scalar(own_hash)
        if known_hash and hmac.compare_digest(
            browser.encode(errors="replace"), _mark(number, known_hash).encode()
        ):
            address = _KNOWN_BROWSER + number
        attempt = {"login_sha256": sha256(login), "address": address}
        _require_attempts_left(connection, **attempt)
    # Counted as a failure beforehand, or guesses sent all at once would all be tried.
    with store.database.write() as connection:
        _require_attempts_left(connection, **attempt)
        connection.execute(sign_in_attempts.delete().where(sign_in_attempts.c.at < now() - ATTEMPT_WINDOW))
        connection.execute(sign_in_attempts.insert().values(**attempt, at=now()))
        password_hash = connection.scalar(own_hash)
    if not is_password(password, password_hash):
        raise WrongPassword
    token = secrets.token_urlsafe(32)
    with store.database.write() as connection:
        if connection.scalar(own_hash) != password_hash:
            raise WrongPassword
        connection.execute(sign_in_attempts.delete().filter_by(**attempt))
        connection.execute(sessions.delete().where(~_is_live()))
        times = {"started_at": now(), "seen_at": now()}
        connection.execute(sessions.insert().values(token_sha256=sha256(token), login=login, **times))
    return token


def signed_in_user(store: Store, token: str) -> User | None:
    this = sessions.c.token_sha256 == sha256(token)
    with store.database.read() as connection:
        query = sa.select(users, sessions.c.seen_at).join(sessions).where(this, _is_live())
        row = connection.execute(query).first()
    if row is None:
        return None
    if now() - row.seen_at > _SEEN_EVERY:
        with suppress(Unavailable), store.database.write_at_once() as connection:  # or the next request does
            connection.execute(sessions.update().where(this).values(seen_at=now()))
    return User.of(row)


def browser_mark(store: Store, token: str) -> str:
    """For a browser to keep, as proof that the user has signed in with it. A new password ends it."""
    query = sa.select(users.c.password_hash).join(sessions).where(sessions.c.token_sha256 == sha256(token))
    with store.database.read() as connection:
        password_hash = connection.scalar(query)
    return _mark(secrets.token_hex(16), password_hash) if password_hash else ""


def sign_out(store: Store, token: str) -> None:
    with store.database.write() as connection:
        connection.execute(sessions.delete().where(sessions.c.token_sha256 == sha256(token)))


def _mark(number: str, password_hash: str) -> str:
    """The hash has a salt that never leaves the database, so the mark says nothing of the password."""
    number = number if number.isascii() else ""
    return f"{number}.{hmac.new(password_hash.encode(), number.encode(), 'sha256').hexdigest()}"


def _is_live() -> sa.ColumnElement[bool]:
    return (sessions.c.seen_at > now() - LONGEST_IDLE) & (sessions.c.started_at > now() - LONGEST_SESSION)


def _require_attempts_left(connection: sa.Connection, login_sha256: str, address: str) -> None:
    columns = sign_in_attempts.c
    same_name, same_address = columns.login_sha256 == login_sha256, columns.address == address
    limits: list[tuple[sa.ColumnElement[bool], int]] = [(same_name & same_address, MOST_FOR_NAME_AND_ADDRESS)]
    if not address.startswith(_KNOWN_BROWSER):
        limits += [(same_name, MOST_FOR_NAME), (same_address, MOST_FOR_ADDRESS)]
    for which, most in limits:
        failures = sa.select(sa.func.count()).where(which, columns.at >= now() - ATTEMPT_WINDOW)
        if connection.execute(failures).scalar_one() >= most:
            raise TooManyAttempts
