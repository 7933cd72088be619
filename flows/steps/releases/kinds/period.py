"""What a month and an announcement share: both are built from a rule book and the stored inputs."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, Self

import sqlalchemy as sa

from .....core.market.data import MarketData
from .....core.months import Month, Year
from .....core.review.build import BuiltMonth, build_month
from .....core.review.checks.published_ufr import check_earlier_years
from .....core.review.checks.rule_change import rule_changes, spread_rule_changes
from .....core.review.dossier import Dossier, Provenance
from .....core.review.findings import BLOCKING, Finding, grouped
from .....core.review.policy import Changes
from .....core.review.record import Record
from .....core.review.release import PUBLIC, Release, Status
from .....core.review.subjects import RULES, Subject
from .....core.series.figures import curve_differences, parameter_differences
from .....core.series.rules import MonthRules, reconciled
from .....core.series.spreads.file import spread_differences
from .....core.series.yearly import ufr_differences
from .....core.ufr.rule import percent
from .....core.ufr.standing import is_publication
from .....infra.database.releases import Sources, find_publications, get_release, points_of
from .....infra.database.row_codec import snapshot
from .....infra.store import Store
from ...rule_books.in_force import book_in_force, edition_book, edition_in_force
from ..evaluate import WhatIf, evaluate
from ..stored import CURVES, read_record, read_sources, rules_and_data, stored_rules
from .makings import Makings, Rendered


class PeriodMakings(Makings):
    def __init__(
        self, store: Store, series: str, period: Month | Year, what_if: WhatIf | None = None
    ) -> None:
        with store.database.read() as connection:
            edition = edition_in_force(connection, series)
        self.book = edition_book(store, edition) if edition else book_in_force(store, series)
        self.edition = edition.revision if edition else None
        self.rules = self.book.rules_for(period)
        super().__init__(store, series, period)
        if first := self.neighbours.published or self.neighbours.waiting:
            self.rules = reconciled(stored_rules(read_sources(store, first)), self.rules)[1]
        self.evaluation = evaluate(store, self.rules, what_if)
        self.built, self.suppliers = self.evaluation.built, self.evaluation.suppliers
        inputs = snapshot(self.built.used_rows)
        self.sources = Sources(self.rules.model_dump_json(), inputs, self.evaluation.files)

    @classmethod
    def today(cls, store: Store, series: str, subject: Subject, what_if: WhatIf | None = None) -> Self:
        assert isinstance(subject, Month | Year)
        return cls(store, series, subject, what_if)

    @abstractmethod
    def dossier(
        self, provenance: Provenance, last_month: Record | None, published: Record | None
    ) -> Dossier: ...

    @staticmethod
    @abstractmethod
    def files(dossier: Dossier) -> dict[str, bytes]:
        """Empty if nothing could be built."""

    def changes(self, release: Release) -> Changes:
        rules, data = rules_and_data(read_sources(self.store, release))
        record = read_record(self.store, release) if release.files else None
        stored, today = reconciled(rules, self.rules)
        has_other_rules = self.rules_that_count(stored) != self.rules_that_count(today)
        has_other_rows = not self.evaluation.has_inputs_of(release)
        blocking = grouped(self.built.findings, BLOCKING) if has_other_rules or has_other_rows else []
        return Changes(
            rules=_rule_changes(stored, today) if has_other_rules else (),
            ufrs=self._ufr_changes(record, data) if has_other_rows else (),
            figures=figure_changes(record, self.built) if record else (),
            obstacles=[*map(str, blocking), *self._retracted_comparison(release)],
            unused=self.evaluation.unused,
        )

    @staticmethod
    def rules_that_count(rules: MonthRules) -> object:
        return rules.model_dump_json()

    def report_context(self) -> list[Any]:
        """The same rows may come from other files, and what is missing leaves no trace in the rows."""
        compared_with = self.neighbours.compared_with
        return [
            [asdict(file) for file in self.sources.files],
            self.suppliers,
            [str(finding) for finding in self.built.findings if finding.severity is BLOCKING],
            compared_with.digest if compared_with else None,
            self.profile.name,
        ]

    def rendered(self, draft: Release) -> Rendered:
        published, last_month = (
            read_record(self.store, each) if each else None
            for each in (self.neighbours.published, self.neighbours.compared_with)
        )
        digests = (draft.rules_sha256, draft.inputs_sha256)
        provenance = Provenance(
            draft.publisher, draft.software_version, *digests, self.sources.files, self.profile, self.edition
        )
        dossier = self.dossier(provenance, last_month, published)
        return Rendered(self.files(dossier), dossier.findings, dossier)

    def remarks(self, published: Release) -> list[Finding]:
        revised = check_earlier_years(
            self.rules.period.year, self.built.ufrs, read_record(self.store, published)
        )
        return [*self.built.findings, *revised]

    def is_current(self, connection: sa.Connection) -> bool:
        return super().is_current(connection) and self.evaluation.is_current(connection)

    @classmethod
    def figure_problems(cls, store: Store, release: Release) -> Iterator[str]:
        record = read_record(store, release)
        with store.database.read() as connection:
            stored = points_of(connection, release)
        if differing := set(stored) ^ set(record.points):
            point = min(differing)
            place = f"{point.curve} {point.variant} at {point.maturity} years"
            yield f"the database's curve points are not those of {CURVES}, first for {place}"
        if release.edition:
            yield from cls._edition_problems(store, release, record.rules)
        # A draft may be from before an upgrade that mended a method, and nobody relies on it yet.
        if release.status in PUBLIC and (
            changes := figure_changes(record, build_month(record.rules, record.data))
        ):
            yield f"{len(changes)} figures do not follow from its rules and inputs: {changes[0]}"

    @staticmethod
    def _edition_problems(store: Store, release: Release, rules: MonthRules) -> Iterator[str]:
        with store.database.read() as connection:
            editions = find_publications(connection, release.series, RULES, PUBLIC)
        named = next((each for each in editions if each.revision == release.edition), None)
        if named is None:
            yield f"it names edition {release.edition}, which has not been published"
            return
        stored, due = reconciled(rules, edition_book(store, named).rules_for(rules.period))
        if stored.model_dump_json() != due.model_dump_json():
            yield f"its rules are not those of edition {release.edition}: {_rule_changes(due, stored)[0]}"

    def _retracted_comparison(self, release: Release) -> list[str]:
        """Nothing new may repeat figures that must not be used."""
        if release.last_month_id is None or release.published_at:
            return []
        with self.store.database.read() as connection:
            earlier = get_release(connection, release.last_month_id)
            later = find_publications(connection, earlier.series, earlier.month, [Status.RETRACTED])
        is_retracted = any(each.revision >= earlier.revision for each in later)
        return [f"Its report compares it with {earlier.month}, which has been retracted."] * is_retracted

    def _ufr_changes(self, record: Record | None, data: MarketData) -> list[str]:
        drafted = record.yearly_ufrs_pct if record else {}
        before, now = (set(filter(is_publication, rows)) for rows in (data.rows, self.built.used_rows))
        return [
            f"The UFR has changed: {name} has {percent(drafted[name])}, and must have {percent(ufr.ufr_pct)}."
            for name, ufr in self.built.ufrs.items()
            if drafted.get(name, ufr.ufr_pct) != ufr.ufr_pct
        ] or ["Its UFRs have been published since, and its report does not say so."] * (before != now)


def figure_changes(published: Record, built: BuiltMonth) -> list[str]:
    return [
        *curve_differences(published.points, built.points),
        *parameter_differences(published.parameters, built.parameters),
        *ufr_differences(published.announced, built.announced),
        *spread_differences(published.spreads, built.spreads.rows),
    ]


def _rule_changes(stored: MonthRules, today: MonthRules) -> list[str]:
    shared = [name for name in stored.curves if name in today.curves]
    named = [each for name in shared for each in rule_changes(stored.curves[name], today.curves[name])]
    return list(dict.fromkeys([*named, *spread_rule_changes(stored, today)])) or ["its curves, UFRs or texts"]
