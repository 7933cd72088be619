"""Making an evidence pack: a private ZIP of all that led to a month's revisions."""

import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import IO, Any

import jinja2
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.months import Month, Year
from ....core.review.findings import Finding, Severity, grouped
from ....core.review.release import PUBLIC, Release
from ....core.review.subjects import NOTICE
from ....infra import signing
from ....infra.clock import iso, now
from ....infra.database import audit
from ....infra.database.notices import notice_of
from ....infra.database.releases import Sources, findings_of
from ....infra.database.stored_inputs import StoredFile
from ....infra.digests import sha256
from ....infra.documents.typeset import table_csv
from ....infra.store import Store
from ..releases.decision_trail import departures, lives
from ..releases.keys import known_keys, public_key_path
from ..releases.rule_changes import ADDED, CHANGED
from ..releases.stored import MANIFEST, fault_of, read_file, read_sources
from ..verifying.release_files import Trail, record_problems
from . import layout
from .grounds import Grounds, grounds_of
from .trail import trail_table

_DAMAGED = "The store is damaged, so no evidence pack was made. Run `longcurve verify`."


@dataclass(frozen=True)
class _Draft:
    number: int
    release: Release
    sources: Sources
    findings: list[Finding]

    @property
    def folder(self) -> str:
        return f"{layout.DRAFTS}{self.number}"


def write_pack(store: Store, series: str, period: Month | Year, out: IO[bytes]) -> str | None:
    """It changes nothing in the store. Returns the id of the key that signed the pack, if that is at hand."""
    with store.database.read() as connection:
        trail, keys = audit.entries(connection), known_keys(connection)
        grounds, problems = grounds_of(connection, series, period, trail), audit.chain_problems(connection)
        findings = [findings_of(connection, draft) for draft in grounds.drafts]
        notices = {each.id: notice_of(connection, each) for each in grounds.related if each.kind is NOTICE}
    if not grounds.drafts:
        raise Refusal(f"{series} {period} has never been drafted. `longcurve releases` lists what has.")
    # The signature must not vouch for what the store's own records contradict.
    of_releases, recorded = Trail.of(trail), lives(trail)
    for release in (*grounds.drafts, *grounds.related):
        problems += record_problems(store, release, of_releases, keys)
        problems += departures(release, recorded[release.id]) if release.id in recorded else []
    if problems:
        raise Refusal(_DAMAGED, problems)

    drafts = [
        _Draft(number, release, read_sources(store, release), own)
        for number, (release, own) in enumerate(zip(grounds.drafts, findings, strict=True), 1)
    ]
    key, digests = _current_key(store, keys), {}
    key_id = signing.key_id(key.public_key()) if key else None
    about = {
        "series": series,
        "month": str(period),
        "made_at": iso(now()),
        "software_version": version("longcurve"),
    }
    first_page = _first_page(**about, grounds=grounds, drafts=drafts, notices=notices, key_id=key_id)
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:

        def add(name: str, content: bytes | str) -> None:
            if name not in digests:  # a file that was read in two ways is there once
                archive.writestr(name, content)
                digests[name] = sha256(content)

        add(layout.FIRST_PAGE, first_page)
        for part in (_of_trail(grounds.entries, trail), _of_drafts(drafts), _of_storage(store, grounds)):
            for name, content in part:
                add(name, content)
        for known_id, pem in keys.items():
            add(public_key_path(known_id), pem)
        # Unlike a release's manifest it has no `files`, so that its signature can never pass for one's.
        index = {"evidence_format": layout.FORMAT, **about, "contents": digests}
        archive.writestr(layout.INDEX, json.dumps(signing.signed(index, key) if key else index, indent=1))
    return key_id


def _of_trail(entries: list[audit.Entry], whole: list[audit.Entry]) -> Iterator[tuple[str, bytes | str]]:
    digests = {entry.id: entry.sha256 for entry in whole}
    exact = [
        {**each._asdict(), "at": iso(each.at), "previous_sha256": digests.get(each.id - 1, "")}
        for each in entries
    ]
    yield layout.TRAIL, table_csv(trail_table(entries))
    yield layout.EXACT_TRAIL, json.dumps(exact, indent=1)
    for entry in entries:
        if entry.action in (ADDED, CHANGED):
            yield _book_path(entry), entry.details["text"]


def _of_drafts(drafts: list[_Draft]) -> Iterator[tuple[str, bytes | str]]:
    columns = ["curve", "check", "severity", "tenor", "measured", "limit", "unit", "message"]
    for draft in drafts:
        rows: list[list[Cell]] = [
            [
                each.curve,
                each.check.short_name,
                each.severity,
                each.tenor,
                each.measured,
                each.limit,
                each.unit,
                each.full_message,
            ]
            for each in draft.findings
        ]
        yield f"{draft.folder}/findings.csv", table_csv(Table(columns, rows))
        yield f"{draft.folder}/{layout.RULES}", draft.sources.rules
        yield f"{draft.folder}/{layout.ROWS}", draft.sources.inputs


def _of_storage(store: Store, grounds: Grounds) -> Iterator[tuple[str, bytes | str]]:
    for file in grounds.files:
        if (content := store.storage.read(file.key)) is None or sha256(content) != file.sha256:
            raise Refusal(_DAMAGED, [f"input {file.name} {fault_of(content)}"])
        yield _input_path(file), content
    for release in (each for each in (*grounds.drafts, *grounds.related) if each.status in PUBLIC):
        for name in release.files:
            yield f"{layout.PUBLISHED}{release.path}/{name}", read_file(store, release, name)
        yield f"{layout.PUBLISHED}{release.path}/{MANIFEST}", release.manifest or ""


def _current_key(store: Store, known: dict[str, str]) -> Ed25519PrivateKey | None:
    """An auditor's copy of a store should not have it."""
    try:
        key = (
            signing.signing_key(store.settings)
            if known and signing.key_file(store.settings).exists()
            else None
        )
    except (Refusal, PermissionError):
        return None
    return key if key and signing.key_id(key.public_key()) == list(known)[-1] else None


def _input_path(file: StoredFile) -> str:
    return f"{layout.INPUTS}{file.sha256[:16]}-{_safe(file.name)}"


def _book_path(entry: audit.Entry) -> str:
    return f"rule-books/{entry.id}-{_safe(entry.subject)}.toml"


def _safe(name: str) -> str:
    """As a file's name on any system, and in a link."""
    return re.sub(r"[^\w.-]", "_", name)[-60:].rstrip(".")


def _first_page(**context: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("longcurve.templates", "evidence"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["moment"] = lambda moment: f"{moment:%Y-%m-%d %H:%M} UTC"
    return environment.get_template(layout.FIRST_PAGE).render(
        context,
        public=PUBLIC,
        input_path=_input_path,
        book_path=_book_path,
        concerns=lambda findings: grouped(findings, Severity.BLOCKING, Severity.WARNING),
    )
