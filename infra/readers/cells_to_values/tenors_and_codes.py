"""Tenors, codes and names as people write them."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from ....core.market.instruments import LONGEST_TENOR_YEARS
from ....core.market.rows import (
    ACTIONS,
    BASIC_RATE,
    GOVERNMENT,
    INDICATORS,
    INSTRUMENTS,
    SPREAD_MATURITIES,
    STEPS,
)
from ..cell_types import BadCell, Cell, plain, text_of
from .dates import FIRST_YEAR, LAST_YEAR

T = TypeVar("T")

PAR = "par"  # becomes one of PAR_YIELDS, once its coupons a year are known

_NUMBER = r"(\d{1,4}(?:[.,]\d{1,20})?|[.,]\d{1,20})"
_TENOR = re.compile(
    rf"(?:{_NUMBER}[ -]?(?:y|yrs?|years?|j|jaar|jaren|jahren?|jahr|ans?)\.? ?)?"
    rf"(?:{_NUMBER}[ -]?(?:m|mos?|mths?|months?|maand(?:en)?|monate?|mois)\.?)?"
)
_SHORT_TENOR = re.compile(r"(\d{1,5}) ?(?:(d|days?)|w|wks?|weeks?)|[ots]/?n|overnight")
_PARTS_OF_A_YEAR = re.compile(rf"{_NUMBER} ?(quarter|half-year)s?")
PERIODS_A_YEAR = {
    "years": 1,
    "half-years": 2,
    "quarters": 4,
    "months": 12,
    "weeks": 365.25 / 7,
    "days": 365.25,
}
_DAYS_A_MONTH = PERIODS_A_YEAR["days"] / 12
_MONTH_TOLERANCE = 0.05  # a month may be written as 0.08 years
_LONGEST_NAME, _LONGEST_REASON = 200, 500
YEAR = re.compile(r"((?:19|2[0-3])\d\d)([.,]0*|-01-01|-12-31| \[yr\d{4}\])?")


def parse_tenor(cell: Cell, bare_unit: str = "years") -> int:
    """In months. `bare_unit` is that of a number without a letter."""
    text = _with_unit(cell, bare_unit)
    if _SHORT_TENOR.fullmatch(text):
        raise BadCell("is in days or weeks; write it in whole months, or leave it out")
    if (months := tenor_in_months(text)) is None:
        raise BadCell("is not a tenor; write it as 3M or 10Y")
    if not 1 <= round(months) <= 12 * LONGEST_TENOR_YEARS:
        raise BadCell(f"is not a tenor from 1 month to {LONGEST_TENOR_YEARS} years")
    if abs(months - round(months)) > _MONTH_TOLERANCE:
        raise BadCell("is not a whole number of months")
    return round(months)


def parse_maturity(cell: Cell, bare_unit: str = "years") -> float:
    """Of a curve, in months, which need not be whole."""
    months = tenor_in_months(cell, bare_unit)
    if months is None or months > 12 * LONGEST_TENOR_YEARS:
        raise BadCell(f"is not a maturity from 0 to {LONGEST_TENOR_YEARS} years")
    return round(months) if round(months) and abs(months - round(months)) <= _MONTH_TOLERANCE else months


def parse_curve_name(cell: Cell) -> str:
    """A currency is one curve however it is typed."""
    code = re.fullmatch(r"([a-z]{3}(-[a-z]{2})?)\.?", plain(cell))
    return code[1].upper() if code else parse_name(cell)


def parse_variant(cell: Cell) -> str:
    known = re.fullmatch(r"(base|va|(va_)?shock_(up|down))\.?", plain(cell))
    return known[1] if known else parse_name(cell)


def tenor_in_months(cell: Cell, bare_unit: str = "years") -> float | None:
    """Whole or not. None if it is no tenor."""
    text = _with_unit(cell, bare_unit)
    if short := _SHORT_TENOR.fullmatch(text):
        return (int(short[1]) * (1 if short[2] else 7) if short[1] else 1) / _DAYS_A_MONTH
    if parts := _PARTS_OF_A_YEAR.fullmatch(text):
        return 12 / PERIODS_A_YEAR[f"{parts[2]}s"] * float(parts[1].replace(",", "."))
    if not (text and (match := _TENOR.fullmatch(text))):
        return None
    years, months = (float((part or "0").replace(",", ".")) for part in match.groups())
    return 12 * years + months


def _with_unit(cell: Cell, bare_unit: str) -> str:
    text = plain(cell)
    return text + bare_unit if re.fullmatch(_NUMBER, text) else text


def is_under_a_month(cell: Cell, bare_unit: str = "years") -> bool:
    """The money market's end of a rate sheet, which no curve here takes."""
    return 0 < (tenor_in_months(cell, bare_unit) or 0) < 1 - _MONTH_TOLERANCE


def is_a_bills_term(cell: Cell, bare_unit: str = "years") -> bool:
    """Six weeks, say: it lies between the first two whole months."""
    return 1 + _MONTH_TOLERANCE < (tenor_in_months(cell, bare_unit) or 0) < 2 - _MONTH_TOLERANCE


