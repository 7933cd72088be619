"""One GET, within a time and a size. `infra.http_client` does this now."""

import http.client
import zlib
from collections.abc import Mapping
from typing import NamedTuple

from ...infra.http_client import download, failures

MOST_REDIRECTS = download.MOST_REDIRECTS
FAILURES = (OSError, EOFError, http.client.HTTPException, zlib.error, ValueError)


class Reply(NamedTuple):
    status: int
    body: bytes  # empty unless the status is 200

    @property
    def status_line(self) -> str:
        return failures.status_line(self.status)


def get(url: str, headers: Mapping[str, str], silence_seconds: float, whole_seconds: float) -> Reply:
    try:
        answer = download.get(url, headers, download.Patience(silence_seconds, whole_seconds))
    except failures.PassingFailure as failure:
        kind = TimeoutError if isinstance(failure, failures.TimedOut) else ConnectionError
        raise kind(failure.message) from None
    return Reply(answer.status, answer.body)
