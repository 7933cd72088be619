"""`longcurve ingest`, `inputs` and `withdraw`."""

from pathlib import Path
from typing import Annotated

import typer

from ....core.exhibits import Cell, Table
from ....flows.steps.demo_store import DEMO_WARNING
from ....flows.steps.inputs import ingest as step
from ....flows.steps.inputs.preview import unused_rows
from ....flows.steps.releases.cautions import too_early_rows
from ....flows.steps.releases.holds import holds
from ....infra.database.stored_inputs import stored_files
from ....infra.digests import sha256
from ....infra.readers import read_bytes
from ....infra.store import Store, open_store
from ..common import AsOption, ByOption, Files, FormatOption, parse_pairs, print_table, say, warn, who
from ..files import remark_on


def ingest(
    files: Files,
    as_pairs: AsOption = None,
    by: ByOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how each file is read; store nothing.")
    ] = False,
    output: FormatOption = None,
) -> None:
    """Store input files. If any has a bad row, none is stored."""
    options = parse_pairs(as_pairs, "--as")
    arrivals = step.read_arrivals([(path.name, read_bytes(path)) for path in files], options)
    for arrival in arrivals:
        remark_on(arrival.read)
        for caution in too_early_rows(arrival.read.rows):
            warn(f"{arrival.read.name}: {caution}")
    if dry_run:
        understood: list[list[Cell]] = [
            [each.read.name, each.read.kind, len(each.read.rows), line]
            for each in arrivals
            for line in each.read.understood
        ]
        print_table(Table(["file", "kind", "rows", "understood"], understood), output)
        say("Nothing was stored.")
        return
    with open_store() as store:
        if store.is_demo:
            warn(DEMO_WARNING)
        for arrival in arrivals:
            for line in unused_rows(store, arrival):
                warn(f"{arrival.read.name}: {line}")
        results = step.ingest(store, arrivals, who(by))
        warn_of_holds(store)
        if any(each.file.kind == "macro" for each in results):
            _warn_of_ufrs(store)
    rows: list[list[Cell]] = [
        [
            each.read.name,
            each.file.kind,
            each.file.row_count,
            each.new_rows,
            each.superseding_rows,
            each.file.sha256,
        ]
        for each in results
    ]
    print_table(Table(["file", "kind", "rows", "new", "superseding", "digest"], rows), output)


def _warn_of_ufrs(store: Store) -> None:
    from ....flows.steps.due.announcements import ufr_warnings
    from ....flows.steps.rule_books.in_force import books_in_force

    for book in books_in_force(store)[0].values():
        for line in ufr_warnings(store, book):
            warn(line)


def inputs(output: FormatOption = None) -> None:
    """List the stored input files."""
    with open_store() as store, store.database.read() as connection:
        files = stored_files(connection)
    rows: list[list[Cell]] = [
        [
            file.name,
            file.kind,
            file.row_count,
            "withdrawn" if file.withdrawn_at else "in use",
            ", ".join(file.suppliers),
            f"{file.ingested_at:%Y-%m-%dT%H:%M:%SZ}",
            file.sha256[:16],
        ]
        for file in files
    ]
    print_table(
        Table(["file", "kind", "rows", "status", "supplied_by", "ingested_at", "digest"], rows), output
    )


def withdraw(
    file: Annotated[
        str, typer.Argument(metavar="FILE|DIGEST", help="The file, its stored name, or its digest.")
    ],
    note: Annotated[str, typer.Option(metavar="TEXT", help="Why.")],
    by: ByOption = None,
) -> None:
    """Take a file out of use. It stays on record, and what it superseded is current again."""
    reference = sha256(read_bytes(Path(file))) if Path(file).is_file() else file
    with open_store() as store:
        withdrawn = step.withdraw(store, reference, note, who(by))[0]  # the others are readings of it too
        say(f"Withdrew {withdrawn.name} ({withdrawn.sha256[:16]}). Build again the months that used it.")
        warn_of_holds(store)


def warn_of_holds(store: Store) -> None:
    for hold in holds(store):
        warn(str(hold.refusal()))
