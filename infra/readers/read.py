"""From a file to its cells, the table among them, the values in that, and the rows that they make."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

from ...core.errors import Refusal
from ...core.market.rows import Payment, key_of
from ...core.review.findings import Doubt, public_text
from .bytes_to_cells.archive import is_archive, read_members
from .bytes_to_cells.grid import read_bytes
from .cell_types import Grid, counted
from .kinds import LIABILITIES, MACRO, PAYMENTS, Layout
from .limits import MAX_ROWS, check_limit
from .options import checked_options
from .publisher_layouts.market_downloads import US_GDP, publishers_table, yearly_gdp
from .publisher_layouts.pd_cod import PUBLISHER, is_pd_cod, pd_cod_tables
from .tables_to_rows.body import read_table
from .tables_to_rows.headers import find_header
from .tables_to_rows.keyed_rows import read_rows
from .tables_to_rows.liabilities import read_payments
from .tables_to_rows.sheets import chosen_sheets, note_choices, opened
from .tables_to_rows.table import Account, Table
from .tables_to_rows.unit_doubts import unit_warnings

FileT = TypeVar("FileT")
ResultT = TypeVar("ResultT")


@dataclass(frozen=True)
class InputFile:
    name: str
    kind: str  # a key of KINDS, or "liabilities"
    rows: list[Any]  # of the kind's row type, each key once
    understood: tuple[str, ...] = ()  # how the file was read
    notes: tuple[str, ...] = ()  # what every command tells its user
    warnings: tuple[str, ...] = ()  # doubts that must reach the release
    currency: str | None = None  # of liabilities, if the file says: a code or a sign
    valued_on: dt.date | None = None  # the day that their times count from, likewise


def read_paths(paths: Iterable[Path], options: Mapping[str, str]) -> list[InputFile]:
    options = checked_options(options)
    files = read_each(paths, lambda path: read_inputs(read_bytes(path), str(path), options))
    return [file for some in files for file in some]


def read_each(files: Iterable[FileT], read: Callable[[FileT], ResultT]) -> list[ResultT]:
    """Every file, or a refusal with the problems of them all."""
    results, refusals = [], []
    for file in files:
        try:
            results.append(read(file))
        except Refusal as refusal:
            refusals.append(refusal.with_traceback(None))
    if len(refusals) > 1:
        lines = [[refusal.message, *(f"  {problem}" for problem in refusal.problems)] for refusal in refusals]
        raise Refusal(f"{len(refusals)} files cannot be used.", [line for some in lines for line in some])
    if refusals:
        raise refusals[0]
    return results


def read_input(content: bytes, name: str, options: Mapping[str, str]) -> InputFile:
    """`options` are the `--as` pairs. A file with any problem is refused whole."""
    first, *others = read_inputs(content, name, options)
    if others:
        kinds = " and ".join(file.kind.replace("_", " ") for file in (first, *others))
        raise Refusal(f"{name} holds {kinds}. Choose files of one kind, with --as member=TEXT.")
    return first


def read_inputs(content: bytes, name: str, options: Mapping[str, str]) -> list[InputFile]:
    """As `read_input`, but a ZIP or EIOPA's PD_Cod workbook gives one for each kind in it."""
    options = checked_options(options)
    if not is_archive(content):
        return _read_file(content, name, options)
    row_count = 0

    def read_member(packed: bytes, member: str) -> list[InputFile]:
        nonlocal row_count
        check_limit(name, row_count, MAX_ROWS, "rows")
        own = _read_file(packed, member, options)
        row_count += sum(len(file.rows) for file in own)
        return own

    files, left_out = read_members(content, name, options, read_member)
    check_limit(name, row_count, MAX_ROWS, "rows")
    by_kind: dict[str, list[InputFile]] = {}
    for file in chain.from_iterable(files.values()):
        by_kind.setdefault(file.kind, []).append(file)
    return [_merged(name, own, [] if index else left_out) for index, own in enumerate(by_kind.values())]


