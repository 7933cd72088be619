"""What a form leaves for the page that it redirects to: a refusal, a remark, and what was typed.

Every POST ends in a redirect, so that reloading a page never sends a form again. The browser keeps these
values in cookies, since whoever's session has ended may not write to the store.
"""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import quote, urlsplit

from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from ....core.errors import Refusal
from ..errors import error_reply
from ..rendering import page
from ..site import Site
from .access import MOST_FORM_BYTES, Cookie, OutOfDateForm, limited_form

_LASTS_SECONDS = 3600
# A browser takes 4,096 bytes in a cookie, and nginx 8,192 in all of a request's cookies.
_COOKIES, _COOKIE_BYTES = 2, 3300
_NOTE_FIELDS = ("note", "reason")
_SIGN_IN = "/login"


@dataclass(frozen=True)
class Carried:
    refusal: Refusal | None = None
    typed: Mapping[str, str] = field(default_factory=dict)  # by the name of the form's field
    remark: str = ""
    status: int = 200  # of the page that shows it


def redirect_carrying(request: Request, site: Site, target: str, left: Carried) -> Response:
    """What is too long for the cookies is shown at once, on a page of its own."""
    reply = RedirectResponse(target, 303)
    return reply if _leave(request, site, reply, target, left) else _plainly(request, target, left)


def carried(request: Request, site: Site, path: str | None = None) -> Carried:
    """What was left for this page, or for the page at `path`."""
    path = path or request.scope["path"]
    text = "".join(cookie.get(request, site) for cookie in _cookies(path))
    try:
        unpacked = zlib.decompressobj().decompress(base64.urlsafe_b64decode(text + "=="), MOST_FORM_BYTES)
        meant_for, refusal, typed, remark, status = json.loads(unpacked)
        if meant_for == path and status in (200, *range(400, 500)):
            refused = Refusal(str(refusal[0]), map(str, refusal[1:])) if refusal else None
            return Carried(refused, {name: str(typed[name]) for name in typed}, str(remark), int(status))
    except (ValueError, TypeError, LookupError, RecursionError, zlib.error):
        pass
    return Carried()


def shown(request: Request, site: Site, reply: Response) -> Response:
    """The reply, which now also removes what was left for its page."""
    if carried(request, site) != Carried():
        for cookie in _cookies(request.scope["path"]):
            cookie.set(request, site, reply, "")
    return reply


async def keep_the_note(request: Request, error: Exception) -> Response:
    """The reply to a form whose session has ended, or has given way to a newer one.

    A form with a note posts to the address of its page and one more segment. That page gets the note back.
    """
    site: Site = request.app.state.site
    typed = await _typed_in(request, error)
    if not any(typed.get(name, "").strip() for name in _NOTE_FIELDS):
        return error_reply(request, error)
    target = quote(request.scope["path"].rpartition("/")[0]) or "/review"
    remark = "Your session had ended, so nothing was recorded. Check what you wrote, and send it again."
    left = Carried(typed=typed, remark=remark)
    if isinstance(error, OutOfDateForm):
        reply = _plainly(request, target, Carried(Refusal(remark), typed, status=error.status_code))
        _leave(request, site, reply, target, left)
        return reply
    reply = RedirectResponse(f"{_SIGN_IN}?next={target}", 303)
    if _leave(request, site, reply, target, left):
        return reply
    return _plainly(request, target, Carried(Refusal(remark), typed, status=401))


async def _typed_in(request: Request, error: Exception) -> dict[str, str]:
    """Nothing of a form from another site, which could otherwise put its own words into a note."""
    if request.method != "POST" or request.headers.get("sec-fetch-site", "same-origin") != "same-origin":
        return {}
    if isinstance(error, OutOfDateForm):
        form = error.form
    elif request.headers.get("content-type", "").startswith("multipart/"):
        return {}  # an upload
    else:
        try:
            async with limited_form(request, MOST_FORM_BYTES) as form:
                pass
        except HTTPException:
            return {}
    return {name: value for name, value in form.items() if isinstance(value, str) and name != "csrf"}


def _leave(request: Request, site: Site, reply: Response, target: str, left: Carried) -> bool:
    """Whether it fits."""
    path, refusal = urlsplit(target).path, left.refusal and [left.refusal.message, *left.refusal.problems]
    values = [path, refusal, dict(left.typed), left.remark, left.status]
    whole = json.dumps(values, ensure_ascii=False).encode(errors="replace")
    text = base64.urlsafe_b64encode(zlib.compress(whole, 9)).decode().rstrip("=")
    cookies = _cookies(path)
    if len(text) > len(cookies) * _COOKIE_BYTES or len(whole) > MOST_FORM_BYTES:
        return False
    for number, cookie in enumerate(cookies):
        cookie.set(request, site, reply, text[number * _COOKIE_BYTES : (number + 1) * _COOKIE_BYTES])
    return True


def _cookies(path: str) -> list[Cookie]:
    """The sign-in has its own, so that a mistyped password does not cost the note that waits."""
    if path == _SIGN_IN:
        return [Cookie("sign_in", _LASTS_SECONDS)]
    return [Cookie(f"carried_{number}", _LASTS_SECONDS) for number in range(_COOKIES)]


def _plainly(request: Request, target: str, left: Carried) -> Response:
    notes = [left.typed[name] for name in _NOTE_FIELDS if left.typed.get(name)]
    return page(request, "review/not_recorded.html", left.status, left=left, notes=notes, target=target)
