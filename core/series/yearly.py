"""The UFRs of a series that are revised once a year, and the layout of an announcement's ufr.csv."""

import csv
import io
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from ..ufr.annual import AnnualRule
from .rules import CurveRule, Fit, MonthRules


class YearlyUfr(NamedTuple):
    curve: CurveRule
    fit: Fit
    rule: AnnualRule

    @property
    def area(self) -> str:
        return (self.rule.area or self.curve.currency).upper()


def ufr_name(curve: CurveRule, fit: Fit) -> str:
    """The currency, or such as EUR-blend for the second curve of a blend."""
    return f"{curve.currency}-blend" if fit is curve.blend else curve.currency


def yearly_ufrs(rules: MonthRules) -> dict[str, YearlyUfr]:
    return {
        ufr_name(curve, fit): YearlyUfr(curve, fit, fit.ufr)
        for curve in rules.curves.values()
        for fit in curve.fits
        if isinstance(fit.ufr, AnnualRule)
    }


class AnnouncedUfr(NamedTuple):
    """A row of ufr.csv."""

    year: int
    curve: str
    previous_ufr_pct: Decimal | None  # None in a rule's first year
    benchmark_pct: Decimal | None  # None for a stated value without the data behind it
    ufr_pct: Decimal
    reason: str

    @property
    def change_bp(self) -> Decimal | None:
        return None if self.previous_ufr_pct is None else (self.ufr_pct - self.previous_ufr_pct) * 100

    def printed(self) -> list[str]:
        return [str(self.year), self.curve, *map(_printed, self[2:5]), self.reason]


def ufr_csv(rows: Iterable[AnnouncedUfr]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([AnnouncedUfr._fields, *(row.printed() for row in rows)])
    return text.getvalue().encode()


def read_ufr_csv(content: bytes) -> list[AnnouncedUfr]:
    _, *rows = csv.reader(io.StringIO(content.decode()))
    return [
        AnnouncedUfr(int(year), curve, _read(previous), _read(benchmark), Decimal(ufr), reason)
        for year, curve, previous, benchmark, ufr, reason in rows
    ]


def ufr_differences(published: Iterable[AnnouncedUfr], built: Iterable[AnnouncedUfr]) -> Iterator[str]:
    old, new = ({row.curve: row for row in rows} for rows in (published, built))
    for curve in {**old, **new}:
        if curve not in old or curve not in new:
            yield f"{curve} is {'new' if curve in new else 'gone'}"
            continue
        for column, was, now in zip(AnnouncedUfr._fields[2:5], old[curve][2:5], new[curve][2:5], strict=True):
            if was != now:
                yield f"{curve} {column}: {_printed(was) or 'none'} became {_printed(now) or 'none'}"


def _printed(value_pct: Decimal | None) -> str:
    """Every digit, and at least two decimals."""
    if value_pct is None:
        return ""
    whole, _, decimals = f"{value_pct:zf}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def _read(text: str) -> Decimal | None:
    return Decimal(text) if text else None
