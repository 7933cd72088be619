"""Checking the whole store: every digest, every signature, the audit trail, and every published number."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ...core.errors import Refusal, Unavailable
from ...core.review.release import PUBLIC, Release, Status
from ...core.series.build import build_month
from ...core.series.figures import curve_differences
from ...infra import signing
from ...infra.database import audit
from ...infra.database.inputs import StoredFile, rows_of_file, stored_files
from ...infra.database.releases import find_releases, points_of
from ...infra.database.row_codec import rows_digest, to_plain
from ...infra.digests import sha256
from ...infra.store import Store
from .build import figure_changes
from .keys import known_keys, public_key_path
from .publish import INDEX_KEY, complete_releases, index_json, latest_key
from .records import CURVES, MANIFEST, read_file, read_record


@dataclass(frozen=True)
class Verification:
    releases: int
    input_files: int
    audit_entries: int
    problems: list[str]


def verify(store: Store, progress: Callable[[int, int], None] = lambda done, total: None) -> Verification:
    with store.database.read() as connection:
        releases, files = find_releases(connection), stored_files(connection)
        entries, keys = audit.entries(connection), known_keys(connection)
        problems = audit.chain_problems(connection)
    problems += _unaccounted(entries, releases, files)
    problems += _public_problems(store)
    for done, file in enumerate(files, 1):
        problems += _input_problems(store, file)
        progress(done, len(files) + len(releases))
    trail = {entry.sha256 for entry in entries}
    for done, release in enumerate(releases, len(files) + 1):
        own = _file_problems(store, release) if release.status is not Status.REJECTED else []
        if release.status in PUBLIC:
            own += _manifest_problems(store, release, keys, trail)
            own += _number_problems(store, release)
        problems += dict.fromkeys(own)
        progress(done, len(files) + len(releases))
    published = sum(release.status in PUBLIC for release in releases)
    return Verification(published, len(files), len(entries), problems)


def _unaccounted(
    entries: list[audit.Entry], releases: list[Release], files: list[StoredFile]
) -> Iterator[str]:
    """What the trail says has happened must still be there, as it was left."""
    by_id, public = (
        {file.id: file for file in files},
        {str(each) for each in releases if each.status in PUBLIC},
    )
    seen = set()
    for entry in entries:  # newest first
        try:
            file_id = entry.details.get("file_id")
        except (ValueError, TypeError):
            continue  # an altered entry, which the chain names
        if entry.action == "published" and entry.subject not in public:
            yield f"{entry.subject} was published (audit entry {entry.id}), and is no longer listed so"
        if file_id is None or file_id in seen:
            continue
        seen.add(file_id)
        file = by_id.get(file_id)
        if file is None or file.sha256 != entry.details.get("sha256"):
            yield f"input {entry.subject} (audit entry {entry.id}) is missing from the database"
        elif (entry.action == "withdrew") != (file.withdrawn_at is not None):
            yield f"input {file.name}: whether it is withdrawn differs from audit entry {entry.id}"
    yield from (f"input {file.name} has no audit entry" for file in files if file.id not in seen)


def _input_problems(store: Store, file: StoredFile) -> Iterator[str]:
    content = store.storage.read(file.key)
    if content is None or sha256(content) != file.sha256:
        fault = "is missing" if content is None else "has been altered"
        yield f"input {file.name}: {store.storage.location(file.key)} {fault}"
    try:
        with store.database.read() as connection:
            intact = rows_digest(to_plain(file.kind, rows_of_file(connection, file))) == file.rows_sha256
    except Unavailable:
        raise
    except (ValueError, TypeError, ArithmeticError):
        intact = False
    if not intact:
        yield f"input {file.name} ({file.sha256[:16]}): its rows in the database have been altered or removed"


def _file_problems(store: Store, release: Release) -> list[str]:
    return [problem for name in release.files for problem in _refused(read_file, store, release, name)]


def _manifest_problems(store: Store, release: Release, keys: dict[str, str], trail: set[str]) -> list[str]:
    key = release.public_key(MANIFEST)
    content = store.storage.read(key)
    if content is None or content != (release.manifest or "").encode():
        return [f"{store.storage.location(key)} {'is missing' if content is None else 'has been altered'}"]
    manifest, problems = json.loads(content), []
    signer = signing.signer_of(manifest)
    if signer is None or signing.key_id(signer) not in keys:
        problems.append(f"{store.storage.location(key)} is not signed by a key of this store")
    if manifest["audit_sha256"] not in trail:
        problems.append(f"{release}: the audit entry of its approval is missing or has been rewritten")
    recorded = {
        "approved_by": release.decided_by,
        "prepared_by": release.prepared_by,
        "note": release.note,
        "files": release.files,
        "rules_sha256": release.rules_sha256,
        "inputs_sha256": release.inputs_sha256,
    }
    differing = (name for name, value in recorded.items() if manifest[name] != value)
    return problems + [f"{release}: the database's {name} is not the manifest's" for name in differing]


def _number_problems(store: Store, release: Release) -> list[str]:
    def recompute() -> None:
        record = read_record(store, release)
        with store.database.read() as connection:
            if set(stored := points_of(connection, release)) != set(record.points):
                where = _safely(lambda: curve_differences(record.points, stored))
                raise Refusal(f"{release}: the database's curve points are not those of {CURVES}: {where}")
        if changes := figure_changes(record, build_month(record.rules, record.data)):
            raise Refusal(
                f"{release}: {len(changes)} figures do not follow from its rules and inputs: {changes[0]}"
            )

    return _refused(recompute)


def _safely(differences: Callable[[], list[str]]) -> str:
    try:
        return next(iter(differences()), "in their last digits")
    except ValueError:
        return "one is not a number"


def _public_problems(store: Store) -> list[str]:
    # Under the write lock, since a publication rewrites the index while it holds that.
    with store.database.write() as connection:
        complete, keys = complete_releases(connection), known_keys(connection)
        under_way = [
            each for each in find_releases(connection, statuses=[Status.APPROVED]) if each.publishing_since
        ]
        present = {stored.key for stored in store.storage.list("public/")}
        digests = {latest_key(release.series): release.files[CURVES]["sha256"] for release in complete}
        if complete:
            digests[INDEX_KEY] = sha256(index_json(complete))
        for release in complete:
            key_id = json.loads(release.manifest or "{}").get("signature", {}).get("key_id")
            digests[f"public/{public_key_path(key_id)}"] = sha256(keys.get(key_id, ""))
        contents = {key: store.storage.read(key) for key in digests}
    problems = [f"the publication of {release} is not finished: approve it again" for release in under_way]
    for key, content in contents.items():
        if content is None or sha256(content) != digests[key]:
            fault = "is missing" if content is None else "has been altered, or is out of date"
            problems.append(f"{store.storage.location(key)} {fault}")
    expected = {each.public_key(name) for each in (*complete, *under_way) for name in (*each.files, MANIFEST)}
    strays = present - expected - digests.keys() - {f"public/{public_key_path(key_id)}" for key_id in keys}
    return problems + [
        f"{store.storage.location(key)} is public, and nobody approved it" for key in sorted(strays)
    ]


def _refused(check: Callable[..., object], *arguments: object) -> list[str]:
    try:
        check(*arguments)
    except Unavailable:
        raise
    except Refusal as refusal:
        return [str(refusal)]
    return []
