"""One chart's lines, bars, ticks and marks, inside a box."""

import datetime as dt
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import ceil, isfinite
from typing import Any, NamedTuple

from ....core.exhibits import Chart, Line
from ..typeset import number
from . import shapes
from .axes import Axis, Value, date_ticks, day_ticks, name_ticks, number_ticks, position_of, span
from .shapes import GREY, GRID, LINE_HEIGHT, Point, label_width

_COLOURS = ("#17365d", "#c8702a", "#2f8f83", "#8c3b62", "#6b9fd4", "#7a8b2e", "#8a8f98", "#d1a520")
_DASHES = ((), (5, 1.5, 1, 1.5), (1, 1))  # for more lines than there are colours
_WIDER = 1.18  # a browser may have only a wider font, such as DejaVu Sans


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class Plot:
    """`ticks` is the most intervals across and up. A `small` one is a panel among many."""

    def __init__(
        self, chart: Chart, ticks: tuple[int, int], stacked: bool = False, small: bool = False
    ) -> None:
        self.chart, self.small = chart, small
        self.text_size, self.line_width = (7, 1.0) if small else (8, 1.4)
        self.shades = _shades(chart.lines)
        across_lines: list[Sequence[Value]] = [line.x for line in chart.lines]
        values = [x for own in across_lines for x in own]
        self.names = list(dict.fromkeys(x for x in values if isinstance(x, str)))
        self.points = [
            [(position_of(x, self.names), float(y)) for x, y in zip(own, line.y, strict=True)]
            for own, line in zip(across_lines, chart.lines, strict=True)
        ]
        self.bars = self._bars(stacked)
        corners = [corner for bars in self.bars.values() for bar in bars for corner in bar]
        seen = [point for line in self.points for point in line if isfinite(point[1])] + corners
        across = [position_of(mark.x, self.names) for mark in chart.marks if mark.x is not None]
        self.x = self._x_axis([x for x, _ in seen] + across, values, ticks[0])
        low, high = span([y for _, y in seen] + [mark.y for mark in chart.marks if mark.y is not None], 0.08)
        if (
            corners
            and min(y for _, y in seen) == 0 < high
            and not any((mark.y or 0) < 0 for mark in chart.marks)
        ):
            low = 0  # bars stand on the axis
        # Three ticks at least, or there is little of a scale to read.
        choices = (number_ticks(low, high, most) for most in range(ticks[1], ticks[1] + 8))
        self.y = Axis(low, high, next(found for found in choices if len(found) > (1 if small else 2)))

    def room_left(self) -> float:
        return _WIDER * max(label_width(label, self.text_size) for _, label in self.y.ticks) + 4

    def room_right(self) -> float:
        """For the names of levels. They stand in the margin, since lines tend to end on what they mark."""
        labels = [_level_name(mark.label) for mark in self.chart.marks if mark.y is not None]
        widths = [label_width(label, self.text_size - 1.3) + 4 for label in labels]
        last_tick = [
            label_width(label, self.text_size) / 2 for _, label in self.x.ticks[-1:] if not self.names
        ]
        return _WIDER * max([*widths, *last_tick], default=0)

    def room_below(self, width: float) -> float:
        labels = [label for _, label in self.x.ticks] or [""]
        if self._names_stand_upright(width):
            return 7 + max(label_width(label, self.text_size) for label in labels)
        return 5 + self.text_size * LINE_HEIGHT * max(label.count("\n") + 1 for label in labels)

    def draw(self, box: Box) -> str:
        lines = sorted(
            range(len(self.points)), key=lambda index: (index not in self.bars, self._is_dotted(index))
        )
        drawn = [
            self._shape(
                index,
                [self._at(box, point) for point in self.points[index]],
                [(self._at(box, foot), self._at(box, head)) for foot, head in self.bars.get(index, [])],
            )
            for index in lines
        ]
        return "".join([*self._y_ticks(box), *self._x_ticks(box), *drawn, *self._marks(box)])

    def key(self, index: int, x: float, y: float, width: float) -> str:
        """A sample of the line, for the legend."""
        points = [(x + width / 2, y)] if self._is_dotted(index) else [(x, y), (x + width, y)]
        return self._shape(index, points, [((x, y - 2.8), (x + width, y + 2.8))])

    def readings(self, box: Box) -> dict[str, Any]:
        """Where each value is drawn, for a page that shows the one under the pointer."""
        lines = [
            {
                "label": line.label,
                "colour": self._colour(index),
                "points": [
                    [*(round(each, 1) for each in self._at(box, point)), _x_text(x), number(point[1])]
                    for x, point in zip(line.x, self.points[index], strict=True)
                    if isfinite(point[1])
                ],
            }
            for index, line in enumerate(self.chart.lines)
        ]
        return {"box": [round(side, 1) for side in box], "lines": lines}

    def _bars(self, stacked: bool) -> dict[int, list[tuple[Point, Point]]]:
        """By line: two opposite corners of each bar."""
        lines = [index for index, line in enumerate(self.chart.lines) if line.style == "bars"]
        slots = sorted({x for index in lines for x, _ in self.points[index]})
        slot = 0.72 * min((after - before for before, after in pairwise(slots)), default=1)
        piles: dict[tuple[float, bool], float] = {}
        bars: dict[int, list[tuple[Point, Point]]] = {index: [] for index in lines}
        for place, index in enumerate(lines):
            width = slot if stacked else slot / len(lines)
            for x, y in (point for point in self.points[index] if isfinite(point[1])):
                left = x - slot / 2 + (0 if stacked else place * width)
                foot = piles.get((x, y >= 0), 0) if stacked else 0
                piles[x, y >= 0] = foot + y
                bars[index].append(((left, foot), (left + width, foot + y)))
        return bars

    def _x_axis(self, positions: list[float], values: Sequence[object], most: int) -> Axis:
        if values and isinstance(values[0], dt.date):
            low, high = span(positions, 0.015, room=45)
            days = sorted({value for value in values if isinstance(value, dt.date)})
            are_few = len(days) <= 3 and (days[-1] - days[0]).days < 70
            return Axis(low, high, day_ticks(days) if are_few else date_ticks(low, high, most))
        low, high = span(positions, 0.015, room=1)
        if self.names:
            return Axis(min(low, -0.5), max(high, len(self.names) - 0.5), name_ticks(self.names))
        whole = all(x % 1 == 0 for line in self.points for x, _ in line)
        return Axis(low, high, number_ticks(low, high, most, whole))

    def _at(self, box: Box, point: Point) -> Point:
        return (
            box.left + self.x.share(point[0]) * (box.right - box.left),
            box.bottom - self.y.share(point[1]) * (box.bottom - box.top),
        )

    def _colour(self, index: int) -> str:
        return _COLOURS[self.shades[index] % len(_COLOURS)]

    def _is_dotted(self, index: int) -> bool:
        return self.chart.lines[index].style == "points" or len(self.points[index]) == 1

    def _shape(self, index: int, points: list[Point], bars: list[tuple[Point, Point]]) -> str:
        style, colour = self.chart.lines[index].style, self._colour(index)
        # A value that is not a number leaves a gap.
        runs = [list(run) for known, run in groupby(points, lambda point: isfinite(point[1])) if known]
        if style == "bars":
            return shapes.boxes(bars, colour)
        if self._is_dotted(index):
            return shapes.dots([point for run in runs for point in run], colour, ringed=bool(self.bars))
        # A value with no neighbour makes no line.
        alone = "".join(shapes.dots(run, colour, ringed=False) for run in runs if len(run) == 1)
        if style == "dashed":
            return shapes.stroke(runs, colour, 0.7 * self.line_width, (4, 2.5)) + alone
        if style == "steps":
            runs = [_steps(run) for run in runs]
        dashes = _DASHES[self.shades[index] // len(_COLOURS) % len(_DASHES)]
        return shapes.stroke(runs, colour, self.line_width, dashes) + alone

    def _level(self, box: Box, value: float) -> list[Point]:
        y = self._at(box, (0, value))[1]
        return [(box.left, y), (box.right, y)]

    def _y_ticks(self, box: Box) -> Iterator[str]:
        yield shapes.stroke([self._level(box, value) for value, _ in self.y.ticks], GRID, 0.5)
        for value, label in self.y.ticks:
            baseline = self._at(box, (0, value))[1] + 0.35 * self.text_size
            yield shapes.text(label, box.left - 3, baseline, self.text_size, "end")

    def _x_ticks(self, box: Box) -> Iterator[str]:
        size, upright = self.text_size, self._names_stand_upright(box.right - box.left)
        ticks = [(self._at(box, (position, 0))[0], label) for position, label in self.x.ticks]
        if len(ticks) > 1 and not self.names:  # as few of them as leave their labels apart
            gap = min(right - left for (left, _), (right, _) in pairwise(ticks))
            ticks = ticks[:: ceil((max(label_width(label, size) for _, label in ticks) + 3) / gap)]
        stubs = [] if self.small else [[(x, box.bottom), (x, box.bottom + 2.5)] for x, _ in ticks]
        yield shapes.stroke([self._level(box, self.y.low), *stubs], GREY, 0.6)
        for x, label in ticks:
            if upright:
                first = x + size * (0.35 - label.count("\n") * LINE_HEIGHT / 2)
                yield shapes.text(label, first, box.bottom + 5, size, "end", upright=True)
            else:
                yield shapes.text(label, x, box.bottom + size + (1.5 if self.small else 3.5), size, "middle")

    def _names_stand_upright(self, width: float) -> bool:
        widest = max((label_width(label, self.text_size) for _, label in self.x.ticks), default=0)
        return bool(self.names) and (widest + 2.5) * len(self.x.ticks) > width

    def _foot(self, box: Box, size: float) -> float:
        """The lowest baseline at which no grid line or level strikes through a name."""
        levels = [value for value, _ in self.y.ticks] + [
            mark.y for mark in self.chart.marks if mark.y is not None
        ]
        baseline = box.bottom - 3
        for y in sorted((self._at(box, (0, value))[1] for value in levels), reverse=True):
            if baseline - 0.8 * size < y < baseline + 2:
                baseline = y - 2.5
        return baseline

    def _marks(self, box: Box) -> Iterator[str]:
        size = self.text_size - 1.3
        if self.bars:
            yield shapes.stroke([self._level(box, 0)], GREY, 0.6)
        named: list[tuple[float, float, int]] = []  # each upright's name: from, to, and on which row
        for mark in self.chart.marks:
            if mark.x is not None:
                x = self._at(box, (position_of(mark.x, self.names), 0))[0]
                yield shapes.stroke([[(x, box.top), (x, box.bottom)]], GREY, 0.7, (1, 2))
                width = label_width(mark.label, size)
                start = x + 3 if x + 3 + width <= box.right else x - 3 - width
                taken = {row for left, right, row in named if left < start + width + 3 and start < right + 3}
                row = min(set(range(len(taken) + 1)) - taken)
                named.append((start, start + width, row))
                yield shapes.text(mark.label, start, self._foot(box, size) - row * size * LINE_HEIGHT, size)
            if mark.y is not None:
                level, label = self._level(box, mark.y), _level_name(mark.label)
                yield shapes.stroke([level], GREY, 0.7, (1, 2))
                baseline = level[0][1] + size * (0.35 - label.count("\n") * LINE_HEIGHT / 2)
                yield shapes.text(label, box.right + 3, baseline, size)


def _shades(lines: Sequence[Line]) -> list[int]:
    shades: list[int] = []
    for line in lines:
        twins = [
            shade
            for shade, earlier in zip(shades, lines, strict=False)
            if line.style == "dashed" != earlier.style and line.label.startswith(earlier.label)
        ]
        shades.append(twins[-1] if twins else len(set(shades)))
    return shades


def _steps(points: list[Point]) -> list[Point]:
    """Each value holds until the next."""
    return [points[0], *(corner for (_, held), (x, y) in pairwise(points) for corner in ((x, held), (x, y)))]


def _level_name(label: str) -> str:
    return textwrap.fill(label, 8 if len(label) < 20 else 16, break_long_words=False)


def _x_text(value: Any) -> str:
    return str(value) if isinstance(value, dt.date | str) else number(float(value))
