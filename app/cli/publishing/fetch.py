"""`longcurve fetch`."""

from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....infra.feeds.built_in import BUILT_IN
from ..common import FormatOption, print_table, say, warn


def fetch(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAME", help="Without a name, those in feeds.toml.")
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="Show the built-in feeds; fetch nothing.")] = False,
    output: FormatOption = None,
) -> None:
    """Download feeds, and ingest what is new in them. Exit 1 if one fails or has gone stale."""
    if listing and names:
        raise typer.BadParameter("--list goes with no name")
    if listing:
        rows: list[list[Cell]] = [[name, feed["description"], feed["url"]] for name, feed in BUILT_IN.items()]
        print_table(Table(["feed", "description", "url"], rows), output)
    else:
        _fetch(names or [], output)


def _fetch(names: list[str], output: FormatOption) -> None:
    from ....flows.steps.demo_store import DEMO_WARNING
    from ....flows.steps.inputs.fetch import fetch as fetch_feeds
    from ....infra.feeds.feed import FEEDS_FILE
    from ....infra.store import open_store
    from .inputs import warn_of_holds

    with open_store() as store:
        results = fetch_feeds(store, names)
        if store.is_demo and any(each.stored for each in results):
            warn(DEMO_WARNING)
        warn_of_holds(store)
    if not results:
        say(f"No feed is on. Name one, or put it in {store.home / FEEDS_FILE}. --list shows those built in.")
    rows: list[list[Cell]] = []
    for each in results:
        for note in dict.fromkeys(note for file in each.stored for note in file.read.notes):
            say(f"{each.name}: {note}")
        for warning in each.warnings:
            warn(f"{each.name}: {warning}")
        new = sum(file.new_rows for file in each.stored)
        superseding = sum(file.superseding_rows for file in each.stored)
        rows.append([each.name, each.result.value, new, superseding, each.newest and str(each.newest)])
    print_table(Table(["feed", "result", "new", "superseding", "latest_value"], rows), output)
    if problems := [f"{each.name}: {each.problem}" for each in results if each.problem]:
        raise Refusal(f"{len(problems)} of {len(results)} feeds failed or went stale:", problems)
