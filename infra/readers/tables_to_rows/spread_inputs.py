"""The inputs of the fundamental spreads: their usual units, and the checks that span columns or rows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ....core.errors import MissingInput, Refusal
from ....core.market.rows import CORPORATE_SECTORS, GOVERNMENT, DefaultProbability, LongTermSpread, Transition
from ....core.market.transitions import ROW_SUM_TOLERANCE, matrix_of
from ..cells_to_values.numerals import UNIT_NAMES
from ..kinds import Number
from .conventions import unit_in_titles
from .table import Account, Table


def assume_units(table: Table, options: Mapping[str, str]) -> None:
    """Each kind has its unit, so a file need not name one. Its range and `unit_warnings` notice another."""
    if "unit" in options or unit_in_titles(table):
        return
    for name, column in table.columns.items():
        if isinstance(holds := table.layout.field(name).holds, Number) and column.unit not in UNIT_NAMES:
            table.columns[name] = replace(column, unit=holds.unit)


def check_rows(rows: Sequence[Any], numbers: Sequence[int], account: Account) -> None:
    matrices = defaultdict(list)
    for row, number in zip(rows, numbers, strict=True):
        if isinstance(row, DefaultProbability):
            matrices[row.date, row.sector].append((row, number))
        elif fault := _transition_fault(row) if isinstance(row, Transition) else _spread_fault(row):
            account.problem(number, fault)
    for own in matrices.values():
        try:
            with suppress(MissingInput):  # another file may have the rest
                matrix_of([row for row, _ in own])
        except Refusal as refusal:
            account.problem(own[0][1], str(refusal).removesuffix("."))


def _transition_fault(row: Transition) -> str | None:
    if abs((total_pct := sum(row[3:])) / 100 - 1) > ROW_SUM_TOLERANCE:
        return f"adds up to {total_pct:g}%, and a step's transitions add up to 100%, within 0.02"
    return None


def _spread_fault(row: LongTermSpread) -> str | None:
    if (row.sector in CORPORATE_SECTORS) == (row.cqs is None):
        return (
            f"{row.sector} needs a cqs from 0 to 6"
            if row.cqs is None
            else f"{row.sector} has no cqs; empty it"
        )
    if row.sector == GOVERNMENT and len(row.area) == 3 and row.area != "EUR":
        return f"a government's area is its country's two letters, or EUR, and not {row.area}"
    if row.sector != GOVERNMENT and len(row.area) == 2:
        return f"the area of {row.sector} is a currency's three letters, and not {row.area}"
    return None
