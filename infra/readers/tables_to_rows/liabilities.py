"""Liabilities: amounts by time, date or calendar period, in one currency. They add up."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ....core.errors import Refusal
from ....core.market.due_payments import CURRENCY_SIGNS, DAY_COUNT, DuePayment, added_up, is_in_currency
from ....core.market.rows import Payment
from ..cell_types import BadCell, Cell, is_missing, plain, shown, text_of
from ..cells_to_values import dates
from ..cells_to_values.heading_words import currencies_named, names_scale, period_named
from ..cells_to_values.tenors_and_codes import PERIODS_A_YEAR
from ..kinds import DATE, LIABILITIES, PAYMENTS, Field, stem_of
from ..options import chosen_columns, is_ignored
from .columns import read_values, time_unit
from .table import Account, Column, Table
from .unread_columns import is_time, settle_unread

_TIME = LIABILITIES.field("time")
_DUE_DATE = Field("time", "date")
_PERIOD = Field("time", dates.parse_period)
_SHARE_OF_PERIOD = {"start": 1.0, "middle": 0.5, "end": 0.0}  # that lies between the payment and its end


class Liabilities(NamedTuple):
    rows: list[Payment] | list[DuePayment]
    currency: str | None  # a code or a sign
    valued_on: dt.date | None  # the day that the times count from, if the file says


def read_payments(table: Table, options: Mapping[str, str], account: Account) -> Liabilities:
    """`table` has the layout PAYMENTS."""
    when = _take_times(table, options, account)
    field = _nature(when)
    valued_on = _take_valuation_date(table)
    table.columns["time"] = when
    settle_unread(table, options, account)
    if field is _TIME and when.unit not in PERIODS_A_YEAR and "time_unit" not in options:
        _doubt_years(table, account)
    table.layout = replace(LIABILITIES, fields=(field, PAYMENTS.field("amount"), PAYMENTS.field("currency")))
    times, amounts, currencies = read_values(table, options, account).columns.values()
    account.refuse_problems()

    if names_scale(heading := table.columns["amount"].heading):
        account.note(f"The amounts keep the scale of {shown(heading)}, and so does their value.")
    rows = (
        _timed(times, amounts, table, options, account)
        if field is _TIME
        else _dated(times, amounts, options, account)
    )
    if len(rows) < len(amounts):
        account.note(f"Added up, since they fall at one time: {len(amounts):,} payments into {len(rows):,}.")
    return Liabilities(rows, _one_currency(currencies, table, account), valued_on if field is _TIME else None)


def _doubt_years(table: Table, account: Account) -> None:
    heading, around = table.columns["time"].heading, f"{table.titles} {table.columns['amount'].heading}"
    text = f"{heading} is read as years. If it is not, say so, as in --as time_unit=months."
    if period := re.search("monthly|quarterly", around.lower()):
        account.warnings.append(f"The file says {period[0]}, but {text}")
    elif not PAYMENTS.field_headed(heading):
        account.note(text)


def _take_times(table: Table, options: Mapping[str, str], account: Account) -> Column:
    """The column that says when. Any other such column must follow from it, and is left unread."""
    found = {name: table.columns.pop(name) for name in PAYMENTS.one_of if name in table.columns}
    chosen = [name for name in chosen_columns(options.get("columns", "")).values() if name in found]
    periods = [name for name in found if name not in ("time", "date")]
    has_dates = "date" in found and len(set(found["date"].cells)) > 1
    if chosen or "time" in found:
        when = found.pop(chosen[0] if chosen else "time")
    elif not periods or (has_dates and any(_nature(found[name]) is not _TIME for name in periods)):
        when = found.pop("date")
    elif (
        periods[0] == "year"
        and periods[-1] in ("quarter", "month")
        and _is_within(found[periods[-1]], found["year"])
    ):
        when = _joined(found.pop("year"), found.pop(periods[-1]), account)
    else:
        when = found.pop(periods[-1])
    table.unread += found.values()
    for other in table.unread:
        if is_time(other) and not is_ignored(other.heading, options) and not _tells(when, other):
            raise Refusal(
                f"{account.name} has both {shown(when.heading)} and {shown(other.heading)}, and the first "
                "alone does not tell when a payment falls. Choose with --as columns=time:HEADING, and leave "
                "the other unread with --as ignore=HEADING."
            )
    return when


def _tells(when: Column, other: Column) -> bool:
    """Whether the other adds nothing to it, as a year does to the month within it."""
    if time_unit(when) != "years" and period_named(other.heading) == "years":
        return not _is_within(when, other)
    return len(set(zip(when.cells, other.cells, strict=True))) == len(set(when.cells))


def _nature(column: Column) -> Field:
    """By its first cell; the others must then be alike."""
    cell = next((cell for cell in column.cells if not is_missing(cell)), "")
    if dates.readings(cell) and not (column.unit == "days" and dates.is_serial(cell)):
        return _DUE_DATE
    with suppress(BadCell):
        first, last = dates.parse_period(cell)
        if time_unit(column) == "years" or last.month - first.month < 11:  # 2027 may also count days
            return _PERIOD
    return _DUE_DATE if PAYMENTS.field_headed(column.heading) is PAYMENTS.field("date") else _TIME


def _is_within(part: Column, year: Column) -> bool:
    """Whether it is the month or quarter of a year, and does not run on through the years."""
    if _nature(part) is not _TIME or _nature(year) is _DUE_DATE:
        return False
    numbers = [number for cell in set(part.cells) if (number := _whole(cell)) is not None]
    is_calendar = _nature(year) is _PERIOD
    fits_a_year = all(1 <= number <= PERIODS_A_YEAR[time_unit(part)] for number in numbers)
    return fits_a_year and (
        is_calendar or (len(set(year.cells)) > 1 and None not in map(_whole, set(year.cells)))
    )


def _joined(year: Column, part: Column, account: Account) -> Column:
    heading, unit = f"{year.heading} and {part.heading}", time_unit(part)
    pairs = list(zip(year.cells, part.cells, strict=True))
    if _nature(year) is _PERIOD:
        prefix = "q" if unit == "quarters" else ""
        return Column(
            heading,
            [f"{text_of(own)} {prefix}{plain(within).removeprefix(prefix) or '?'}" for own, within in pairs],
        )
    first = min(1, *(_whole(cell) or 0 for cell in set(year.cells)))
    account.note(f"{part.heading} is read as within its {year.heading}, of which the first is {first}.")
    cells: list[Cell] = [
        float(((_whole(own) or 0) - first) * PERIODS_A_YEAR[unit] + number)
        if (number := _whole(within))
        else f"{within}?"
        for own, within in pairs
    ]
    return Column(heading, cells, unit)


def _whole(cell: Cell) -> int | None:
    match = re.fullmatch(r"q?(\d{1,6})([.,]0*)?", plain(cell))
    return int(match[1]) if match else None


def _take_valuation_date(table: Table) -> dt.date | None:
    for column in table.unread:
        is_dated = (
            stem_of(column.heading) in (DATE.stem, *DATE.headings.split()) and len(set(column.cells)) == 1
        )
        if is_dated and len(found := set(dates.readings(column.cells[0]).values())) == 1:
            table.unread.remove(column)
            return found.pop()
    return None


def _timed(
    times: Sequence[float],
    amounts: Sequence[float],
    table: Table,
    options: Mapping[str, str],
    account: Account,
) -> list[Payment]:
    column = table.columns["time"]
    unit, timing = time_unit(column), options.get("timing", "end")
    tell = account.note if unit in ("weeks", "days") or timing != "end" else account.understood.append
    tell(
        f"{column.heading} counts {unit}, at {PERIODS_A_YEAR[unit]:.5g} a year. "
        f"A payment falls at the {timing} of its {unit[:-1]}."
    )
    earlier = _SHARE_OF_PERIOD[timing] / PERIODS_A_YEAR[unit]
    pairs = ((max(time - earlier, 0.0), amount) for time, amount in zip(times, amounts, strict=True))
    return [Payment(*payment) for payment in added_up(pairs)]


def _dated(
    times: Sequence[Any], amounts: Sequence[float], options: Mapping[str, str], account: Account
) -> list[DuePayment]:
    if isinstance(times[0], dt.date):
        days = [(day, day) for day in times]
    else:
        months = times[0][1].month - times[0][0].month + 1
        timing = options.get("timing", "middle" if months == 12 else "end")
        period = {12: "year", 3: "quarter"}.get(months, "month")
        account.note(
            f"A payment falls at the {timing} of its calendar {period}. "
            "To change that, use --as timing=start, middle or end."
        )
        days = [
            (last if timing == "end" else first, first if timing == "start" else last)
            for first, last in times
        ]
    account.note(f"Times count from the curve's date. Day count: {DAY_COUNT}.")
    return [
        DuePayment(*own)
        for own in added_up((*when, amount) for when, amount in zip(days, amounts, strict=True))
    ]


def _one_currency(stated: Sequence[str | None], table: Table, account: Account) -> str | None:
    """From a column, the amounts' heading and the signs in their cells; failing those, from a title."""
    column = table.columns["amount"]
    texts = "".join(cell for cell in set(column.cells) if isinstance(cell, str))
    found = {
        *filter(None, stated),
        *currencies_named(column.heading),
        *(sign for sign in CURRENCY_SIGNS if sign in texts),
    }
    codes = found - CURRENCY_SIGNS.keys()
    found = {own for own in found if own in codes or not any(is_in_currency(code, own) for code in codes)}
    if not found and len(in_titles := currencies_named(table.titles)) == 1:
        account.note(
            f"The text around the table gives the currency: {min(in_titles)}. If not, use --as currency=."
        )
        found = in_titles
    if len(found) > 1:
        raise Refusal(
            f"{account.name} has payments in more than one currency: {', '.join(sorted(found))}. "
            "Each needs its own curve, so give each a file of its own."
        )
    return min(found, default=None)
