"""Asking a feed for its file. A message names the host at most: the rest of a request may be secret."""

import datetime as dt
import gzip
import io
import re
import zipfile
import zlib
from contextlib import suppress

from ...core.errors import Refusal
from ..http_client.download import Patience, get
from ..readers.limits import MAX_UNPACKED_BYTES
from .feed import Feed

FIRST_PAUSE_SECONDS = 1.0  # it doubles after each attempt

_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype|!--|html|head|body|title|h1|error)", re.I
)


def download(feed: Feed, today: dt.date, contact: str = "") -> list[bytes]:
    """The reply of each of its addresses. In early January, this year's file may have nothing in it yet."""
    headers, replies = feed.request_headers(), []
    patience = Patience(feed.timeout_seconds, feed.timeout_seconds, feed.attempts, FIRST_PAUSE_SECONDS)
    for url in feed.addresses(today):
        if (answer := get(url, headers, patience, contact)).problem:
            raise Refusal(answer.problem)
        replies.append(answer.body)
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
