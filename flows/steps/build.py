"""Making a draft: build the month, check it, render its files, and put it up for review."""

from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from importlib.metadata import version

import sqlalchemy as sa

from ...core.errors import Refusal
from ...core.months import Month
from ...core.review.dossier import Dossier, Provenance, assemble
from ...core.review.findings import Finding, Severity
from ...core.review.record import Record
from ...core.review.release import DRAFTS, FileDigest, Release, Status, checked_name
from ...core.series.build import BuiltMonth
from ...core.series.figures import curve_differences, curves_csv, parameter_differences, parameters_csv
from ...infra.clock import now
from ...infra.database import audit
from ...infra.database.releases import (
    Sources,
    find_releases,
    findings_of,
    insert_release,
    latest_published_before,
    update_release,
)
from ...infra.database.row_codec import snapshot
from ...infra.database.work import Kind, add_work
from ...infra.digests import canonical_json, sha256
from ...infra.rule_books import load_series
from ...infra.store import Store
from .evaluate import Evaluation, evaluate
from .records import CURVES, PARAMETERS, REPORT, WORKBOOK, read_file, read_record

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
        last_month = latest_published_before(connection, series, month)
        return cls(by_status.get(Status.PUBLISHED), next(unpublished, None), last_month)


def build(store: Store, series: str, month: Month, by: str, *, automatic: bool = False) -> Built:
    """The same rules and inputs make no new draft. An automatic build leaves a rejected one rejected."""
    by, book = checked_name(by), load_series(series, store.home)
    rules = book.rules_for(month)
    # The slow work is done outside the write lock, and starts over if the month has moved on meanwhile.
    for _ in range(MOST_ATTEMPTS):
        with store.database.read() as connection:
            standing = _Standing.read(connection, series, month)
        evaluation = evaluate(store, rules)
        published = read_record(store, standing.published) if standing.published else None
        if published and not figure_changes(published, evaluation.built):
            result = _keep_published(store, standing, evaluation, by)
        else:
            sources = Sources(rules.model_dump_json(), snapshot(evaluation.built.used_rows), evaluation.files)
            draft = _unrendered_draft(store, standing, evaluation, sources, by)
            result = _keep_draft(store, standing, draft, automatic)
            if result is None:
                last_month = read_record(store, standing.last_month) if standing.last_month else None
                digests = (draft.rules_sha256, draft.inputs_sha256)
                provenance = Provenance(draft.publisher, draft.software_version, *digests, evaluation.files)
                preview = book.preview_for(month)
                dossier = assemble(
                    evaluation.built, evaluation.data, provenance, last_month, published, preview
                )
                result = _put_up(store, standing, _rendered(store, draft, dossier), sources, dossier)
        if result:
            return result
    raise Refusal(f"{series} {month} kept changing while it was being built. Build it again.")


def figure_changes(published: Record, built: BuiltMonth) -> list[str]:
    return curve_differences(published.points, built.points) + parameter_differences(
        published.parameters, built.parameters
    )


def _keep_published(store: Store, standing: _Standing, evaluation: Evaluation, by: str) -> Built | None:
    """The inputs are back to what was published, so a waiting correction has lost its reason."""
    assert standing.published is not None
    if draft := standing.unpublished:
        _refuse_if_approved(draft)
        with store.database.write() as connection:
            if _Standing.read(connection, draft.series, draft.month) != standing:
                return None
            update_release(connection, draft, status=Status.REPLACED)
            audit.record(connection, by, "dropped draft", str(draft), draft=draft.digest)
    return Built(standing.published, Outcome.AS_PUBLISHED, evaluation.built.findings)


def _keep_draft(store: Store, standing: _Standing, draft: Release, automatic: bool) -> Built | None:
    existing = standing.unpublished
    if existing is None:
        return None
    same_month = (existing.rules_sha256, existing.inputs_sha256) == (draft.rules_sha256, draft.inputs_sha256)
    if existing.status is Status.APPROVED and not same_month:
        _refuse_if_approved(existing)
    if existing.status is Status.REJECTED and not (automatic and same_month):
        return None
    is_open = existing.status in (Status.BLOCKED, Status.IN_REVIEW)
    if is_open and not (existing.fingerprint == draft.fingerprint and _is_intact(store, existing)):
        return None
    with store.database.read() as connection:
        return Built(existing, Outcome.UNCHANGED, findings_of(connection, existing))


