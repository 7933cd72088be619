"""Releases, with what they were built from and what they hold."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import sqlalchemy as sa

from ...core.months import Month
from ...core.review.dossier import Dossier, SourceFile
from ...core.review.findings import Check, Finding, Severity
from ...core.review.release import Release, Status
from ...core.review.subjects import ANNOUNCEMENT, MONTH, Subject, parse_subject
from ...core.series.figures import VARIANTS, CurvePoint
from ...core.ufr.rule import Revision
from ..digests import canonical_json, sha256
from . import tables
from .tables import releases

LISTED = tuple(status for status in Status if status is not Status.REPLACED)
# The column `month` holds every kind of subject.
IS_MONTHLY = releases.c.month.like("____-__")


class Sources(NamedTuple):
    """The exact text that the release's two digests are of, and the files that the inputs came in."""

    rules: str
    inputs: str
    files: Sequence[SourceFile]


def find_publications(
    connection: sa.Connection,
    series: str | None = None,
    subject: Subject | None = None,
    statuses: Collection[Status] = LISTED,
) -> list[Release]:
    """Of every kind, in order of series, subject and revision. A year comes just before its months."""
    if series is not None and not series.isprintable():
        return []  # no series has such a name, and the drivers cannot send it
    query = sa.select(releases).where(releases.c.status.in_([status.value for status in statuses]))
    if series is not None:
        query = query.where(releases.c.series == series)
    if subject is not None:
        query = query.where(releases.c.month == str(subject))
    found = map(release_of, connection.execute(query))
    return sorted(found, key=lambda each: (each.series, str(each.month), each.revision, each.id))


def find_releases(
    connection: sa.Connection,
    series: str | None = None,
    month: Subject | None = None,
    statuses: Collection[Status] = LISTED,
    *,
    with_announcements: bool = False,
) -> list[Release]:
    """The publications of the subject that is named; or else the monthly ones."""
    kinds = (MONTH, ANNOUNCEMENT) if with_announcements else (MONTH,)
    found = find_publications(connection, series, month, statuses)
    return [each for each in found if month is not None or each.kind in kinds]


def find_announcements(
    connection: sa.Connection, series: str | None = None, statuses: Collection[Status] = LISTED
) -> list[Release]:
    return [each for each in find_publications(connection, series, None, statuses) if each.is_announcement]


def get_release(connection: sa.Connection, release_id: int) -> Release:
    return release_of(connection.execute(sa.select(releases).where(releases.c.id == release_id)).one())


def latest_published_before(connection: sa.Connection, series: str, month: Month) -> Release | None:
    query = sa.select(releases).where(
        releases.c.series == series,
        IS_MONTHLY,
        releases.c.month < str(month),
        releases.c.status == Status.PUBLISHED.value,
    )
    row = connection.execute(query.order_by(releases.c.month.desc()).limit(1)).first()
    return None if row is None else release_of(row)


def release_of(row: sa.Row[Any]) -> Release:
    return Release(**{**row._asdict(), "month": parse_subject(row.month), "status": Status(row.status)})


def update_release(connection: sa.Connection, release: Release, **changes: Any) -> Release:
    values = {key: value.value if isinstance(value, Status) else value for key, value in changes.items()}
    connection.execute(releases.update().where(releases.c.id == release.id).values(values))
    return replace(release, **changes)


def insert_release(
    connection: sa.Connection,
    release: Release,
    sources: Sources,
    dossier: Dossier | None,
    findings: Sequence[Finding] = (),
) -> Release:
    """A publication without curves or UFRs has no dossier, and only its findings."""
    values = {**asdict(release), "month": str(release.month), "status": release.status.value}
    del values["id"]
    release_id = tables.inserted_id(connection, releases.insert().values(values))

    def insert(table: sa.Table, rows: Sequence[Sequence[Any]]) -> None:
        if rows:
            names = table.columns.keys()
            connection.execute(
                table.insert(), [dict(zip(names, (release_id, *row), strict=True)) for row in rows]
            )

    insert(
        tables.release_sources, [(sources.rules, sources.inputs, [asdict(file) for file in sources.files])]
    )
    if dossier:
        findings = dossier.findings
        insert(tables.curve_points, [point[1:] for point in dossier.built.points])
        insert(tables.ufrs, _ufr_rows(dossier))
    insert(tables.findings, [_finding_row(*numbered) for numbered in enumerate(findings)])
    return replace(release, id=release_id)


def sources_of(connection: sa.Connection, release: Release) -> Sources | None:
    table = tables.release_sources
    row = connection.execute(sa.select(table).where(table.c.release_id == release.id)).first()
    if row is None:
        return None
    files = [SourceFile(**{**file, "warnings": tuple(file["warnings"])}) for file in row.files]
    return Sources(row.rules, row.inputs, files)


def findings_of(connection: sa.Connection, release: Release) -> list[Finding]:
    table = tables.findings
    rows = connection.execute(
        sa.select(table).where(table.c.release_id == release.id).order_by(table.c.position)
    )
    return [
        Finding(Check(check), Severity(severity), curve, text, measured, limit, unit, tenor or "", more or "")
        for _, _, check, severity, curve, text, measured, limit, unit, tenor, more in rows
    ]


def points_of(
    connection: sa.Connection, release: Release, curve: str | None = None, variant: str | None = None
) -> list[CurvePoint]:
    """By curve's name, then variant and maturity. The cost does not grow with the number of releases."""
    table, date = tables.curve_points, release.period.last_day
    query = sa.select(table).where(table.c.release_id == release.id)
    if curve is not None:
        query = query.where(table.c.curve == curve)
    if variant is not None:
        query = query.where(table.c.variant == variant)
    points = [CurvePoint(date, *row[1:]) for row in connection.execute(query)]
    order = {name: position for position, name in enumerate(VARIANTS)}
    return sorted(
        points, key=lambda point: (point.curve, order.get(point.variant, len(order)), point.maturity)
    )


def particulars_digest(connection: sa.Connection, release: Release) -> str:
    """Of what a reviewer is shown or is bound by, and the manifest does not cover."""
    table, sources = tables.ufrs, sources_of(connection, release)
    columns = table.c["curve", "year", "benchmark_pct", "ufr_pct", "reason"]
    ufrs = sorted(map(tuple, connection.execute(sa.select(*columns).where(table.c.release_id == release.id))))
    # An empty tenor or private text is left out, so that findings from before them keep their digest.
    findings = [
        [str(value) for value in _finding_row(*each) if value is not None]
        for each in enumerate(findings_of(connection, release))
    ]
    files = (
        [(file.name, file.sha256, file.rows_used, file.warnings) for file in sources.files] if sources else []
    )
    return sha256(canonical_json([findings, ufrs, files, release.contributors]))


def _finding_row(position: int, finding: Finding) -> tuple[Any, ...]:
    kind = (finding.check.value, finding.severity.value)
    measurement = (finding.measured, finding.limit, finding.unit)
    optional = (finding.tenor or None, finding.private_message or None)
    return (position, *kind, finding.curve, finding.message, *measurement, *optional)


def _ufr_rows(dossier: Dossier) -> list[tuple[Any, ...]]:
    rows = []
    for name, ufr in dossier.built.ufrs.items():
        in_force = Revision(dossier.month.year, ufr.benchmark_pct, ufr.ufr_pct, ufr.reason)
        for year, benchmark_pct, ufr_pct, reason in [*ufr.history[:-1], in_force]:
            benchmark = None if benchmark_pct is None else f"{benchmark_pct:f}"
            rows.append((name, year, benchmark, f"{ufr_pct:f}", reason.value))
    return rows
