"""Where published files are read from: a web address, a folder or S3."""

import http.client
import io
import time
import urllib.error
import urllib.request
import zlib
from pathlib import Path
from typing import Protocol
from urllib.parse import quote, urlsplit

from ...core.errors import Refusal, Unavailable
from ..readers.limits import MAX_FILE_BYTES, check_limit
from ..storage import open_storage

# Of the time-out, for a whole reply: a server that sends a byte now and then is never silent for long.
WHOLE_REPLY_TIMEOUTS = 3
_NOT_THERE = (403, 404, 410)  # a CDN over S3 answers 403 for a file that it does not have


class Address(Protocol):
    def read(self, key: str) -> bytes | None:
        """None if there is no such file."""

    def location(self, key: str) -> str: ...


def open_address(address: str | Path, timeout_seconds: float) -> Address:
    scheme, _, rest = str(address).partition("://")
    if rest and "@" in rest.partition("/")[0]:
        raise Refusal("An address takes no name or password. For S3, give keys in the AWS_* settings.")
    if scheme.lower() in ("http", "https") and rest:
        return WebAddress(str(address), timeout_seconds)
    if scheme == "s3" and rest:
        from ..storage.s3 import S3Storage

        bucket, _, prefix = rest.partition("/")
        return S3Storage(bucket, prefix, reader_timeout_seconds=timeout_seconds)
    if scheme != "file" and not Path(address).expanduser().is_dir():
        raise Refusal(
            f"{address} is not a folder, nor an address that starts with https://, http:// or s3://."
        )
    return open_storage(str(address))


class WebAddress:
    """Through urllib, which takes the system's proxies and certificates, as a company's laptop needs."""

    def __init__(self, url: str, timeout_seconds: float) -> None:
        try:
            parts = urlsplit(url.strip())
        except ValueError as error:
            raise Refusal(f"{url} is not a web address: {error}.") from None
        path = quote(parts.path.removesuffix("/index.json").rstrip("/"), safe="/%")
        self.root, self.timeout_seconds = f"{parts.scheme}://{parts.netloc}{path}/", timeout_seconds

    def location(self, key: str) -> str:
        return self.root + key

    def read(self, key: str) -> bytes | None:
        url = self.location(key)
        request = urllib.request.Request(url, headers={"Accept-Encoding": "gzip", "User-Agent": "longcurve"})
        try:
            with urllib.request.urlopen(request, timeout=self.timeout_seconds) as reply:
                return self._body(reply, url)
        except urllib.error.HTTPError as error:
            error.close()
            if error.code in _NOT_THERE:
                return None
            raise Unavailable(f"{url} answered {error.code} {error.reason}. Try again later.") from None
        except (OSError, http.client.HTTPException, zlib.error, UnicodeError) as error:
            raise Unavailable(
                f"{url} cannot be read: {getattr(error, 'reason', error)}. Check the address and the "
                f"connection; the time-out is {self.timeout_seconds:g} s."
            ) from None

    def _body(self, reply: http.client.HTTPResponse, url: str) -> bytes:
        deadline = time.monotonic() + self.timeout_seconds * WHOLE_REPLY_TIMEOUTS
        packed = zlib.decompressobj(wbits=31) if reply.headers.get("Content-Encoding") == "gzip" else None
        body = io.BytesIO()
        while chunk := reply.read1(1 << 16):
            body.write(packed.decompress(chunk) if packed else chunk)
            check_limit(url, body.tell(), MAX_FILE_BYTES, "bytes")
            if time.monotonic() > deadline:
                raise TimeoutError("the reply is too slow")
        if reply.length or (packed and not packed.eof):
            raise ConnectionError("the reply broke off")
        return body.getvalue()
