"""What needs a person's attention besides the drafts. It is quick: the service has done the slow part."""

from dataclasses import dataclass, field

import sqlalchemy as sa

from ....core.months import Month
from ....core.review.release import Status
from ....infra.database.feed_states import FeedState, feed_states
from ....infra.database.inbox import SetAside, set_aside_files
from ....infra.database.surveys import Proposal, Touched, Waiting, read_surveys
from ....infra.database.tables import releases
from ....infra.database.work import pending_work
from ....infra.store import Store
from ..releases.holds import Hold, holds
from .deadlines import Late, late_releases

__all__ = ["Agenda", "agenda", "late_releases"]


@dataclass(frozen=True)
class Agenda:
    waiting: list[Waiting]  # series, month, lacks (a list of sentences)
    late: list[Late]  # series, month, deadline
    set_aside: list[SetAside]  # name, at, why, key
    touched: list[Touched]  # series, month, why
    proposals: list[Proposal]  # series, curve, year, previous_pct, benchmark_pct, ufr_pct, reason
    problems: list[str]  # a broken rule book, or work that keeps failing
    holds: list[Hold] = field(default_factory=list)  # release, reasons
    feeds: list[FeedState] = field(default_factory=list)  # name, tried_at, result, newest, problem
    revised: list[str] = field(default_factory=list)  # published UFRs that today's data would not give
    undrafted: dict[str, list[Month]] = field(default_factory=dict)  # by series: see Survey


def agenda(store: Store) -> Agenda:
    newest = sa.select(releases.c.series, releases.c.month, sa.func.max(releases.c.id))
    newest = newest.where(releases.c.status != Status.REPLACED.value).group_by("series", "month")
    with store.database.read() as connection:
        by_series, set_aside = read_surveys(connection), set_aside_files(connection)
        surveys = by_series.values()
        feeds = feed_states(connection)
        failures = [item.failure for item in pending_work(connection) if item.failure]
        release_ids = {(series, month): number for series, month, number in connection.execute(newest)}

    def stands(entry: Waiting | Touched) -> bool:
        return release_ids.get((entry.series, str(entry.month))) == entry.release_id

    return Agenda(
        waiting=[entry for survey in surveys for entry in survey.waiting if stands(entry)],
        late=late_releases(store),
        set_aside=set_aside,
        touched=[entry for survey in surveys for entry in survey.touched if stands(entry)],
        proposals=[
            each
            for survey in surveys
            for each in survey.proposals
            if (each.series, str(each.year)) not in release_ids
        ],
        problems=list(dict.fromkeys([*(text for each in surveys for text in each.problems), *failures])),
        holds=holds(store),
        feeds=feeds,
        revised=[line for survey in surveys for line in survey.revised],
        undrafted={series: survey.undrafted for series, survey in by_series.items() if survey.undrafted},
    )
