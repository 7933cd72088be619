"""Where published files are read from: a web address, a folder or S3."""

from pathlib import Path
from typing import Protocol
from urllib.parse import quote, urlsplit

from ...core.errors import Refusal, Unavailable
from ..storage import open_storage
from ..web_requests import FAILURES, get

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
        try:
            reply = get(url, {}, self.timeout_seconds, self.timeout_seconds * WHOLE_REPLY_TIMEOUTS)
        except FAILURES as error:
            raise Unavailable(
                f"{url} cannot be read: {str(getattr(error, 'reason', error)).rstrip('.')}. "
                f"Check the address and the connection; the time-out is {self.timeout_seconds:g} s."
            ) from None
        if reply.status not in (200, *_NOT_THERE):
            raise Unavailable(f"{url} answered {reply.status_line}. Try again later.")
        return reply.body if reply.status == 200 else None