def _merged(name: str, files: Sequence[InputFile], left_out: Sequence[str]) -> InputFile:
    """A ZIP's files have no order, so none can supersede another."""
    kind = files[0].kind
    if kind == LIABILITIES.kind:
        return _only_liabilities(name, files)
    first_of: dict[tuple[Any, ...], tuple[Any, str]] = {}
    for file in files:
        for row in file.rows:
            first, source = first_of.setdefault(key_of(row), (row, file.name))
            if first != row:
                raise Refusal(
                    f"{name}: {source} and {file.name} give two values for "
                    f"{' '.join(filter(None, map(str, key_of(row))))}. Choose one with --as member=TEXT."
                )

    def said(part: str) -> tuple[str, ...]:
        return tuple(f"{file.name}: {line}" for file in files for line in getattr(file, part))

    rows = [row for row, _ in first_of.values()]
    understood, notes = (*said("understood"), *left_out), (*said("notes"), *left_out)
    doubts = (
        Doubt(f"{file.name}: {own}", f"{file.name}: {public_text(own)}")
        for file in files
        for own in file.warnings
    )
    return InputFile(name, kind, rows, understood, notes, tuple(doubts))


def read_liabilities(content: bytes, name: str, options: Mapping[str, str]) -> InputFile:
    """As liabilities, and as no other kind."""
    options = checked_options(options)

    def read(packed: bytes, member: str) -> InputFile:
        account = Account(member)
        table = _find_table(opened(packed, options, account), options, account, PAYMENTS)
        return _liabilities(table, options, account)

    if not is_archive(content):
        return read(content, name)
    files, left_out = read_members(content, name, options, read)
    file = _only_liabilities(name, list(files.values()))
    return replace(file, notes=(*file.notes, *left_out))


def _only_liabilities(name: str, files: Sequence[InputFile]) -> InputFile:
    if len(files) > 1:
        choice = f"{name} holds several files of liabilities. Choose one with --as member=TEXT:"
        raise Refusal(choice, [file.name for file in files])
    return replace(files[0], name=f"{name}: {files[0].name}")


def _read_file(content: bytes, name: str, options: Mapping[str, str]) -> list[InputFile]:
    account = Account(name)
    grid = opened(content, options, account)
    if not is_pd_cod(grid.sheets):
        table = _find_table(grid, options, account)
        del grid  # frees 80 MB a million rows before the rows are made
        return [_read_table(table, options, account)]
    return [
        _read_table(table, options, Account(name, [*account.understood, f"Publisher: {PUBLISHER}"]))
        for table in pd_cod_tables(grid.sheets, name, options)
    ]


def _read_table(table: Table, options: Mapping[str, str], account: Account) -> InputFile:
    if table.layout is PAYMENTS:
        return _liabilities(table, options, account)
    layout, rows = table.layout, read_rows(table, options, account)
    if layout is US_GDP:
        layout, rows = MACRO, yearly_gdp(table, rows, options, account)
    account.warnings += unit_warnings(layout, rows)
    return _as_read(layout.kind, rows, account)


def _find_table(
    grid: Grid, options: Mapping[str, str], account: Account, wanted: Layout | None = None
) -> Table:
    sheets = chosen_sheets(grid, options, account.name)
    table = None if wanted else publishers_table(sheets, account, options)
    if not table:
        header = find_header(sheets, account.name, options, wanted)
        if header.layout is LIABILITIES:
            header = find_header(sheets, account.name, options, PAYMENTS)
        table = read_table(header, account)
    note_choices(table, grid, options, account)
    return table


def _liabilities(table: Table, options: Mapping[str, str], account: Account) -> InputFile:
    rows, currency, valued_on = read_payments(table, options, account)
    return replace(_as_read(LIABILITIES.kind, rows, account), currency=currency, valued_on=valued_on)


def _as_read(kind: str, rows: list[Any], account: Account) -> InputFile:
    firsts = set(map(itemgetter(0), rows))
    span = f"{min(firsts)} to {max(firsts)}{' years' * isinstance(rows[0], Payment)}"
    understood = (
        *account.understood,
        f"Read: {counted(len(rows), 'row')} of {kind.replace('_', ' ')}, {span}",
    )
    return InputFile(account.name, kind, rows, understood, tuple(account.notes), tuple(account.warnings))
