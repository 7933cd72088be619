"""Where a draft stands today: what has happened to it and around it since it was built."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache

from ....core.errors import Refusal, Unavailable
from ....core.market.row_changes import RowChange, row_changes
from ....core.review.release import DRAFTS, Release
from ....flows.steps.releases.cautions import Rejection, earlier_rejections, too_early
from ....flows.steps.releases.evaluate import evaluate, inputs_have_changed
from ....flows.steps.releases.holds import Hold, hold_of
from ....flows.steps.releases.stored import read_sources, rules_and_data
from ....flows.steps.releases.withdrawals import withdrawn_inputs
from ....infra.clock import now
from ....infra.database.releases import find_releases, get_release
from ....infra.database.stored_inputs import inputs_version
from ....infra.store import Store

_USUAL_PUBLICATION = dt.timedelta(minutes=2)


@dataclass(frozen=True)
class Outdated:
    """Why a draft is no longer what today's inputs give."""

    withdrawn: list[str]  # the names of its files
    changes: list[RowChange]


@dataclass(frozen=True)
class Standing:
    newest: Release  # of its month
    rejections: list[Rejection]
    too_early: list[str]
    outdated: Outdated | None
    hold: Hold | None
    is_leaving: bool  # its time has come, and nothing holds it
    is_overdue: bool


def standing_of(store: Store, draft: Release) -> Standing:
    with store.database.read() as connection:
        newest, version = (
            find_releases(connection, draft.series, draft.month)[-1:],
            inputs_version(connection),
        )
    early, outdated, hold = [], None, hold_of(store, draft)
    try:
        if hold or draft.status in DRAFTS:
            early, outdated = too_early(store, draft), _outdated(store, draft.id, version)
    except Unavailable:
        raise
    except Refusal:  # a damaged draft: the page says so, and it can still be rejected
        pass
    is_leaving = draft.is_due(now()) and not hold
    is_overdue = is_leaving and now() - (draft.release_at or draft.decided_at or now()) > _USUAL_PUBLICATION
    rejections = earlier_rejections(store, draft)
    return Standing(newest[0] if newest else draft, rejections, early, outdated, hold, is_leaving, is_overdue)


@lru_cache(maxsize=32)
def _outdated(store: Store, release_id: int, _inputs_version: int) -> Outdated | None:
    """It takes a build, so it is remembered until the next upload or withdrawal."""
    with store.database.read() as connection:
        draft = get_release(connection, release_id)
        withdrawn = withdrawn_inputs(connection, draft)
    if not (withdrawn or inputs_have_changed(store, draft)):
        return None
    rules, data = rules_and_data(read_sources(store, draft))
    return Outdated(withdrawn, row_changes(data.rows, evaluate(store, rules).built.used_rows))
