"""What a release says of its expert judgements, and whether a new judgement matches any rule."""

import csv
import io
from collections.abc import Collection, Iterable

from ..market.rows import Judgement, Row, tenor_label
from ..months import Month
from ..series.book import RuleBook
from ..series.ingredients import Ingredients
from ..text import spreadsheet_text
from .build import BuiltMonth
from .checks.judgements import JudgedCurves, describe_judgements, judgement_name, why_unmatched
from .record import Record

__all__ = [
    "JUDGEMENTS_FILE",
    "JudgedCurves",
    "carried_rows",
    "judged_curves",
    "judged_in",
    "judgements_csv",
    "unmatched_judgements",
]

JUDGEMENTS_FILE = "judgements.csv"


def judged_curves(built: BuiltMonth) -> list[JudgedCurves]:
    return describe_judgements(built.rules, _ingredients(built))


def judged_in(record: Record) -> list[JudgedCurves]:
    """Of a stored release. It takes no fit."""
    if not record.data.judged_months():
        return []
    return describe_judgements(record.rules, record.ingredients)


def judgements_csv(built: BuiltMonth) -> bytes | None:
    """A row for each judgement and curve, and never a rate. None if no curve rests on a judgement."""
    rows = [
        (
            row.date,
            curve,
            row.action,
            tenor_label(row.tenor_months) if row.tenor_months else "",
            spreadsheet_text(reason),
        )
        for curves, _, reason, row in judged_curves(built)
        for curve in curves
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("date", "curve", "action", "tenor", "reason"), *rows])
    return text.getvalue().encode() if rows else None


def carried_rows(built: BuiltMonth) -> set[Row]:
    """The rows of earlier months that stand in for the month's own. Their suppliers cannot approve it."""
    judged = (each for own in _ingredients(built).values() for each in own.prices.judged)
    return {row for each in judged for row in each.earlier_rows}


def unmatched_judgements(judgements: Iterable[Judgement], books: Collection[RuleBook]) -> list[str]:
    """A sentence for each judgement that none of these rule books could apply."""
    found = []
    for judgement in judgements:
        month = Month.of(judgement.date)
        own = [book for book in books if judgement.series in ("", book.name)]
        rules = [
            rule for book in own if book.curves_in(month) for rule in book.rules_for(month).curves.values()
        ]
        if not own:
            names = ", ".join(book.name for book in books)
            found.append(
                f"{judgement_name(judgement)} is for the series {judgement.series}, and not for {names}."
            )
        elif why := why_unmatched(judgement, rules):
            found.append(f"{judgement_name(judgement)} matches nothing: {why}.")
    return found


def _ingredients(built: BuiltMonth) -> dict[str, Ingredients]:
    return {name: built.curves[name].ingredients for name in built.rules.curves if name in built.curves}
