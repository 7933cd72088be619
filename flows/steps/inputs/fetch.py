"""Downloading the feeds, and ingesting what is new in each. A feed's fault is its own."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from multiprocessing.pool import ThreadPool
from typing import Any

from ....core.errors import Refusal, Unavailable
from ....core.market.rows import MacroValue
from ....core.text import printable
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.feed_states import FeedState, forget_other_feeds, set_feed_state
from ....infra.database.work import Kind, add_work
from ....infra.digests import sha256
from ....infra.feeds.built_in import BUILT_IN
from ....infra.feeds.feed import FEEDS_FILE, Feed, feed_tables, read_feed
from ....infra.feeds.replies import download
from ....infra.publisher_profile import load_profile
from ....infra.store import Store
from ..releases.cautions import dated_in_the_future
from .feed_news import FETCHED, news_in
from .ingest import Arrival, Ingested, ingest, read_arrivals

# Unless the feed says otherwise: a month-end value may be two weeks late, and a year's three months.
STALE_AFTER_DAYS, YEARLY_STALE_AFTER_DAYS = 45, 455
MOST_AT_ONCE = 8
_FAILURES_BEFORE_NOTICE = 2  # in a row, since a publisher's bad hour needs nobody
_SUFFIXES = {b"PK": ".zip", b"\x1f\x8b": ".gz", b"\xd0\xcf": ".xls"}


class Result(StrEnum):
    STORED = "stored"
    UNCHANGED = "unchanged"
    STALE = "stale"  # what it had that was new is stored all the same
    FAILED = "failed"


@dataclass
class Fetched:
    name: str
    result: Result = Result.FAILED
    newest: dt.date | None = None
    problem: str | None = None
    stored: list[Ingested] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def fetch(store: Store, names: Sequence[str] = (), today: dt.date | None = None) -> list[Fetched]:
    """The feeds of these names, or else those in feeds.toml. What became of each is kept for the queue."""
    day, tables = today or now().date(), _chosen_tables(store, names)
    contact = _contact(store)

    def ask(name: str) -> tuple[str, tuple[Feed, list[bytes]] | Refusal]:
        try:
            feed = read_feed(name, tables[name])
            return name, (feed, download(feed, day, contact))
        except Refusal as refusal:
            return name, refusal
        except Exception as error:  # its text may quote the request
            return name, Refusal(f"It could not be asked ({type(error).__name__}).")

    done = {}
    # Side by side, so that none waits for a slow one. This pool's threads do not hold up a Ctrl-C.
    with ThreadPool(MOST_AT_ONCE) as pool:
        for name, answer in pool.imap_unordered(ask, tables):
            fetched = done[name] = Fetched(printable(name, "?"))
            if isinstance(answer, Refusal):
                fetched.problem = printable(str(answer), "?", lines=True)
            else:
                _take(store, fetched, *answer, day)
            _keep(store, fetched)
    return [done[name] for name in tables]


def _chosen_tables(store: Store, names: Sequence[str]) -> dict[str, Any]:
    try:
        tables = feed_tables(store.home)
    except Refusal as refusal:
        _keep(store, Fetched(FEEDS_FILE, problem=str(refusal)))
        raise
    if not names:
        with store.database.write() as connection:
            forget_other_feeds(connection, [printable(name, "?") for name in tables])
    known: dict[str, Any] = {name: {} for name in BUILT_IN} | tables
    if unknown := [name for name in names if name not in known]:
        raise Refusal(
            f"There is no feed {unknown[0]!r}. There are: {', '.join(known)}. Yours go in "
            f"{store.home / FEEDS_FILE}."
        )
    return {name: known[name] for name in names or tables}


def _contact(store: Store) -> str:
    """A slip in publisher.toml is named by the next build, and must not cost a day's quotes."""
    try:
        return load_profile(store.settings).contact
    except Refusal:
        return ""


def _take(store: Store, fetched: Fetched, feed: Feed, replies: list[bytes], today: dt.date) -> None:
    try:
        files = [(f"{fetched.name}-{today}{_SUFFIXES.get(reply[:2], '.csv')}", reply) for reply in replies]
        arrivals = read_arrivals(files, feed.as_pairs, unattended=True)
        for arrival in arrivals:
            _store_news(store, fetched, arrival, today)
    except Unavailable:
        raise
    except Exception as error:  # even a fault of ours, on one feed's reply, must not stop the rest
        text = str(error) if isinstance(error, Refusal) else f"Its reply cannot be read: {error!r}"
        fetched.problem = printable(text, "?", lines=True)
        return
    fetched.result = Result.STORED if fetched.stored else Result.UNCHANGED
    fetched.newest = _newest_day(arrivals, today)
    is_yearly = all(arrival.read.kind == "macro" for arrival in arrivals)
    limit_days = feed.stale_after_days or (YEARLY_STALE_AFTER_DAYS if is_yearly else STALE_AFTER_DAYS)
    if fetched.newest and (age_days := (today - fetched.newest).days) > limit_days:
        fetched.result = Result.STALE
        fetched.problem = (
            f"It has gone stale: its latest value is of {fetched.newest}, {age_days:,} days ago, and "
            f"stale_after_days is {limit_days:,}."
        )


def _store_news(store: Store, fetched: Fetched, reply: Arrival, today: dt.date) -> None:
    with store.database.read() as connection:
        news = news_in(connection, fetched.name, reply)
    if news is None:
        return
    [stored] = ingest(store, [news], fetched.name)
    # If this entry is lost to a crash, the next fetch finds the same news, and records it then.
    with store.database.write() as connection:
        whole = {"reply_sha256": sha256(reply.content), "reply_rows": len(reply.read.rows)}
        own = {"file_id": stored.file.id, "sha256": stored.file.sha256}
        audit.record(connection, fetched.name, FETCHED, fetched.name, **own, **whole)
    fetched.stored.append(stored)
    fetched.warnings += [*news.read.warnings, *dated_in_the_future(news.read.rows, today)]


def _newest_day(arrivals: list[Arrival], today: dt.date) -> dt.date | None:
    """A year's value is of its last day. A date in the future is a slip, and no sign of life."""
    rows = [row for arrival in arrivals for row in arrival.read.rows]
    years = {dt.date(row.year, 12, 31) for row in rows if isinstance(row, MacroValue)}
    days = {row.date for row in rows if not isinstance(row, MacroValue)}
    return max({day for day in days if day <= today} or years, default=None)


def _keep(store: Store, fetched: Fetched) -> None:
    with store.database.write() as connection:
        state = FeedState(fetched.name, now(), fetched.result.value, fetched.newest, fetched.problem)
        if set_feed_state(connection, state) == _FAILURES_BEFORE_NOTICE:
            add_work(connection, Kind.FEED_FAILING, fetched.name)
