"""The checks on a new edition of a rule book: whether it gives notice, and whether it reaches the past."""

import datetime as dt
from collections.abc import Iterator, Sequence

from ...months import Month, describe_months
from ...series.book import RuleBook
from ..findings import WARNING, Check, Finding, against_limit
from .book_changes import book_changes, dated_changes

_NOTICE_MONTHS = 3  # as EIOPA gives


def first_months(previous: RuleBook | None, book: RuleBook, after: Month) -> list[Month]:
    """When each change that moves figures begins. A first edition has the book's own, later than `after`."""
    if previous is None:
        return sorted(
            {each.month for each in dated_changes(book) if each.moves_figures and each.month > after}
        )
    return sorted(
        {each.first or after.plus(1) for each in book_changes(previous, book) if each.moves_figures}
    )


def months_changed(previous: RuleBook, book: RuleBook, months: Sequence[Month]) -> list[Month]:
    changes = [each for each in book_changes(previous, book) if each.moves_figures]
    return [
        month
        for month in months
        if any((each.first or month) <= month <= (each.last or month) for each in changes)
    ]


def check_edition(starts: Sequence[Month], reached: Sequence[Month], today: dt.date) -> Iterator[Finding]:
    """`reached` are the published months whose rules it changes."""
    # A change applies from the first day of its month, so the running month counts only on its own first day.
    earliest = Month.of(today).plus(_NOTICE_MONTHS + (today.day > 1))
    soon = [month for month in starts if month < earliest]
    message = f"No change that moves figures begins within {_NOTICE_MONTHS} months."
    if soon:
        message = (
            f"A change applies from {describe_months(soon)}, which gives less than three months' notice."
        )
    yield against_limit(Check.SHORT_NOTICE, WARNING, "", message, len(soon), 0)
    message = "It changes the rules of no published month."
    if reached:
        message = (
            f"It changes the rules of months that are already published: {describe_months(list(reached))}. "
            "Each month whose figures change will need a correction."
        )
    yield against_limit(Check.PUBLISHED_MONTHS, WARNING, "", message, len(reached), 0)