def _unrendered_draft(
    store: Store, standing: _Standing, evaluation: Evaluation, sources: Sources, by: str
) -> Release:
    built, last_month = evaluation.built, standing.last_month
    revision = standing.published.revision + 1 if standing.published else 1
    digests = (sha256(sources.rules), sha256(sources.inputs))
    # The same rows may come from other files, and what is missing leaves no trace in the rows.
    context = [
        [asdict(file) for file in sources.files],
        evaluation.suppliers,
        [str(finding) for finding in built.findings if finding.severity is Severity.BLOCKING],
        last_month.digest if last_month else None,
        store.settings.publisher,
    ]
    return Release(
        id=0,
        series=built.rules.series.name,
        month=built.rules.month,
        revision=revision,
        status=Status.IN_REVIEW,
        digest="",
        fingerprint=sha256(canonical_json([revision, *digests, *context])),
        rules_sha256=digests[0],
        inputs_sha256=digests[1],
        files={},
        publisher=store.settings.publisher,
        software_version=version("longcurve"),
        last_month_id=last_month.id if last_month else None,
        prepared_by=by,
        prepared_at=now(),
        contributors=sorted({by, *evaluation.suppliers}),
    )


def _rendered(store: Store, draft: Release, dossier: Dossier) -> Release:
    """Write the draft's files. They are named by their digest, so they disturb no other draft."""
    built, contents = dossier.built, {}
    if built.curves:
        from ...infra.documents.report import release_report
        from ...infra.documents.workbook import term_structures_workbook

        contents = {CURVES: curves_csv(built.points), PARAMETERS: parameters_csv(built.parameters)}
        contents[REPORT] = release_report(dossier)
        if dossier.series.workbook:
            contents[WORKBOOK] = term_structures_workbook(built.points, built.parameters, draft.publisher)
    files = {
        name: FileDigest(sha256=sha256(content), bytes=len(content)) for name, content in contents.items()
    }
    status = Status.BLOCKED if dossier.findings_of(Severity.BLOCKING) else Status.IN_REVIEW
    digest = sha256(canonical_json([str(draft), draft.rules_sha256, draft.inputs_sha256, files]))
    draft = replace(draft, files=files, status=status, digest=digest)
    for name, content in contents.items():
        store.storage.write(draft.draft_key(name), content)
    return draft


def _put_up(
    store: Store, standing: _Standing, draft: Release, sources: Sources, dossier: Dossier
) -> Built | None:
    with store.database.write() as connection:
        if _Standing.read(connection, draft.series, draft.month) != standing:
            return None
        replaced = standing.unpublished
        if replaced:
            update_release(connection, replaced, status=Status.REPLACED)
            if (replaced.rules_sha256, replaced.inputs_sha256) == (draft.rules_sha256, draft.inputs_sha256):
                # Having someone else press "build" must not let the first preparer approve.
                draft = replace(draft, contributors=sorted({*draft.contributors, replaced.prepared_by}))
        draft = insert_release(connection, draft, sources, dossier)
        detail = {
            "draft": draft.digest,
            "status": draft.status,
            "replaces": replaced.digest if replaced else None,
        }
        audit.record(connection, draft.prepared_by, "built", str(draft), **detail)
        add_work(connection, Kind.DRAFTED, draft.id)
    return Built(draft, Outcome.DRAFTED, dossier.findings)


def _refuse_if_approved(release: Release) -> None:
    if release.status is Status.APPROVED:
        raise Refusal(
            f"{release} is approved and on its way out, and its inputs or rules have changed since. Reject "
            "it to build it anew, or let it be published and then build a correction."
        )


def _is_intact(store: Store, draft: Release) -> bool:
    try:
        for name in draft.files:
            read_file(store, draft, name)
    except Refusal:
        return False
    return True
