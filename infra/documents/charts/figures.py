"""Plots laid out with their titles, labels and legend."""

import json
import textwrap
from collections.abc import Sequence
from math import ceil

from ....core.exhibits import Chart
from . import shapes
from .plot import Box, Plot
from .shapes import INK, LINE_HEIGHT, label_width

WIDTH_INCHES = 6.7  # the text width of a report
PANELS_PER_ROW = 4
_POINTS_PER_INCH = 72
_PANEL_POINTS = 88
_PAGE_POINTS = 630  # what is left of a page under a caption and above a legend and a note
_TEXT_SIZE, _TITLE_SIZE = 8, 9
_ROW = _TEXT_SIZE * LINE_HEIGHT + 2.5
_LEGEND_SLACK = 1.15  # a browser may have only a wider font
_KEY_WIDTH, _KEY_GAP, _ENTRY_GAP = 16, 6, 16


def chart_svg(
    chart: Chart,
    *,
    titled: bool = True,
    stacked: bool = False,
    height_inches: float = 2.9,
    width_inches: float = WIDTH_INCHES,
    interactive: bool = False,
) -> str:
    """An `<svg>` element. Bars stand side by side unless `stacked`.

    A dashed line whose label begins with an earlier line's label takes that line's colour, so that
    "Spot" and "Spot, May 2026" read as a pair. An `interactive` one lists its values in `data-plot`.
    """
    width, height = width_inches * _POINTS_PER_INCH, height_inches * _POINTS_PER_INCH
    plot = Plot(chart, (max(3, round(width / 50)), max(4, round(height / 27))), stacked)
    title = textwrap.fill(chart.title, round(width / 5.1)) if titled else ""
    top = 5 + (_TITLE_SIZE * LINE_HEIGHT * (title.count("\n") + 1) + 4 if title else 0)
    left, right = plot.room_left() + (_ROW + 4 if chart.y_label else 0), width - max(plot.room_right(), 10)
    # Upright names and a long legend add to the figure's height, and take nothing from the plot's.
    box = Box(left, top, right, height - 3 * _ROW - 8)
    below = box.bottom + plot.room_below(right - left) + (_ROW if chart.x_label else 0)
    legend, bottom = _legend(plot, width, below + 4)
    content = [
        shapes.text(title, 0, _TITLE_SIZE + 2, _TITLE_SIZE, colour=INK, bold=True),
        shapes.text(chart.y_label, _TEXT_SIZE, (top + box.bottom) / 2, _TEXT_SIZE, "middle", upright=True),
        shapes.text(chart.x_label, (left + right) / 2, below - 3, _TEXT_SIZE, "middle"),
        plot.draw(box),
        legend,
    ]
    readings = json.dumps(plot.readings(box), separators=(",", ":")) if interactive else None
    return shapes.document("".join(content), chart.title, width, bottom, readings)


def panels_svg(charts: Sequence[Chart], title: str) -> str:
    """Small multiples, each under its own title. The one with the most lines gives the legend."""
    width = WIDTH_INCHES * _POINTS_PER_INCH
    plots = [Plot(chart, (4, 4), small=True) for chart in charts]
    rows = ceil(len(plots) / PANELS_PER_ROW)
    # Five rows leave no room for anything else on their page, so they may as well fill it.
    height = max(_PANEL_POINTS, _PAGE_POINTS / rows) if rows >= 5 else _PANEL_POINTS
    indent, content = max(plot.room_left() for plot in plots), []
    for index, plot in enumerate(plots):
        row, column = divmod(index, PANELS_PER_ROW)
        left, top = column * width / PANELS_PER_ROW, row * height
        box = Box(left + indent, top + 14, left + width / PANELS_PER_ROW - 8, top + height - 15)
        content += [
            shapes.text(plot.chart.title, box.left, top + 10, _TEXT_SIZE, None, INK, bold=True),
            plot.draw(box),
        ]
    fullest = max(plots, key=lambda plot: len(plot.chart.lines))
    legend, bottom = _legend(fullest, width, rows * height + 2)
    return shapes.document("".join(content) + legend, title, width, bottom)


def _legend(plot: Plot, width: float, top: float) -> tuple[str, float]:
    """Centred, in as many columns as fit, filled one after another. Also gives its lower edge."""
    lines = plot.chart.lines
    labels = {
        index: textwrap.fill(line.label, round(width / 5.2)) for index, line in enumerate(lines) if line.label
    }
    if not labels:
        return "", top
    for rows in range(1, len(labels) + 1):
        columns = [list(labels)[start : start + rows] for start in range(0, len(labels), rows)]
        widths = [
            _KEY_WIDTH
            + _KEY_GAP
            + max(label_width(labels[index], _TEXT_SIZE) for index in column)
            + _ENTRY_GAP
            for column in columns
        ]
        if _LEGEND_SLACK * (sum(widths) - _ENTRY_GAP) <= width:
            break
    x, bottom, content = max(0, (width - sum(widths) + _ENTRY_GAP) / 2), top, []
    for column, column_width in zip(columns, widths, strict=True):
        y = top
        for index in column:
            content.append(plot.key(index, x, y + _ROW / 2, _KEY_WIDTH))
            content.append(
                shapes.text(labels[index], x + _KEY_WIDTH + _KEY_GAP, y + _ROW - 3.2, _TEXT_SIZE, None, INK)
            )
            y += _ROW + labels[index].count("\n") * _TEXT_SIZE * LINE_HEIGHT
        x, bottom = x + column_width, max(bottom, y)
    return "".join(content), bottom
