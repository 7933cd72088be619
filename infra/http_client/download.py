"""One GET, within a time and a size, and repeated while that may help."""

import gzip
import io
import logging
import threading
import time
import zlib
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib.metadata import version
from typing import NamedTuple
from urllib.parse import quote, urljoin, urlsplit

import requests
import urllib3
from urllib3.util import Retry

from ...core.errors import Refusal
from ..readers.limits import MAX_FILE_BYTES
from .certificates import TrustingAdapter
from .failures import PASSING_STATUSES, Failure, PassingFailure, Route, TimedOut

MOST_REDIRECTS = 5

_THREAD = "longcurve-download"
# urllib3 logs each address with its query, where a feed may have its key.
for _module in ("connection", "connectionpool", "response"):
    logging.getLogger(f"urllib3.{_module}").addFilter(lambda record: record.threadName != _THREAD)


@dataclass(frozen=True)
class Patience:
    silence_seconds: float  # for each read
    whole_seconds: float  # for each attempt, with its redirects
    attempts: int = 1
    first_pause_seconds: float = 1  # it doubles after each attempt
    longest_pause_seconds: float = 120  # a server whose Retry-After asks for more is not asked again
    repeats_time_outs: bool = True


class Answer(NamedTuple):
    status: int
    body: bytes = b""  # empty unless the status is 200
    problem: str = ""  # who answered what, unless the status is 200
    retry_after: str = ""


def get(url: str, headers: Mapping[str, str], patience: Patience, contact: str = "") -> Answer:
    """The last attempt's answer, whatever its status. Without one it raises `Failure`."""
    # Retry is not mounted on the adapter, where it would miss a reply that breaks off or is too slow.
    retry = Retry(
        total=patience.attempts - 1,
        status_forcelist=PASSING_STATUSES,
        backoff_factor=patience.first_pause_seconds,
    )
    while True:
        tried = f" It was tried {len(retry.history) + 1} times." if retry.history else ""
        asked_seconds = 0.0
        try:
            answer = _Attempt(url, headers, patience, contact).answer()
        except PassingFailure as failure:
            if not retry.total or (isinstance(failure, TimedOut) and not patience.repeats_time_outs):
                raise type(failure)(failure.message + tried) from None
        else:
            if not retry.is_retry("GET", answer.status):
                return answer
            with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
                asked_seconds = retry.parse_retry_after(answer.retry_after)
            if not retry.total or asked_seconds > patience.longest_pause_seconds:
                wait = f" It asks for a wait of {asked_seconds:,.0f} s." if asked_seconds else ""
                return answer._replace(problem=answer.problem + tried + wait)
        retry = retry.increment("GET")
        time.sleep(max(asked_seconds, retry.get_backoff_time(), patience.first_pause_seconds))


class _Attempt:
    def __init__(self, url: str, headers: Mapping[str, str], patience: Patience, contact: str) -> None:
        self.url, self.headers, self.patience, self.route = url, headers, patience, Route.to(url)
        self.deadline = time.monotonic() + patience.whole_seconds
        # A header is ASCII, and brackets would end the comment.
        comment = f" ({quote(contact, safe=' @:/+,;=?&#%<>')})" if contact else ""
        self.usual = {
            "User-Agent": f"Longcurve/{version('longcurve')}{comment}",
            "Accept": "*/*",
            "Accept-Encoding": "gzip",
        }

    def answer(self) -> Answer:
        """Requests' time-out starts again with each byte, so the wait for the whole is on another thread."""
        outcome: Future[Answer] = Future()

        def run() -> None:
            try:
                outcome.set_result(self._follow())
            except (OSError, EOFError, ValueError, zlib.error, urllib3.exceptions.HTTPError) as error:
                is_ours = isinstance(error, Refusal)
                seconds = self.patience.silence_seconds
                outcome.set_exception(error if is_ours else self.route.failure(error, seconds))
            except Exception as error:
                outcome.set_exception(error)

        threading.Thread(target=run, name=_THREAD, daemon=True).start()
        try:
            return outcome.result(self.patience.whole_seconds)
        except TimeoutError:
            raise self.route.timed_out(self.patience.whole_seconds) from None

    def _follow(self) -> Answer:
        """Without a Session, which would take a feed's own headers to any host, put ~/.netrc in place of
        its Authorization, and read a redirect's body whatever its size."""
        for _ in range(MOST_REDIRECTS + 1):
            request = requests.Request("GET", self.url, {**self.usual, **self.headers}).prepare()
            seconds, proxies = min(self.patience.silence_seconds, self._seconds_left()), self.route.proxies
            with (
                closing(TrustingAdapter()) as adapter,
                adapter.send(request, stream=True, timeout=seconds, proxies=proxies) as response,
            ):
                if (status := response.status_code) == 200:
                    return Answer(status, self._body(response.raw))
                if not response.is_redirect:
                    wait = response.headers.get("Retry-After", "")
                    return Answer(status, problem=self.route.answered(status), retry_after=wait)
            self._go_to(response.headers["Location"])
        raise Failure(f"{self.route.host} redirects more than {MOST_REDIRECTS} times.")

    def _go_to(self, location: str) -> None:
        raw = location.encode("latin-1")  # as it came
        try:
            location = raw.decode()
        except UnicodeDecodeError:
            location = quote(raw, safe="%/:=&?~#+!$,;'@()*[]")
        url = urljoin(self.url, location)
        old, new = urlsplit(self.url), urlsplit(url)
        if new.scheme not in ("https", old.scheme):
            raise Failure(f"{old.hostname} redirects to an address that is not HTTPS, which is not followed.")
        usual_port = 443 if old.scheme == "https" else 80
        is_same_port = (old.port or usual_port) == (new.port or usual_port)
        if new.hostname != old.hostname or not (is_same_port or new.scheme != old.scheme):
            self.headers = {}
        self.url, self.route = url, Route.to(url)

    def _body(self, raw: urllib3.BaseHTTPResponse) -> bytes:
        too_large = Failure(f"The reply is over the limit of {MAX_FILE_BYTES:,} bytes.")
        if (raw.length_remaining or 0) > MAX_FILE_BYTES:
            raise too_large
        body = io.BytesIO()
        while piece := raw.read1(1 << 16, decode_content=False):
            self._seconds_left()
            body.write(piece)
            if body.tell() > MAX_FILE_BYTES:
                raise too_large
        if raw.length_remaining:  # half a file can read as a whole one, with a last figure cut short
            raise EOFError
        if raw.headers.get("Content-Encoding", "").lower() not in ("gzip", "x-gzip"):
            return body.getvalue()
        # urllib3 would unpack half a stream without complaint.
        body.seek(0)
        if len(unpacked := gzip.GzipFile(fileobj=body).read(MAX_FILE_BYTES + 1)) > MAX_FILE_BYTES:
            raise too_large
        return unpacked

    def _seconds_left(self) -> float:
        if (seconds := self.deadline - time.monotonic()) <= 0:
            raise self.route.timed_out(self.patience.whole_seconds)
        return seconds
