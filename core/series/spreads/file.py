"""The rows of spreads.csv, and their exact text."""

import datetime as dt
from collections.abc import Iterable, Sequence
from math import isclose
from typing import NamedTuple

from ..figures import csv_lines

PROBABILITY_DECIMALS = 12


class Spread(NamedTuple):
    """A government's row has no step, and only the last of the figures."""

    date: dt.date
    area: str
    sector: str
    cqs: int | None
    maturity: int
    default_probability: str | None  # as printed
    default_bp: int | None
    downgrade_bp: int | None
    spread_bp: int

    @property
    def place(self) -> str:
        step = "" if self.cqs is None else f" {self.cqs}"
        return f"{self.area} {self.sector}{step} at {self.maturity} years"


def spreads_csv(spreads: Iterable[Spread]) -> bytes:
    rows = (["" if value is None else value for value in row] for row in spreads)
    return csv_lines([Spread._fields, *rows]).encode()


def read_spreads_csv(content: bytes) -> list[Spread]:
    """Read back what `spreads_csv` wrote."""
    rows = (line.split(",") for line in content.decode().splitlines()[1:])
    return [
        Spread(
            dt.date.fromisoformat(date),
            area,
            sector,
            _whole(cqs),
            int(maturity),
            probability or None,
            _whole(default),
            _whole(downgrade),
            int(spread),
        )
        for date, area, sector, cqs, maturity, probability, default, downgrade, spread in rows
    ]


def spread_differences(old: Sequence[Spread], new: Sequence[Spread]) -> list[str]:
    """A line for each row that differs. Another machine may round a probability's last place otherwise."""
    before, after = ({row[:5]: row for row in rows} for rows in (old, new))
    differences = []
    for key, row in {**before, **after}.items():
        was, now = before.get(key), after.get(key)
        if was is None or now is None:
            differences.append(f"the spread of {row.place} is {'new' if was is None else 'gone'}")
        elif was != now and (name := _figure_that_differs(was, now)):
            differences.append(f"{row.place}: {name} {getattr(was, name)}, now {getattr(now, name)}")
    return differences


def _figure_that_differs(was: Spread, now: Spread) -> str | None:
    for name in ("spread_bp", "default_bp", "downgrade_bp"):
        if getattr(was, name) != getattr(now, name):
            return name
    first, second = (float(row.default_probability or 0) for row in (was, now))
    return (
        None if isclose(first, second, abs_tol=1.5 * 10.0**-PROBABILITY_DECIMALS) else "default_probability"
    )


def _whole(text: str) -> int | None:
    return int(text) if text else None
