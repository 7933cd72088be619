"""Tenors inside tickers and codes, such as `EUSA10 Curncy`, `SR_10Y` or `DGS3MO`.

Codes that differ only in one number are a family, and that number is the tenor.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .heading_words import PRICING_SOURCE, word_set, words_of
from .tenors_and_codes import tenor_in_months

_NUMBER = re.compile(
    r"(?:(?<![a-z\d])(?P<before>y|yr|year|m|month)[ _]?)?(?P<number>\d{1,4}(?:\.\d+)?)(?!\d)"
    r"(?:[ _-]?(?P<after>y\d\d?m|y|yrs?|years?|m|mos?|mths?|months?|w|wks?|weeks?|d|days?)(?![a-z]))?"
)
# Bloomberg's and FRED's codes mark their months, so a bare number is years.
_YEARS_BY_CUSTOM = re.compile(r".* (curncy|index|govt)|(dgs|gs|dswp)\*")
_NO_QUOTE = word_set("forward forwards fwd spread spreads vol df discount real breakeven inflation")
_LONGEST_QUOTED_YEARS = 150
_LISTED = 12


class Family(NamedTuple):
    pattern: str  # such as "eusa* curncy"
    tenors: dict[str, str]  # by code
    doubt: str  # what the codes leave open, and how to settle it

    @property
    def account(self) -> str:
        pairs = [f"{code.upper()} as {tenor.upper()}" for code, tenor in self.tenors.items()]
        listed = pairs if len(pairs) <= _LISTED else [*pairs[: _LISTED - 1], "...", pairs[-1]]
        return f"Tenors are read from the codes: {', '.join(listed)}."


def find_family(codes: list[str], options: Mapping[str, str]) -> Family | None:
    """The largest among codes in lower case. Heeds the options `codes` and `time_unit`."""
    wanted = options.get("codes", "").lower()
    families: dict[str, dict[str, str]] = defaultdict(dict)
    for code in [code for code in codes if wanted in code] or codes:
        for pattern, tenor in _readings(PRICING_SOURCE.sub("", code)):
            families[pattern][code] = tenor
    if not families:
        return None
    pattern, own = max(families.items(), key=lambda family: len(family[1]))
    rivals = [
        other
        for other, members in families.items()
        if other != pattern and (len(own) == 1 or (len(members) > 1 and members.keys() - own.keys()))
    ]
    unit = options.get("time_unit") or _bare_unit(pattern, list(own.values()))
    suffix = unit if unit in ("quarters", "half-years") else (unit or "y")[0]
    tenors = {code: tenor + suffix * _is_bare(tenor) for code, tenor in own.items()}
    example = next(iter(own)).upper()
    by_hand = f"name each, as in --as 'columns=10Y:{example}'"
    doubt = ""
    if rivals:
        listed = ", ".join(each.upper() for each in [pattern, *rivals][:6])
        doubt = f"the codes differ: {listed}. Choose by a part of them, with --as codes=TEXT, or {by_hand}"
    elif re.search(r"\dy ?x? ?\*|\* ?x? ?\d+y\b", pattern):
        doubt = f"{example} has two tenors, as a forward rate has. If it is none, {by_hand}"
    elif (words := _NO_QUOTE.intersection(words_of(pattern))) and not (wanted and wanted in pattern):
        doubt = f"{example} seems to be no nominal rate from today. If it is, say --as codes={min(words)}"
    elif not unit:
        doubt = f"{example} gives no unit. Say --as time_unit=years or --as time_unit=months, or {by_hand}"
    elif any((tenor_in_months(tenor) or 0) > 12 * _LONGEST_QUOTED_YEARS for tenor in tenors.values()):
        doubt = f"the numbers in {pattern.upper()} are too large for tenors. Please {by_hand}"
    return Family(pattern, tenors, doubt)


def _readings(code: str) -> Iterator[tuple[str, str]]:
    """For each number in the code, the rest of the code and the tenor that the number would be."""

    def tenor(match: re.Match[str]) -> str:
        unit = match["after"] or match["before"] or ""
        return f"{float(match['number']):g}{unit if re.search(r'[0-9]', unit) else unit[:1]}"

    if re.search(r"[^\W\d]", code):
        spellings = {tenor(match): match[0] for match in _NUMBER.finditer(code)}
        for own, spelling in spellings.items():
            yield re.sub(rf"(?<!\d){re.escape(spelling)}(?!\d)", "*", code), own


def _is_bare(tenor: str) -> bool:
    return tenor[-1].isdigit()


def _bare_unit(pattern: str, tenors: list[str]) -> str | None:
    """Years, unless the numbers could as well be months, or just count the columns."""
    numbers = sorted(float(tenor) for tenor in tenors if _is_bare(tenor))
    if not numbers or _YEARS_BY_CUSTOM.fullmatch(pattern) or any(tenor[-1] == "m" for tenor in tenors):
        return "years" if max(numbers, default=0) <= 100 else None
    count_columns = len(numbers) > 1 and numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1
    like_months = numbers[-1] > 100 or (bool({24, 36} & {*numbers}) and 20 not in numbers)
    return "years" if {10, 20, 25, 40, 50} & {*numbers} and not (count_columns or like_months) else None
