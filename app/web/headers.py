"""The headers that tell a browser what a reply may do."""

from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# No script at all, and no style but the site's own stylesheets.
CONTENT_SECURITY_POLICY = (
    b"default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; "
    b"frame-ancestors 'none'"
)
# The public pages with charts have one script, which reads the values from a chart's own address.
_WITH_SCRIPT = CONTENT_SECURITY_POLICY + b"; script-src 'self'; connect-src 'self'"
_PAGES_WITH_CHARTS = ("/series/", "/compare")
# An SVG logo may style itself, and hold pictures.
_OF_THE_LOGO = b"default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"
_ALWAYS = [(b"x-content-type-options", b"nosniff"), (b"referrer-policy", b"same-origin")]

_FOR_OTHER_SITES = ("/api/", "/files/", "/feed.xml", "/openapi.json")
_OPEN_TO_OTHER_SITES = [
    (b"access-control-allow-origin", b"*"),
    (
        b"access-control-expose-headers",
        b"ETag, Longcurve-Release, Longcurve-Status, Content-Disposition, Retry-After",
    ),
]
# A browser asks first, before it lets another site's page send If-None-Match.
_PREFLIGHT = {
    "Allow": "GET, HEAD, OPTIONS",
    "Access-Control-Allow-Methods": "GET, HEAD",
    "Access-Control-Allow-Headers": "If-None-Match, If-Modified-Since, Cache-Control, Pragma, Content-Type",
    "Access-Control-Max-Age": "86400",
}


class SecurityHeaders:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "")
        is_open = path.startswith(_FOR_OTHER_SITES)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = [*message["headers"], *_ALWAYS]
                given = dict(headers)
                if given.get(b"content-type") != b"application/pdf":  # it would stop a browser's own viewer
                    policy = _WITH_SCRIPT if path.startswith(_PAGES_WITH_CHARTS) else CONTENT_SECURITY_POLICY
                    headers.append((b"content-security-policy", _OF_THE_LOGO if path == "/logo" else policy))
                if b"cache-control" not in given:
                    headers.append((b"cache-control", b"no-store"))
                if is_open:
                    headers += _OPEN_TO_OTHER_SITES
                message = {**message, "headers": headers}
            await send(message)

        is_preflight = is_open and scope.get("method") == "OPTIONS"
        app = Response(status_code=204, headers=_PREFLIGHT) if is_preflight else self._app
        await app(scope, receive, send_with_headers)
