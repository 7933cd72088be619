from dataclasses import replace

from .....core.exhibits import Table
from .....core.review.dossier import Dossier
from .....infra.documents.report_sections.market_data import quote_tables


def shown_quotes(dossier: Dossier) -> list[Table]:
    """A rule book keeps licensed quotes out of the report, but not from those who review it."""
    rules = dossier.built.rules
    rules = rules.model_copy(update={"series": rules.series.model_copy(update={"show_quotes": True})})
    return quote_tables(replace(dossier, built=replace(dossier.built, rules=rules)))
