"""Opening a file, and choosing among its sheets."""

from collections.abc import Mapping, Sequence

from ....core.errors import Refusal
from ..bytes_to_cells.grid import grid_of
from ..cell_types import Grid, Sheet
from ..cells_to_values.tenors_and_codes import looks_like_tenor
from ..kinds import is_heading, stem_of
from ..options import chosen_columns
from .table import Account, Table


def opened(content: bytes, options: Mapping[str, str], account: Account) -> Grid:
    grid = grid_of(content, account.name, options, _known_headings)
    account.understood += grid.understood
    for note in grid.notes:
        account.note(note)
    return grid


def note_choices(table: Table, grid: Grid, options: Mapping[str, str], account: Account) -> None:
    """The sheets that were not read, and the columns of `--as` that were not found."""
    if others := [repr(sheet.name) for sheet in grid.sheets if sheet.name != table.sheet and sheet.rows]:
        account.note(f"Read the sheet {table.sheet!r}, and not {', '.join(others)}.")
    read = {stem_of(name): column.heading for name, column in table.columns.items() if not column.headings}
    for heading, name in chosen_columns(options.get("columns", "")).items():
        if stem_of(used := read.get(stem_of(name), heading)) != stem_of(heading):
            account.note(f"--as columns={name}:{heading} is not applied: the column read is {used}.")


def chosen_sheets(grid: Grid, options: Mapping[str, str], name: str) -> Sequence[Sheet]:
    sheets, wanted = grid.sheets, options.get("sheet")
    if not wanted or any(sheet.delimiter for sheet in sheets):
        return [sheet for sheet in sheets if not sheet.hidden]
    if chosen := [sheet for sheet in sheets if sheet.name.strip().lower() == wanted.lower()]:
        return chosen
    raise Refusal(
        f"{name} has no sheet {wanted!r}. Its sheets: {', '.join(repr(sheet.name) for sheet in sheets)}."
    )


def _known_headings(row: Sequence[str]) -> int:
    """Tenors count only beside a heading, since every number looks like one."""
    return sum(is_heading(cell) or looks_like_tenor(cell) for cell in row) if any(map(is_heading, row)) else 0
