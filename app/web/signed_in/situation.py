"""What has happened to a draft and around it since it was built, as its page tells it."""

import datetime as dt
from dataclasses import dataclass

from ....core.review.policy import Verdict
from ....core.review.release import Release, Status
from ....flows.steps.releases.cautions import Rejection, earlier_rejections
from ....flows.steps.releases.changes import verdict_on
from ....infra.clock import now
from ....infra.database.releases import find_publications
from ....infra.store import Store

_USUAL_PUBLICATION = dt.timedelta(minutes=2)


@dataclass(frozen=True)
class Situation:
    newest: Release  # of its subject
    rejections: list[Rejection]
    verdict: Verdict
    is_held: bool
    is_leaving: bool  # its time has come, and nothing holds it
    is_overdue: bool


def situation_of(store: Store, draft: Release) -> Situation:
    with store.database.read() as connection:
        newest = [draft, *find_publications(connection, draft.series, draft.month)][-1]
    verdict = Verdict() if draft.published_at else verdict_on(store, draft)
    is_held = draft.status is Status.APPROVED and bool(verdict.stops)
    is_leaving = draft.is_due(now()) and not is_held
    is_overdue = is_leaving and now() - (draft.release_at or draft.decided_at or now()) > _USUAL_PUBLICATION
    return Situation(newest, earlier_rejections(store, draft), verdict, is_held, is_leaving, is_overdue)
