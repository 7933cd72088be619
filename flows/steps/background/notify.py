"""Notices: a draft is ready or blocked, a release is late, held or published, or a feed keeps failing.

Each goes once to each URL.
"""

import datetime as dt
import json
import logging

import sqlalchemy as sa

from ....core.review.findings import Severity
from ....core.review.release import Status
from ....infra.clock import now
from ....infra.database.feed_states import feed_states
from ....infra.database.releases import findings_of, get_release
from ....infra.database.work import Item, Kind, add_work, finish_work
from ....infra.notices import recipients
from ....infra.service_settings import ServiceSettings
from ....infra.store import Store
from ..demo_store import DEMO_PREPARER, DEMO_SUPERVISOR
from ..due.deadlines import deadline_of, series_and_month
from ..releases.holds import REMEDY
from ..releases.stored import REPORT
from ..rule_books.in_force import books_in_force

STALE_AFTER = dt.timedelta(days=3)  # longer than a weekend
log = logging.getLogger(__name__)


def announce(store: Store, item: Item) -> None:
    """Make a piece of work of each recipient's notice, so that one that fails holds up no other."""
    if now() - item.created_at > STALE_AFTER:
        return
    with store.database.read() as connection:
        if item.kind is Kind.LATE:
            notice = _late_notice(store, item)
        elif item.kind is Kind.FEED_FAILING:
            notice = _feed_notice(connection, item)
        else:
            notice = _release_notice(connection, item)
    if notice is None:
        return
    title, text, path = notice
    if public_url := ServiceSettings.read().public_url:
        text += f"\n{public_url}{path}"
    with store.database.write() as connection:
        for digest in recipients():
            add_work(connection, Kind.NOTICE, json.dumps([digest, title, text]))
        finish_work(connection, [item])  # in the same transaction, or a crash here would send it twice
    log.info("%s", title)


def deliver(store: Store, item: Item) -> None:
    digest, title, text = json.loads(item.subject)
    if now() - item.created_at > STALE_AFTER:
        log.warning("Gave up sending the notice: %s", title)
    elif recipient := recipients().get(digest):
        recipient.send(title, text)


def recipient_of(item: Item) -> str:
    return str(json.loads(item.subject)[0])


def title_of(item: Item) -> str:
    return str(json.loads(item.subject)[1])


def _late_notice(store: Store, item: Item) -> tuple[str, str, str] | None:
    series, month = series_and_month(item.subject)
    if (book := books_in_force(store, [series])[0].get(series)) is None:
        return None
    text = f"Its deadline was {deadline_of(book, month)}, and it is not published."
    return f"{series} {month} is late", text, "/review"


def _feed_notice(connection: sa.Connection, item: Item) -> tuple[str, str, str] | None:
    """Without the problem, which may quote licensed data. None if the feed has recovered since."""
    for feed in feed_states(connection):
        if feed.name == item.subject and feed.problem:
            latest = f" Its latest value is of {feed.newest}." if feed.newest else ""
            text = (
                f"Its last {feed.failures} fetches failed or were stale.{latest} The review queue says why."
            )
            return f"The feed {feed.name} keeps failing", text, "/review"
    return None


def _release_notice(connection: sa.Connection, item: Item) -> tuple[str, str, str] | None:
    """None for the demo's own doings, and for a draft that has been dealt with since."""
    release = get_release(connection, int(item.subject))
    if item.kind is Kind.PUBLISHED:
        if release.decided_by == DEMO_SUPERVISOR:
            return None
        text = f"Approved by {release.decided_by}."
        path = f"/files/{release.path}/{REPORT}" if REPORT in release.files else f"/series/{release.path}"
        return f"{release} is published", text, path
    if item.kind is Kind.HELD:
        # Without the reasons, which quote figures that are not public.
        text = f"Its inputs or rules have changed since it was approved, so it does not go out. {REMEDY}"
        is_waiting = release.status is Status.APPROVED and not release.publishing_since
        return (f"{release} is held", text, f"/review/drafts/{release.id}") if is_waiting else None
    if release.status not in (Status.IN_REVIEW, Status.BLOCKED) or release.prepared_by == DEMO_PREPARER:
        return None
    is_blocked = release.status is Status.BLOCKED
    severity = Severity.BLOCKING if is_blocked else Severity.WARNING
    findings = [finding for finding in findings_of(connection, release) if finding.severity is severity]
    # Only the names of checks and curves: the messages may quote licensed data.
    curves: dict[str, dict[str, None]] = {}
    for finding in findings:
        curves.setdefault(finding.check.value, {})[finding.curve or "all"] = None
    checks = "; ".join(f"{check} ({', '.join(names)})" for check, names in curves.items()) or "none"
    text = f"Draft {release.digest[:16]}. {'Blocked by' if is_blocked else 'Warnings'}: {checks}."
    return f"{release} is {'blocked' if is_blocked else 'ready for review'}", text, "/review"
