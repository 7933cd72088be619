"""Each curve's prices beside last month's, with the file that each came in. Only the review shows them."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sqlalchemy as sa

from ....core.errors import MissingInput
from ....core.market.data import MarketData, Priced
from ....core.market.rows import Adjustment, Bond, PricedFlow, Quote, Row, tenor_label
from ....core.market.selection import Prices, select_prices
from ....core.months import Month
from ....core.review.dossier import Dossier, SourceFile
from ....core.review.findings import Severity
from ....core.review.reading import KIND_OF_INSTRUMENT
from ....core.series.rules import CurveRule
from ....infra.database.stored_inputs import StoredFile, current_rows, origins_among
from ....infra.database.superseded import Superseded, superseded_rows
from ....infra.documents.typeset import aligned, number


class Line(NamedTuple):
    label: str  # the tenor, the bond, or the adjustment
    value: str
    before: str
    change: str
    file: SourceFile | None
    is_suspect: bool
    is_missing: bool = False  # a tenor that the rule takes
    is_judged: bool = False
    replaced: tuple[str, StoredFile] | None = None  # the value that it superseded, and that value's file


class Sheet(NamedTuple):
    currency: str
    about: str
    before: Month | None
    is_published: bool  # whether that month's values are those of a release, or else the stored ones
    lines: list[Line]
    second_source: str | None
    second: dict[str, tuple[str, str]]  # by tenor: that source's quote, and the curve's gap to it
    quoted: str = ""  # the currency of its quotes

    @property
    def needs_a_look(self) -> bool:
        return any(
            line.is_suspect or line.is_missing or line.is_judged or line.replaced for line in self.lines
        )

    @property
    def suspects(self) -> list[str]:
        return [line.label for line in self.lines if line.is_suspect]


class _Value(NamedTuple):
    number: float
    unit: str
    row: Row


def quote_sheets(connection: sa.Connection, dossier: Dossier) -> dict[str, Sheet]:
    """By currency, also where a bad quote kept the curve from being built."""
    month, rules = dossier.month, dossier.built.rules.curves
    files = {file.sha256: file for file in dossier.provenance.files}
    origins: dict[Row, SourceFile] = {}
    superseded: dict[Row, Superseded] = {}
    for kind in {file.kind for file in files.values()} & {
        "quotes",
        "adjustments",
        *KIND_OF_INSTRUMENT.values(),
    }:
        origins |= {row: files[own] for row, own in origins_among(connection, kind, month, files).items()}
        superseded |= superseded_rows(connection, kind, month, dossier.built.used_rows)
    before, earlier_data, is_published = _month_before(connection, dossier)
    data, sheets = MarketData(dossier.built.used_rows), {}
    for currency, rule in rules.items():
        if not (prices := _prices(rule, data, month)):
            continue
        now = _values(rule, prices, data, month)
        old = _values(rule, _prices(rule, earlier_data, before), earlier_data, before)
        suspects = {
            finding.tenor
            for finding in dossier.findings
            if finding.severity is not Severity.PASSED and finding.curve.partition("-")[0] == currency
        }
        lines = [
            _marked(line, prices, now, superseded) for line in _lines(now, old, origins, suspects, prices)
        ]
        curve, about = dossier.built.curves.get(currency), _about(rule, prices)
        theirs = dict(map(_price, curve.ingredients.second_quotes)) if curve else {}
        second = {label: (text, _change(theirs[label], now[label])) for label, text in _texts(theirs).items()}
        sheets[currency] = Sheet(
            currency,
            about,
            before if old else None,
            is_published,
            lines,
            rule.second_source,
            second,
            rule.selection.currency,
        )
    return sheets


def _about(rule: CurveRule, prices: Prices) -> str:
    source = next((f", source {quote.source}" for quote in prices.quotes if quote.source), "")
    borrower = f"{rule.currency}, on " * (rule.currency != rule.selection.currency)
    day = f"{prices.quote_day or 'all judged'}" + ", carried forward" * prices.is_carried
    return f"{borrower}{replace(rule.selection, source='').describe()}, {day}{source}"


def _month_before(connection: sa.Connection, dossier: Dossier) -> tuple[Month, MarketData, bool]:
    """As it was published; or else as it is stored; or else the latest release, however old."""
    month, last = dossier.month.plus(-1), dossier.last_month
    if last and last.month == month:
        return month, last.data, True
    rules, currencies = dossier.built.rules.curves.values(), dossier.built.rules.currencies_read
    kinds = {"adjustments", *(KIND_OF_INSTRUMENT.get(rule.instrument, "quotes") for rule in rules)}
    data = MarketData(
        row for kind in kinds for row in current_rows(connection, kind, currencies, month, month)
    )
    if last and not any(_prices(rule, data, month) for rule in rules):
        return last.month, last.data, True
    return month, data, False


def _prices(rule: CurveRule, data: MarketData, month: Month) -> Prices | None:
    with suppress(MissingInput):
        return select_prices(rule.selection, data, month)
    return None


def _values(rule: CurveRule, prices: Prices | None, data: MarketData, month: Month) -> dict[str, _Value]:
    values = dict(map(_price, prices.rows)) if prices else {}
    if {"input", "optional"} & {rule.cra_bp, rule.va_bp}:
        for _, row in sorted(data.adjustments(rule.currency, month, rule.source).items()):
            values |= _adjustments(row)
    return values


def _price(row: Quote | Bond | PricedFlow) -> tuple[str, _Value]:
    if isinstance(row, Quote):
        return tenor_label(row.tenor_months), _Value(row.rate_pct, "%", row)
    if isinstance(row, PricedFlow):
        return row.id, _Value(row.price, "", row)
    forms = ((row.dirty_price, " dirty"), (row.clean_price, " clean"), (row.yield_pct, "%"))
    return row.id, next(_Value(value, unit, row) for value, unit in forms if value is not None)


def _adjustments(row: Adjustment) -> dict[str, _Value]:
    stated = {"CRA": row.cra_bp, "VA": row.va_bp}
    return {
        f"{name} {row.country}".strip(): _Value(value, " bp", row)
        for name, value in stated.items()
        if value is not None
    }


def _lines(
    now: dict[str, _Value],
    old: dict[str, _Value],
    origins: dict[Row, SourceFile],
    suspects: set[str],
    prices: Prices,
) -> list[Line]:
    """A quote that was there last month has a line, so that its absence is seen."""
    tenors = {tenor_label(tenor): tenor for tenor in (*prices.missing_months, *prices.judged_tenors)}
    tenors |= {
        label: own.row.tenor_months for label, own in (old | now).items() if isinstance(own.row, Quote)
    }
    labels = sorted({**now, **old, **tenors}, key=lambda label: tenors.get(label, float("inf")))
    texts, old_texts = _texts(now), _texts(old)
    return [
        Line(
            label,
            texts.get(label, "missing"),
            old_texts.get(label, number(None)),
            _change(old.get(label), now.get(label)),
            origins.get(now[label].row) if label in now else None,
            label in suspects,
        )
        for label in labels
    ]


def _marked(line: Line, prices: Prices, now: dict[str, _Value], superseded: dict[Row, Superseded]) -> Line:
    """With what became of the vendor's value: missing, judged, or replaced by a later file."""
    if line.label in map(tenor_label, prices.judged_tenors):
        return line._replace(value=line.value if line.label in now else "left out", file=None, is_judged=True)
    if line.label not in now:
        return line._replace(is_missing=line.label in map(tenor_label, prices.missing_months))
    if not (earlier := superseded.get(now[line.label].row)):
        return line
    row, values = earlier.row, {}
    if isinstance(row, Adjustment):
        values = _adjustments(row)
    elif isinstance(row, Priced):
        values = dict([_price(row)])
    if line.label in values and values[line.label].number == now[line.label].number:
        return line
    return line._replace(replaced=(_texts(values).get(line.label, "an empty cell"), earlier.file))


def _texts(values: dict[str, _Value]) -> dict[str, str]:
    """Those of one unit have the same decimals."""
    texts: dict[str, str] = {}
    for unit in {value.unit for value in values.values()}:
        own = {label: value.number for label, value in values.items() if value.unit == unit}
        texts |= {label: text + unit for label, text in zip(own, aligned(list(own.values())), strict=True)}
    return texts


def _change(old: _Value | None, now: _Value | None) -> str:
    if not (old and now and old.unit == now.unit):
        return number(None)
    change = now.number - old.number
    if now.unit in ("%", " bp"):
        return number(change * (100 if now.unit == "%" else 1), 1, signed=True) + " bp"
    return number(change, 3, signed=True)
