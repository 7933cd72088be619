"""What a file's cells hold, before a column gives them a meaning."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from ...core.errors import Refusal


@dataclass(frozen=True)
class Percent:
    """A workbook's number that is formatted as per cent: it shows 2.5% and stores 0.025."""

    stored: float


# Text is trimmed, and an empty cell is "". A workbook's dates are ISO text, and its errors text like #REF!.
Cell = str | float | Percent
Cells = Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook. `rows[0]` is what a spreadsheet calls row 1."""

    rows: Sequence[Cells]
    name: str = ""
    hidden: bool = False
    delimiter: str = ""  # empty in a workbook
    ends_mid_line: bool = False


@dataclass(frozen=True)
class Grid:
    sheets: Sequence[Sheet]
    understood: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class BadCell(ValueError):
    """The message completes "row 3, column tenor: '10X' ..."."""


class OtherContent(Refusal):
    """A sound file, of something that was not asked for. In a ZIP it is left out."""


UNCALCULATED = "#UNCALCULATED!"  # stands for a formula that was saved without its result
_ERROR = re.compile(r"#[A-Z/0_]+[!?]|#N[/.]?[AVB]\b.*|#{3,}|Err:\d+", re.IGNORECASE)
_MISSING = {
    *("", ".", "..", "...", "…", ":", "-", "--", "–", "—"),
    *("n/a", "na", "n.a.", "n.a", "nd", "n.d.", "n/d", "n.v.", "nc", "nan", "nat", "<na>", "n/a n/a"),
    *("null", "none", "nil", "no data", "missing", "bank holiday"),
}
# A terminal's or a statistician's "there is no value". A request that had not finished is an error still.
_NO_VALUE = re.compile(
    r"#N[/.]?[AVBD]\b(?!.*request).*|\$\$ER:.*|-999(9+|[.,](0+|9+))?|-99[.,]99", re.IGNORECASE
)
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\u200b\u200e\u200f\u2060\ufeff"))
# Not Unicode's compatibility form, which would turn the footnote in 2.5² into a digit.
_ORDINARY = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | dict.fromkeys(
    map(ord, "\xa0\u2007\u2009\u202f\u3000"), ord(" ")
)
_LONGEST_SHOWN = 60


def tidy(text: str) -> str:
    """Without the spaces around it and the marks that nobody sees, and with each accent stored one way."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def text_of(cell: Cell) -> str:
    """A spreadsheet keeps 15 digits; the rest of a stored number is the noise of binary fractions."""
    if isinstance(cell, str):
        return cell
    return f"{cell.stored * 100:.15g}%" if isinstance(cell, Percent) else f"{cell:.15g}"


def plain(cell: Cell) -> str:
    """Lower case, with ordinary spaces and characters in place of no-break and full-width ones."""
    text = text_of(cell)
    return (text if text.isascii() else text.translate(_ORDINARY)).lower()


def shown(cell: Cell) -> str:
    text = text_of(cell)
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "...")


def cell_at(row: Cells, index: int) -> Cell:
    return row[index] if index < len(row) else ""


def is_blank(row: Cells) -> bool:
    return not any(row) and 0 not in row


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def is_vendors_gap(cell: Cell) -> bool:
    """Such as `#N/A N/A` or -999. It counts as missing only where a gap is left out, and so seen."""
    return _NO_VALUE.fullmatch(text_of(cell)) is not None


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and _ERROR.fullmatch(cell) is not None


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column: 0 is A, and 26 is AA."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
