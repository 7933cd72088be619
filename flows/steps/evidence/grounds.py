"""All that a month, or a year's announcement, rests on."""

import tomllib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.months import Month, Year
from ....core.review.reading import Window, windows
from ....core.review.release import PUBLIC, Release, Status
from ....core.review.subjects import NOTICES, RULES
from ....infra.database.audit import Entry
from ....infra.database.releases import Sources, find_publications, sources_of
from ....infra.database.stored_inputs import StoredFile, stored_files
from ....infra.database.windows import files_in
from ..releases.rule_changes import ADDED, CHANGED, REMOVED
from ..releases.stored import stored_rules


@dataclass(frozen=True)
class Grounds:
    drafts: list[Release]  # every one, oldest first, whatever became of it
    related: list[Release]  # the editions and announcements that stood, and the notices about its revisions
    files: list[StoredFile]  # that a draft drew on, or that had rows of the month and were withdrawn
    entries: list[Entry]  # about any of those, and the changes of its rule books; oldest first


def grounds_of(
    connection: sa.Connection, series: str, period: Month | Year, trail: Sequence[Entry]
) -> Grounds:
    drafts = sorted(find_publications(connection, series, period, list(Status)), key=lambda each: each.id)
    if not drafts:
        return Grounds([], [], [], [])
    related = _related(connection, drafts)
    files = _files(connection, filter(None, (sources_of(connection, draft) for draft in drafts)))
    digests, file_ids = {each.digest for each in (*drafts, *related)}, {file.id for file in files}
    entries = [
        entry
        for entry in trail
        if (details := entry.details).get("draft") in digests or details.get("file_id") in file_ids
    ]
    # A change since the last draft is what holds an approval, so it counts until the month's last entry.
    own = {str(draft) for draft in drafts}
    until = max((entry.id for entry in entries if entry.subject in own), default=0)
    changes = _rule_changes(series, [entry for entry in trail if entry.id < until])
    return Grounds(drafts, related, files, sorted([*entries, *changes]))


def _related(connection: sa.Connection, drafts: list[Release]) -> list[Release]:
    last = drafts[-1]
    editions = find_publications(connection, last.series, RULES, PUBLIC)
    announcements = find_publications(connection, last.series, Year(last.period.year), PUBLIC)
    notices = find_publications(connection, last.series, NOTICES, list(Status))
    return [
        *(each for each in editions if any(draft.edition == each.revision for draft in drafts)),
        *(each for each in announcements if each not in drafts and each.id < last.id),
        *(each for each in notices if any(draft.id == each.last_month_id for draft in drafts)),
    ]


def _files(connection: sa.Connection, sources: Iterable[Sources]) -> list[StoredFile]:
    used, own = set[str](), set[Window]()
    for each in sources:
        used.update(file.sha256 for file in each.files)
        with suppress(Refusal):  # `verify` names rules that are damaged
            own.update(
                window._replace(first=window.last) for window in windows(stored_rules(each)) if window.last
            )
    of_month = files_in(connection, own)
    return [
        file
        for file in stored_files(connection)
        if file.sha256 in used or (file.withdrawn_at and file.id in of_month)
    ]


def _rule_changes(series: str, trail: list[Entry]) -> list[Entry]:
    """Of the series' own book, and of every book that it has extended."""
    changes, books = [entry for entry in trail if entry.action in (ADDED, CHANGED, REMOVED)], [series]
    for book in books:
        for entry in (entry for entry in changes if entry.subject == book):
            with suppress(tomllib.TOMLDecodeError):
                parent = tomllib.loads(entry.details.get("text", "")).get("extends")
                books += [parent] if parent and parent not in books else []
    return [entry for entry in changes if entry.subject in books]
