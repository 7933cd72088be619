"""What new data means for a month that has a draft or a release already."""

from ....core.market.data import MarketData
from ....core.market.rows import MacroValue, Row, SpreadInput
from ....core.months import Month, describe_months
from ....core.review.build import build_month
from ....core.review.record import Record
from ....core.review.release import DRAFTS, Release, Status
from ....infra.database.surveys import Touched, Waiting
from ....infra.store import Store
from ..releases.changes import changes_since, verdict_on
from ..releases.kinds.month import MonthMakings
from ..releases.kinds.period import figure_changes
from ..releases.stored import read_record
from .completeness import lacks


def look_again(store: Store, release: Release) -> bool | Waiting | Touched:
    """Whether to build the month again, or else what to tell the supervisor. `release` is its newest."""
    makings, month = MonthMakings(store, release.series, release.as_month), release.as_month
    verdict = verdict_on(store, release, changes_since(store, release, makings))

    def touched(why: str) -> Touched:
        return Touched(series=release.series, month=month, release_id=release.id, why=why)

    if not verdict.draft_again:
        is_public = release.status is Status.PUBLISHED
        return touched(" ".join(verdict.remarks)) if is_public and verdict.remarks else False
    lacking = lacks(makings.evaluation)
    if release.status in DRAFTS:
        return not (lacking and release.status is Status.REJECTED)
    if lacking and release.status is Status.RETRACTED:
        return False
    record, changed = read_record(store, release), (change.row for change in verdict.changes.inputs)
    if months := sorted({each for row in changed if (each := _earlier_month(row, month))}):
        own_data = _with_history_as_published(record, makings.evaluation.data)
        if not figure_changes(record, build_month(makings.rules, own_data)):
            return touched(f"It reads the data of {describe_months(months)}, which has changed.")
    if lacking:
        gone = [f"It was built from {name}, which has been withdrawn." for name in verdict.changes.withdrawn]
        return Waiting(series=release.series, month=month, release_id=release.id, lacks=[*gone, *lacking])
    return True


def _with_history_as_published(record: Record, data: MarketData) -> MarketData:
    own = [row for row in data.rows if not _earlier_month(row, record.month)]
    return MarketData([*own, *(row for row in record.data.rows if _earlier_month(row, record.month))])


def _earlier_month(row: Row, month: Month) -> Month | None:
    if isinstance(row, MacroValue | SpreadInput):  # transitions in force are the month's own, however old
        return None
    return Month.of(row.date) if row.date < month.first_day else None
