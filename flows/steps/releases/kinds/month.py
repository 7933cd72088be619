"""A month's curves."""

from functools import cached_property
from typing import Any

import sqlalchemy as sa

from .....core.market.data import MarketData
from .....core.review.checks.last_month import LastMonth
from .....core.review.dossier import Dossier, Provenance, assemble
from .....core.review.judgements import JUDGEMENTS_FILE, judgements_csv
from .....core.review.record import Record
from .....core.review.release import Release
from .....core.series.book_toml import month_toml
from .....core.series.figures import curves_csv, parameters_csv
from .....core.series.spreads.file import spreads_csv
from .....infra.database.published_ufrs import standing_rows
from .....infra.database.releases import latest_published_before
from .....infra.database.row_codec import snapshot
from .....infra.digests import sha256
from .....infra.store import Store
from ..comparisons import comparison_rows
from ..evaluate import load_rows
from ..stored import CURVES, PARAMETERS, REPORT, RULES_FILE, SPREADS, WORKBOOK, read_dossier
from ..unpublished import unpublished_month
from .period import PeriodMakings


class MonthMakings(PeriodMakings):
    figures_file = CURVES

    def compared_with(self, connection: sa.Connection) -> Release | None:
        return latest_published_before(connection, self.series, self.rules.month)

    def report_context(self) -> list[Any]:
        """Its findings depend on the inputs of an unpublished month before it."""
        months = self._unpublished.values()
        rows = [own.ingredients.used_rows if own.ingredients else own.prices.inputs for own in months]
        averages = (own.long_term_spreads.values() for own in months)
        return super().report_context() + [sha256(snapshot(set().union(*rows, *averages)))] * bool(rows)

    def dossier(self, provenance: Provenance, last_month: Record | None, published: Record | None) -> Dossier:
        preview, data = self.book.preview_for(self.rules.month), self.evaluation.data
        if preview and (coming := self.book.series.preview_of):  # its rule may read other rows
            with self.store.database.read() as connection:
                standing = standing_rows(connection, self.book.rules_for(coming))
                more = [
                    *load_rows(connection, preview),
                    *(row for row in standing if row.year > self.rules.month.year),
                ]
            data = MarketData([*data.rows, *more])
        others = comparison_rows(self.store, self.built, last_month, self._unpublished)
        return assemble(
            self.built, data, provenance, last_month, published, preview, self._unpublished, others
        )

    @staticmethod
    def files(dossier: Dossier) -> dict[str, bytes]:
        from .....infra.documents.report import release_report
        from .....infra.documents.workbook import release_workbook

        built = dossier.built
        if not built.curves:
            return {}
        return {
            CURVES: curves_csv(built.points),
            PARAMETERS: parameters_csv(built.parameters),
            **({SPREADS: spreads_csv(built.spreads.rows)} if built.spreads.rows else {}),
            **({JUDGEMENTS_FILE: judged} if (judged := judgements_csv(built)) else {}),
            REPORT: release_report(dossier),
            RULES_FILE: month_toml(built.rules, ufrs=built.ufrs).encode(),
            WORKBOOK: release_workbook(dossier),
        }

    @classmethod
    def default_note(cls, store: Store, release: Release) -> str | None:
        from .....infra.documents.report_sections.corrections import correction

        dossier = read_dossier(store, release) if release.supersedes else None
        return correction(dossier, dossier.supersedes).figures if dossier and dossier.supersedes else None

    @cached_property
    def _unpublished(self) -> dict[str, LastMonth]:
        return unpublished_month(self.store, self.book, self.rules, self.neighbours.compared_with)
