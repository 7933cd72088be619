"""Work that is due. The service does it; whatever causes it records it, in its own transaction."""

from enum import StrEnum

import sqlalchemy as sa

from ..clock import now
from .tables import work


class Kind(StrEnum):
    INPUTS_CHANGED = "inputs changed"  # subject: the input file's id
    DRAFTED = "drafted"  # subject: the release's id, here and below
    APPROVED = "approved"
    PUBLISHED = "published"


def add_work(connection: sa.Connection, kind: Kind, subject: int) -> None:
    connection.execute(work.insert().values(kind=kind.value, subject=str(subject), created_at=now()))
