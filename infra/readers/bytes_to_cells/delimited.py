"""The cells of a text file: CSV, TSV and their kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from ....core.errors import Refusal
from ..cell_types import Cells, Grid, Sheet, tidy
from ..limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from .encoding import find_encoding

# In the order that settles a tie: a comma is often something other than a delimiter.
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|"}
_SAMPLE_CHARACTERS = 65_536
_SAMPLE_ROWS = 200
HeadingCount = Callable[[Sequence[str]], int]  # how many of a row's cells are known headings


class _Tidied(dict[str, str]):
    """Tidies each distinct text once, and lets its repeats share their memory."""

    def __missing__(self, text: str) -> str:
        self[text] = tidied = tidy(text)
        return tidied


def delimited_grid(content: bytes, name: str, options: Mapping[str, str], known: HeadingCount) -> Grid:
    encoding, guessed = find_encoding(content, name, options.get("encoding"))
    text = content.decode(encoding)
    start = text[:_SAMPLE_CHARACTERS]
    _refuse_other_text(start, name)
    declared = re.match(r'"?sep=([\t;,|])', start, re.IGNORECASE)
    given = declared[1] if declared else DELIMITERS.get(options.get("delimiter", ""))
    delimiter = given or _detect(start, known)

    lines = text.count("\n") + text.count("\r") - text.count("\r\n")
    check_limit(name, lines - 1, MAX_ROWS, "rows")
    check_limit(name, lines + text.count(delimiter), MAX_CELLS, "cells")
    ends_mid_line = not text.endswith(("\n", "\r"))
    del text
    rows = _rows(io.TextIOWrapper(io.BytesIO(content), encoding, newline=""), delimiter, name)
    check_limit(name, max(map(len, rows), default=0), MAX_COLUMNS, "columns")

    word = next(word for word, character in DELIMITERS.items() if character == delimiter)
    guess = f"Not UTF-8, so read as {encoding}. If names look wrong, name the code page with --as encoding=."
    return Grid(
        [Sheet(rows, delimiter=delimiter, ends_mid_line=ends_mid_line)],
        ("Format: text", f"Encoding: {encoding.replace('-sig', ' with a mark')}", f"Delimiter: {word}"),
        (guess,) * guessed,
    )


def _refuse_other_text(start: str, name: str) -> None:
    if not tidy(start):
        raise Refusal(f"{name} is empty. Export or fetch it again.")
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|\{\s*\"|\[\s*\{)", start, re.IGNORECASE):
        what = "a web page or XML" if start.lstrip().startswith("<") else "JSON"
        raise Refusal(f"{name} is {what}. Supply the table as CSV, xlsx, xls or ods.")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise Refusal(f"{name} is neither text nor a workbook. Supply the table as CSV, xlsx, xls or ods.")


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _detect(start: str, known_headings: HeadingCount) -> str:
    """The delimiter that brings out the most known headings, or else the most rows of one width."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(_reader(io.StringIO(start, newline=""), delimiter), _SAMPLE_ROWS))
        rows = [row for row in rows if len(row) > 1]
        headings = max(map(known_headings, rows), default=0)
        return headings if headings > 1 else 0, max(Counter(map(len, rows)).values(), default=0)

    return max(DELIMITERS.values(), key=merit)


def _rows(lines: Iterable[str], delimiter: str, name: str) -> list[Cells]:
    tidied = _Tidied()
    rows: list[Cells] = []
    try:
        rows.extend(tuple(map(tidied.__getitem__, row)) for row in _reader(lines, delimiter))
    except csv.Error:
        raise Refusal(
            f"{name}, row {len(rows) + 1}: a cell is over the limit of {csv.field_size_limit():,} "
            "characters. Look for a quotation mark that is not closed."
        ) from None
    if broken := {text for text in tidied.values() if "\n" in text or "\r" in text}:
        _refuse_swallowed_rows(rows, broken, delimiter, name)
    return rows


def _refuse_swallowed_rows(rows: list[Cells], broken: set[str], delimiter: str, name: str) -> None:
    """A stray quotation mark makes one cell of the rows after it, perhaps in a column that is never read."""
    for number, row in enumerate(rows, 1):
        for line in (line for cell in row if cell in broken for line in str(cell).splitlines()[1:]):
            cells = line.split(delimiter)
            if len(cells) >= max(len(row) - 1, 2) and any(re.fullmatch(r"[\d./-]+", cell) for cell in cells):
                raise Refusal(f"{name}, row {number}: a quotation mark is not closed. Remove or close it.")
