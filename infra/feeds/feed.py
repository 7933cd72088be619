"""feeds.toml, and the requests that a feed's table stands for."""

import datetime as dt
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, urlsplit

from pydantic import Field, PositiveInt

from ...core.errors import Refusal
from ...core.months import Month
from ...core.options import Options
from ..readers.options import checked_options
from ..toml_files import read_toml
from .built_in import BUILT_IN

FEEDS_FILE = "feeds.toml"
SHORTEST_SECRET = 6  # a shorter text turns up in any reply by chance

_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}"
_VARIABLE = re.compile(r"\$\{(\w+)\}")
_SECRET_NAME = re.compile("auth|cookie|key|pass|secret|sig|token", re.IGNORECASE)


class Feed(Options):
    # `url` and `headers` may hold a secret, so they are checked by hand: pydantic would quote them.
    url: Any = Field(repr=False)
    headers: Any = Field(default={}, repr=False)
    options: dict[str, str | int | float | dt.date] = Field(default={}, alias="as")
    description: str = ""
    timeout_seconds: float = Field(default=30, gt=0, le=3600)
    attempts: int = Field(default=3, ge=1, le=5)
    stale_after_days: PositiveInt | None = None  # None: by the kind of its rows

    @property
    def as_pairs(self) -> dict[str, str]:
        return {key: str(value) for key, value in self.options.items()}

    def addresses(self, today: dt.date) -> list[str]:
        """One, or with {year} one for each year from the start of last month to today."""
        start = Month.of(today).plus(-1).first_day
        url = _expanded(self.url, lambda value: quote(value, safe=""))
        url = url.replace("{start}", str(start)).replace("{end}", str(today))
        urls = [*dict.fromkeys(url.replace("{year}", str(day.year)) for day in (start, today))]
        if re.search("[{}]", urls[0]):
            raise Refusal("Its url may have {start}, {end}, {year} and ${VARIABLE}, and no other braces.")
        return [quote(url, safe="%/:=&?~#+!$,;'@()*[]") for url in urls]

    def request_headers(self) -> dict[str, str]:
        headers = {name: _expanded(value).strip() for name, value in self.headers.items()}
        for name, value in headers.items():
            if not (re.fullmatch(r"[\w-]+", name, re.ASCII) and value.isascii() and value.isprintable()):
                raise Refusal(f"Its header {name!r} must be one line of plain ASCII text.")
        return headers

    def secrets(self) -> set[str]:
        """What comes from the environment, and what is written under a name such as `key`."""
        variables = _VARIABLE.findall(" ".join([self.url, *self.headers.values()]))
        written = [*parse_qsl(urlsplit(self.url).query), *self.headers.items()]
        texts = [
            *(os.environ.get(name, "") for name in variables),
            *(value for name, value in written if _SECRET_NAME.search(name)),
        ]
        # Of "Bearer abc", a server would repeat the last word.
        words = {word for text in texts for word in text.split()[-1:] if len(word) >= SHORTEST_SECRET}
        return words | {quote(word, safe="") for word in words}


def feed_tables(home: Path) -> dict[str, Any]:
    """As they are written, so that a fault in one feed's table is that feed's alone."""
    path = home / FEEDS_FILE
    return read_toml(path, "The list of feeds") if path.exists() else {}


def read_feed(name: str, table: Any) -> Feed:
    if not (re.fullmatch(_NAME, name) and isinstance(table, dict)):
        raise Refusal(
            f"In {FEEDS_FILE}, a feed is a table such as [desk], named with at most 40 letters, digits, "
            "'-' and '_'."
        )
    if "url" not in table and name not in BUILT_IN:
        raise Refusal(f"It needs a url, since it is none of the built-in feeds: {', '.join(BUILT_IN)}.")
    feed = Feed.read(BUILT_IN.get(name, {}) | table, f"[{name}] in {FEEDS_FILE}")
    if not _is_web_address(feed.url):
        raise Refusal("Its url must start with https:// or http:// and a host. A password goes in `headers`.")
    if not (isinstance(feed.headers, dict) and all(isinstance(each, str) for each in feed.headers.values())):
        raise Refusal('Write its headers as { Authorization = "Bearer ${VARIABLE}" }.')
    checked_options(feed.as_pairs)
    return feed


def _is_web_address(url: Any) -> bool:
    try:
        parts = urlsplit(url if isinstance(url, str) else "")
        _ = parts.port
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname) and not {"@", "$"} & set(parts.netloc)


def _expanded(text: str, escaped: Callable[[str], str] = str) -> str:
    def value(variable: re.Match[str]) -> str:
        if not (found := os.environ.get(variable[1], "").strip()):
            raise Refusal(f"It needs the environment variable {variable[1]}, which is not set.")
        return escaped(found)

    return _VARIABLE.sub(value, text)
