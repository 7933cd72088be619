"""Dates as people write them."""

import datetime as dt
import re
from calendar import monthrange
from contextlib import suppress

from ..cell_types import BadCell, Cell, plain

DAY_FIRST, MONTH_FIRST = ORDERS = ("day-first", "month-first")
FIRST_YEAR, LAST_YEAR = 1900, 2399
CENTURY_TURNS_AT = 69  # as in POSIX: 68 is 2068, and 69 is 1969

_MONTH_NAMES = (  # English, Dutch, German and French; any start of three letters or more will do
    "january januari januar janvier",
    "february februari februar février",
    "march maart mrt märz mrz mars",
    "april avril",
    "may mei mai",
    "june juni juin",
    "july juli juillet",
    "august augustus août",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? ")
_TIME = re.compile(
    r"(t|:|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[a-z]{1,3}t|[-+]\d\d(:?\d\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ] ?(\d\d?|[^\W\d]+)[-/. ] ?(\d\d?)\.?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)")
_DAY_THEN_NAME = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[-/. ]*([^\W\d]+)[-/., ]*(\d{4}|\d\d)")
_NAME_THEN_DAY = re.compile(r"([^\W\d]+)[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)")
# From 1927 on: a smaller number is more likely a year or a tenor.
_SERIAL = re.compile(r"([1-9]\d{4}|1\d{5})([.,]\d+)?")
_PERIODS = (
    re.compile(r"(?P<year>\d{4})(?:[.,]0+|[-/ ]?(?P<part>[qm]?\d\d?|[^\W\d]+))?"),
    re.compile(r"(?P<part>q?\d\d?|[^\W\d]+)[-/. ]+(?P<year>\d{4})"),
    re.compile(r"(?P<part>q\d|[^\W\d]+)[-/ ']+(?P<year>\d\d)"),
)
_SERIAL_ZERO = dt.date(1899, 12, 30)
_LONGEST = 60


def parse_date(cell: Cell, order: str = DAY_FIRST) -> dt.date:
    """`order` settles a date such as 01/02/2026. A time of day is dropped, and its zone with it."""
    text = _date_part(cell)
    if serial := _SERIAL.fullmatch(text):
        date = _SERIAL_ZERO + dt.timedelta(days=int(serial[1]))
    else:
        year, month, day = _parts(text, order)
        century = 0 if len(year) == 4 else 2000 if int(year) < CENTURY_TURNS_AT else 1900
        try:
            date = dt.date(century + int(year), _MONTHS.get(month) or int(month), int(day))
        except ValueError:
            how = f", read {order} like the rest of the file" if _YEAR_LAST.fullmatch(text) else ""
            raise BadCell(f"is not a date in the calendar{how}") from None
    if not FIRST_YEAR <= date.year <= LAST_YEAR:
        raise BadCell(f"is not a date from {FIRST_YEAR} to {LAST_YEAR}")
    return date


def readings(cell: Cell) -> dict[str, dt.date]:
    """What the cell says in each order that it allows."""
    found = {}
    for order in ORDERS:
        with suppress(BadCell):
            found[order] = parse_date(cell, order)
    return found


def has_order(cell: Cell) -> bool:
    """Whether day and month are both numbers, ahead of the year."""
    return _YEAR_LAST.fullmatch(_date_part(cell)) is not None


def is_serial(cell: Cell) -> bool:
    return _SERIAL.fullmatch(_date_part(cell)) is not None


def has_short_year(cell: Cell) -> bool:
    return re.search(r"\d{4}", _date_part(cell)) is None


def _date_part(cell: Cell) -> str:
    return _TIME.sub("", _WEEKDAY.sub("", " ".join(plain(cell).split())[:_LONGEST]))


def _parts(text: str, order: str) -> tuple[str, str, str]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, match.groups())
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = match.groups() if order == DAY_FIRST else match.group(2, 1, 3)
    elif match := _DAY_THEN_NAME.fullmatch(text):
        day, month, year = match.groups()
    elif match := _NAME_THEN_DAY.fullmatch(text):
        month, day, year = match.groups()
    else:
        raise BadCell("is not a date; write it as 2026-06-30")
    return year, month, day


def parse_period(cell: Cell) -> tuple[dt.date, dt.date]:
    """The first and last day of a calendar year, quarter or month: 2027, 2027Q2, 2027-06 or Jun-27."""
    text = " ".join(plain(cell).split())
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _PERIODS)), None)
    if match:
        year, part = int(match["year"]), match["part"] or ""
        year += 2000 * (len(match["year"]) == 2)  # it is for payments to come
        months = 3 if re.fullmatch("q[1-4]", part) else 1 if part else 12
        number = _MONTHS.get(part) or (int(part.lstrip("qm") or 1) if re.fullmatch(r"[qm]?\d+|", part) else 0)
        last = number * months
        if FIRST_YEAR <= year <= LAST_YEAR and 1 <= last <= 12 and (months == 3 or not part.startswith("q")):
            return dt.date(year, last - months + 1, 1), dt.date(year, last, monthrange(year, last)[1])
    raise BadCell("is not a calendar year, quarter or month; write it as 2027, 2027Q2 or 2027-06")
