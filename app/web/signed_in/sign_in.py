"""Signing in and out, and changing one's password."""

import logging
import re
import secrets
from collections.abc import AsyncIterator
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from ....core.errors import Refusal
from ....flows.steps.access import accounts, sessions
from ..errors import status_of
from ..rendering import page
from ..site import Site, ThisSite
from .access import SESSION_COOKIE, Cookie, Posted, SignedIn, checked_form, csrf_token, field

# Before there is a session, the sign-in form is tied to this.
_VISITOR_COOKIE = Cookie("visitor")
_BROWSER_COOKIE = Cookie("browser", lasts_seconds=365 * 24 * 3600)
_log = logging.getLogger(__name__)

router = APIRouter(include_in_schema=False)


async def _visitors_form(request: Request, site: ThisSite) -> AsyncIterator[FormData]:
    async with checked_form(request, _VISITOR_COOKIE.get(request, site)) as form, site.sign_ins:
        yield form


@router.get("/login")
def sign_in_page(
    request: Request, site: ThisSite, target: Annotated[str, Query(alias="next")] = ""
) -> Response:
    return _sign_in_form(request, site, target)


@router.post("/login")
def sign_in(request: Request, site: ThisSite, form: Annotated[FormData, Depends(_visitors_form)]) -> Response:
    name, target = field(form, "username"), field(form, "next")
    try:
        token = _sign_in(request, site, name, field(form, "password"))
    except Refusal as refusal:
        return _sign_in_form(request, site, target, name, refusal)
    if earlier := SESSION_COOKIE.get(request, site):
        sessions.sign_out(site.store, earlier)
    is_ours = re.fullmatch(r"/review(/[A-Za-z0-9_-]+(\.[a-z]+)?)*", target)
    return _with_session(request, site, token, target if is_ours else "/review")


@router.post("/logout")
def sign_out(request: Request, site: ThisSite, session: SignedIn, _form: Posted) -> Response:
    sessions.sign_out(site.store, session.token)
    return _with_session(request, site, "", "/login")


@router.get("/review/password")
def password_page(request: Request, _session: SignedIn, changed: bool = False) -> Response:
    return page(request, "review/password.html", refusal=None, changed=changed)


@router.post("/review/password")
def change_password(request: Request, site: ThisSite, session: SignedIn, form: Posted) -> Response:
    name, password = session.user.name, field(form, "new_password")
    try:
        if password != field(form, "repeated"):
            raise Refusal("The two new passwords differ.")
        # As a sign-in, so that guesses here are limited too.
        _sign_in(request, site, name, field(form, "password"))
        accounts.set_password(site.store, name, password, by=name)
    except Refusal as refusal:
        return page(request, "review/password.html", status_of(refusal), refusal=refusal, changed=False)
    token = _sign_in(request, site, name, password)
    return _with_session(request, site, token, "/review/password?changed=true")


def _sign_in(request: Request, site: Site, name: str, password: str) -> str:
    return sessions.sign_in(site.store, name, password, _address(request), _BROWSER_COOKIE.get(request, site))


def _sign_in_form(
    request: Request, site: Site, target: str, name: str = "", refusal: Refusal | None = None
) -> Response:
    visitor = _VISITOR_COOKIE.get(request, site) or secrets.token_urlsafe(32)
    context = {"csrf": csrf_token(visitor), "target": target, "name": name, "refusal": refusal}
    status = status_of(refusal) if refusal else 200
    reply = page(request, "login.html", status, **context, has_users=bool(accounts.list_users(site.store)))
    _VISITOR_COOKIE.set(request, site, reply, visitor)
    return reply


def _with_session(request: Request, site: Site, token: str, target: str) -> Response:
    reply = RedirectResponse(target, 303)
    SESSION_COOKIE.set(request, site, reply, token)
    if token:
        _BROWSER_COOKIE.set(request, site, reply, sessions.browser_mark(site.store, token))
    return reply


def _address(request: Request) -> str:
    address = request.client.host if request.client else ""
    if (forwarded := request.headers.getlist("x-forwarded-for")) and address not in ",".join(forwarded):
        _warn_of_proxy(address)
    return address


@lru_cache(maxsize=16)  # once, and not at each attempt
def _warn_of_proxy(address: str) -> None:
    _log.warning(
        "%s forwards sign-ins, which all count as from that address. If it is your proxy, add it to "
        "FORWARDED_ALLOW_IPS.",
        address,
    )
