"""Payments that fall on a date or in a calendar period, until a curve's date gives them a time."""

import datetime as dt
from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import fsum
from typing import Any, NamedTuple

from ..errors import Refusal
from .rows import Payment

# The currencies that a sign may stand for.
CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "¥": "JPY CNY", "$": "USD AUD BRL CAD CLP COP HKD MXN NZD SGD TWD"}
DAY_COUNT = "each month is a twelfth of a year, and each day an equal share of its month"


class DuePayment(NamedTuple):
    """An amount that falls in the middle of the days from `first` to `last`, which may be one day."""

    first: dt.date
    last: dt.date
    amount: float


def added_up(payments: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """One for each time. The amount is a payment's last field."""
    amounts = defaultdict(list)
    for *when, amount in payments:
        amounts[tuple(when)].append(amount)
    return [(*when, fsum(own)) for when, own in amounts.items()]


def payments_on(
    rows: Sequence[Payment | DuePayment], date: dt.date | None
) -> tuple[list[Payment], list[str]]:
    """The payments still to come, in years from the end of `date`, and a warning of any that are past."""
    timed = [row for row in rows if isinstance(row, Payment)]
    dated = [row for row in rows if isinstance(row, DuePayment)]
    if not dated:
        return timed, []
    if date is None:
        raise Refusal("The payments have dates, but the curve has none. Give their times in years.")
    now, past = _months(date), []
    for first, last, amount in dated:
        if last < date or first < last == date:
            past.append((last, amount))
            continue
        # Of a period that has begun, only the rest is left to pay in.
        start = _months(last) if first == last else max(_months(first - dt.timedelta(1)), now)
        timed.append(Payment(((start + _months(last)) / 2 - now) / 12, amount))
    if not timed:
        raise Refusal(f"Every payment is past by {date}: the last was due by {max(past)[0]}.")
    if not past:
        return timed, []
    total = fsum(amount for _, amount in past)
    return timed, [f"Left out as past by {date}: {total:,.10g}, due by {min(past)[0]} to {max(past)[0]}."]


def is_in_currency(curve: str, currency: str | None) -> bool:
    """Whether payments in that currency, or with that sign, may go on the curve. Its name may not tell."""
    own = curve.upper().partition("-")[0]
    if currency is None or not (len(own) == 3 and own.isalpha()):
        return True
    return own in CURRENCY_SIGNS.get(currency, currency).split()


def _months(day: dt.date) -> float:
    return 12 * day.year + day.month + day.day / monthrange(day.year, day.month)[1]
