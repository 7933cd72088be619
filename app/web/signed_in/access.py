"""Who is asking, whether they may, and whether their form came from one of our pages."""

import hmac
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, HTTPException, Request, Response
from starlette.datastructures import FormData
from starlette.requests import ClientDisconnect
from starlette.types import Message

from ....flows.steps.access.accounts import Role, User
from ....flows.steps.access.sessions import signed_in_user
from ..errors import SignInNeeded
from ..site import Site, ThisSite

MOST_FORM_BYTES = 100_000
MOST_FILES = 100
_OWN_ACCOUNT = ("/logout", "/review/password")


@dataclass(frozen=True)
class Cookie:
    purpose: str
    lasts_seconds: int | None = None  # by default, until the browser is closed

    def get(self, request: Request, site: Site) -> str:
        return request.cookies.get(self._name(request, site), "")

    def set(self, request: Request, site: Site, reply: Response, value: str) -> None:
        """An empty value removes it."""
        name, secure = self._name(request, site), _is_secure(request, site)
        lasts = self.lasts_seconds if value else 0
        reply.set_cookie(name, value, lasts, secure=secure, httponly=True, samesite="lax")

    def _name(self, request: Request, site: Site) -> str:
        # Browsers take a cookie with this prefix from this very host alone.
        return "__Host-" * _is_secure(request, site) + f"longcurve_{self.purpose}"


SESSION_COOKIE = Cookie("session")


@dataclass(frozen=True)
class Session:
    user: User
    token: str

    @property
    def csrf(self) -> str:
        return csrf_token(self.token)

    def require(self, role: Role, deed: str) -> None:
        if self.user.role is not role:
            raise HTTPException(
                403, f"Only a {role} can {deed}, and you are signed in as {self.user.role.with_article}."
            )


def csrf_token(secret: str) -> str:
    """It follows from a cookie, which another site cannot read."""
    return hmac.new(secret.encode(), b"csrf", "sha256").hexdigest()


def current_session(request: Request, site: ThisSite) -> Session:
    token = SESSION_COOKIE.get(request, site)
    user = signed_in_user(site.store, token) if token else None
    if user is None:
        raise SignInNeeded
    session = request.state.session = Session(user, token)
    # Here, and not in each route, so that no new form can forget it.
    is_change = request.method not in ("GET", "HEAD") and request.scope["path"] not in _OWN_ACCOUNT
    if is_change and user.role is Role.AUDITOR:
        raise HTTPException(403, "An auditor sees everything, and changes nothing but their own password.")
    return session


async def _in_turn(
    request: Request, site: ThisSite, session: Annotated[Session, Depends(current_session)]
) -> AsyncIterator[Session]:
    """What may write waits for its turn here, where that takes no thread from the public."""
    async with nullcontext() if request.method in ("GET", "HEAD") else site.forms:
        yield session


SignedIn = Annotated[Session, Depends(_in_turn)]


class OutOfDateForm(HTTPException):
    def __init__(self, form: FormData) -> None:
        super().__init__(403, "That form is out of date, or not ours. Go back, reload, and try again.")
        self.form = form


@asynccontextmanager
async def checked_form(
    request: Request, secret: str, most_bytes: int = MOST_FORM_BYTES
) -> AsyncIterator[FormData]:
    """Routes read their form through this, since FastAPI would read it all before asking who sent it."""
    async with limited_form(request, most_bytes) as form:
        given = field(form, "csrf").encode(errors="replace")
        is_ours = secret and hmac.compare_digest(given, csrf_token(secret).encode())
        if not is_ours or request.headers.get("sec-fetch-site") == "cross-site":
            raise OutOfDateForm(form)
        yield form


@asynccontextmanager
async def limited_form(request: Request, most_bytes: int) -> AsyncIterator[FormData]:
    too_large = HTTPException(
        413, f"That is over the limit of {most_bytes:,} bytes. A larger input file can go through the inbox."
    )
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    received_bytes = 0

    async def receive() -> Message:
        nonlocal received_bytes
        message = await request.receive()
        received_bytes += len(message.get("body", b""))
        if received_bytes > most_bytes:
            raise too_large
        return message

    try:
        async with Request(request.scope, receive).form(max_files=MOST_FILES, max_fields=20) as form:
            yield form
    except ClientDisconnect:
        raise HTTPException(400, "The form did not arrive whole.") from None


async def _posted(request: Request, session: SignedIn) -> AsyncIterator[FormData]:
    async with checked_form(request, session.token) as form:
        yield form


Posted = Annotated[FormData, Depends(_posted)]


def field(form: FormData, name: str) -> str:
    value = form.get(name)
    return value if isinstance(value, str) else ""


def _is_secure(request: Request, site: Site) -> bool:
    return request.scope["scheme"] == "https" or site.origin(request).startswith("https:")
