"""Public replies, kept until the store changes, with their ETags and their compressed form.

Each request first asks the database for its version, so what another process publishes shows at once.
"""

import asyncio
import gzip
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ...core.errors import Unavailable
from ...infra.digests import sha256
from .errors import error_reply

# Only these are kept, so a new route is private until it is listed. None of them looks at a cookie.
PUBLIC_PREFIXES = ("/api/", "/files/", "/series/", "/charts/", "/static/")
PUBLIC_PATHS = ("/", "/compare", "/compare.csv", "/data", "/feed.xml", "/openapi.json")
_ENTRY_BYTES = 2000  # roughly what a reply costs beside its content and its address
_SMALLEST_COMPRESSED_BYTES = 1000

RawHeaders = list[tuple[bytes, bytes]]


@dataclass(frozen=True)
class _Reply:
    status: int
    headers: RawHeaders
    body: bytes
    digest: str = ""


class SharedReading:
    """Callers that arrive together share one reading, and none gets a reading that began before it came."""

    def __init__(self, read: Callable[[], Hashable]) -> None:
        self._read = read
        self._turn = asyncio.Lock()
        self._next: asyncio.Task[Hashable] | None = None

    async def __call__(self) -> Hashable:
        self._next = self._next or asyncio.create_task(self._take())
        return await asyncio.shield(self._next)

    async def _take(self) -> Hashable:
        async with self._turn:
            self._next = None
            return await asyncio.to_thread(self._read)


class ReplyCache:
    def __init__(self, app: ASGIApp, read_version: Callable[[], Hashable], most_bytes: int) -> None:
        self._app = app
        self._version = SharedReading(read_version)
        self._most_bytes = most_bytes
        self._kept: OrderedDict[Hashable, tuple[_Reply, int]] = OrderedDict()
        self._coming: dict[Hashable, asyncio.Task[_Reply]] = {}
        self.kept_bytes = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "")
        is_public = path in PUBLIC_PATHS or path.startswith(PUBLIC_PREFIXES)
        if not (is_public and scope.get("method") in ("GET", "HEAD")):
            await self._app(scope, receive, send)
            return
        asked = Headers(scope=scope)
        try:
            # The stylesheet must still come when the database is down, for the page that says so.
            version = None if path.startswith("/static/") else await self._version()
        except Unavailable as error:
            await error_reply(Request(scope), error)(scope, receive, send)
            return
        reply = await self._reply(scope, asked, version)
        status, headers, body = reply.status, reply.headers, reply.body
        if reply.digest and _is_held(reply.digest, asked.get("if-none-match", "")):
            status, body = 304, b""
            headers = [pair for pair in headers if not pair[0].startswith(b"content-")]
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": b"" if scope["method"] == "HEAD" else body})

    async def _reply(self, scope: Scope, asked: Headers, version: Hashable) -> _Reply:
        compressed = _takes_gzip(asked.get("accept-encoding", ""))
        address = (scope["scheme"], asked.get("host", ""), scope["path"], scope["query_string"])
        key = (version, compressed, address)
        if kept := self._kept.get(key):
            self._kept.move_to_end(key)
            return kept[0]

        async def make() -> _Reply:
            try:
                reply = await self._fetch(scope)
                if reply.status == 200 and (b"cache-control", b"no-store") not in reply.headers:
                    reply = await run_in_threadpool(_finished, reply, compressed)
                    self._keep(key, reply, len(reply.body) + sum(map(len, address)) + _ENTRY_BYTES)
                return reply
            finally:
                del self._coming[key]

        # On publication day everyone asks for the same thing at once, and it is made once.
        if key not in self._coming:
            self._coming[key] = asyncio.create_task(make())
        return await asyncio.shield(self._coming[key])

    async def _fetch(self, scope: Scope) -> _Reply:
        messages: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request"}

        async def send(message: Message) -> None:
            messages.append(message)

        await self._app({**scope, "method": "GET"}, receive, send)
        start, *parts = messages
        return _Reply(start["status"], start["headers"], b"".join(part.get("body", b"") for part in parts))

    def _keep(self, key: Hashable, reply: _Reply, size_bytes: int) -> None:
        """Those of earlier versions are never asked for again, so they are the first to go."""
        if size_bytes > self._most_bytes:
            return
        self._kept[key] = (reply, size_bytes)
        self.kept_bytes += size_bytes
        while self.kept_bytes > self._most_bytes:
            _, (_, freed_bytes) = self._kept.popitem(last=False)
            self.kept_bytes -= freed_bytes


def _finished(reply: _Reply, compressed: bool) -> _Reply:
    headers, body, digest = MutableHeaders(raw=list(reply.headers)), reply.body, sha256(reply.body)
    headers.setdefault("cache-control", "public, no-cache")
    headers["etag"] = f'"{digest}"'
    kind = headers.get("content-type", "").partition(";")[0]
    if len(body) >= _SMALLEST_COMPRESSED_BYTES and (
        kind.startswith("text/") or kind.endswith(("json", "xml"))
    ):
        headers["vary"] = "Accept-Encoding"
        if compressed:
            body = gzip.compress(body, compresslevel=6, mtime=0)
            headers.update(
                {"etag": f'W/"{digest}"', "content-encoding": "gzip", "content-length": str(len(body))}
            )
    return _Reply(reply.status, headers.raw, body, digest)


def _is_held(digest: str, if_none_match: str) -> bool:
    return f'"{digest}"' in if_none_match or if_none_match == "*"


def _takes_gzip(accept_encoding: str) -> bool:
    for choice in accept_encoding.lower().replace(" ", "").split(","):
        name, _, quality = choice.partition(";q=")
        if name == "gzip":
            return not quality or quality.strip("0.") != ""
    return False
