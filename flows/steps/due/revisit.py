"""What new data means for a month that has a draft or a release already."""

from ....core.market.data import MarketData
from ....core.market.rows import MacroValue, Row, SpreadInput
from ....core.months import Month, describe_months
from ....core.review.build import build_month
from ....core.review.record import Record
from ....core.review.release import DRAFTS, Release, Status
from ....core.series.rules import MonthRules
from ....infra.database.surveys import Touched, Waiting
from ....infra.digests import sha256
from ....infra.store import Store
from ..releases.build import figure_changes
from ..releases.evaluate import Evaluation, evaluate
from ..releases.stored import keeps_rules, read_record, read_sources
from .completeness import lacks


def revisit(store: Store, release: Release, rules: MonthRules) -> bool | Waiting | Touched:
    """Whether to build the month again, or else what to tell the supervisor. `release` is its newest."""
    evaluation = evaluate(store, rules)
    same_inputs = evaluation.has_inputs_of(release)
    if release.status in DRAFTS:
        return _is_stale(store, release, evaluation, same_inputs and _has_rules_still(store, release, rules))
    if same_inputs:
        return False
    record = read_record(store, release)
    if not figure_changes(record, evaluation.built):
        return False
    if not figure_changes(record, build_month(rules, _with_history_as_published(record, evaluation))):
        changed = evaluation.built.used_rows ^ set(record.data.rows)
        months = sorted({month for row in changed if (month := _earlier_month(row, rules.month))})
        why = f"It averages over the data of {describe_months(months)}, which has changed."
        return Touched(series=release.series, month=release.month, release_id=release.id, why=why)
    if lacking := lacks(evaluation):
        return Waiting(series=release.series, month=release.month, release_id=release.id, lacks=lacking)
    return True


def has_rules(release: Release, rules: MonthRules) -> bool:
    return sha256(rules.model_dump_json()) == release.rules_sha256


def _has_rules_still(store: Store, draft: Release, rules: MonthRules) -> bool:
    """After an upgrade a waiting draft gets the new checks, and a rejected one stays rejected."""
    return keeps_rules(store, draft, rules) if draft.status is Status.REJECTED else has_rules(draft, rules)


def _is_stale(store: Store, draft: Release, evaluation: Evaluation, is_same: bool) -> bool:
    """A draft stays on the supervisor's screen until its own rules or inputs change."""
    if draft.status is Status.REJECTED:
        return not is_same and not lacks(evaluation)
    if draft.status is Status.BLOCKED:
        return True  # what was missing leaves no trace in its inputs; the build sees if anything is new
    files = {file.sha256 for file in read_sources(store, draft).files}
    return not is_same or files != {file.sha256 for file in evaluation.files}


def _with_history_as_published(record: Record, evaluation: Evaluation) -> MarketData:
    own = [row for row in evaluation.data.rows if not _earlier_month(row, record.month)]
    return MarketData([*own, *(row for row in record.data.rows if _earlier_month(row, record.month))])


def _earlier_month(row: Row, month: Month) -> Month | None:
    if isinstance(row, MacroValue | SpreadInput):  # transitions in force are the month's own, however old
        return None
    return Month.of(row.date) if row.date < month.first_day else None
