"""What both ways of signing in share: where a visitor comes from, and where they go with their session."""

import logging
import re
from functools import lru_cache

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from ....flows.steps.access import sessions
from ..site import Site
from .access import SESSION_COOKIE, Cookie

BROWSER_COOKIE = Cookie("browser", lasts_seconds=365 * 24 * 3600)
_log = logging.getLogger(__name__)


def our_page(target: str) -> str:
    """The page to go to after signing in, which is never another site's."""
    return target if re.fullmatch(r"/review(/[A-Za-z0-9_-]+(\.[a-z]+)?)*", target) else "/review"


def with_session(request: Request, site: Site, token: str, target: str) -> Response:
    """It takes the place of the browser's earlier session. An empty token leaves the browser with none."""
    if token and (earlier := SESSION_COOKIE.get(request, site)):
        sessions.end_session(site.store, earlier)
    reply = RedirectResponse(target, 303)
    SESSION_COOKIE.set(request, site, reply, token)
    if token:
        BROWSER_COOKIE.set(request, site, reply, sessions.browser_mark(site.store, token))
    return reply


def address_of(request: Request) -> str:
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
