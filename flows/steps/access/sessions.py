"""Signing in, staying signed in, and signing out."""

import datetime as dt
import hmac
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import sqlalchemy as sa

from ....core.errors import Refusal, Unavailable
from ....core.review.release import LONGEST_NAME
from ....core.text import printable
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.account_tables import sessions, sign_in_attempts, users
from ....infra.digests import sha256
from ....infra.store import Store
from .accounts import User, is_password, login_of, set_password

LONGEST_IDLE = dt.timedelta(hours=1)
LONGEST_SESSION = dt.timedelta(hours=12)
ATTEMPT_WINDOW = dt.timedelta(minutes=15)
# Failures within the window. The first is the tightest, so that one stranger cannot lock a supervisor out.
MOST_FOR_NAME_AND_ADDRESS, MOST_FOR_NAME, MOST_FOR_ADDRESS = 5, 25, 50
_KNOWN_BROWSER = "browser,"  # in place of an address; a forwarded one cannot hold a comma
_SEEN_EVERY = dt.timedelta(minutes=1)  # a write takes the store's one lock
_SIGNED_IN, _SIGNED_OUT, _FAILED, _LOCKED_OUT = "signed in", "signed out", "failed sign-in", "locked out"
_NOBODY = "an unknown name"


class WrongPassword(Refusal):
    def __init__(self) -> None:
        super().__init__("The name or the password is wrong.")


class TooManyAttempts(Refusal):
    def __init__(self) -> None:
        super().__init__(f"Too many failed attempts. Try again in {ATTEMPT_WINDOW.seconds // 60} minutes.")


def sign_in(store: Store, name: str, password: str, address: str, browser: str = "") -> str:
    """The token of a new session. With a `browser_mark` of this user's, others' failures do not count."""
    with _proven(store, name, password, address, browser) as (connection, user):
        audit.record(
            connection, user.name, _SIGNED_IN, user.name, address=_plain(store, address), method="password"
        )
        return _start_session(connection, user)


def sign_in_as(store: Store, subject: str, names: Sequence[str], address: str) -> str:
    """The token of a new session, for someone whom the identity provider has vouched for.

    Their first sign-in ties the user to the provider's `subject`. Whoever later gets the name there is
    someone else.
    """
    subject = sha256(subject)
    unclaimed = (users.c.password_hash == "") & users.c.sso_subject.is_(None)
    ways = [
        users.c.sso_subject == subject,
        *(unclaimed & (users.c.login == _login(store, each)) for each in names),
    ]
    names, where = (
        [_plain(store, name) for name in names],
        {"address": _plain(store, address), "method": "sso"},
    )
    with store.database.write() as connection:
        if row := next(
            (row for way in ways for row in connection.execute(sa.select(users).where(way)).all()), None
        ):
            connection.execute(users.update().where(users.c.login == row.login).values(sso_subject=subject))
            audit.record(connection, row.name, _SIGNED_IN, row.name, **where)
            return _start_session(connection, User.of(row))
        why = "The identity provider vouched for someone who is not a user of single sign-on here."
        audit.record(connection, audit.ITSELF, _FAILED, next(iter(names), _NOBODY), **where, why=why)
    raise Refusal(
        f"The identity provider knows you as {' and '.join(names) or 'someone without a name'}, who has no "
        "access here. An administrator can add you, with `longcurve user add NAME --role ROLE --sso`."
    )


def change_password(store: Store, name: str, password: str, new: str, address: str, browser: str = "") -> str:
    """The token of the user's only session. Guesses at the present password are limited as at a sign-in."""
    with _proven(store, name, password, address, browser):
        pass
    user = set_password(store, name, new, by=name)
    with store.database.write() as connection:
        return _start_session(connection, user)


@contextmanager
def _proven(
    store: Store, name: str, password: str, address: str, browser: str
) -> Iterator[tuple[sa.Connection, User]]:
    """A write transaction in which this is the user's password."""
    login, origin = _login(store, name), _plain(store, address)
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
        password_hash, reached = connection.scalar(own_hash), _limit_reached(connection, **attempt)
    is_right = is_password(password, password_hash)
    with store.database.write() as connection:
        row = connection.execute(sa.select(users).where(users.c.login == login)).first()
        if is_right and row and row.password_hash == password_hash:
            connection.execute(sign_in_attempts.delete().filter_by(**attempt))
            yield connection, User.of(row)
            return
        # A name that is no user's may be a password in the wrong field. Attempts during a lock-out are not
        # recorded, or anyone could fill the trail.
        who, why = (row.name, "The password was wrong.") if row else (_NOBODY, "There is no such user.")
        audit.record(connection, audit.ITSELF, _FAILED, who, address=origin, method="password", why=why)
        if reached:
            audit.record(connection, audit.ITSELF, _LOCKED_OUT, who, address=origin, why=reached)
    raise WrongPassword


def _start_session(connection: sa.Connection, user: User) -> str:
    token, times = secrets.token_urlsafe(32), {"started_at": now(), "seen_at": now()}
    connection.execute(sessions.delete().where(~_is_live()))
    connection.execute(
        sessions.insert().values(token_sha256=sha256(token), login=login_of(user.name), **times)
    )
    return token


def _login(store: Store, name: str) -> str:
    login = login_of(name)
    return login if login.isprintable() and store.database.storable(login) == login else ""


def _plain(store: Store, text: str) -> str:
    """Of a stranger's text, what the trail can hold."""
    return store.database.storable(printable(text[:LONGEST_NAME], "?"))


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
    this = sessions.c.token_sha256 == sha256(token)
    with store.database.write() as connection:
        if name := connection.scalar(sa.select(users.c.name).join(sessions).where(this)):
            audit.record(connection, name, _SIGNED_OUT, name)
        connection.execute(sessions.delete().where(this))


def end_session(store: Store, token: str) -> None:
    """Of a session that a new sign-in takes the place of."""
    with store.database.write() as connection:
        connection.execute(sessions.delete().where(sessions.c.token_sha256 == sha256(token)))


def _mark(number: str, password_hash: str) -> str:
    """The hash has a salt that never leaves the database, so the mark says nothing of the password."""
    number = number if number.isascii() else ""
    return f"{number}.{hmac.new(password_hash.encode(), number.encode(), 'sha256').hexdigest()}"


def _is_live() -> sa.ColumnElement[bool]:
    return (sessions.c.seen_at > now() - LONGEST_IDLE) & (sessions.c.started_at > now() - LONGEST_SESSION)


def _require_attempts_left(connection: sa.Connection, login_sha256: str, address: str) -> None:
    if _limit_reached(connection, login_sha256, address):
        raise TooManyAttempts


def _limit_reached(connection: sa.Connection, login_sha256: str, address: str) -> str | None:
    """Which, as a sentence."""
    columns = sign_in_attempts.c
    same_name, same_address = columns.login_sha256 == login_sha256, columns.address == address
    limits = [
        (
            sa.and_(same_name, same_address),
            MOST_FOR_NAME_AND_ADDRESS,
            "for this name from this address or browser",
        )
    ]
    if not address.startswith(_KNOWN_BROWSER):
        limits += [
            (same_name, MOST_FOR_NAME, "for this name"),
            (same_address, MOST_FOR_ADDRESS, "from this address"),
        ]
    for which, most, words in limits:
        failures = sa.select(sa.func.count()).where(which, columns.at >= now() - ATTEMPT_WINDOW)
        if connection.execute(failures).scalar_one() >= most:
            return f"{most} attempts {words} failed within {ATTEMPT_WINDOW.seconds // 60} minutes."
    return None
