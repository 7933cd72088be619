"""The part of a feed's reply that is news, so that a long history is not stored again each day.

A reply is held against what that feed has delivered, and not against the current rows. So a feed that
repeats a wrong value undoes neither someone's correction nor a withdrawal.
"""

import csv
import io
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.market.rows import Row, key_of, tenor_label
from ....infra.database import audit
from ....infra.database.stored_inputs import rows_of_file, stored_files
from ....infra.database.tables import input_files
from ....infra.readers import read_input
from .ingest import Arrival

FETCHED = "fetched"


def news_in(connection: sa.Connection, feed: str, reply: Arrival) -> Arrival | None:
    """The reply as it came if all of it is news, and otherwise a CSV of its new and changed rows."""
    read = reply.read
    offered = {key_of(row): row for row in read.rows}
    known = _delivered_before(connection, feed, read.kind, offered)
    rows = [row for key, row in offered.items() if key not in known]
    if len(rows) in (0, len(offered)):
        return reply if rows else None
    name, content = f"{read.name.partition('.')[0]}-changes.csv", _as_csv(rows)
    # A stored file must give its rows again, as when a release is rebuilt after a restore.
    with suppress(Refusal):
        if set(read_input(content, name, {}).rows) == set(rows):
            return Arrival(content, {}, replace(read, name=name, rows=rows))
    return replace(reply, read=replace(read, rows=rows))


def _delivered_before(
    connection: sa.Connection, feed: str, kind: str, offered: dict[tuple[Any, ...], Row]
) -> set[tuple[Any, ...]]:
    """The keys whose offered value is the last one that the feed delivered."""
    files = {file.id: file for file in stored_files(connection, input_files.c.kind == kind)}
    known: set[tuple[Any, ...]] = set()
    for entry in reversed(audit.entries(connection, audit.is_about(feed), audit.has_action(FETCHED))):
        if (file := files.get(entry.details.get("file_id", 0))) is None:
            continue
        is_same = {
            key: offered[key] == row
            for row in rows_of_file(connection, file)
            if (key := key_of(row)) in offered
        }
        changed = [key for key in is_same if not is_same[key]]
        # Once the feed has mended a file that was withdrawn, the file's sound rows are wanted again too.
        if not (file.withdrawn_at and changed):
            known.update(is_same)
            known.difference_update(changed)
    return known


def _as_csv(rows: list[Row]) -> bytes:
    columns: dict[str, Any] = dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True))
    if "tenor_months" in columns:
        columns["tenor_months"] = list(map(tenor_label, columns["tenor_months"]))
    text = io.StringIO()
    headings = ["tenor" if name == "tenor_months" else name for name in columns]
    csv.writer(text, lineterminator="\n").writerows([headings, *zip(*columns.values(), strict=True)])
    return text.getvalue().encode()
