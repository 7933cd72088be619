"""Making a draft of a month or an announcement: build, check, render, and put it up for review."""

from dataclasses import dataclass, replace
from enum import StrEnum

import sqlalchemy as sa

from ....core.errors import Refusal
from ....core.months import Month, Year
from ....core.review.build import BuiltMonth
from ....core.review.checks.published_ufr import check_earlier_years
from ....core.review.dossier import Dossier, Provenance, assemble
from ....core.review.findings import Finding
from ....core.review.record import Record
from ....core.review.release import DRAFTS, Release, Status, checked_name
from ....core.series.figures import curve_differences, parameter_differences
from ....core.series.rules import MonthRules
from ....core.series.spreads.file import spread_differences
from ....core.series.yearly import ufr_differences
from ....infra.database import audit
from ....infra.database.public_releases import find_published
from ....infra.database.releases import (
    Sources,
    find_releases,
    findings_of,
    insert_release,
    latest_published_before,
    particulars_digest,
    update_release,
)
from ....infra.database.row_codec import snapshot
from ....infra.database.work import Kind, add_work
from ....infra.rule_books import load_series
from ....infra.store import Store
from .drafts import rendered, unrendered_draft
from .evaluate import Evaluation, evaluate
from .rule_changes import note_rule_changes
from .stored import continuing, file_problems, keeps_rules, read_record
from .unpublished import unpublished_month

MOST_ATTEMPTS = 4


class Outcome(StrEnum):
    DRAFTED = "drafted"
    UNCHANGED = "unchanged"  # the draft that was there stands
    AS_PUBLISHED = "as published"  # no published figure would change


@dataclass(frozen=True)
class Built:
    release: Release
    outcome: Outcome
    findings: list[Finding]


@dataclass(frozen=True)
class _Standing:
    """A month's releases that matter to a build."""

    published: Release | None
    unpublished: Release | None
    last_month: Release | None

    @classmethod
    def read(cls, connection: sa.Connection, series: str, month: Month) -> "_Standing":
        by_status = {release.status: release for release in find_releases(connection, series, month)}
        unpublished = (by_status[status] for status in (*DRAFTS, Status.APPROVED) if status in by_status)
        if isinstance(month, Year):  # its report shows what it does to the latest curves
            last_month = find_published(connection, series)
        else:
            last_month = latest_published_before(connection, series, month)
        return cls(by_status.get(Status.PUBLISHED), next(unpublished, None), last_month)

    def holds(self, connection: sa.Connection, evaluation: Evaluation) -> bool:
        """Whether the month's releases and its inputs are still what the build started from."""
        rules = evaluation.built.rules
        return self.read(connection, rules.series.name, rules.month) == self and evaluation.is_current(
            connection
        )


def build(store: Store, series: str, month: Month, by: str, *, automatic: bool = False) -> Built:
    """The same rules and inputs make no new draft. An automatic build leaves a rejected one rejected."""
    by, book = checked_name(by), load_series(series, store.home)
    note_rule_changes(store)
    rules = book.rules_for(month)
    # The slow work is done outside the write lock, and starts over if the month has moved on meanwhile.
    for _ in range(MOST_ATTEMPTS):
        with store.database.read() as connection:
            standing = _Standing.read(connection, series, month)
        rules = continuing(store, standing.published or standing.unpublished, rules)
        evaluation = evaluate(store, rules)
        published = read_record(store, standing.published) if standing.published else None
        if published and not figure_changes(published, evaluation.built):
            result = _keep_published(store, standing, evaluation, published, by)
        else:
            sources = Sources(rules.model_dump_json(), snapshot(evaluation.built.used_rows), evaluation.files)
            revision = published.revision + 1 if published else 1
            unpublished = unpublished_month(store, book, rules, standing.last_month)
            draft = unrendered_draft(
                store, evaluation, sources, revision, standing.last_month, by, unpublished
            )
            result = _keep_draft(store, standing, draft, rules, automatic)
            if result is None:
                last_month = read_record(store, standing.last_month) if standing.last_month else None
                digests = (draft.rules_sha256, draft.inputs_sha256)
                provenance = Provenance(draft.publisher, draft.software_version, *digests, evaluation.files)
                preview = book.preview_for(month)
                dossier = assemble(
                    evaluation.built, evaluation.data, provenance, last_month, published, preview, unpublished
                )
                result = _put_up(
                    store, standing, evaluation, rendered(store, draft, dossier), sources, dossier
                )
        if result:
            return result
    raise Refusal(f"{series} {month} kept changing while it was being built. Build it again.")


