"""The service's jobs: for each kind of work that is due, the step that does it."""

import threading

from ....core.review.release import Status
from ....infra.clock import now
from ....infra.database.releases import get_release
from ....infra.database.work import Item, Kind, pending_work
from ....infra.store import Store
from ..due.deadlines import series_and_month
from ..due.survey import survey
from ..inputs.inbox import take_file
from ..releases.build import build
from ..releases.holds import holds, note_holds
from ..releases.publish import publish
from ..releases.rule_changes import note_rule_changes
from ..rule_books.in_force import books_in_force
from .attempts import Job
from .notify import announce, deliver, recipient_of

PREPARER = "longcurve-service"
_rendering = threading.Lock()  # one draft at a time, though the build flow and the sweep may both be running


def _inbox_is_taken(store: Store, _item: Item) -> bool:
    """Files that came together are looked at together, so that no draft is made from half of them."""
    with store.database.read() as connection:
        files = pending_work(connection, Kind.FILE_ARRIVED)
    return all(file.failure for file in files)  # one that is stuck is not waited for


def _survey(store: Store, _item: Item) -> None:
    note_rule_changes(store, removals=True)
    note_holds(store)
    survey(store)


def _build(store: Store, item: Item) -> None:
    series, month = series_and_month(item.subject)
    if any(books_in_force(store, [series])):  # or else its rule book has been removed since
        with _rendering:
            build(store, series, month, PREPARER, automatic=True)


def _is_not_held(store: Store, item: Item) -> bool:
    """The month of a held approval is drafted anew once that has been called back."""
    month = series_and_month(item.subject)
    return all((hold.release.series, hold.release.month) != month for hold in holds(store))


def _time_has_come(store: Store, item: Item) -> bool:
    with store.database.read() as connection:
        release = get_release(connection, int(item.subject))
    return release.status is not Status.APPROVED or release.is_due(now())


def _publish(store: Store, item: Item) -> None:
    publish(store, int(item.subject))


def _subject(item: Item) -> str:
    return item.subject


INGEST = Job("ingest", (Kind.FILE_ARRIVED,), take_file)
SURVEY = Job(
    "survey",
    (Kind.INPUTS_CHANGED, Kind.SERIES_CHANGED),
    _survey,
    merges=True,
    is_ready=_inbox_is_taken,
)
BUILD = Job(
    "build", (Kind.MONTH_COMPLETE, Kind.MONTH_DUE), _build, lane=_subject, merges=True, is_ready=_is_not_held
)
PUBLISH = Job("publish", (Kind.APPROVED,), _publish, lane=_subject, is_ready=_time_has_come)
ANNOUNCE = Job("announce", (Kind.DRAFTED, Kind.HELD, Kind.PUBLISHED, Kind.LATE, Kind.FEED_FAILING), announce)
# A notice that is said to have failed may well have reached some of its readers.
DELIVER = Job("deliver", (Kind.NOTICE,), deliver, lane=recipient_of, back_off_sweeps=(1, 10, 100, 1000))

# In the order in which one leads to the next. A publication waits for nothing.
JOBS = (PUBLISH, INGEST, SURVEY, BUILD, ANNOUNCE, DELIVER)
