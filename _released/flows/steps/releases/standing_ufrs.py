import sqlalchemy as sa

from .....core.errors import Refusal
from .....core.review.release import Release
from .....flows.steps.releases.changes import changes_since
from .....infra.store import Store


def require_standing_ufrs(store: Store, connection: sa.Connection, draft: Release) -> None:
    if (changes := changes_since(store, draft)).ufrs and changes.figures:
        raise Refusal(
            f"{draft} goes against a UFR that has been published since. Build it again.", changes.ufrs
        )
