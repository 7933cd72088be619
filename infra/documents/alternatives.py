"""Charts and formulas as text, for readers who cannot see them."""

from collections.abc import Sequence
from math import isfinite
from xml.etree.ElementTree import Element, fromstring

from ...core.exhibits import Chart, Line

_MOST_VALUES_READ = 20  # of a line over named places, such as a bar for each curve
_SIGNS = {"∑": "the sum", "∫": "the integral", "·": "times"}


def chart_text(chart: Chart) -> str:
    """The axes, the course of each line, and the marks."""
    axes = f"{chart.y_label}, by {chart.x_label.lower()}" if chart.x_label else chart.y_label
    marks = [mark.label for mark in chart.marks if mark.label]
    parts = [chart.title, axes, *map(_course, chart.lines), f"Marked: {', '.join(marks)}" if marks else ""]
    return " ".join(f"{part}." for part in parts if part)


def panels_text(charts: Sequence[Chart], title: str) -> str:
    """The first line of each small chart."""
    return " ".join(
        [f"{title}.", *(f"{each.title}, {_course(each.lines[0])}." for each in charts if each.lines)]
    )


def _course(line: Line) -> str:
    places = (f"{x:g}" if isinstance(x, float) else str(x) for x in line.x)
    points = [(float(y), x) for x, y in zip(places, line.y, strict=True) if isfinite(y)]
    if not any(y for y, _ in points):
        course = "0 throughout" if points else "no values"
    elif len(points) <= (_MOST_VALUES_READ if isinstance(line.x[0], str) else 2):
        course = ", ".join(map(_reading, points))
    else:
        ends = (points[0], points[-1])
        course = "from {} to {}".format(*map(_reading, ends))
        for word, extreme in (("lowest", min(points)), ("highest", max(points))):
            if extreme[0] not in (y for y, _ in ends):
                course += f", {word} {_reading(extreme)}"
    return f"{line.label}: {course}" if line.label else course


def _reading(point: tuple[float, str]) -> str:
    value, place = point
    return f"{value:z.{3 if abs(value) < 100 else 6}g} at {place}".replace("-", "−", value < 0)


def formula_text(latex: str) -> str:
    """As one would read it out."""
    from latex2mathml.converter import convert

    text = " ".join(_spoken(fromstring(convert(latex))).split())
    return text.replace("( ", "(").replace(" )", ")").replace(" ,", ",")


def _spoken(node: Element) -> str:
    parts = [_spoken(child) for child in node]
    whole = [f"({part})" if " " in part else part for part in parts]
    has_limits = bool(parts) and parts[0] in _SIGNS.values()
    match node.tag.rpartition("}")[2]:
        case "mfrac":
            return "({} over {})".format(*whole)
        case "msqrt":
            return f"the square root of ({' '.join(parts)})"
        case "msup":
            return f"{whole[0]} " + {"2": "squared", "T": "transposed"}.get(
                parts[1], f"to the power {whole[1]}"
            )
        case "msub" | "munder":
            return f"{parts[0]} over {whole[1]} of" if has_limits else f"{whole[0]} sub {whole[1]}"
        case "msubsup" | "munderover":
            if has_limits:
                return f"{parts[0]} from {whole[1]} to {whole[2]} of"
            return "{} sub {} to the power {}".format(*whole)
    if len(node) > 1 and all(child.get("mathvariant") == "normal" for child in node):
        return "".join(parts)  # the letters of a word
    return " ".join(filter(None, parts)) or _SIGNS.get(node.text or "", node.text or "")
