"""Expert judgements: each stands for a month, and its action says what else its row needs."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ....core.market.rows import CARRY_FORWARD, REPLACE, Judgement
from ....core.months import Month
from ..cell_types import BadCell, Cell, text_of
from ..cells_to_values import dates
from .table import Account, Table


def prepare_judgements(table: Table) -> None:
    """A month will do for a date."""
    if column := table.columns.get("date"):
        table.columns["date"] = replace(column, cells=list(map(_as_day, column.cells)))


def _as_day(cell: Cell) -> Cell:
    if re.fullmatch(r"\d{4}-\d\d", text_of(cell)):
        with suppress(BadCell):
            return str(dates.parse_period(cell)[1])
    return cell


def settled_judgements(
    rows: Sequence[Judgement], numbers: Sequence[int], account: Account
) -> list[Judgement]:
    for row, number in zip(rows, numbers, strict=True):
        if not row.tenor_months and row.action != CARRY_FORWARD:
            account.problem(number, f"is empty, but {row.action} needs a tenor", "tenor")
        if row.action == REPLACE and row.rate_pct is None:
            account.problem(number, "is empty, but replace needs the rate to use", "rate_pct")
        elif row.action != REPLACE and row.rate_pct is not None:
            account.problem(number, f"{row.action} takes no rate; empty the cell, or use replace", "rate_pct")
    return [
        row._replace(date=Month.of(row.date).last_day, tenor_months=row.tenor_months or 0) for row in rows
    ]
