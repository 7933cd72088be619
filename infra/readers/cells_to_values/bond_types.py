"""The words that say that a bond's payments are not fixed in money, or that they are."""

import re
from collections.abc import Sequence

from ..cell_types import Cell, is_missing, plain, text_of
from . import numerals
from .heading_words import word_set, words_of

FLOATING = "floating-rate"
_MARKS = {
    "index-linked": re.compile(
        r"\b((index|inflation|cpi|rpi|hicp) ?(linked|indexed|protected|lkd)|indexed|linkers?|linked"
        r"|\w*indexiert\w*|tips|tii|ilb|ilg|i l|il (gilt|bond)s?|ukti|dbri|obli|rrb"
        r"|(oat|btp|jgb|sgb|bund) ?€? ?e?i|btp italia|real (return|yields?|rates?))\b"
        r"|^(is )?(real|inflation( index)?|indexation|cpi|rpi|hicp( ?x ?t)?)$"
    ),
    FLOATING: re.compile(
        r"\b(frns?|floaters?|floating|cct ?(eu)?)\b|^(is )?(float|variable)( rate| coupon)?$"
    ),
}
_NEGATED = re.compile(r"\b(non|not|no|un|ex|excl)\b")
_OF_LINKERS_ONLY = re.compile(
    r"(index|inflation|indexation) (ratio|factor|lag)|(base|ref|reference) (cpi|rpi)"
)
_NO = re.compile(r"no?|f|false|nee|nein|non|nominal|fixed|conventional|0([.,]0*)?")
_ONE = re.compile(r"1([.,]0*)?")
# An ISIN, CUSIP or SEDOL spells such words by chance: 91282CCT6 is a Treasury note.
_IDENTIFIER = re.compile(r"(?=.*\d)(?!TIPS)[A-Z\d]{7,12}")
_TYPE_HEADING = re.compile(
    r"((security|sec|bond|instrument|coupon|cpn|issue|gilt) )?(type|typ|category|class|kind)"
)
NO_COUPON = word_set("bill bills tbill cmb strip strips zero bubill btf bot ctz letra")
_FIXED = NO_COUPON | word_set(
    "note notes bond bonds treasury treasuries ust gilt gilts bund bobl schatz oat btan btp dsl olo jgb "
    "bono ragb conventional nominal fixed bullet vanilla plain straight regular standard ordinary"
)
_PLAIN = _FIXED | word_set(
    "callable green benchmark government govt gov sovereign corporate corp agency covered senior "
    "subordinated unsecured secured financial supranational municipal provincial federal bank market based "
    "marketable rate coupon year month week short medium long term on off the run us uk t y m n b"
)


def marked_cells(heading: str, cells: Sequence[Cell]) -> dict[Cell, str]:
    """Those that call their row index-linked or floating: in words, or by an entry under such a heading."""
    distinct = dict.fromkeys(cells)
    given = [cell for cell in distinct if not is_missing(cell)]
    marked = {cell: mark for cell in given if (mark := _mark(cell))}
    is_ratio = _OF_LINKERS_ONLY.search(_spaced(heading))
    if mark := "index-linked" if is_ratio else _mark(heading):
        # A figure in every row, such as a real yield, singles none out.
        any_figure = is_ratio or len(given) < len(distinct)
        for cell in given:
            is_one = _ONE.fullmatch(plain(cell))
            says_yes = not is_ratio if is_one else any_figure or not numerals.readings(cell)
            if says_yes and not _NO.fullmatch(plain(cell)):
                marked.setdefault(cell, mark)
    return marked


def unknown_types(heading: str, cells: Sequence[Cell]) -> list[Cell]:
    """Of a column that tells types of bond apart, those not known to have fixed nominal payments."""
    if not _TYPE_HEADING.fullmatch(_spaced(heading)) or len(types := dict.fromkeys(cells)) < 2:
        return []
    # These headings also stand over sectors and ratings.
    if _spaced(heading) in ("category", "class") and all(_FIXED.isdisjoint(words_of(cell)) for cell in types):
        return []
    return [cell for cell in types if not (is_missing(cell) or _is_plain(cell))]


def _is_plain(cell: Cell) -> bool:
    words = {word for word in words_of(cell) if not word.isdigit()}
    return bool(words and words <= _PLAIN) or _NEGATED.search(_spaced(cell)) is not None


def _mark(cell: Cell) -> str | None:
    text = text_of(cell)
    if (
        not re.search(r"[A-Za-z]{2}|[Ii]/", text)
        or _IDENTIFIER.fullmatch(text)
        or _NEGATED.search(_spaced(cell))
    ):
        return None
    return next((mark for mark, words in _MARKS.items() if words.search(_spaced(cell))), None)


def _spaced(cell: Cell) -> str:
    return " ".join(words_of(cell))
