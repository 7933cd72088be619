"""`longcurve audit`."""

import datetime as dt
from typing import Annotated

import typer

from ....core.errors import Refusal
from ....core.exhibits import Cell, Table
from ..common import Format, FormatOption, chosen_format, print_table, say

_DAY = ["%Y-%m-%d"]


def audit(
    about: Annotated[
        str, typer.Option(metavar='"SERIES MONTH"', help="A month, with all that it rests on; or any words.")
    ] = "",
    who: Annotated[str, typer.Option(metavar="NAME", help="Only this person's entries.")] = "",
    action: Annotated[str, typer.Option(metavar="TEXT", help='Such as "approved" or "signed in".')] = "",
    since: Annotated[dt.datetime | None, typer.Option(formats=_DAY, metavar="DAY", help="In UTC.")] = None,
    until: Annotated[dt.datetime | None, typer.Option(formats=_DAY, metavar="DAY", help="Inclusive.")] = None,
    output: FormatOption = None,
) -> None:
    """Show the audit trail, oldest first. Exit 1 if its chain of digests is broken."""
    from ....flows.steps.evidence.trail import matching, trail_table
    from ....infra.database.audit import chain_problems, entries
    from ....infra.store import open_store

    with open_store() as store, store.database.read() as connection:
        whole, problems = entries(connection), chain_problems(connection)
        days = {"since": since and since.date(), "until": until and until.date()}
        found = matching(connection, whole, about, who=who, action=action, **days)
    table = trail_table(found)
    print_table(_for_a_terminal(table) if chosen_format(output) is Format.TABLE else table, output)
    if not found:
        say(
            f"None of the {len(whole):,} entries matches."
            if whole
            else f"The store in {store.home} is empty."
        )
    if problems:
        raise Refusal("The audit trail has been altered. Run `longcurve verify`.", problems)


def _for_a_terminal(table: Table) -> Table:
    """Without the JSON and the digest, and with each reason on one line."""
    rows: list[list[Cell]] = [[*row[:5], " ".join(str(row[-1]).split())] for row in table.rows]
    return Table([*table.columns[:5], table.columns[-1]], rows)
