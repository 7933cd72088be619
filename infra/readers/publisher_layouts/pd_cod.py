"""EIOPA's monthly PD_Cod workbook. Its inputs are read, and the spreads that follow from them are not."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ....core.errors import Refusal
from ....core.market.rows import BASIC_RATE, CORPORATE_SECTORS, GOVERNMENT, SPREAD_MATURITIES, STEPS
from ..cell_types import Cell, Cells, Sheet, cell_at, is_blank, plain, shown, text_of
from ..cells_to_values import dates
from ..kinds import DEFAULT_PROBABILITIES, LONG_TERM_SPREADS, Layout
from ..tables_to_rows.table import Column, Table

PUBLISHER = "EIOPA, default probabilities and long-term average spreads"

_GOVERNMENTS, _CORPORATES, _BASIC_RATES, _EURO = "LTAS_Govts", "LTAS_Corps", "LTAS_Basic_RFR", "EUR"
_ISSUER = re.compile(r"([a-z]{3})_(non-?)?finan(?:cials?)?_(\d)")
_PROBABILITIES = re.compile(r"(non-)?financial\. probability of default ?\(probability\)")
_LABEL = 1  # the column that names each row; its figures follow

Entry = tuple[int, str, Cells]  # the row's number, the sheet, and a cell for each field after the date


def is_pd_cod(sheets: Sequence[Sheet]) -> bool:
    return {_GOVERNMENTS, _CORPORATES} <= {sheet.name for sheet in sheets}


def pd_cod_tables(sheets: Sequence[Sheet], name: str, options: Mapping[str, str]) -> list[Table]:
    named = {sheet.name: sheet for sheet in sheets}
    if lacking := [title for title in (_BASIC_RATES, _EURO) if title not in named]:
        raise Refusal(f"{name} is EIOPA's PD_Cod workbook, but lacks the sheet {lacking[0]}. Fetch it again.")
    date = _date(sheets, name, options)
    return [
        _table(LONG_TERM_SPREADS, date, list(_averages(named, name)), "pct"),
        _table(DEFAULT_PROBABILITIES, date, list(_probabilities(named[_EURO], name)), "decimal"),
    ]


def _table(layout: Layout, date: str, entries: Sequence[Entry], unit: str) -> Table:
    numbers, titles, cells = zip(*entries, strict=True)
    columns = zip(layout.fields, [[date] * len(cells), *zip(*cells, strict=True)], strict=True)
    headings = [f"{text_of(own[-2])} years of {title}" for title, own in zip(titles, cells, strict=True)]
    table = {field.name: Column(field.name, own, None, headings) for field, own in columns}
    return Table(layout, numbers, table, {"unit": unit})


def _date(sheets: Sequence[Sheet], name: str, options: Mapping[str, str]) -> str:
    """A month's last day, so day and month cannot be mistaken for each other."""
    for cell in (cell for row in sheets[0].rows for cell in row if isinstance(cell, str)):
        if (stated := re.search(r" as of (\S+)$", cell)) and len(
            days := {*dates.readings(stated[1]).values()}
        ) == 1:
            return str(days.pop())
    if "date" not in options:
        raise Refusal(f"{name} does not say its date on its first sheet. Give it as in --as date=2026-06-30.")
    return options["date"]


def _averages(named: Mapping[str, Sheet], name: str) -> Iterator[Entry]:
    own_corporates = set()
    for number, label, figures in _rows_by_maturity(named[_CORPORATES], name):
        if not (issuer := _ISSUER.fullmatch(plain(label))):
            raise Refusal(f"{name}, sheet {_CORPORATES}, row {number}: {shown(label)} names no known issuer.")
        own_corporates.add(issuer[1].upper())
        yield from _entries(
            number, _CORPORATES, (issuer[1], CORPORATE_SECTORS[bool(issuer[2])], issuer[3]), figures
        )
    # The basic rates are listed by country, whose letters start its currency's. Those with a sheet count.
    currencies = {title[:2]: title for title in named if re.fullmatch("[A-Z]{3}", title)}
    for number, label, figures in _rows_by_maturity(named[_BASIC_RATES], name):
        currency = currencies.get(text_of(label))
        if currency and currency not in (*own_corporates, "LIC"):  # LIC: Liechtenstein, which has the franc
            yield from _entries(number, _BASIC_RATES, (currency, BASIC_RATE, ""), figures)
    for number, label, figures in _rows_by_maturity(named[_GOVERNMENTS], name):
        yield from _entries(number, _GOVERNMENTS, (label, GOVERNMENT, ""), figures)


def _entries(number: int, title: str, key: Cells, figures: Cells) -> Iterator[Entry]:
    for maturity, figure in zip(SPREAD_MATURITIES, figures, strict=True):
        yield number, title, (*key, float(maturity), figure)


def _rows_by_maturity(sheet: Sheet, name: str) -> Iterator[tuple[int, Cell, Cells]]:
    """Each row under the maturities: its number, its label, and its figures."""
    wanted = list(SPREAD_MATURITIES)
    header = next(
        (index for index, row in enumerate(sheet.rows) if _after_label(row, wanted) == wanted), None
    )
    if header is None:
        raise Refusal(f"{name}, sheet {sheet.name} has no row of the maturities 1 to 30, from column C on.")
    for number, row in enumerate(sheet.rows[header + 1 :], header + 2):
        if not is_blank(figures := _after_label(row, wanted)):
            yield number, cell_at(row, _LABEL), figures


def _probabilities(sheet: Sheet, name: str) -> Iterator[Entry]:
    """Every currency's sheet has the same. Under each sector's title stand the steps, then the maturities."""
    sectors, sector, is_under_steps = set(), None, False
    for number, row in enumerate(sheet.rows, 1):
        label, figures = cell_at(row, _LABEL), _after_label(row, STEPS)
        if title := _PROBABILITIES.fullmatch(" ".join(plain(figures[0]).split())):
            sector, is_under_steps = CORPORATE_SECTORS[bool(title[1])], False
        elif sector and figures == list(STEPS):
            is_under_steps = True
        elif sector and is_under_steps and isinstance(label, float):
            sectors.add(sector)
            for step, figure in zip(STEPS, figures, strict=True):
                yield number, sheet.name, (sector, float(step), label, figure)
    if lacking := [sector for sector in CORPORATE_SECTORS if sector not in sectors]:
        raise Refusal(f"{name}, sheet {sheet.name} has no table of {lacking[0]} default probabilities.")


def _after_label(row: Cells, headings: Sequence[int]) -> list[Cell]:
    return [cell_at(row, _LABEL + 1 + place) for place in range(len(headings))]
