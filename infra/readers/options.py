"""The `--as` options: a column that a file lacks, or how to read the file."""

import re
from collections.abc import Mapping
from typing import Any

from ...core.curve_forms import CurveForm
from ...core.errors import Refusal
from ...core.options import refuse_unknown_keys
from .bytes_to_cells.delimited import DELIMITERS
from .bytes_to_cells.encoding import code_page_named
from .cell_types import BadCell
from .cells_to_values import dates
from .cells_to_values.numerals import MARKS, UNIT_EXPONENTS, parse_figure, unit_named
from .cells_to_values.tenors_and_codes import PERIODS_A_YEAR, looks_like_tenor, parse_name, parse_tenor
from .kinds import FIELDS, Number, stem_of

SUPPLIABLE = (
    *("date", "currency", "instrument", "tenor", "source", "compounding"),
    *("country", "cra_bp", "va_bp", "frequency", "issuer", "area", "indicator"),
)
_CHOICES = {
    "dates": dates.ORDERS,
    "decimal": tuple(MARKS),
    "delimiter": tuple(DELIMITERS),
    "unit": tuple(UNIT_EXPONENTS),
    "time_unit": tuple(PERIODS_A_YEAR),
    "timing": ("start", "middle", "end"),
    "prices": ("decimal", "32nds"),
    "rates": tuple(CurveForm),
}
CHOSEN_FORMS = dict(zip(("spotrate", "forwardrate", "discountfactor"), CurveForm, strict=True))
KEYS = (
    *SUPPLIABLE,
    *_CHOICES,
    "encoding",
    "sheet",
    "member",
    "columns",
    "codes",
    "ignore",
    "curve",
    "variant",
)
_SYNONYMS = {
    "time_unit": {unit[:-1]: unit for unit in PERIODS_A_YEAR},
    "rates": {"zero": "spot", "forwards": "forward", "discount-factors": "discount"},
    "timing": {"mid": "middle"},
    "dates": {"dmy": dates.DAY_FIRST, "mdy": dates.MONTH_FIRST},
    "decimal": {character: word for word, character in MARKS.items()},
    "delimiter": {character: word for word, character in DELIMITERS.items()},
}


def checked_options(options: Mapping[str, str]) -> dict[str, str]:
    """The options in their standard spelling. A bad one is refused, whether or not a file needs it."""
    refuse_unknown_keys(options, KEYS, "--as")
    checked = {}
    for key, text in options.items():
        try:
            checked[key] = _checked(key, text.strip())
        except BadCell as error:
            raise Refusal(f"--as {key}: {text!r} {error}.") from None
    return checked


def _checked(key: str, text: str) -> str:
    if key in _CHOICES:
        word = text.lower().replace("_", "-")
        word = (unit_named(word) if key == "unit" else _SYNONYMS.get(key, {}).get(word)) or word
        if word not in _CHOICES[key]:
            raise BadCell(f"is not one of {', '.join(_CHOICES[key])}")
        return word
    if key in SUPPLIABLE:
        supplied_value(key, text)
    elif key == "columns":
        chosen_columns(text)
    elif key in ("curve", "variant"):
        return parse_name(text)
    elif key == "encoding":
        return code_page_named(text)
    return text


def supplied_value(name: str, text: str) -> Any:
    """The value of a whole column, from the one text that stands for it."""
    field = FIELDS[name]
    if not text and field.if_empty in ("", None):
        return field.if_empty
    if isinstance(field.holds, Number):
        return field.holds.checked(float(parse_figure(text).to("bp", "bp")))
    if field.holds == "date":
        if len(found := set(dates.readings(text).values())) != 1:
            raise BadCell("is not a date that can be read one way only; write it as 2026-06-30")
        return found.pop()
    return parse_tenor(text) if field.holds == "tenor" else field.holds(text)


def chosen_columns(text: str) -> dict[str, str]:
    """From "rate_pct:Mid,tenor:Point", each heading in lower case, with the column or tenor it stands for."""
    stems = {*CHOSEN_FORMS, *(field.stem for field in FIELDS.values())}
    chosen = {}
    for pair in re.split(r",(?=\s*\w+:)", text) if text else []:
        name, _, heading = (part.strip() for part in pair.partition(":"))
        if not heading or not (stem_of(name) in stems or looks_like_tenor(name)):
            raise BadCell(f"is not COLUMN:HEADING, as in rate_pct:Mid. The columns are {', '.join(FIELDS)}")
        chosen[" ".join(heading.lower().split())] = name
    return chosen


def is_ignored(heading: str, options: Mapping[str, str]) -> bool:
    """`--as ignore=` lists headings between commas, and a heading may have a comma of its own."""
    listed, own = (re.sub(r"\s*,\s*", ",", text.lower()) for text in (options.get("ignore", ""), heading))
    return bool(own) and f",{own}," in f",{listed},"
