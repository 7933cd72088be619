"""Checking an evidence pack, on any machine and without a store."""

import datetime as dt
import json
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ....core.errors import Refusal
from ....core.review.build import build_month
from ....core.review.notice import Notice
from ....infra.database.audit import Entry
from ....infra.database.releases import Sources
from ....infra.digests import sha256
from ....infra.downloads import file_problem, has_another_signer, read_manifest, signature_problems
from ....infra.readers.limits import MAX_UNPACKED_BYTES
from ....infra.signing import key_id, read_public_key, signer_of
from ..releases.kinds.period import figure_changes
from ..releases.stored import MANIFEST, NOTICE_FILE, record_of
from . import layout

# What reading raises when a file holds something that Longcurve never wrote there.
_DAMAGE = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    RuntimeError,
    EOFError,
    zipfile.BadZipFile,
    zlib.error,
)

_Files = dict[str, Callable[[], IO[bytes]]]


@dataclass
class CheckedPack:
    series: str
    month: str
    key_id: str | None  # that signed it
    drafts: int
    input_files: int
    audit_entries: int = 0
    revisions: int = 0  # published, and recomputed just now
    notices: list[Notice] = field(default_factory=list)


def check_pack(path: Path, trusted: Collection[Ed25519PublicKey] = ()) -> CheckedPack:
    """A ZIP, or the folder that it was unpacked into. Any problem is a refusal."""
    altered = f"{path} is not the evidence pack as it was made:"
    try:
        with _opened(path) as files:
            pack = _Pack(files)
            if has_another_signer(pack.index, trusted):
                heading = f"{path} was signed with another key, so it is not verified:"
                raise Refusal(heading, signature_problems(pack.index, trusted, layout.INDEX))
            if trusted and "signature" not in pack.index:
                raise Refusal(
                    f"{path} is not signed, so no key vouches for it. Make it where the signing key is, "
                    "or leave out --key."
                )
            # The second round reads the files, which means something only once they are whole.
            if problems := list(pack.digest_problems()) or [*pack.trail_problems(), *pack.release_problems()]:
                raise Refusal(altered, problems)
            return pack.checked
    except Refusal:
        raise
    except _DAMAGE as error:
        raise Refusal(altered, [f"it is damaged, and cannot be read ({type(error).__name__})"]) from None


class _Pack:
    def __init__(self, files: _Files) -> None:
        if layout.INDEX not in files:
            raise Refusal(f"The evidence pack lacks its {layout.INDEX}, so nothing in it can be checked.")
        self.files = files
        self.index: dict[str, Any] = json.loads(self.read(layout.INDEX))
        if (found := self.index["evidence_format"]) != layout.FORMAT:
            raise Refusal(f"The evidence pack has format {found}, which needs a newer Longcurve.")
        self.digests: dict[str, str] = self.index["contents"]
        self.entries: list[Entry] = []
        signer = signer_of(self.index)
        self.checked = CheckedPack(
            str(self.index["series"]),
            str(self.index["month"]),
            key_id(signer) if signer else None,
            len(self.named(layout.DRAFTS, layout.RULES)),
            len(self.named(layout.INPUTS)),
        )

    def read(self, name: str) -> bytes:
        with self.files[name]() as stream:
            return stream.read(MAX_UNPACKED_BYTES)

    def named(self, start: str, end: str = "") -> list[str]:
        return [name for name in self.digests if name.startswith(start) and name.endswith(end)]

    def digest_problems(self) -> Iterator[str]:
        if "signature" in self.index:
            yield from signature_problems(self.index, [], layout.INDEX)
        for name, digest in self.digests.items():
            if name not in self.files:
                yield f"{name} is missing"
            elif sha256(self.read(name)) != digest:
                yield f"{name} has been altered"
        for name in sorted(self.files.keys() - self.digests.keys() - {layout.INDEX}):
            yield f"{name} has been added"

    def trail_problems(self) -> Iterator[str]:
        inputs = {self.digests[name] for name in self.named(layout.INPUTS)}
        for fields in json.loads(self.read(layout.EXACT_TRAIL)):
            previous_sha256 = fields.pop("previous_sha256")
            entry = Entry(**{**fields, "at": dt.datetime.fromisoformat(fields["at"])})
            self.entries.append(entry)
            if not entry.follows(previous_sha256):
                yield f"audit entry {entry.id} ({entry.action} {entry.subject}) has been altered"
            if entry.action == "ingested" and entry.details["sha256"] not in inputs:
                yield f"the input {entry.subject} is not there as it arrived (audit entry {entry.id})"
        self.checked.audit_entries = len(self.entries)

    def release_problems(self) -> Iterator[str]:
        """Each manifest was signed when its release was approved, and ties it to the rest of the pack."""
        keys = [read_public_key(self.read(name), name) for name in self.named(layout.KEYS)]
        approvals = {entry.details.get("approval", entry.sha256) for entry in self.entries}
        present = set()
        for name in self.named(layout.PUBLISHED, f"/{MANIFEST}"):
            folder, manifest = name.removesuffix(MANIFEST), read_manifest(self.read(name), name)
            present.add(manifest["draft_sha256"])
            files = {own: self.read(folder + own) for own in manifest["files"] if folder + own in self.files}
            problems = signature_problems(manifest, keys, name)
            problems += [f"{folder}{own} is missing" for own in manifest["files"] if own not in files]
            problems += filter(None, (file_problem(manifest, own, files[own], folder + own) for own in files))
            if manifest["audit_sha256"] not in approvals:
                problems.append(f"the trail lacks the approval that {name} names")
            if not problems and manifest["month"] == self.checked.month:
                problems += self._figure_problems(folder, manifest, files)
            if not problems and NOTICE_FILE in files:
                self.checked.notices.append(Notice.read(json.loads(files[NOTICE_FILE]), folder))
            yield from problems
        for entry in self.entries:
            if entry.action == "published" and entry.details["draft"] not in present:
                yield f"{entry.subject} was published (audit entry {entry.id}), and is missing"

    def _figure_problems(
        self, folder: str, manifest: dict[str, Any], files: dict[str, bytes]
    ) -> Iterator[str]:
        by_digest = {self.digests[name]: name for name in self.named(layout.DRAFTS)}
        names = [by_digest.get(manifest[digest]) for digest in ("rules_sha256", "inputs_sha256")]
        if None in names:
            yield f"no draft has the rules and the rows that {folder}{MANIFEST} names"
            return
        rules, rows = (self.read(name or "").decode() for name in names)
        record = record_of(manifest["revision"], Sources(rules, rows, []), files)
        if changes := figure_changes(record, build_month(record.rules, record.data)):
            yield f"{len(changes)} figures in {folder} do not follow from its rules and inputs: {changes[0]}"
        self.checked.revisions += 1


@contextmanager
def _opened(path: Path) -> Iterator[_Files]:
    if path.is_dir():
        found = (each for each in path.rglob("*") if each.is_file())
        yield {each.relative_to(path).as_posix(): partial(_open, each) for each in found}
        return
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        if len({member.filename for member in members}) < len(members):
            raise Refusal(f"{path} has two files of one name, so it is not the evidence pack as it was made.")
        yield {member.filename: partial(archive.open, member) for member in members}


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")
