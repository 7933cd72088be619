"""How two sets of input rows differ, and a row in words."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..months import Month
from .rows import (
    Adjustment,
    Bond,
    DefaultProbability,
    Judgement,
    LongTermSpread,
    MacroValue,
    PricedFlow,
    Quote,
    Row,
    key_fields,
    key_of,
    tenor_label,
)

_LABELS = {
    "rate_pct": "",
    "value": "",
    "action": "",
    "reason": "reason:",
    "spread_pct": "",
    "default_probability": "",
    "date": "of",
    "cra_bp": "CRA",
    "va_bp": "VA",
    "risk_corrected_spread_bp": "risk-corrected spread",
}
_UNITS = {"pct": "%", "bp": "\xa0bp"}


class RowChange(NamedTuple):
    old: Row | None  # None: it is new
    new: Row | None  # None: it is gone

    @property
    def row(self) -> Row:
        row = self.new or self.old
        assert row is not None
        return row

    @property
    def name(self) -> str:
        """With the source, so that a second source's quote does not pass for the curve's own."""
        source, *others = {getattr(row, "source", "") for row in self if row}
        return row_name(self.row) + (f" from {source}" if source and not others else "")

    @property
    def change_bp(self) -> float | None:
        """Of a quote."""
        if isinstance(self.old, Quote) and isinstance(self.new, Quote):
            return (self.new.rate_pct - self.old.rate_pct) * 100
        return None

    @property
    def texts(self) -> tuple[str, str]:
        """The old and the new value, of those fields that differ. Empty for a row that is not there."""
        row = self.row
        if self.old and self.new:
            names = [
                name for name, was, now in zip(row._fields, self.old, self.new, strict=True) if was != now
            ]
        else:
            values = (name for name in row._fields if name not in key_fields(type(row)))
            names = [name for name in values if getattr(row, name) is not None]
        return _values_text(self.old, names), _values_text(self.new, names)

    def undone(self) -> Row | None:
        """The old value, in the place of the new one."""
        if self.old and self.new:
            return self.old._replace(**_key(self.new))
        return self.old


def row_changes(old: Iterable[Row], new: Iterable[Row]) -> list[RowChange]:
    """A row that gives way to one of another day or source in the same month is one change, not two."""
    before, after = ({(type(row), key_of(row)): row for row in rows} for rows in (old, new))
    changes = [RowChange(row, after[key]) for key, row in before.items() if after.get(key, row) != row]
    gone: dict[tuple[Any, ...], list[Row]] = {}
    for key in sorted(before.keys() - after.keys(), key=str):
        gone.setdefault(place_of(before[key]), []).append(before[key])
    for key in sorted(after.keys() - before.keys(), key=str, reverse=True):  # the latest days pair off first
        row, earlier = after[key], gone.get(place_of(after[key]), [])
        source = getattr(row, "source", None)  # a row of its own source goes before a second source's
        earlier.sort(key=lambda old: getattr(old, "source", None) == source)
        changes.append(RowChange(earlier.pop() if earlier else None, row))
    return largest_first([*changes, *(RowChange(row, None) for rows in gone.values() for row in rows)])


def largest_first(changes: Iterable[RowChange]) -> list[RowChange]:
    """Changed values that are no quotes, then quotes by how far they moved, then rows that came or went."""

    def rank(change: RowChange) -> tuple[Any, ...]:
        size = float("inf") if change.change_bp is None else round(abs(change.change_bp), 6)
        return not (change.old and change.new), -size, type(change.row).__name__, key_of(change.row)

    return sorted(changes, key=rank)


def row_name(row: Row) -> str:
    if isinstance(row, MacroValue):
        return f"{row.indicator} of {row.area} in {row.year}"
    if isinstance(row, Quote):
        return f"{row.currency} {row.instrument} {tenor_label(row.tenor_months)} of {row.date}"
    if isinstance(row, Adjustment):
        return f"{row.country or row.currency} adjustments of {row.date}"
    if isinstance(row, Judgement):
        what = tenor_label(row.tenor_months) if row.tenor_months else "quotes"
        return f"judgement on {row.currency} {what} in {Month.of(row.date)}" + f" for {row.series}" * bool(
            row.series
        )
    if isinstance(row, Bond | PricedFlow):
        return f"price of {row.id} on {row.date}" + (
            f", payment at {row.time:g}" if isinstance(row, PricedFlow) else ""
        )
    bonds = row.sector if row.cqs is None else f"{row.sector} {row.cqs}"
    if isinstance(row, LongTermSpread):
        return f"long-term spread of {row.area} {bonds} {row.maturity}Y of {row.date}"
    if isinstance(row, DefaultProbability):
        return f"default probability of {bonds} {row.maturity}Y of {row.date}"
    return f"transitions of {bonds} of {row.date}"


def _key(row: Row) -> dict[str, Any]:
    return dict(zip(key_fields(type(row)), key_of(row), strict=True))


def place_of(row: Row) -> tuple[Any, ...]:
    """Its key, but for the day and the source."""
    key = _key(row)
    month = Month.of(key["date"]) if "date" in key else None
    return type(row), month, *(value for name, value in key.items() if name not in ("date", "source"))


def _values_text(row: Row | None, names: Sequence[str]) -> str:
    return ", ".join(_value_text(name, getattr(row, name)) for name in names) if row else ""


def _value_text(name: str, value: Any) -> str:
    stem, _, suffix = name.rpartition("_")
    label = _LABELS.get(name, stem if suffix in _UNITS else name).replace("_", " ")
    if value in (None, ""):
        return f"no {label}"
    text = f"{value:.12g}".replace("-", "−") if isinstance(value, float) else str(value)
    return f"{label} {text}{_UNITS.get(suffix, '')}".strip()
