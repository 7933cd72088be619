"""The audit trail's record of the user's rule books, which are files that anyone at the machine can edit."""

import difflib
from typing import Any

import sqlalchemy as sa

from ....core.text import printable
from ....infra.database import audit
from ....infra.digests import sha256
from ....infra.rule_books import own_rule_texts
from ....infra.store import Store

ADDED, CHANGED, REMOVED = "added rule book", "changed rule book", "removed rule book"


def note_rule_changes(store: Store, *, removals: bool = False) -> None:
    """Only the service notes `removals`: a command may run on a machine whose home never had the book."""
    with store.database.read() as connection:
        if not _unrecorded(store, connection, removals):
            return
    with store.database.write() as connection:
        for action, series, detail in _unrecorded(store, connection, removals):
            audit.record(connection, audit.ITSELF, action, series, **detail)


def _unrecorded(
    store: Store, connection: sa.Connection, removals: bool
) -> list[tuple[str, str, dict[str, Any]]]:
    entries = audit.entries(connection, audit.has_action(ADDED, CHANGED, REMOVED))
    latest = {entry.subject: entry for entry in reversed(entries)}
    recorded = {series: entry.details for series, entry in latest.items() if entry.action != REMOVED}
    found = []
    for path, content in own_rule_texts(store.home):
        series = printable(path.stem, "?")
        before = recorded.pop(series, {})
        if sha256(content) != before.get("sha256"):
            text = content.decode("utf-8-sig", errors="replace")
            diff = _changed_lines(before.get("text", ""), text)
            detail = {"sha256": sha256(content), "text": text, "diff": diff}
            found.append((CHANGED if before else ADDED, series, detail))
    return found + [(REMOVED, series, {}) for series in recorded if removals]


def _changed_lines(before: str, after: str) -> list[str]:
    _, _, *lines = [*difflib.unified_diff(before.splitlines(), after.splitlines(), n=0, lineterm=""), "", ""]
    return [line for line in lines if line.startswith(("+", "-"))]
