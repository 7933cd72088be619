"""Whose data a draft rests on. They may not approve it.

That is whoever supplied or withdrew data of the month itself, or other data that no second person has seen
yet: the macro series and the history that are new since the series' last release.
"""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from ....core.market.rows import MacroValue, Row
from ....core.months import Month, Year
from ....core.review.reading import windows
from ....core.review.release import Release
from ....core.series.rules import MonthRules
from ....infra.database import audit
from ....infra.database.public_releases import find_published
from ....infra.database.releases import latest_published_before, sources_of
from ....infra.database.row_codec import read_snapshot
from ....infra.database.stored_inputs import StoredFile
from ....infra.database.windows import files_in


def suppliers_of(
    connection: sa.Connection,
    rules: MonthRules,
    used: Sequence[tuple[StoredFile, list[Row]]],
    carried: Collection[Row] = (),
) -> list[str]:
    """`used` is each file that the draft draws on, with those of its rows.

    The rows that a judgement has `carried` forward count as the month's own.
    """
    month, earlier = rules.period, _approved_before(connection, rules)
    stored = (sources_of(connection, release) for release in earlier)
    seen = {row for sources in stored if sources for row in read_snapshot(sources.inputs)}
    seen.difference_update(carried)
    names = {
        name
        for file, rows in used
        if any(
            row not in seen or (not isinstance(row, MacroValue) and Month.of(row.date) == month)
            for row in rows
        )
        for name in file.suppliers
    }
    if entries := audit.entries(connection, audit.has_action("withdrew")):
        read = windows(rules)
        own = (each._replace(first=each.last) for each in read if each.last)
        of_month, of_any = files_in(connection, own), files_in(connection, read)
        for entry in entries:
            is_seen = any(entry.at < release.prepared_at for release in earlier)
            if entry.details.get("file_id") in (of_month if is_seen else of_any):
                names.add(entry.actor)
    return sorted(names)


def _approved_before(connection: sa.Connection, rules: MonthRules) -> list[Release]:
    """The series' last release and the year's announcement. All the data of an announcement is its own."""
    series, month = rules.series.name, rules.period
    if isinstance(month, Year):
        return []
    found = (
        latest_published_before(connection, series, month),
        find_published(connection, series, Year(month.year)),
    )
    return [release for release in found if release]
