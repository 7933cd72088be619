"""One GET, within a time and a size. Through urllib, which takes the system's proxies and certificates."""

import gzip
import http.client
import io
import socket
import time
import urllib.request
import zlib
from collections.abc import Mapping
from contextlib import closing
from importlib.metadata import version
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from ..core.errors import Refusal
from .readers.limits import MAX_FILE_BYTES

MOST_REDIRECTS = 5
# What `get` raises for a reply that does not arrive whole. Their texts may quote the request.
FAILURES = (OSError, EOFError, http.client.HTTPException, zlib.error, ValueError)

_REDIRECTS = (301, 302, 303, 307, 308)


class Reply(NamedTuple):
    status: int
    body: bytes  # empty unless the status is 200

    @property
    def status_line(self) -> str:
        """In the standard's words, since the server's own could be anything."""
        return f"{self.status} {http.client.responses.get(self.status, '')}".strip()


def get(url: str, headers: Mapping[str, str], silence_seconds: float, whole_seconds: float) -> Reply:
    """Redirects are followed here, since urllib's own handler would take the headers to any other host."""
    deadline = time.monotonic() + whole_seconds
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.ProxyHandler())
    opener.add_handler(_TimedHandler(deadline))
    usual = {"User-Agent": f"Longcurve/{version('longcurve')}", "Accept-Encoding": "gzip"}
    for _ in range(MOST_REDIRECTS + 1):
        request = urllib.request.Request(url, headers={**usual, **headers})
        with closing(opener.open(request, timeout=min(silence_seconds, _left(deadline)))) as response:
            if response.status not in _REDIRECTS or not (location := response.headers["Location"]):
                return Reply(response.status, _body(response) if response.status == 200 else b"")
        old, url = urlsplit(url), urljoin(url, location)
        new = urlsplit(url)
        if new.scheme not in ("https", old.scheme):
            raise Refusal(f"{old.hostname} redirects to an address that is not HTTPS, which is not followed.")
        if (new.scheme, new.netloc) != (old.scheme, old.netloc):
            headers = {}
    raise Refusal(f"{old.hostname} redirects more than {MOST_REDIRECTS} times.")


def _body(response: http.client.HTTPResponse) -> bytes:
    too_large = Refusal(f"The reply is over the limit of {MAX_FILE_BYTES:,} bytes.")
    if (response.length or 0) > MAX_FILE_BYTES:
        raise too_large
    is_packed = response.headers["Content-Encoding"] == "gzip"
    stream = gzip.GzipFile(fileobj=response) if is_packed else response
    body = bytearray()
    while piece := stream.read1(1 << 16):
        body += piece
        if len(body) > MAX_FILE_BYTES:
            raise too_large
    if response.length:  # half a file can read as a whole one, with a last figure cut short
        raise ConnectionError("the reply broke off")
    return bytes(body)


def _left(deadline: float) -> float:
    if (seconds := deadline - time.monotonic()) <= 0:
        raise TimeoutError("the reply is too slow")
    return seconds


class _TimedHandler(urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
    """A socket's own time-out starts again with each byte, so a server that drips would never meet it."""

    def __init__(self, deadline: float) -> None:
        super().__init__()
        self.deadline = deadline

    def do_open(self, http_class: Any, req: urllib.request.Request, **options: Any) -> Any:
        def response(sock: socket.socket, *args: Any, **kwargs: Any) -> http.client.HTTPResponse:
            own = http.client.HTTPResponse(sock, *args, **kwargs)
            own.fp = io.BufferedReader(_TimedStream(own.fp.detach(), sock, self.deadline))
            return own

        def connection(*args: Any, **kwargs: Any) -> Any:
            own = http_class(*args, **kwargs)
            own.response_class = response
            return own

        return super().do_open(connection, req, **options)


class _TimedStream(io.RawIOBase):
    def __init__(self, stream: Any, sock: socket.socket, deadline: float) -> None:
        self.stream, self.sock, self.deadline = stream, sock, deadline

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> Any:
        left = _left(self.deadline)
        self.sock.settimeout(min(self.sock.gettimeout() or left, left))
        try:
            return self.stream.readinto(buffer)
        except TimeoutError:
            _left(self.deadline)  # slow, rather than silent
            raise

    def close(self) -> None:
        self.stream.close()
        super().close()
