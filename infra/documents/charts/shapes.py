"""SVG elements. Lengths are in points, and y runs down the page.

Nothing has a `style`, which a page's security policy may forbid.
"""

from collections.abc import Sequence
from html import escape
from math import hypot

from ....core.text import printable
from ..fonts import SANS, text_width

INK, GREY, GRID = "#20252c", "#5d6672", "#dfe3e8"
LINE_HEIGHT = 1.2  # of the text's size
# A browser has none of our fonts, and takes the next that it has.
_FAMILIES = f"{SANS}, Liberation Sans, Arial, Helvetica, sans-serif"
_UNSEEN_POINTS = 0.08  # a corner this shallow is left out of a line

Point = tuple[float, float]


def label_width(words: str, size: float) -> float:
    """In a report or in a browser, whose Arial is a tenth wider than the report's font."""
    return 1.1 * text_width(words, size)


def element(tag: str, content: str = "", **attributes: str | float | None) -> str:
    written = "".join(
        f' {name.replace("_", "-")}="{_safe(value) if isinstance(value, str) else _short(value)}"'
        for name, value in attributes.items()
        if value is not None
    )
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def document(content: str, label: str, width: float, height: float, data_plot: str | None = None) -> str:
    return element(
        "svg",
        element("rect", width=width, height=height, fill="white") + content,
        xmlns="http://www.w3.org/2000/svg",
        width=f"{_short(width)}pt",
        height=f"{_short(height)}pt",
        viewBox=f"0 0 {_short(width)} {_short(height)}",
        role="img",
        aria_label=label,
        font_family=_FAMILIES,
        stroke_linejoin="round",
        data_plot=data_plot,
    )


def text(
    words: str,
    x: float,
    y: float,
    size: float,
    anchor: str | None = None,
    colour: str = GREY,
    *,
    upright: bool = False,
    bold: bool = False,
) -> str:
    """`y` is the first line's baseline. Upright text reads from the bottom up."""
    return "".join(
        element(
            "text",
            _safe(line),
            x=x,
            y=y + number * size * LINE_HEIGHT,
            font_size=size,
            fill=colour,
            text_anchor=anchor,
            font_weight="bold" if bold else None,
            transform=f"rotate(-90 {_short(x)} {_short(y)})" if upright else None,
        )
        for number, line in enumerate(words.split("\n"))
        if line
    )


def stroke(runs: Sequence[Sequence[Point]], colour: str, width: float, dashes: Sequence[float] = ()) -> str:
    """One line through each run of points. Dashes are in multiples of the width."""
    path = " ".join("M " + " L ".join(f"{_short(x)} {_short(y)}" for x, y in _corners(run)) for run in runs)
    pattern = " ".join(_short(dash * width) for dash in dashes) or None
    drawn = element("path", d=path, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=pattern)
    return drawn if path else ""


def boxes(corners: Sequence[tuple[Point, Point]], colour: str) -> str:
    path = " ".join(
        f"M {_short(left)} {_short(top)} H {_short(right)} V {_short(bottom)} H {_short(left)} Z"
        for (left, top), (right, bottom) in corners
        if top != bottom
    )
    return element("path", d=path, fill=colour) if path else ""


def dots(points: Sequence[Point], colour: str, ringed: bool) -> str:
    """A ring shows on a bar of any colour."""
    circles = "".join(element("circle", cx=x, cy=y, r=2 if ringed else 1.8) for x, y in points)
    return element("g", circles, fill="white" if ringed else colour, stroke=INK if ringed else None)


def _corners(points: Sequence[Point]) -> list[Point]:
    """Ramer, Douglas and Peucker. A smooth curve needs a tenth of its points, and typesets so much faster."""
    kept, pending = {0, len(points) - 1}, [(0, len(points) - 1)]
    while pending:
        first, last = pending.pop()
        (x0, y0), (x1, y1) = points[first], points[last]
        # Twice the area of the triangle that each point makes with the chord.
        areas = [abs((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)) for x, y in points[first + 1 : last]]
        if areas and max(areas) > _UNSEEN_POINTS * hypot(x1 - x0, y1 - y0):
            furthest = first + 1 + areas.index(max(areas))
            kept.add(furthest)
            pending += [(first, furthest), (furthest, last)]
    return [points[index] for index in sorted(kept)]


def _safe(words: str) -> str:
    """XML cannot hold control characters."""
    return escape(printable(words, " "))


def _short(length: float) -> str:
    return f"{round(length, 2):zg}"
