"""What a draft consists of: its digests, and its files."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from importlib.metadata import version

from ....core.review.checks.last_month import LastMonth
from ....core.review.dossier import Dossier
from ....core.review.findings import Severity
from ....core.review.release import FileDigest, Release, Status
from ....core.series.figures import curves_csv, parameters_csv
from ....core.series.spreads.file import spreads_csv
from ....core.series.yearly import ufr_csv
from ....infra.clock import now
from ....infra.database.releases import Sources
from ....infra.database.row_codec import snapshot
from ....infra.digests import canonical_json, sha256
from ....infra.store import Store
from .evaluate import Evaluation
from .stored import CURVES, PARAMETERS, REPORT, SPREADS, UFRS, WORKBOOK, draft_digest


def unrendered_draft(
    store: Store,
    evaluation: Evaluation,
    sources: Sources,
    revision: int,
    last_month: Release | None,
    by: str,
    unpublished: Mapping[str, LastMonth] | None = None,
) -> Release:
    """Enough to tell whether the draft that is there already will do."""
    built = evaluation.built
    digests = (sha256(sources.rules), sha256(sources.inputs))
    # The same rows may come from other files, and what is missing leaves no trace in the rows.
    context = [
        [asdict(file) for file in sources.files],
        evaluation.suppliers,
        [str(finding) for finding in built.findings if finding.severity is Severity.BLOCKING],
        last_month.digest if last_month else None,
        store.settings.publisher,
    ]
    if unpublished:  # its findings depend on that month's inputs too
        rows = (
            own.ingredients.used_rows if own.ingredients else own.prices.rows for own in unpublished.values()
        )
        averages = (own.long_term_spreads.values() for own in unpublished.values())
        context.append(sha256(snapshot(set().union(*rows, *averages))))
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


def rendered(store: Store, draft: Release, dossier: Dossier) -> Release:
    """Write the draft's files. They are named by their digest, so they disturb no other draft."""
    built, contents = dossier.built, {}
    if built.curves:
        from ....infra.documents.report import release_report
        from ....infra.documents.workbook import term_structures_workbook

        contents = {CURVES: curves_csv(built.points), PARAMETERS: parameters_csv(built.parameters)}
        if built.spreads.rows:
            contents[SPREADS] = spreads_csv(built.spreads.rows)
        contents[REPORT] = release_report(dossier)
        if dossier.series.workbook:
            contents[WORKBOOK] = term_structures_workbook(built.points, built.parameters, draft.publisher)
    elif built.announced:
        from ....infra.documents.announcement.report import announcement_report

        contents = {UFRS: ufr_csv(built.announced), REPORT: announcement_report(dossier)}
    files = {
        name: FileDigest(sha256=sha256(content), bytes=len(content)) for name, content in contents.items()
    }
    status = Status.BLOCKED if dossier.findings_of(Severity.BLOCKING) else Status.IN_REVIEW
    draft = replace(draft, files=files, status=status)
    draft = replace(draft, digest=draft_digest(draft))
    for name, content in contents.items():
        store.storage.write(draft.draft_key(name), content)
    return draft
