"""From an error to its reply: JSON for programs, and a page for people."""

import logging
from http import HTTPStatus
from urllib.parse import quote

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse, Response
from starlette.exceptions import HTTPException

from ...core.errors import Refusal, Unavailable
from ...flows.steps.access.sessions import TooManyAttempts, WrongPassword
from .rendering import page

_FOR_PROGRAMS = ("/api", "/files", "/feed.xml", "/metrics", "/healthz", "/openapi.json")
_log = logging.getLogger(__name__)


class NotFound(HTTPException):
    def __init__(self, detail: str = "There is nothing at this address.") -> None:
        super().__init__(404, detail)


class Retracted(HTTPException):
    def __init__(self, detail: str) -> None:
        super().__init__(410, detail)


class SignInNeeded(HTTPException):
    def __init__(self) -> None:
        super().__init__(401)


def status_of(refusal: Refusal, otherwise: int = 400) -> int:
    """For a form that is shown again with its refusal. A store that is down is not the form's fault."""
    if isinstance(refusal, Unavailable):
        raise refusal
    return {WrongPassword: 401, TooManyAttempts: 429}.get(type(refusal), otherwise)


def error_reply(request: Request, error: Exception) -> Response:
    path = request.scope["path"]
    if isinstance(error, SignInNeeded):
        back = f"?next={quote(path)}" if request.method == "GET" and path != "/review" else ""
        return RedirectResponse(f"/login{back}", 303)
    status, detail, headers = _described(request, error)
    if status == 404 and request.method == "GET" and path.endswith("/") and not path.startswith("/files/"):
        query = request.scope["query_string"].decode("latin-1")
        return RedirectResponse(f"/{quote(path.strip('/'))}{'?' * bool(query)}{query}", 307)
    if path.startswith(_FOR_PROGRAMS):
        return JSONResponse({"status": status, "detail": detail}, status, headers)
    reply = page(request, "error.html", status, heading=HTTPStatus(status).phrase.capitalize(), detail=detail)
    reply.headers.update(headers)
    return reply


def _described(request: Request, error: Exception) -> tuple[int, str, dict[str, str]]:
    if isinstance(error, HTTPException):
        is_bare = error.detail == HTTPStatus.NOT_FOUND.phrase
        return error.status_code, NotFound().detail if is_bare else error.detail, dict(error.headers or {})
    if isinstance(error, RequestValidationError):
        problems = error.errors()
        if any(problem["loc"][0] == "path" for problem in problems):
            return 404, NotFound().detail, {}
        lines = [f"{each['loc'][-1]}: {each['msg'].removeprefix('Value error, ')}" for each in problems]
        return 400, "; ".join(line.rstrip(".") for line in lines) + ".", {}
    # What follows names paths and hosts, which are for the operator's log and not for the public.
    if isinstance(error, Refusal):
        _log.error("%r: %s", request.scope["path"], error)
    if isinstance(error, Unavailable):
        return 503, "The store cannot be reached at the moment. Try again shortly.", {"Retry-After": "10"}
    return 500, "Something is wrong on our side. The service's log has the cause.", {}
