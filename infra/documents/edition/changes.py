"""A rule book's changes as tables: against the last edition, and from month to month."""

from collections.abc import Iterable, Sequence

from ....core.exhibits import Cell, Table
from ....core.months import Month
from ....core.review.rule_changes.book_changes import DatedChange, book_changes, dated_changes
from ....core.series.book import RuleBook
from ..typeset import ABSENT, sentence_case
from .timeline import curves_in_words

_COLUMNS = ["From", "Curves", "What changes", "Reference"]


def differences_table(previous: RuleBook, book: RuleBook) -> Table:
    """The changes that can move a figure come first."""
    rows: list[list[Cell]] = [
        [
            change.when if change.first else "every month",
            _curves(book, change.curves, change.first),
            sentence_case(change.words),
        ]
        for change in sorted(book_changes(previous, book), key=lambda change: not change.moves_figures)
    ]
    return Table(["Months", "Curves", "What changes"], rows, "Differences from the last edition")


def coming_table(book: RuleBook, month: Month) -> Table:
    """The changes that start after `month`, each with its reference in full."""
    rows = [
        [*_row(book, change), change.reference or ABSENT]
        for change in dated_changes(book)
        if change.month > month
    ]
    return Table(_COLUMNS, rows, "Coming changes")


def dated_tables(book: RuleBook, month: Month) -> tuple[Table, Table, Table]:
    """The coming changes, the past ones, and the references that both cite by number."""
    changes = dated_changes(book)
    texts = dict.fromkeys(change.reference for change in changes if change.reference)
    numbers = {text: f"[{number}]" for number, text in enumerate(texts, 1)}

    def table(own: Iterable[DatedChange], title: str) -> Table:
        return Table(
            _COLUMNS, [[*_row(book, each), numbers.get(each.reference, ABSENT)] for each in own], title
        )

    past = sorted(
        (each for each in changes if each.month <= month), key=lambda each: each.month, reverse=True
    )
    return (
        table((each for each in changes if each.month > month), "Coming changes"),
        table(past, "Past changes, the latest first"),
        Table(["Number", "Reference"], [[number, text] for text, number in numbers.items()], "References"),
    )


def _row(book: RuleBook, change: DatedChange) -> list[Cell]:
    return [
        str(change.month),
        _curves(book, change.curves, change.month),
        sentence_case("; ".join(change.changes)),
    ]


def _curves(book: RuleBook, names: Sequence[str], month: Month | None) -> str:
    if not names:
        return "The series"
    return sentence_case(curves_in_words(names, book.curves_in(month) if month else list(book.layers)))
