from dataclasses import dataclass

from .....app.web.signed_in.situation import situation_of
from .....core.market.row_changes import RowChange
from .....core.review.release import Release
from .....flows.steps.releases.cautions import Rejection, too_early
from .....flows.steps.releases.holds import Hold, hold_of
from .....infra.store import Store


@dataclass(frozen=True)
class Outdated:
    withdrawn: list[str]
    changes: list[RowChange]


@dataclass(frozen=True)
class Standing:
    newest: Release
    rejections: list[Rejection]
    too_early: list[str]
    outdated: Outdated | None
    hold: Hold | None
    is_leaving: bool
    is_overdue: bool


def standing_of(store: Store, draft: Release) -> Standing:
    now = situation_of(store, draft)
    outdated = Outdated(list(now.verdict.changes.withdrawn), list(now.verdict.changes.inputs))
    since = outdated if outdated.withdrawn or outdated.changes else None
    early, hold = too_early(store, draft), hold_of(store, draft)
    return Standing(now.newest, now.rejections, early, since, hold, now.is_leaving, now.is_overdue)
