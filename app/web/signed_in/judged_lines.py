"""What each judgement of a draft does: the vendor's value, the judged value, and the effect on the curve."""

from contextlib import suppress
from typing import Any, NamedTuple

import sqlalchemy as sa

from ....core.errors import MissingInput
from ....core.market.data import MarketData
from ....core.market.row_changes import RowChange
from ....core.market.rows import Quote
from ....core.market.selection import select_prices
from ....core.review.build import BuiltMonth
from ....core.review.corrected_inputs import Effect, effect_of
from ....core.review.dossier import Dossier
from ....core.review.findings import BLOCKING, Check
from ....core.review.judgements import JudgedCurves, judged_curves
from ....flows.steps.releases.evaluate import load_rows
from ....infra.database.stored_inputs import origins_among


class JudgedLine(NamedTuple):
    judged: JudgedCurves
    vendors: str
    used: str
    effect: Effect | None  # None if the curve cannot be built without the judgement


def judgement_evidence(connection: sa.Connection, dossier: Dossier) -> dict[str, Any]:
    """For a month's page."""
    files = [file.sha256 for file in dossier.provenance.files if file.kind == "judgements"]
    return {
        "judged": judged_lines(dossier.built),
        "judgement_files": origins_among(connection, "judgements", dossier.month, files) if files else {},
        "judgeable": _blocked_by_quotes(connection, dossier),
    }


def judged_lines(built: BuiltMonth) -> list[JudgedLine]:
    lines = []
    for judged in judged_curves(built):
        prices = built.curves[judged.curves[0]].ingredients.prices
        own = next((each for each in prices.judged if each.judgement == judged.judgement), None)
        if own is None:  # it is on another currency, whose quotes a derived CRA reads
            vendors, used = "–", "–"
        elif judged.judgement.tenor_months:
            vendors, used = _rate(own.displaced, "missing"), _rate(own.quote, "left out")
        else:
            vendors = f"those of {prices.displaced[0].date}" if prices.displaced else "missing"
            used = f"those of {prices.day}"
        lines.append(JudgedLine(judged, vendors, used, effect_of(built, RowChange(None, judged.judgement))))
    return lines


def _rate(quote: Quote | None, otherwise: str) -> str:
    return f"{quote.rate_pct:.12g}%".replace("-", "−") if quote else otherwise


def _blocked_by_quotes(connection: sa.Connection, dossier: Dossier) -> dict[str, str]:
    """By curve, the currency to judge. A judgement cannot supply a CRA, a VA or a UFR."""
    rules = dossier.built.rules
    blocking = [each for each in dossier.findings_of(BLOCKING) if each.curve in rules.curves]
    data = MarketData(load_rows(connection, rules) if blocking else ()).for_series(rules.series.name)
    found = {}
    for finding in blocking:
        selection = rules.curves[finding.curve].selection
        if finding.check in (Check.INPUTS, Check.UFR_RULE, Check.SPREAD_INPUTS):
            with suppress(MissingInput):
                select_prices(selection, data, rules.month)
                continue
        found[finding.curve] = selection.currency
    return found
