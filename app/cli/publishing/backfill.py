"""`longcurve backfill`: draft a range of months."""

import os
from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ....core.review.release import checked_name
from ....flows.runtime import private_prefect
from ....flows.steps.rule_books.in_force import book_in_force, waiting_proposal
from ....infra.documents.pdf import require_typesetter
from ....infra.store import open_store
from ..common import ByOption, FormatOption, parse_month, print_table, progress, say, warn, who

_MOST_PROBLEMS_A_MONTH = 3


def backfill(
    series: Annotated[str, typer.Argument(metavar="SERIES")],
    first: Annotated[str, typer.Option("--from", metavar="MONTH")],
    last: Annotated[str, typer.Option("--until", metavar="MONTH")],
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Local processes; by default one a core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Or a Dask scheduler.")] = None,
    by: ByOption = None,
    output: FormatOption = None,
) -> None:
    """Build a draft of each month in a range. Run it again to resume."""
    months, preparer = parse_month(first).through(parse_month(last)), checked_name(who(by))
    if not months:
        raise typer.BadParameter("--until is before --from")
    if workers and scheduler:
        raise typer.BadParameter("give --workers or --scheduler, not both")
    if not scheduler:
        require_typesetter()
    with open_store() as store:
        book = book_in_force(store, series)
        if waiting := waiting_proposal(store, series):
            warn(waiting)
        for end in (months[0], months[-1]):
            book.rules_for(end)  # refuses a range that the rule book does not cover
        settings = store.settings.model_copy(update={"home": store.home})

    say("Starting Prefect")
    with private_prefect(settings.home), progress(f"Building {series}") as report:
        from ....flows import backfill as flows

        processes = min(workers or os.cpu_count() or 1, len(months))
        runner = flows.dask_cluster(scheduler) if scheduler else flows.local_processes(processes)
        results = flows.backfill(settings, series, months, preparer, runner, report)

    rows: list[list[Cell]] = [
        [
            series,
            str(month),
            release.revision if release else None,
            release.status if release else None,
            outcome,
        ]
        for month, release, outcome, _ in results
    ]
    print_table(Table(["series", "month", "revision", "status", "outcome"], rows), output)
    if bad := [result for result in results if result.problems]:
        problems = [
            f"{each.month}: {problem}" for each in bad for problem in each.problems[:_MOST_PROBLEMS_A_MONTH]
        ]
        raise Refusal(
            f"{len(bad)} of {len(months)} months are blocked or failed; `build` tells all of one:", problems
        )
    say(f"A supervisor can approve them all: longcurve approve {series} {first} --until {last} --by NAME")
