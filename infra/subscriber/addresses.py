"""Where published files are read from: a web address, a folder or S3."""

from pathlib import Path
from typing import Protocol
from urllib.parse import quote, urlsplit

from ...core.errors import Refusal, Unavailable
from ..http_client.download import Patience, get
from ..http_client.failures import Failure
from ..storage import Forbidden, open_storage

# Of the time-out, for a whole reply: a server that sends a byte now and then is never silent for long.
WHOLE_REPLY_TIMEOUTS = 3
_ATTEMPTS, _FIRST_PAUSE_SECONDS = 3, 0.5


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
        return read_url(self.location(key), self.timeout_seconds)


def read_url(url: str, timeout_seconds: float = 20) -> bytes | None:
    """None if there is no such file. Someone is waiting, so a time-out is not tried again."""
    whole_seconds = timeout_seconds * WHOLE_REPLY_TIMEOUTS
    patience = Patience(
        timeout_seconds,
        whole_seconds,
        _ATTEMPTS,
        _FIRST_PAUSE_SECONDS,
        longest_pause_seconds=whole_seconds,
        repeats_time_outs=False,
    )
    try:
        answer = get(url, {}, patience)
    except Failure as failure:
        raise Unavailable(f"{url} cannot be read. {failure}") from None
    if answer.status == 403:
        raise Forbidden(
            f"{url} cannot be read. {answer.problem} A firewall or a proxy may be blocking it. If not, check "
            "the address: a CDN over S3 gives this answer for a file that it does not have."
        )
    if answer.status not in (200, 404, 410):
        raise Unavailable(f"{url} cannot be read. {answer.problem}")
    return answer.body if answer.status == 200 else None
