"""Reading a stored release back: its files, its record, and its dossier."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ....core.errors import Refusal, Unavailable
from ....core.market.data import MarketData
from ....core.review.build import build_month
from ....core.review.dossier import Dossier, Provenance, assemble
from ....core.review.record import Record
from ....core.review.release import PUBLIC, Release, Status
from ....core.series.figures import read_curves_csv, read_parameters_csv
from ....core.series.rules import MonthRules
from ....core.series.spreads.file import read_spreads_csv
from ....core.series.yearly import read_ufr_csv
from ....infra.clock import iso
from ....infra.database.releases import Sources, find_releases, findings_of, get_release, sources_of
from ....infra.database.row_codec import read_snapshot
from ....infra.digests import canonical_json, sha256
from ....infra.store import Store

CURVES, PARAMETERS, REPORT = "curves.csv", "parameters.csv", "report.pdf"
WORKBOOK, MANIFEST = "term-structures.xlsx", "manifest.json"
SPREADS = "spreads.csv"  # if the month has their inputs
RULES_FILE, IMPACT, NOTICE_FILE = "rules.toml", "impact.csv", "notice.json"
UFRS = "ufr.csv"  # an announcement's figures

_Row = TypeVar("_Row")


def file_key(release: Release, name: str) -> str:
    return release.public_key(name) if release.published_at else release.draft_key(name)


def draft_digest(release: Release) -> str:
    return sha256(canonical_json([str(release), release.rules_sha256, release.inputs_sha256, release.files]))


def manifest_fields(release: Release) -> dict[str, Any]:
    """What the manifest of an approved release repeats from the database."""
    return {
        "series": release.series,
        "month": str(release.month),  # released clients look for every kind's subject here
        **release.label,
        "revision": release.revision,
        "supersedes": release.supersedes,
        "publisher": release.publisher,
        "prepared_by": release.prepared_by,
        "approved_by": release.decided_by,
        "approved_at": iso(release.decided_at) if release.decided_at else None,
        "note": release.note,
        "software_version": release.software_version,
        "rules_sha256": release.rules_sha256,
        "inputs_sha256": release.inputs_sha256,
        "draft_sha256": release.digest,
        "files": release.files,
        **({"edition": release.edition} if release.kind.column else {}),
    }


def manifest_differences(release: Release, manifest: Mapping[str, Any]) -> list[str]:
    return [name for name, value in manifest_fields(release).items() if manifest.get(name) != value]


def fault_of(content: bytes | None) -> str:
    """Of an object that is not what it should be."""
    return "is missing" if content is None else "has been altered"


def read_file(store: Store, release: Release, name: str) -> bytes:
    """One of the release's files, and only if it is the one that was built."""
    key = file_key(release, name)
    content = store.storage.read(key)
    if content is None or sha256(content) != release.files[name]["sha256"]:
        remedy = "Reject it, and build it again." if release.status is Status.APPROVED else "Build it again."
        if release.publishing_since:
            remedy = "Restore it from a backup."
        raise Refusal(f"{store.storage.location(key)} {fault_of(content)}. {remedy}")
    return content


def file_problems(store: Store, release: Release) -> Iterator[str]:
    for name in release.files:
        try:
            read_file(store, release, name)
        except Unavailable:
            raise
        except Refusal as refusal:
            yield str(refusal)


def read_sources(store: Store, release: Release) -> Sources:
    with store.database.read() as connection:
        sources = sources_of(connection, release)
    if sources is None:
        raise Refusal(f"The stored rules and inputs of {release} are missing.")
    for what, text, digest in (
        ("rules", sources.rules, release.rules_sha256),
        ("inputs", sources.inputs, release.inputs_sha256),
    ):
        if sha256(text) != digest:
            raise Refusal(f"The stored {what} of {release} have been altered.")
    return sources


def stored_rules(sources: Sources) -> MonthRules:
    return MonthRules.read(json.loads(sources.rules), "The stored rules")


def rules_and_data(sources: Sources) -> tuple[MonthRules, MarketData]:
    return stored_rules(sources), MarketData(read_snapshot(sources.inputs))


def read_record(store: Store, release: Release) -> Record:
    names = (name for name in (CURVES, PARAMETERS, UFRS, SPREADS) if name in release.files)
    files = {name: read_file(store, release, name) for name in names}
    return record_of(release.revision, read_sources(store, release), files)


def record_of(revision: int, sources: Sources, files: Mapping[str, bytes]) -> Record:
    def figures(name: str, read: Callable[[bytes], list[_Row]]) -> list[_Row]:
        return read(files[name]) if name in files else []

    return Record(
        revision,
        *rules_and_data(sources),
        figures(CURVES, read_curves_csv),
        figures(PARAMETERS, read_parameters_csv),
        figures(UFRS, read_ufr_csv),
        figures(SPREADS, read_spreads_csv),
    )


def read_dossier(store: Store, release: Release) -> Dossier:
    """As when it was built, from its own copy of its rules and inputs. It has no preview."""
    sources = read_sources(store, release)
    with store.database.read() as connection:
        findings = findings_of(connection, release)
        last_month = None if release.last_month_id is None else get_release(connection, release.last_month_id)
        earlier = find_releases(connection, release.series, release.month, PUBLIC)[: release.revision - 1]
    rules, data = rules_and_data(sources)
    digests = (release.rules_sha256, release.inputs_sha256)
    dossier = assemble(
        build_month(rules, data),
        data,
        Provenance(
            release.publisher, release.software_version, *digests, sources.files, None, release.edition
        ),
        read_record(store, last_month) if last_month else None,
        read_record(store, earlier[-1]) if earlier else None,
    )
    return replace(dossier, findings=findings)
