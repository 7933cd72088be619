"""Builds and dossiers made straight from files, without a store."""

from pathlib import Path

from longcurve.core.market.data import MarketData
from longcurve.core.months import Month
from longcurve.core.review.build import build_month
from longcurve.core.review.dossier import Provenance, SourceFile, assemble
from longcurve.core.review.record import Record
from longcurve.infra.readers import read_paths
from longcurve.infra.rule_books import load_series_or_file
from support import SAMPLE

EIOPA = [SAMPLE / "eiopa-quotes.csv", SAMPLE / "eiopa-adjustments.csv", SAMPLE / "macro.csv"]


def read_rows(*paths, **options):
    return [row for file in read_paths(paths, options) for row in file.rows]


def book(series):
    return load_series_or_file(str(series), Path("no-home"))


def built(series, month, rows, curve=None, **overrides):
    return build_month(book(series).rules_for(Month.parse(month), curve, overrides), MarketData(rows))


def record(month_built, revision=1):
    """As if that build had been published."""
    data = MarketData(month_built.used_rows)
    return Record(
        revision,
        month_built.rules,
        data,
        month_built.points,
        month_built.parameters,
        spreads=month_built.spreads.rows,
    )


def dossier(series, month, rows, last_month=None, supersedes=None, publisher="Test publisher"):
    """`last_month` and `supersedes` are records."""
    files = [SourceFile("quotes.csv", "ab" * 32, "quotes", len(rows))]
    provenance = Provenance(publisher, "0.1.0", "cd" * 32, "ef" * 32, files)
    preview = book(series).preview_for(Month.parse(month))
    return assemble(built(series, month, rows), MarketData(rows), provenance, last_month, supersedes, preview)
