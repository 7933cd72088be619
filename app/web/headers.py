"""The headers that tell a browser what a reply may do."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

# No script at all, and no style but the one stylesheet.
CONTENT_SECURITY_POLICY = (
    b"default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; "
    b"frame-ancestors 'none'"
)
_ALWAYS = [(b"x-content-type-options", b"nosniff"), (b"referrer-policy", b"same-origin")]
_OPEN_TO_OTHER_SITES = [
    (b"access-control-allow-origin", b"*"),
    (b"access-control-expose-headers", b"ETag, Longcurve-Release"),
]


class SecurityHeaders:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = [*message["headers"], *_ALWAYS]
                given = dict(headers)
                if given.get(b"content-type") != b"application/pdf":  # it would stop a browser's own viewer
                    headers.append((b"content-security-policy", CONTENT_SECURITY_POLICY))
                if b"cache-control" not in given:
                    headers.append((b"cache-control", b"no-store"))
                if scope["path"].startswith(("/api/", "/files/")):
                    headers += _OPEN_TO_OTHER_SITES
                message = {**message, "headers": headers}
            await send(message)

        await self._app(scope, receive, send_with_headers)
