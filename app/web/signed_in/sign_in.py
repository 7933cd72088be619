"""Signing in and out, and changing one's password."""

import secrets
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.datastructures import FormData

from ....core.errors import Refusal
from ....core.review.release import LONGEST_NAME
from ....flows.steps.access import accounts, sessions
from ....infra.service_settings import OpenIdSettings
from ..errors import status_of
from ..rendering import page
from ..site import Site, ThisSite
from . import single_sign_on
from .access import Cookie, Posted, SignedIn, checked_form, csrf_token, field
from .carried import Carried, carried, redirect_carrying, shown
from .visits import BROWSER_COOKIE, address_of, our_page, with_session

# Before there is a session, the sign-in form is tied to this.
_VISITOR_COOKIE = Cookie("visitor")

router = APIRouter(include_in_schema=False)
router.include_router(single_sign_on.router)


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
        target=our_page(target),
        name=left.typed.get("username", ""),
        refusal=left.refusal,
        keeps_a_note=bool(carried(request, site, our_page(target)).typed),
        has_provider=bool(OpenIdSettings.read().oidc_issuer),
        has_users=bool(accounts.list_users(site.store)),
    )
    _VISITOR_COOKIE.set(request, site, reply, visitor)
    return shown(request, site, reply)


@router.post("/login")
def sign_in(request: Request, site: ThisSite, form: Annotated[FormData, Depends(_visitors_form)]) -> Response:
    name, target = field(form, "username"), our_page(field(form, "next"))
    try:
        token = sessions.sign_in(site.store, name, field(form, "password"), *_visit(request, site))
    except Refusal as refusal:
        left = Carried(refusal, {"username": name[:LONGEST_NAME]}, status=status_of(refusal))
        return redirect_carrying(request, site, f"/login?next={target}", left)
    return with_session(request, site, token, target)


@router.post("/logout")
def sign_out(request: Request, site: ThisSite, session: SignedIn, _form: Posted) -> Response:
    sessions.sign_out(site.store, session.token)
    return with_session(request, site, "", "/login")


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
        token = sessions.change_password(
            site.store, name, field(form, "password"), password, *_visit(request, site)
        )
    except Refusal as refusal:
        left = Carried(refusal, status=status_of(refusal))
        return redirect_carrying(request, site, "/review/password", left)
    return with_session(request, site, token, "/review/password?changed=true")


def _visit(request: Request, site: Site) -> tuple[str, str]:
    return address_of(request), BROWSER_COOKIE.get(request, site)
