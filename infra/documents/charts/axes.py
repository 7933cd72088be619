"""An axis: the range that it spans, and its ticks. Numbers, dates and names all become positions on it."""

import datetime as dt
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10

from ..typeset import MONTH_NAMES, number

Value = float | dt.date | str
Tick = tuple[float, str]
_MOST_NAMES = 45


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[Tick]

    def share(self, position: float) -> float:
        return (position - self.low) / (self.high - self.low)


def position_of(value: Value, names: Sequence[str]) -> float:
    if isinstance(value, str):
        return names.index(value)
    return value.toordinal() if isinstance(value, dt.date) else float(value)


def span(positions: Sequence[float], margin: float, room: float | None = None) -> tuple[float, float]:
    """`margin` is a share of the range. A single position gets `room` on either side."""
    low, high = min(positions, default=0), max(positions, default=1)
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-3):
        room = room or 0.05 * abs(low) or 0.05
        return low - room, high + room
    return low - margin * (high - low), high + margin * (high - low)


def number_ticks(low: float, high: float, most: int, whole: bool = False) -> list[Tick]:
    """At multiples of 1, 2 or 5 times a power of ten: the closest that make at most `most` intervals."""
    rough = max((high - low) / most, 1 if whole else 0)
    power = 10.0 ** floor(log10(rough))
    step = next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= rough * (1 - 1e-9))
    decimals = max(0, -floor(log10(step) + 1e-9))
    counts = range(ceil(low / step), floor(high / step) + 1)
    return [(count * step, number(count * step, decimals)) for count in counts]


def date_ticks(low: float, high: float, most: int) -> list[Tick]:
    """Years, months or days, whichever the range calls for."""
    first, last = dt.date.fromordinal(ceil(low)), dt.date.fromordinal(floor(high))
    if high - low < 70:
        days = [
            first + dt.timedelta(day) for day in range(0, (last - first).days + 1, ceil((high - low) / most))
        ]
        return day_ticks(days)
    months = (high - low) / 30.4
    every = next((n for n in (1, 2, 3, 6, 12, 24, 60, 120, 240, 600) if months / n <= most), 1200)
    counts = range(first.year * 12 // every * every, last.year * 12 + 12, every)
    starts = [dt.date(count // 12, count % 12 + 1, 1) for count in counts if count >= 12]
    return [
        (day.toordinal(), str(day.year) if every >= 12 else _month(day))
        for day in starts
        if first <= day <= last
    ]


def day_ticks(days: Sequence[dt.date]) -> list[Tick]:
    return [(day.toordinal(), f"{day.day} {_month(day)}") for day in days]


def name_ticks(names: Sequence[str]) -> list[Tick]:
    step = ceil(len(names) / _MOST_NAMES)
    return [(index, textwrap.fill(names[index], 18)) for index in range(0, len(names), step)]


def _month(day: dt.date) -> str:
    return f"{MONTH_NAMES[day.month - 1][:3]} {day.year}"