def looks_like_tenor(cell: Cell) -> bool:
    text = plain(cell)
    return bool(
        text and any(re.fullmatch(form, text) for form in (_TENOR, _SHORT_TENOR, _PARTS_OF_A_YEAR, _NUMBER))
    )


def parse_year(cell: Cell) -> int:
    """A spreadsheet often holds a year as its first or last day."""
    match = YEAR.fullmatch(plain(cell))
    if not match:
        raise BadCell(f"is not a year from {FIRST_YEAR} to {LAST_YEAR}")
    return int(match[1])


def parse_name(cell: Cell) -> str:
    name = " ".join(text_of(cell).split())
    if len(name) > _LONGEST_NAME:
        raise BadCell(f"is longer than {_LONGEST_NAME} characters")
    if re.search(r"[\x00-\x1f\x7f-\x9f]", name):
        raise BadCell("has a control character in it")
    if isinstance(cell, str) and re.fullmatch(r"\d[.,]\d+E\+\d+", name):
        raise BadCell("is a code that a spreadsheet has rounded; format the column as text")
    return name


def parse_reason(cell: Cell) -> str:
    reason = " ".join(text_of(cell).split())
    if len(reason) > _LONGEST_REASON or not reason.isprintable():
        raise BadCell(
            f"is to be published, so it must be printable text of up to {_LONGEST_REASON} characters"
        )
    return reason


def parse_area(cell: Cell) -> str:
    area = _code(
        r"[^\W\d_][\w ,.'’()&-]{0,58}([^\W_]|\)|(?<=.{4})\.)", "a currency, a country or 'all'", str.upper
    )(cell)
    return "all" if area == "ALL" else area


def parse_issuers_area(cell: Cell) -> str:
    """The European Union writes UK and EL, where ISO 3166 has GB and GR."""
    area = _code("[a-z]{2,3}", "a currency's three letters or a country's two", str.upper)(cell)
    return {"UK": "GB", "EL": "GR"}.get(area, area)


def parse_spread_maturity(cell: Cell) -> int:
    years, months = divmod(parse_tenor(cell), 12)
    if months or years not in SPREAD_MATURITIES:
        raise BadCell(f"is not a whole number of years from 1 to {SPREAD_MATURITIES[-1]}")
    return years


def _code(pattern: str, what: str, case: Callable[[str], str]) -> Callable[[Cell], str]:
    def parse(cell: Cell) -> str:
        if not re.fullmatch(pattern, plain(cell)):
            raise BadCell(f"is not {what}")
        return case(plain(cell))

    return parse


def _one_of(meanings: Mapping[T, str]) -> Callable[[Cell], T]:
    """Each meaning goes by its own name, and by the further words listed for it."""
    names = [str(meaning).lower() for meaning in meanings]
    known = {
        re.sub("[_-]", "", word): meaning
        for name, (meaning, words) in zip(names, meanings.items(), strict=True)
        for word in (name, *words.split())
    }

    def parse(cell: Cell) -> T:
        word = re.sub(r"[.,]0+$|[ _]|(?<=[a-z])-", "", plain(cell))
        if word not in known:
            raise BadCell(f"is not one of {', '.join(names)}")
        return known[word]

    return parse


parse_currency = _code("[a-z]{3}", "a currency's three letters, such as EUR", str.upper)
parse_country = _code("[a-z]{2}", "a country's two letters, such as GR", str.upper)
parse_source = _code(
    "[a-z0-9_-]{1,40}",
    "a label of up to 40 letters, digits, '-' and '_'; rename the column if it is only a remark",
    str.lower,
)
parse_series = _code("[a-z][a-z0-9_-]{0,39}", "the name of a series, such as eiopa", str.lower)
parse_action = _one_of(dict.fromkeys(ACTIONS, ""))
parse_indicator = _one_of(dict.fromkeys(INDICATORS, ""))
parse_instrument = _one_of(
    dict.fromkeys(INSTRUMENTS, "")
    | {"swap": "swaps irs par_swap", "zero": "zeros zero_coupon zero_rate spot", "ibor": "euribor libor"}
    | {PAR: "par_yield par_yields cmt"}
)
_CORPORATE = {"financial": "financials", "non-financial": "non_financials"}
parse_corporate_sector = _one_of(_CORPORATE)
parse_sector = _one_of(_CORPORATE | {GOVERNMENT: "governments govt sovereign", BASIC_RATE: "basic_rfr"})
parse_step = _one_of({step: f"cqs{step}" for step in STEPS})
parse_compounding = _one_of({"annual": "annually", "continuous": "continuously"})
parse_flag = _one_of({True: "yes y 1", False: "no n 0"})
parse_frequency = _one_of(
    {
        0: "zero zero_coupon at_maturity",
        1: "annual annually yearly",
        2: "semi_annual semi_annually semi half_yearly",
        3: "",
        4: "quarterly",
        6: "",
        12: "monthly",
    }
)
