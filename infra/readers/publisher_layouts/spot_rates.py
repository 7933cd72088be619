"""Any file of curves as spot rates: a curves.csv, one of EIOPA's workbooks, a plain table, or a ZIP."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from ....core.comparison import CurveKey, PublishedCurve
from ....core.errors import Refusal
from ...documents.workbook_layout import SHEETS
from ..bytes_to_cells.archive import is_archive, read_members
from ..bytes_to_cells.grid import read_bytes
from ..cell_types import Grid, OtherContent
from ..kinds import stem_of
from ..options import checked_options
from ..tables_to_rows.header_forms import searched_rows
from ..tables_to_rows.sheets import opened
from ..tables_to_rows.table import Account
from .plain_curves import plain_curves


def read_published(
    path: Path, options: Mapping[str, str] | None = None, tell: Callable[[str], None] = lambda remark: None
) -> list[PublishedCurve]:
    return published_curves(read_bytes(path), str(path), options, tell)


def published_curves(
    content: bytes,
    name: str,
    options: Mapping[str, str] | None = None,
    tell: Callable[[str], None] = lambda remark: None,
) -> list[PublishedCurve]:
    """Every curve of the file, in its order. `options` are the `--as` pairs; `tell` hears of any guess."""
    checked = checked_options(options or {})

    def read(packed: bytes, member: str, may_be_plain: bool = True) -> list[PublishedCurve]:
        account = Account(member)
        grid = opened(packed, checked, account)
        if not (may_be_plain or _is_publication(grid)):
            raise OtherContent(f"{member} is no curves.csv or Term_Structures workbook.")
        curves = plain_curves(grid, checked, account)
        for remark in dict.fromkeys((*account.notes, *account.warnings)):
            tell(f"{member}: {remark}")
        return curves

    if not is_archive(content):
        return read(content, name)
    try:  # beside a publication, other tables by maturity are its spreads and parameters
        files, left_out = read_members(content, name, checked, partial(read, may_be_plain=False))
    except OtherContent:
        files, left_out = read_members(content, name, checked, read)
    for remark in left_out:
        tell(f"{name}: {remark}")
    by_key: dict[CurveKey, PublishedCurve] = {}
    for curve in (curve for curves in files.values() for curve in curves):
        if by_key.setdefault(curve.key, curve) != curve:
            choice = f"{name} has {' '.join(map(str, curve.key))} twice. Choose a file with --as member=TEXT:"
            raise Refusal(choice, files)
    return list(by_key.values())


def _is_publication(grid: Grid) -> bool:
    for sheet in grid.sheets:
        for _, row in searched_rows(sheet):
            stems = set(map(stem_of, row))
            if stems & {"curve", "variant"} and stems & {"spotrate", "1"}:
                return True
    return any(sheet.name == SHEETS["base"] for sheet in grid.sheets)
