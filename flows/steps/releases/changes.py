"""Is this draft still right? `changes_since` says what has changed, and the policy what follows."""

from dataclasses import replace
from functools import lru_cache

import sqlalchemy as sa

from ....core.errors import Refusal, Unavailable
from ....core.market.row_changes import row_changes
from ....core.market.rows import Row
from ....core.review.policy import Changes, Verdict, what_follows
from ....core.review.release import Release, Status
from ....core.ufr.standing import is_publication
from ....infra.clock import now
from ....infra.database import audit
from ....infra.database.releases import Sources, get_release
from ....infra.database.row_codec import read_snapshot
from ....infra.rule_books import own_rule_texts
from ....infra.store import Store
from .cautions import too_early
from .evaluate import WhatIf
from .kinds import makings_type
from .kinds.makings import Makings
from .stored import MANIFEST, read_sources
from .withdrawals import withdrawn_inputs

HELD, HOLD_ENDED = "held", "ended hold"


def changes_since(
    store: Store, release: Release, makings: Makings | None = None, what_if: WhatIf | None = None
) -> Changes:
    """In its inputs, its rules, the UFR that stands, and the release that it is compared with."""
    try:
        makings = makings or makings_type(release.month).today(store, release.series, release.month, what_if)
        own, fresh = read_sources(store, release), makings.sources
        with store.database.read() as connection:
            withdrawn = withdrawn_inputs(connection, release)
        compared_with = makings.neighbours.compared_with
        changes = makings.changes(release)
        again = [
            f"It has the figures of {each}, which was retracted."
            for each in makings.neighbours.retracted
            if makings.repeats(each)
        ]
        return replace(
            changes,
            cautions=[*changes.cautions, *again],
            edition=makings.edition if makings.edition != release.edition else None,
            inputs=row_changes(_file_rows(own), _file_rows(fresh)) if own.inputs != fresh.inputs else (),
            files={file.sha256 for file in own.files} != {file.sha256 for file in fresh.files},
            withdrawn=withdrawn,
            compared_with=str(compared_with)
            if compared_with and compared_with.id != release.last_month_id
            else "",
            suppliers=makings.suppliers,
            report=release.status is Status.BLOCKED and makings.draft("").fingerprint != release.fingerprint,
        )
    except Unavailable:
        raise
    except Refusal as refusal:
        return Changes(obstacles=[f"It cannot be held against today's inputs and rules. {refusal}"])


def verdict_on(store: Store, release: Release, changes: Changes | None = None) -> Verdict:
    """Under the write lock, the answer stays true until that is given up or a rule book is edited."""
    if release.status in (Status.REPLACED, Status.SUPERSEDED) or _is_under_way(store, release):
        return Verdict()
    with store.database.read() as connection:
        state, is_held = audit.head(connection), was_held(connection, release)
    changes = changes or _remembered(store, release.id, state, own_rule_texts(store.home))
    early = [] if changes.obstacles else too_early(store, release)
    return what_follows(release, changes, now(), was_held=is_held, early=early)


def was_held(connection: sa.Connection, release: Release) -> bool:
    """Whether the trail has a hold on its approval, and no end to that."""
    last = audit.latest(connection, str(release), "approved", "recovered", HELD, HOLD_ENDED)
    return last is not None and last.action == HELD


@lru_cache(maxsize=256)
def _remembered(store: Store, release_id: int, _trail: object, _rule_books: object) -> Changes:
    """It takes a build. Whatever could change the answer adds to the audit trail, or edits a rule book."""
    with store.database.read() as connection:
        release = get_release(connection, release_id)
    return changes_since(store, release)


def _is_under_way(store: Store, release: Release) -> bool:
    """A database that was restored from a backup may not know that the release has gone out."""
    return release.status is Status.APPROVED and bool(
        release.publishing_since
        or store.storage.read(release.public_key(MANIFEST)) == (release.manifest or "").encode()
    )


def _file_rows(sources: Sources) -> list[Row]:
    return [row for row in read_snapshot(sources.inputs) if not is_publication(row)]