def figure_changes(published: Record, built: BuiltMonth) -> list[str]:
    return [
        *curve_differences(published.points, built.points),
        *parameter_differences(published.parameters, built.parameters),
        *ufr_differences(published.announced, built.announced),
        *spread_differences(published.spreads, built.spreads.rows),
    ]


def _keep_published(
    store: Store, standing: _Standing, evaluation: Evaluation, record: Record, by: str
) -> Built | None:
    """The inputs are back to what was published, so a waiting correction has lost its reason."""
    assert standing.published is not None
    if draft := standing.unpublished:
        _refuse_if_approved(draft)
        with store.database.write() as connection:
            if not standing.holds(connection, evaluation):
                return None
            update_release(connection, draft, status=Status.REPLACED)
            audit.record(connection, by, "dropped draft", str(draft), draft=draft.digest)
    built = evaluation.built
    revised = check_earlier_years(built.rules.month.year, built.ufrs, record)
    return Built(standing.published, Outcome.AS_PUBLISHED, [*built.findings, *revised])


def _keep_draft(
    store: Store, standing: _Standing, draft: Release, rules: MonthRules, automatic: bool
) -> Built | None:
    existing = standing.unpublished
    if existing is None:
        return None
    same_month = _same_sources(store, existing, draft, rules)
    if existing.status is Status.APPROVED and not same_month:
        _refuse_if_approved(existing)
    if existing.status is Status.REJECTED and not (automatic and same_month):
        return None
    is_open = existing.status in (Status.BLOCKED, Status.IN_REVIEW)
    if is_open and (existing.fingerprint != draft.fingerprint or any(file_problems(store, existing))):
        return None
    with store.database.read() as connection:
        return Built(existing, Outcome.UNCHANGED, findings_of(connection, existing))


def _put_up(
    store: Store,
    standing: _Standing,
    evaluation: Evaluation,
    draft: Release,
    sources: Sources,
    dossier: Dossier,
) -> Built | None:
    # Having others press "build" must not let anyone approve what they once built themselves.
    with store.database.read() as connection:
        earlier = find_releases(connection, draft.series, draft.month, [Status.REPLACED, *DRAFTS])
    builders = {
        each.prepared_by for each in earlier if _same_sources(store, each, draft, dossier.built.rules)
    }
    with store.database.write() as connection:
        if not standing.holds(connection, evaluation):
            return None
        if replaced := standing.unpublished:
            update_release(connection, replaced, status=Status.REPLACED)
        draft = replace(draft, contributors=sorted({*draft.contributors, *builders}))
        draft = insert_release(connection, draft, sources, dossier)
        detail = {
            "draft": draft.digest,
            "status": draft.status,
            "replaces": replaced.digest if replaced else None,
            "release_id": draft.id,
            "particulars_sha256": particulars_digest(connection, draft),
        }
        audit.record(connection, draft.prepared_by, "built", str(draft), **detail)
        add_work(connection, Kind.DRAFTED, draft.id)
    return Built(draft, Outcome.DRAFTED, dossier.findings)


def _same_sources(store: Store, earlier: Release, draft: Release, rules: MonthRules) -> bool:
    return earlier.inputs_sha256 == draft.inputs_sha256 and keeps_rules(store, earlier, rules)


def _refuse_if_approved(release: Release) -> None:
    if release.publishing_since:
        raise Refusal(f"{release} is on its way out. If that was cut short, approve it again; then build.")
    if release.status is Status.APPROVED:
        raise Refusal(
            f"{release} is approved and on its way out, and its inputs or rules have changed since. Reject "
            "it to build it anew. It is held while new data would change a figure."
        )
