"""Charts as SVG, for the reports and the web pages alike."""

import datetime as dt
import io
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.ticker import MaxNLocator

from ...core.exhibits import Chart, Line, Mark
from ...core.text import printable
from .fonts import FACES, SANS
from .svg import lean_svg

WIDTH_INCHES = 6.7  # the text width of a report
PANELS_PER_ROW = 4
_PANEL_INCHES = 1.25
_LEGEND_CHARACTERS = 112
_COLOURS = ("#17365d", "#c8702a", "#2f8f83", "#8c3b62", "#6b9fd4", "#7a8b2e", "#8a8f98", "#d1a520")
_DASHES = ("solid", (0, (5, 1.5, 1, 1.5)), (0, (1, 1)))  # for more lines than there are colours
_INK, _GREY = "#20252c", "#5d6672"
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # text stays text: lighter, and searchable
    "svg.hashsalt": "longcurve",
    "text.parse_math": False,
    "text.color": _INK,
    "font.size": 8,
    # A browser has none of ours, and takes the next of like widths.
    "font.sans-serif": [SANS, "Longcurve Symbols", "Liberation Sans", "Arial", "Helvetica"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": _GREY,
    "axes.labelcolor": _GREY,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 9,
    "axes.xmargin": 0.015,
    "axes.ymargin": 0.1,
    "grid.color": "#dfe3e8",
    "grid.linewidth": 0.5,
    "xtick.color": _GREY,
    "ytick.color": _GREY,
    "xtick.major.size": 2.5,
    "ytick.left": False,
    "ytick.major.pad": 0,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "path.simplify_threshold": 0.25,
}
# Matplotlib's settings are global, and the web service draws from several threads.
_DRAWING = threading.Lock()
# Labels are measured in the font that the report sets them in.
fontManager.ttflist += [
    FontEntry(fname=str(face.path), name=face.family, style=face.style, weight=face.weight, size="scalable")
    for face in FACES
]


def chart_svg(
    chart: Chart,
    *,
    titled: bool = True,
    stacked: bool = False,
    height_inches: float = 2.9,
    width_inches: float = WIDTH_INCHES,
) -> str:
    """An `<svg>` element. Bars stand side by side unless `stacked`.

    A dashed line whose label begins with an earlier line's label takes that line's colour, so that
    "Spot" and "Spot, May 2026" read as a pair.
    """
    with _drawing():
        columns = _legend_columns(_labels(chart), width_inches)
        legend_inches = 0.17 * (ceil(len(chart.lines) / columns) - 1)
        figure = Figure((width_inches, height_inches + max(legend_inches, 0)), layout="constrained")
        axes = figure.add_subplot()
        handles = _plot(axes, chart, stacked)
        # Upright names take their room from the figure's height, and not from the plot's.
        upright = [name.get_text() for name in axes.get_xticklabels() if name.get_rotation()]
        letters = max((len(line) for name in upright for line in name.split("\n")), default=0)
        figure.set_figheight(figure.get_figheight() + 0.05 * letters)
        axes.set(xlabel=_clean(chart.x_label), ylabel=_clean(chart.y_label))
        if titled:
            axes.set_title(textwrap.fill(_clean(chart.title), 95))
        if any(line.label for line in chart.lines):
            figure.legend(handles, _labels(chart), loc="outside lower center", ncols=columns)
        return _svg(figure, chart.title)


def panels_svg(charts: Sequence[Chart], title: str) -> str:
    """Small multiples, each under its own title. The one with the most lines gives the legend."""
    with _drawing(), matplotlib.rc_context({"font.size": 7, "lines.linewidth": 1, "xtick.bottom": False}):
        rows = ceil(len(charts) / PANELS_PER_ROW)
        height = rows * _PANEL_INCHES + 0.3
        figure = Figure((WIDTH_INCHES, height))
        # Placed by hand: a layout engine would double the time.
        margins = {"left": 0.04, "right": 0.985, "top": 1 - 0.2 / height, "bottom": 0.5 / height}
        grid = figure.add_gridspec(rows, PANELS_PER_ROW, wspace=0.24, hspace=0.5, **margins)
        legends = []
        for index, chart in enumerate(charts):
            axes = figure.add_subplot(grid[index])
            legends.append((_plot(axes, chart, stacked=False), _labels(chart)))
            axes.set_title(_clean(chart.title), fontsize=8, y=1, pad=3)
            axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
            axes.xaxis.set_label_coords(0, 0)
            axes.yaxis.set_label_coords(0, 0)
        handles, labels = max(legends, key=lambda legend: len(legend[1]))
        figure.legend(handles, labels, loc="lower center", ncols=len(labels), fontsize=8, borderaxespad=0)
        return _svg(figure, title)


