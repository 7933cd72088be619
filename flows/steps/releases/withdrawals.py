"""What the withdrawal of a file means for a release."""

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.market.data import BONDS, PRICED_FLOWS
from ....core.months import Year
from ....core.review.release import Release
from ....core.series.rules import MonthRules
from ....infra.database import audit
from ....infra.database.releases import sources_of
from ....infra.database.row_codec import read_snapshot
from ....infra.database.spread_inputs import spread_files
from ....infra.database.stored_inputs import rows_of_file, stored_files
from ....infra.database.tables import INPUT_ROWS, input_files

KIND_OF_INSTRUMENT = {BONDS: "bonds", PRICED_FLOWS: "priced_flows"}  # any other is among the quotes


def withdrawn_inputs(connection: sa.Connection, release: Release) -> list[str]:
    """The names of the files that it was built from and that are out of use now."""
    sources = sources_of(connection, release)
    if sources is None:
        raise Refusal(f"The stored rules and inputs of {release} are missing. Run `longcurve verify`.")
    names = []
    for source in sources.files:
        readings = stored_files(connection, input_files.c.sha256 == source.sha256)
        in_use = [file for file in readings if file.withdrawn_at is None]
        if len(in_use) < len(readings):
            # The same bytes may be back, read with other --as options, and then they are other rows.
            rows = (row for file in in_use for row in rows_of_file(connection, file))
            if len(set(read_snapshot(sources.inputs)).intersection(rows)) < source.rows_used:
                names.append(source.name)
    return names


def withdrawers(connection: sa.Connection, rules: MonthRules) -> set[str]:
    """Who has withdrawn data of this month and its currencies. That chooses the inputs as a new file does."""
    entries = audit.entries(connection, audit.has_action("withdrew"))
    touching = _files_of_period(connection, rules) if entries else set()
    return {entry.actor for entry in entries if entry.details.get("file_id") in touching}


def _files_of_period(connection: sa.Connection, rules: MonthRules) -> set[int]:
    """In use or not. Any macro row may decide an announcement."""
    if isinstance(rules.month, Year):
        return {file.id for file in stored_files(connection, input_files.c.kind == "macro")}
    wanted = {"adjustments": set(rules.curves)}
    for rule in rules.curves.values():
        kind = KIND_OF_INSTRUMENT.get(rule.instrument, "quotes")
        wanted.setdefault(kind, set()).add(rule.selection.currency)
    found = spread_files(connection, rules.month) if rules.spreads else set()
    for kind, currencies in wanted.items():
        table = INPUT_ROWS[kind]
        query = sa.select(table.c.file_id).where(
            table.c.date.between(rules.month.first_day, rules.month.last_day),
            table.c.currency.in_(sorted(currencies)),
        )
        found.update(connection.scalars(query.distinct()))
    return found
