"""`longcurve rules`: the editions of a series' rule book."""

from typing import Annotated

import typer

from ....core.review.rule_changes.book_changes import book_changes
from ....core.review.subjects import EDITION, RULES
from ....flows.steps.rule_books import editions as step
from ....flows.steps.rule_books.in_force import edition_book, edition_books
from ....infra.database.releases import find_publications
from ....infra.store import open_store
from ..common import ByOption, FormatOption, say, who
from .releases import SeriesArgument, print_releases, tell_of_draft

rules = typer.Typer(no_args_is_help=True, help="Propose an edition of a rule book, or list the editions.")


@rules.command()
def propose(
    series: SeriesArgument,
    note: Annotated[str, typer.Option(metavar="TEXT", help="What the edition is for. It is published.")],
    by: ByOption = None,
    output: FormatOption = None,
) -> None:
    """Draft an edition of the series' rule book as it now loads, with its documentation and its impact."""
    with open_store() as store:
        built = step.propose(store, series, note, who(by))
        if previous := edition_books(store).get(series):
            for change in book_changes(previous, edition_book(store, built.release)):
                say(str(change))
        tell_of_draft(store, built, output)


@rules.command()
def editions(output: FormatOption = None) -> None:
    """List every edition and waiting draft."""
    with open_store() as store, store.database.read() as connection:
        print_releases(EDITION, find_publications(connection, None, RULES), output)
