"""Numbers as people write them. They are read as decimals, so that a change of unit is exact."""

import re
from decimal import Decimal
from typing import NamedTuple

from ..cell_types import BadCell, Cell, plain

MARKS = {"point": ".", "comma": ","}
UNIT_EXPONENTS = {"decimal": 0, "pct": -2, "bp": -4}
UNIT_NAMES = {"decimal": "decimals", "pct": "per cent", "bp": "basis points"}
_UNIT_WORDS = {
    **dict.fromkeys(["%", "pct", "percent", "per cent", "percentage"], "pct"),
    **dict.fromkeys(["bp", "bps", "basis point", "basis points"], "bp"),
    **dict.fromkeys(["decimal", "decimals", "fraction"], "decimal"),
}
_ORDINARY = str.maketrans(dict.fromkeys("−–‐‑‒", "-") | dict.fromkeys("'’", " "))
_FIGURE = re.compile(
    r"[€$£¥]? *(?P<open>\()? *[€$£¥]? *(?P<sign>[-+])? *[€$£¥]? *(?P<digits>[\d.,](?:[\d., ]{0,40}[\d.,])?)"
    r"(?P<power>e[-+]?\d{1,3})? *[€$£¥]? *(?P<unit>%|bps?)? *(?(open)\)) *(?P<late_unit>%)?",
    re.ASCII,
)
# Thousands come in threes, or in India in twos before the last three.
_DIGITS = {
    mark: re.compile(
        rf"(?=.*\d)(\d*|[1-9]\d{{0,2}}([{group} ]\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
        rf"([{mark}]\d*)?"
    )
    for mark, group in ((".", ","), (",", r"\."))
}
CLEAN = re.compile(r"-?\d{1,20}(\.\d{1,20})?", re.ASCII)


class Figure(NamedTuple):
    value: Decimal
    unit: str | None = None  # if the cell itself shows one

    def to(self, unit: str, otherwise: str) -> Decimal:
        """The value in `unit`, taking it to be in `otherwise` unless it shows its own."""
        shift = UNIT_EXPONENTS[self.unit or otherwise] - UNIT_EXPONENTS[unit]
        return self.value.scaleb(shift) if shift else self.value


def unit_named(cell: Cell) -> str | None:
    return _UNIT_WORDS.get(plain(cell).strip("()[] ").removeprefix("in ").removesuffix(" p.a."))


def parse_figure(cell: Cell, mark: str = ".") -> Figure:
    """`mark` is the file's decimal mark, which does not concern a workbook's own numbers."""
    if not isinstance(cell, str):
        mark = "."
    elif mark == "." and CLEAN.fullmatch(cell):
        return Figure(Decimal(cell))
    text = " ".join(plain(cell).translate(_ORDINARY).split())
    match = _FIGURE.fullmatch(f"-{text[:-1]}" if text.endswith("-") else text)  # ledgers write 3- for -3
    if not match or (match["open"] and match["sign"]):
        raise BadCell("is not a number")
    digits = match["digits"]
    if not _DIGITS[mark].fullmatch(digits):
        if any(pattern.fullmatch(digits) for pattern in _DIGITS.values()):
            word = next(word for word, character in MARKS.items() if character == mark)
            raise BadCell(f"does not have the file's decimal mark, which is a {word}")
        raise BadCell("is not a number")
    whole, _, fraction = digits.partition(mark)
    sign = "-" if match["open"] or match["sign"] == "-" else ""
    value = Decimal(f"{sign}{re.sub('[., ]', '', whole)}.{fraction}{match['power'] or ''}")
    return Figure(value, _UNIT_WORDS.get(match["unit"] or match["late_unit"]))


def readings(cell: Cell) -> dict[str, Figure]:
    """What the cell says under each decimal mark that it allows."""
    found = {}
    for mark in MARKS.values():
        try:
            found[mark] = parse_figure(cell, mark)
        except BadCell:
            continue
    return found