@contextmanager
def _drawing() -> Iterator[None]:
    with _DRAWING, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Matplotlib only measures the text. Whatever shows the SVG finds a font that has the glyph.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _plot(axes: Axes, chart: Chart, stacked: bool) -> list[Any]:
    names = list(dict.fromkeys(x for line in chart.lines for x in line.x if isinstance(x, str)))
    bars = [line for line in chart.lines if line.style == "bars"]
    slots = sorted({x for line in bars for x in _positions(axes, line, names)})
    width = 0.72 * min(np.diff(slots), default=1) / (1 if stacked else max(len(bars), 1))
    piles: dict[tuple[float, bool], float] = {}
    handles: list[Any] = []
    for line, shade in zip(chart.lines, _shades(chart.lines), strict=True):
        x, y = _positions(axes, line, names), np.asarray(line.y, dtype=float)
        colour = _COLOURS[shade % len(_COLOURS)]
        if line.style != "bars":
            handles += axes.plot(x, y, color=colour, **_stroke(line, shade, over_bars=bool(bars)))
        elif stacked:
            sides = list(zip(x, y >= 0, strict=True))
            bottoms = [piles.get(side, 0) for side in sides]
            piles.update(zip(sides, bottoms + y, strict=True))
            handles.append(axes.bar(x, y, width, bottoms, color=colour))
        else:
            place = sum(isinstance(handle, tuple) for handle in handles) - (len(bars) - 1) / 2
            handles.append(axes.bar(np.add(x, place * width), y, width, color=colour))
    if bars:
        axes.use_sticky_edges = False
        axes.axhline(0, color=_GREY, linewidth=0.6)
    _label_ticks(axes, chart, names)
    for mark in chart.marks:
        _mark(axes, mark)
    # The axes always span the data, and clipping is slow to typeset.
    for artist in (*axes.lines, *axes.patches, *axes.get_ygridlines()):
        artist.set_clip_on(False)
    return handles


def _positions(axes: Axes, line: Line, names: list[str]) -> list[float]:
    x: list[Any] = [names.index(x) if isinstance(x, str) else x for x in line.x]
    axes.xaxis.update_units(x)  # type: ignore[no-untyped-call]
    return list(axes.convert_xunits(x))  # type: ignore[no-untyped-call]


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


def _stroke(line: Line, shade: int, over_bars: bool) -> dict[str, Any]:
    if line.style == "points" or len(line.y) == 1:
        ringed = {"markerfacecolor": "white", "markeredgecolor": _INK, "markersize": 4} if over_bars else {}
        return {"linestyle": "none", "marker": "o", "markersize": 2.8, "zorder": 3, **ringed}
    if line.style == "dashed":
        return {"linestyle": (0, (4, 2.5)), "linewidth": 0.7 * matplotlib.rcParams["lines.linewidth"]}
    return {
        "linestyle": _DASHES[shade // len(_COLOURS) % len(_DASHES)],
        "drawstyle": "steps-post" if line.style == "steps" else "default",
    }


def _label_ticks(axes: Axes, chart: Chart, names: list[str]) -> None:
    values = [x for line in chart.lines for x in line.x]
    if names:
        step = ceil(len(names) / 45)
        labels = [textwrap.fill(_clean(name), 18) for name in names[::step]]
        crowded = len(labels) * (1 + max(len(part) for label in labels for part in label.split("\n"))) > 100
        axes.set_xticks(range(0, len(names), step), labels, rotation=90 if crowded else 0)
    elif values and isinstance(values[0], dt.date):
        locator = AutoDateLocator(minticks=3, maxticks=12)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    else:
        whole = all(isinstance(x, int | float) and x % 1 == 0 for x in values)
        axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10], integer=whole))


def _mark(axes: Axes, mark: Mark) -> None:
    stroke: dict[str, Any] = {"color": _GREY, "linewidth": 0.7, "linestyle": (0, (1, 2)), "zorder": 1.8}
    text: dict[str, Any] = {"color": _GREY, "fontsize": "small", "textcoords": "offset points"}
    if mark.x is not None:
        axes.axvline(mark.x, **stroke)
        if mark.label:
            axes.annotate(_clean(mark.label), (mark.x, 0), (3, 3), ("data", "axes fraction"), **text)
    if mark.y is not None:
        axes.axhline(mark.y, **stroke)
        axes.update_datalim([(0, mark.y)], updatex=False)
        axes.autoscale(axis="y")
        if mark.label:
            # In the margin, since the lines tend to end on the level that it marks.
            label = textwrap.fill(
                _clean(mark.label), 8 if len(mark.label) < 20 else 16, break_long_words=False
            )
            axes.annotate(label, (1, mark.y), (3, 0), ("axes fraction", "data"), va="center", **text)


def _legend_columns(labels: list[str], width_inches: float) -> int:
    """As many as fit the width. A legend fills one column after another."""
    for columns in range(len(labels), 1, -1):
        widths = [max(map(len, column)) + 9 for column in np.array_split(labels, columns)]
        if sum(widths) <= _LEGEND_CHARACTERS * width_inches / WIDTH_INCHES:
            return columns
    return 1


def _labels(chart: Chart) -> list[str]:
    return [textwrap.fill(_clean(line.label), 100) for line in chart.lines]


def _clean(text: str) -> str:
    """XML cannot hold control characters."""
    return printable(text, " ")


def _svg(figure: Figure, title: str) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return lean_svg(text.getvalue(), _clean(title))
