"""Reports now give each figure a cell of its own."""

from collections.abc import Sequence

from ....infra.documents.fonts import text_width

_TEXT_WIDTH = 481.9


def in_columns(figures: Sequence[str], dense: bool) -> str:
    """A row's figures as one line, spaced to end each on its column."""
    size, margin = (7.2, 2.5) if dense else (7.9, 4)
    line, column_width = "", _TEXT_WIDTH / (len(figures) + 1)
    for column, figure in enumerate(figures, 1):
        line += " "
        gap = column * column_width - margin - text_width(line + figure, size)
        for filler in "\N{EM SPACE} \N{HAIR SPACE}":
            count, gap = divmod(max(gap, 0), text_width(filler, size))
            line += filler * int(count)
        line += figure
    return line
