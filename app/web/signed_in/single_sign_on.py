"""Signing in at the organisation's identity provider."""

import hmac
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from ....core.errors import Refusal
from ....flows.steps.access import sessions
from ....infra.service_settings import OpenIdSettings
from ..errors import NotFound, status_of
from ..site import Site, ThisSite
from .access import Cookie
from .carried import Carried, redirect_carrying
from .visits import address_of, our_page, with_session

if TYPE_CHECKING:
    from ....infra.openid import Provider

_CALLBACK = "/login/sso/callback"
_COOKIE = Cookie("sso", lasts_seconds=900)  # ties the provider's answer to the browser that asked
# Anyone may come here, and a slow provider must not take the public pages' threads.
_ASKING = threading.BoundedSemaphore(8)

router = APIRouter()


@router.get("/login/sso")
def go_to_provider(
    request: Request, site: ThisSite, target: Annotated[str, Query(alias="next")] = ""
) -> Response:
    try:
        with _provider() as provider:
            url, secrets = provider.begin(site.origin(request) + _CALLBACK)
    except Refusal as refusal:
        return _refused(request, site, target, refusal)
    reply = RedirectResponse(url, 303)
    _COOKIE.set(request, site, reply, urlencode({**secrets, "next": our_page(target)}))
    return reply


@router.get(_CALLBACK)
def return_from_provider(request: Request, site: ThisSite, state: str = "", code: str = "") -> Response:
    kept = dict(parse_qsl(_COOKIE.get(request, site)))
    target = our_page(kept.get("next", ""))
    try:
        with _provider() as provider:
            if not code:
                raise Refusal("The identity provider did not let you in.")
            if not (state and hmac.compare_digest(state.encode(), kept.get("state", "").encode())):
                raise Refusal("That sign-in took too long, or began in another browser or tab. Try again.")
            identity = provider.identity(site.origin(request) + _CALLBACK, code, kept)
        token = sessions.sign_in_as(site.store, identity.subject, identity.names, address_of(request))
        reply = with_session(request, site, token, target)
    except Refusal as refusal:
        reply = _refused(request, site, target, refusal)
    _COOKIE.set(request, site, reply, "")
    return reply


@contextmanager
def _provider() -> Iterator["Provider"]:
    if not (settings := OpenIdSettings.read()).oidc_issuer:
        raise NotFound
    if not _ASKING.acquire(blocking=False):
        raise Refusal("The identity provider is slow to answer. Try again shortly.")
    try:
        yield _provider_of(settings)
    finally:
        _ASKING.release()


@lru_cache(maxsize=1)  # it keeps the provider's addresses and keys
def _provider_of(settings: OpenIdSettings) -> "Provider":
    from ....infra.openid import Provider

    return Provider(settings)


def _refused(request: Request, site: Site, target: str, refusal: Refusal) -> Response:
    left = Carried(refusal, status=status_of(refusal, 401))
    return redirect_carrying(request, site, f"/login?next={our_page(target)}", left)
