"""A release, its states, and who may move it between them. docs/glossary.md has the diagram."""

import datetime as dt
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TypedDict

from ..errors import Refusal
from ..months import Month, Year
from .findings import Finding, Severity, grouped
from .subjects import ANNOUNCEMENT, Subject, SubjectKind, kind_of

SHORTEST_DIGEST = 8
LONGEST_NAME = 100
LONGEST_NOTE = 4000


class Status(StrEnum):
    BLOCKED = "blocked"
    IN_REVIEW = "in_review"
    REJECTED = "rejected"
    APPROVED = "approved"
    PUBLISHED = "published"
    SUPERSEDED = "superseded"
    RETRACTED = "retracted"  # its files stay public, and its figures must not be used
    REPLACED = "replaced"  # a draft that is kept for the record only


DRAFTS = (Status.BLOCKED, Status.IN_REVIEW, Status.REJECTED)
PUBLIC = (Status.PUBLISHED, Status.SUPERSEDED, Status.RETRACTED)


class FileDigest(TypedDict):
    sha256: str
    bytes: int


@dataclass(frozen=True)
class Release:
    id: int
    series: str
    month: Subject  # under its released name
    revision: int  # a draft carries the number that it would be published under
    status: Status
    digest: str
    fingerprint: str
    rules_sha256: str
    inputs_sha256: str
    files: dict[str, FileDigest]
    publisher: str
    software_version: str
    last_month_id: int | None  # the release that it is compared with; of a notice, the one that it is about
    prepared_by: str
    prepared_at: dt.datetime
    contributors: list[str]  # who built it, or supplied the month's data
    decided_by: str | None = None  # who approved or rejected it
    decided_at: dt.datetime | None = None
    note: str | None = None
    release_at: dt.datetime | None = None
    manifest: str | None = None
    publishing_since: dt.datetime | None = None
    published_at: dt.datetime | None = None
    edition: int | None = None  # of the rule book that it was built by

    def __str__(self) -> str:
        return f"{self.series} {self.month} r{self.revision}"

    @property
    def kind(self) -> SubjectKind:
        return kind_of(self.month)

    @property
    def label(self) -> dict[str, str | int]:
        """Its subject, as index.json and the commands' tables give it."""
        text = str(self.month)
        return {self.kind.column: int(text) if text.isdigit() else text} if self.kind.column else {}

    @property
    def period(self) -> Month | Year:
        """The subject of a month's release or of an announcement."""
        assert isinstance(self.month, Month | Year)
        return self.month

    @property
    def as_month(self) -> Month:
        """The subject of a month's release."""
        assert isinstance(self.month, Month)
        return self.month

    @property
    def is_announcement(self) -> bool:
        return self.kind is ANNOUNCEMENT

    @property
    def path(self) -> str:
        """Under public/."""
        return f"{self.series}/{self.kind.folder.format(subject=self.month, revision=self.revision)}"

    @property
    def supersedes(self) -> int | None:
        """The revision that it corrects."""
        return self.revision - 1 if self.kind.supersedes and self.revision > 1 else None

    @property
    def is_correction(self) -> bool:
        return isinstance(self.month, Month | Year) and self.revision > 1

    def public_key(self, name: str) -> str:
        return f"public/{self.path}/{name}"

    def draft_key(self, name: str) -> str:
        return f"drafts/{self.series}/{self.month}/{self.digest[:16]}/{name}"

    def is_due(self, now: dt.datetime) -> bool:
        return self.status is Status.APPROVED and (self.release_at is None or self.release_at <= now)

    def involves(self, name: str) -> bool:
        return any(same_person(name, contributor) for contributor in self.contributors)

    def require_digest(self, digest: str | None) -> None:
        """A decision is on the very draft that was looked at."""
        if digest is None:
            return
        if len(digest) < SHORTEST_DIGEST:
            raise Refusal(f"Give at least the first {SHORTEST_DIGEST} characters of the draft's digest.")
        if not self.digest.startswith(digest.lower()):
            raise Refusal(
                f"Draft {digest[:16]} is not the current draft of {self}: it has been replaced by "
                f"{self.digest[:16]}. Review that one."
            )

    def require_approvable(self, approver: str, note: str | None, findings: Sequence[Finding]) -> None:
        if self.status is Status.BLOCKED:
            blocking = map(str, grouped(findings, Severity.BLOCKING))
            raise Refusal(f"{self} is blocked. Mend these, and build it again:", blocking)
        if self.status is not Status.IN_REVIEW:
            raise Refusal(f"{self} is {self.status}, not in review. Build it again to reopen it.")
        if self.involves(approver):
            role = "prepared" if same_person(approver, self.prepared_by) else "supplied data for, or built,"
            raise Refusal(f"{approver} {role} {self}, so someone else must approve it.")
        warnings = [str(group) for group in grouped(findings, Severity.WARNING)]
        if warnings and not note:
            raise Refusal(f"{self} has warnings, so its approval needs a note (--note):", warnings)

    def passes_over(self, approver: str, note: str | None) -> str | None:
        """What to tell someone whose approval comes after the one that stands. None if it repeats that."""
        is_dropped = note not in (None, self.note)
        if same_person(approver, self.decided_by or "") and not is_dropped:
            return None
        said = f"{self} had been approved by {self.decided_by}, and that approval stands."
        return said + " Your note was not recorded." * is_dropped

    def require_rejectable(self, note: str | None) -> None:
        if self.status in PUBLIC:
            raise Refusal(f"{self} has gone out, and stays. Supply the right inputs, and build a correction.")
        if self.publishing_since:
            raise Refusal(
                f"The publication of {self} has begun, so it cannot be called back. If that was cut short, "
                "approve it again to finish it, and then build a correction."
            )
        if self.status is Status.REJECTED:
            raise Refusal(f"{self} has been rejected already.")
        if not note:
            raise Refusal("A rejection needs a note that says why.")


def same_person(first: str, second: str) -> bool:
    return _folded(first) == _folded(second)


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        raise Refusal(
            f"A name is 1 to {LONGEST_NAME} printable characters, which {name[:LONGEST_NAME]!r} is not."
        )
    return name


def checked_note(note: str | None) -> str | None:
    note = (note or "").replace("\r\n", "\n").strip()
    if len(note) > LONGEST_NOTE:
        raise Refusal(f"A note has at most {LONGEST_NOTE} characters, and this one has {len(note)}.")
    if any(unicodedata.category(char) in ("Cc", "Cs") and char not in "\n\t" for char in note):
        raise Refusal("A note is plain text, without control characters.")
    return note or None


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
