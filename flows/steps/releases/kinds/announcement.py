"""A year's UFRs."""

import sqlalchemy as sa

from .....core.review.dossier import Dossier, Provenance, assemble
from .....core.review.record import Record
from .....core.review.release import Release
from .....core.series.rules import MonthRules
from .....core.series.yearly import ufr_csv, ufr_differences, yearly_ufrs
from .....core.text import some_of
from .....infra.database.public_releases import find_published
from .....infra.store import Store
from ..stored import REPORT, UFRS, read_dossier
from .period import PeriodMakings


class AnnouncementMakings(PeriodMakings):
    figures_file = UFRS

    def compared_with(self, connection: sa.Connection) -> Release | None:
        """Its report shows what it does to the latest curves."""
        return find_published(connection, self.series)

    @staticmethod
    def rules_that_count(rules: MonthRules) -> object:
        """The method of the curves decides no UFR."""
        ufrs = {
            name: (ufr.rule.model_dump(), ufr.curve.limits.ufr_change_bp)
            for name, ufr in yearly_ufrs(rules).items()
        }
        return rules.series.model_dump(), ufrs

    def dossier(self, provenance: Provenance, last_month: Record | None, published: Record | None) -> Dossier:
        return assemble(self.built, self.evaluation.data, provenance, last_month, published)

    @staticmethod
    def files(dossier: Dossier) -> dict[str, bytes]:
        from .....infra.documents.announcement.report import announcement_report

        announced = dossier.built.announced
        return {UFRS: ufr_csv(announced), REPORT: announcement_report(dossier)} if announced else {}

    @classmethod
    def default_note(cls, store: Store, release: Release) -> str | None:
        dossier = read_dossier(store, release) if release.supersedes else None
        if not (dossier and dossier.supersedes):
            return None
        differences = some_of(ufr_differences(dossier.supersedes.announced, dossier.built.announced), 12)
        return (
            f"Corrected: {differences}." if differences else "It has the figures of the retracted revision."
        )
