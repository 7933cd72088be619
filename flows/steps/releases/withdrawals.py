"""What the withdrawal of a file means for a release."""

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.review.release import Release
from ....infra.database.releases import sources_of
from ....infra.database.row_codec import read_snapshot
from ....infra.database.stored_inputs import rows_of_file, stored_files
from ....infra.database.tables import input_files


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
