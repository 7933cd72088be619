"""An edition of a rule book, with its technical documentation and its impact."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import sqlalchemy as sa

from .....core.months import Month
from .....core.review.findings import WARNING, Check, Finding, against_limit
from .....core.review.policy import Changes
from .....core.review.release import Release, Status
from .....core.review.rule_changes.edition import check_edition, first_months, months_changed
from .....core.review.subjects import RULES, Subject
from .....core.series.book_toml import read_book_toml
from .....core.series.rules import reconciled
from .....infra.clock import now
from .....infra.database.public_releases import find_published
from .....infra.database.releases import Sources, find_releases, findings_of
from .....infra.digests import canonical_json
from .....infra.store import Store
from ...rule_books.impact import EDITION_MONTHS, store_impact
from ...rule_books.in_force import Proposal, edition_book, proposal_of
from ..evaluate import WhatIf
from ..stored import IMPACT, REPORT, RULES_FILE, read_file, read_sources, stored_rules
from .makings import Makings, Rendered, waiting_draft

_NO_FIGURES = {"limits", "provisional", "reference", "second_source"}


class EditionMakings(Makings):
    figures_file = RULES_FILE

    def __init__(self, store: Store, proposal: Proposal) -> None:
        self.proposal, self.book = proposal, read_book_toml(proposal.toml)
        super().__init__(store, self.book.name, RULES)
        published = self.neighbours.published
        self.previous = edition_book(store, published) if published else None
        stored = {"series": self.book.series.model_dump(mode="json"), "proposal": proposal._asdict()}
        self.sources = Sources(canonical_json(stored), "{}", [])

    @classmethod
    def today(cls, store: Store, series: str, subject: Subject, what_if: WhatIf | None = None) -> Self:
        """A later edit of the file is another proposal, and changes nothing in this one."""
        with store.database.read() as connection:
            draft = waiting_draft(connection, series, subject)
        return cls(store, proposal_of(store, draft))

    def compared_with(self, connection: sa.Connection) -> Release | None:
        return find_published(connection, self.series)

    def changes(self, release: Release) -> Changes:
        """While a draft waits, its notice gets shorter, and months are published."""
        with self.store.database.read() as connection:
            known = {finding.message for finding in findings_of(connection, release)}
        is_open = release.status is Status.IN_REVIEW
        warnings = [each.message for each in self._findings if each.severity is WARNING] if is_open else []
        return Changes(
            rules=["another text"] * (not self.repeats(release)),
            cautions=[each for each in warnings if each not in known],
        )

    def repeats(self, published: Release) -> bool:
        return proposal_of(self.store, published).toml == self.proposal.toml

    def report_context(self) -> list[Any]:
        return [self.profile.name, [str(each) for each in self._findings], str(self.neighbours.compared_with)]

    def rendered(self, draft: Release) -> Rendered:
        from .....infra.documents.edition.report import edition_report

        # A change that is still to come shows only if the stored months are put under its rule.
        latest = self.neighbours.compared_with
        coming = [month for month in self._starts if latest is None or month > latest.as_month]
        rules_of = (coming[-1] if self.previous else coming[0]) if coming else None
        before = self.previous or self.book
        impact = store_impact(self.store, before, self.book, rules_of=rules_of, most_months=EDITION_MONTHS)
        impacts = [impact] if self._starts else []  # otherwise no rule that moves a figure differs
        gaps = (
            against_limit(Check.RULE_CHANGE, WARNING, "", f"Impact: {each}", 1, 0)
            for own in impacts
            for each in own.warnings
        )
        findings = sorted([*self._findings, *gaps], key=lambda finding: finding.severity is not WARNING)
        files = {RULES_FILE: self.proposal.toml.encode(), IMPACT: impact.csv()}
        report = edition_report(
            self.book,
            draft.revision,
            Month.of(draft.prepared_at),
            previous=self.previous,
            impacts=impacts,
            note=self.proposal.note,
            findings=findings,
            profile=self.profile,
            attachments=files,
        )
        return Rendered({**files, REPORT: report}, findings)

    @classmethod
    def default_note(cls, store: Store, release: Release) -> str | None:
        return proposal_of(store, release).note

    @classmethod
    def figure_problems(cls, store: Store, release: Release) -> Iterator[str]:
        if read_file(store, release, RULES_FILE).decode() != proposal_of(store, release).toml:
            yield f"the database's rule book is not that of {RULES_FILE}"
        edition_book(store, release).check()

    @cached_property
    def _starts(self) -> list[Month]:
        latest = self.neighbours.compared_with
        return first_months(self.previous, self.book, latest.as_month if latest else Month.of(now()).plus(-1))

    @cached_property
    def _findings(self) -> list[Finding]:
        with self.store.database.read() as connection:
            published = find_releases(connection, self.series, None, [Status.PUBLISHED])
        if self.previous:
            reached = months_changed(self.previous, self.book, [each.as_month for each in published])
        else:
            reached = [each.as_month for each in published if self._has_other_rules(each)]
        return list(check_edition(self._starts, reached, now().date()))

    def _has_other_rules(self, release: Release) -> bool:
        """Before a first edition, only the months themselves tell which rules were in force."""
        if not self.book.curves_in(release.as_month):
            return True
        stored, today = reconciled(
            stored_rules(read_sources(self.store, release)), self.book.rules_for(release.as_month)
        )
        return stored.curves.keys() != today.curves.keys() or any(
            rule.model_dump(exclude=_NO_FIGURES) != today.curves[name].model_dump(exclude=_NO_FIGURES)
            for name, rule in stored.curves.items()
        )
