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
from ....core.review.release import LONGEST_NAME
from ....flows.steps.access import accounts, sessions
from ..errors import status_of
from ..rendering import page
from ..site import Site, ThisSite
from .access import SESSION_COOKIE, Cookie, Posted, SignedIn, checked_form, csrf_token, field
from .carried import Carried, carried, redirect_carrying, shown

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
    left, visitor = carried(request, site), _VISITOR_COOKIE.get(request, site) or secrets.token_urlsafe(32)
    reply = page(
        request,
        "login.html",
        left.status,
        csrf=csrf_token(visitor),
        target=target,
        name=left.typed.get("username", ""),
        refusal=left.refusal,
        keeps_a_note=bool(carried(request, site, _ours(target)).typed),
        has_users=bool(accounts.list_users(site.store)),
    )
    _VISITOR_COOKIE.set(request, site, reply, visitor)
    return shown(request, site, reply)


@router.post("/login")
def sign_in(request: Request, site: ThisSite, form: Annotated[FormData, Depends(_visitors_form)]) -> Response:
    name, target = field(form, "username"), _ours(field(form, "next"))
    try:
        token = _sign_in(request, site, name, field(form, "password"))
    except Refusal as refusal:
        left = Carried(refusal, {"username": name[:LONGEST_NAME]}, status=status_of(refusal))
        return redirect_carrying(request, site, f"/login?next={target}", left)
    if earlier := SESSION_COOKIE.get(request, site):
        sessions.sign_out(site.store, earlier)
    return _with_session(request, site, token, target)


@router.post("/logout")
def sign_out(request: Request, site: ThisSite, session: SignedIn, _form: Posted) -> Response:
    sessions.sign_out(site.store, session.token)
    return _with_session(request, site, "", "/login")


@router.get("/review/password")
def password_page(request: Request, _session: SignedIn, changed: bool = False) -> Response:
    site: Site = request.app.state.site
    left = carried(request, site)
    reply = page(request, "review/password.html", left.status, refusal=left.refusal, changed=changed)
    return shown(request, site, reply)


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
        left = Carried(refusal, status=status_of(refusal))
        return redirect_carrying(request, site, "/review/password", left)
    token = _sign_in(request, site, name, password)
    return _with_session(request, site, token, "/review/password?changed=true")


def _sign_in(request: Request, site: Site, name: str, password: str) -> str:
    return sessions.sign_in(site.store, name, password, _address(request), _BROWSER_COOKIE.get(request, site))


def _ours(target: str) -> str:
    """The page to go to after signing in, which is never another site's."""
    return target if re.fullmatch(r"/review(/[A-Za-z0-9_-]+(\.[a-z]+)?)*", target) else "/review"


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
