"""Asking a feed for its file. A message names the host at most: the rest of a request may be secret."""

import datetime as dt
import gzip
import io
import re
import time
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from urllib.error import URLError
from urllib.parse import urlsplit

from ...core.errors import Refusal
from ..readers.limits import MAX_UNPACKED_BYTES
from ..web_requests import FAILURES, get
from .feed import Feed

FIRST_PAUSE_SECONDS = 1.0  # it doubles after each attempt

_WORTH_REPEATING = (408, 429, 500, 502, 503, 504)
_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype|!--|html|head|body|title|h1|error)", re.I
)


class _Passing(Refusal):
    """A failure that another attempt may not meet."""


def download(feed: Feed, today: dt.date) -> list[bytes]:
    """The reply of each of its addresses. In early January, this year's file may have nothing in it yet."""
    headers = feed.request_headers()
    replies = [_with_retries(feed, url, headers) for url in feed.addresses(today)]
    for reply in replies:
        if _PAGE.match(reply):
            raise Refusal("It answered with a web page, such as an error or a sign-in, and not with data.")
        if _repeats(reply, [secret.encode() for secret in feed.secrets()]):
            raise Refusal("Its reply repeats a secret of the request, so it is neither shown nor stored.")
    if not (filled := [reply for reply in replies if re.search(rb"\S.*[\r\n]\s*\S", reply[:1_000_000])]):
        raise Refusal("Its reply is empty, or is a single line with no data.")
    return filled


def _repeats(reply: bytes, secrets: list[bytes]) -> bool:
    """A refusal or a note quotes cells, so a packed reply is searched too. The readers name damage."""
    texts = [reply]
    with suppress(OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile):
        if secrets and reply.startswith(b"\x1f\x8b"):
            texts.append(gzip.GzipFile(fileobj=io.BytesIO(reply)).read(MAX_UNPACKED_BYTES))
        elif secrets and reply.startswith(b"PK"):
            archive, room = zipfile.ZipFile(io.BytesIO(reply)), MAX_UNPACKED_BYTES
            for member in archive.infolist():
                texts.append(archive.open(member).read(room))
                room -= len(texts[-1])
    return any(secret in text for secret in secrets for text in texts)


def _with_retries(feed: Feed, url: str, headers: Mapping[str, str]) -> bytes:
    for attempt in range(feed.attempts):
        time.sleep(FIRST_PAUSE_SECONDS * 2 ** (attempt - 1) if attempt else 0)
        try:
            return _get(url, headers, feed.timeout_seconds)
        except _Passing as failure:
            why = str(failure)
    raise Refusal(why + (f" It was tried {feed.attempts} times." if feed.attempts > 1 else ""))


def _get(url: str, headers: Mapping[str, str], seconds: float) -> bytes:
    host = urlsplit(url).hostname
    try:
        reply = get(url, headers, seconds, seconds)
    except Refusal:
        raise
    except FAILURES as error:
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, TimeoutError):
            raise _Passing(f"It timed out: {host} did not answer in full within {seconds:g} s.") from None
        if isinstance(cause, OSError) and cause.strerror:
            raise _Passing(f"{host} cannot be reached: {cause.strerror}.") from None
        raise _Passing(
            f"The reply of {host} broke off, or cannot be used ({type(cause).__name__})."
        ) from None
    if reply.status != 200:
        raise (_Passing if reply.status in _WORTH_REPEATING else Refusal)(
            f"{host} answered {reply.status_line}."
        )
    return reply.body
