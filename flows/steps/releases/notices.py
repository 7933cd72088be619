"""Drafting a retraction or an erratum of the revision in force."""

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.months import Month, Year
from ....core.review.notice import Notice, NoticeKind
from ....core.review.release import PUBLIC, Release, Status, checked_note
from ....core.review.subjects import NOTICES
from ....core.ufr.standing import cites_announcement
from ....infra.database.notices import notice_of, published_notices
from ....infra.database.releases import find_publications, find_releases
from ....infra.store import Store
from .build import Built, Outcome, draft_from
from .changes import verdict_on
from .kinds.notice import NoticeMakings
from .stored import read_sources, rules_and_data


def draft_notice(
    store: Store, kind: NoticeKind, series: str, period: Month | Year, text: str, by: str
) -> Built:
    """Asking again for a notice that is published, or on its way out, changes nothing."""
    if not (reason := checked_note(text)):
        raise Refusal(f"The {kind} needs a note, which is published.")
    with store.database.read() as connection:
        revisions = find_publications(connection, series, period, PUBLIC)
        if not revisions:
            raise Refusal(f"{series} {period} has not been published. To stop a draft, reject it.")
        about = revisions[-1]
        months = _months_that_used(store, connection, about) if kind == "retraction" else []
        notice = Notice(
            kind=kind, series=series, month=str(period), revision=about.revision, text=reason, months=months
        )
        for release, earlier in published_notices(connection, series):
            if earlier.model_copy(update={"months": months}) == notice:
                return Built(
                    release, Outcome.AS_PUBLISHED if release.status in PUBLIC else Outcome.UNCHANGED, []
                )
        if about.status is Status.RETRACTED:
            raise Refusal(f"{about} has been retracted already, and no revision is in force.")
        _require_no_other_draft(store, connection, notice)
    return draft_from(store, lambda: NoticeMakings(store, notice), by)


def _months_that_used(store: Store, connection: sa.Connection, about: Release) -> list[str]:
    """The months in force that cite any revision of this announcement."""
    year = about.period.year
    months = (
        find_releases(connection, about.series, None, [Status.PUBLISHED]) if about.is_announcement else []
    )
    return [
        str(each.month)
        for each in months
        if each.period.year == year and cites_announcement(rules_and_data(read_sources(store, each))[1].rows)
    ]


def _require_no_other_draft(store: Store, connection: sa.Connection, notice: Notice) -> None:
    """A new draft would replace it, and whoever is to approve the one would find the other."""
    for draft in find_publications(connection, notice.series, NOTICES, (Status.IN_REVIEW, Status.APPROVED)):
        waiting = notice_of(connection, draft)
        if (waiting.kind, waiting.month) != (notice.kind, notice.month) and not verdict_on(
            store, draft
        ).stops:
            raise Refusal(
                f"A series has one draft notice at a time, and the {waiting.kind} of {waiting.series} "
                f"{waiting.month} is waiting. Have that approved or rejected first."
            )
