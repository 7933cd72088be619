"""What every kind of publication must say of itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from importlib.metadata import version
from typing import Any, ClassVar, NamedTuple, Self

import sqlalchemy as sa

from .....core.errors import Refusal
from .....core.publisher import PublisherProfile
from .....core.review.dossier import Dossier
from .....core.review.findings import Finding
from .....core.review.policy import Changes
from .....core.review.release import DRAFTS, Release, Status
from .....core.review.subjects import Subject, kind_of
from .....infra.clock import now
from .....infra.database.releases import Sources, find_publications
from .....infra.digests import canonical_json, sha256
from .....infra.publisher_profile import load_profile, profile_files
from .....infra.store import Store
from ..evaluate import WhatIf


class Neighbours(NamedTuple):
    """The stored releases that matter to a build."""

    published: Release | None  # the subject's latest revision
    waiting: Release | None  # its draft, or its approval that has not gone out
    compared_with: Release | None
    retracted: list[Release]


class Rendered(NamedTuple):
    contents: dict[str, bytes]  # by the file's name
    findings: Sequence[Finding]
    dossier: Dossier | None = None


class Makings(ABC):
    """All that a draft of one subject would be made from at this moment. Gathering them writes nothing."""

    figures_file: ClassVar[str]  # the file by which a recovered draft is known
    sources: Sources
    suppliers: Sequence[str] = ()
    edition: int | None = None  # of the rule book that it is built by

    def __init__(self, store: Store, series: str, subject: Subject) -> None:
        self.store, self.series, self.subject = store, series, subject
        with store.database.read() as connection:
            self.neighbours = self._read_neighbours(connection)

    @classmethod
    @abstractmethod
    def today(cls, store: Store, series: str, subject: Subject, what_if: WhatIf | None = None) -> Self: ...

    @abstractmethod
    def compared_with(self, connection: sa.Connection) -> Release | None: ...

    @abstractmethod
    def changes(self, release: Release) -> Changes:
        """Those that only this kind can tell: in its rules, its UFRs and its figures."""

    @abstractmethod
    def rendered(self, draft: Release) -> Rendered: ...

    @classmethod
    @abstractmethod
    def figure_problems(cls, store: Store, release: Release) -> Iterable[str]:
        """For `verify`: where its files do not follow from what it was made from."""

    @classmethod
    def default_note(cls, store: Store, release: Release) -> str | None:
        """What is published with it if the approver gives no note."""
        return None

    @classmethod  # noqa: B027 (most kinds have no other effect)
    def take_effect(cls, connection: sa.Connection, release: Release) -> None:
        """What else changes in the store, once its files are public."""

    def repeats(self, published: Release) -> bool:
        """Whether a draft would say nothing that this published one does not."""
        return not self.changes(published).figures

    def report_context(self) -> list[Any]:
        """What else its report depends on."""
        return []

    def remarks(self, published: Release) -> list[Finding]:
        """What to say if the published revision stands."""
        return []

    def is_current(self, connection: sa.Connection) -> bool:
        """Whether the store is still as it was when they were gathered."""
        return self._read_neighbours(connection) == self.neighbours

    @cached_property
    def profile(self) -> PublisherProfile:
        return load_profile(self.store.settings)

    def draft(self, by: str) -> Release:
        """Without its files. Two drafts with the same fingerprint would get the same files."""
        published, _, compared_with, _ = self.neighbours
        draft = Release(
            id=0,
            series=self.series,
            month=self.subject,
            revision=published.revision + 1 if published else 1,
            status=Status.IN_REVIEW,
            digest="",
            fingerprint="",
            rules_sha256=sha256(self.sources.rules),
            inputs_sha256=sha256(self.sources.inputs),
            files={},
            publisher=self.profile.name,
            software_version=version("longcurve"),
            last_month_id=compared_with.id if compared_with else None,
            prepared_by=by,
            prepared_at=now(),
            contributors=sorted({by, *self.suppliers}),
            edition=self.edition,
        )
        own = [draft.revision, draft.rules_sha256, draft.inputs_sha256]
        context = [*self.report_context(), *map(sha256, profile_files(self.profile).values())]
        context += [self.edition] * bool(self.edition)
        return replace(draft, fingerprint=sha256(canonical_json([*own, *context])))

    def _read_neighbours(self, connection: sa.Connection) -> Neighbours:
        found = find_publications(connection, self.series, self.subject)
        waiting = [each for each in found if each.status in (*DRAFTS, Status.APPROVED)]
        published = [each for each in found if each not in waiting]
        return Neighbours(
            published[-1] if published else None,
            waiting[-1] if waiting else None,
            self.compared_with(connection),
            [each for each in published if each.status is Status.RETRACTED],
        )


def waiting_draft(connection: sa.Connection, series: str, subject: Subject) -> Release:
    """For the kinds that are made from what a person wrote, which only their draft has."""
    found = find_publications(connection, series, subject, (*DRAFTS, Status.APPROVED))
    if not found:
        raise Refusal(
            f"There is no draft of {series} {subject}. Make one with `longcurve {kind_of(subject).command}`."
        )
    return found[-1]
