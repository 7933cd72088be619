"""Curves with a column for each country or currency, as in EIOPA's Term_Structures workbook."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ....core.errors import Refusal
from ...documents import workbook_layout as eiopa
from ..cell_types import Cell, Sheet, cell_at, is_missing, plain, text_of
from ..cells_to_values import dates, numerals
from ..cells_to_values.heading_words import CURRENCIES, currencies_named
from ..kinds import CURVES
from ..tables_to_rows.body import read_table
from ..tables_to_rows.header_forms import Header
from ..tables_to_rows.table import Account, Table

_AREAS = (*eiopa.AREAS, *eiopa.FORMER_AREAS)
_NAMES = {*(area.name.lower() for area in _AREAS), *map(str.lower, CURRENCIES)}
_PARAMETERS = {label.lower() for label in eiopa.PARAMETER_LABELS}
_DATE_IN_CODE = re.compile(r"_(\d\d?)_(\d\d?)_(\d{4})_")


def names_market(heading: Cell) -> bool:
    return plain(heading) in _NAMES


def currencies_of(heading: Cell) -> set[str]:
    named = {area.currency for area in _AREAS if area.name.lower() == plain(heading)}
    return named or currencies_named(heading) & CURRENCIES


def parameter_rows(header: Header) -> dict[int, str]:
    """The label of each row of codes or parameters under the header, by its index."""
    rows = enumerate(header.sheet.rows[header.index + 1 :][: eiopa.FIRST_RATE_ROW], header.index + 1)
    labels = {at: plain(cell_at(row, header.places["tenor"][0])) for at, row in rows}
    if _PARAMETERS.isdisjoint(labels.values()):
        return {}
    return {at: label for at, label in labels.items() if not numerals.readings(label)}


def workbook_tables(sheets: Sequence[Sheet], options: Mapping[str, str], account: Account) -> Iterator[Table]:
    named = {sheet.name: sheet for sheet in sheets}
    front = named[eiopa.FRONT_SHEET].rows[:1] if eiopa.FRONT_SHEET in named else []
    stamps = [cell_at(row, 0) for row in front]
    for variant, name in eiopa.SHEETS.items() if eiopa.SHEETS["base"] in named else ():
        if name not in named:
            continue
        if "shock" in variant and eiopa.SHOCK_FACTORS_SHEET in named:
            if "curve" not in options:
                account.note("The shocked sheets are not read: they are formulas, with stale saved values.")
            continue
        rows = named[name].rows
        if len(rows) <= eiopa.FIRST_RATE_ROW or cell_at(rows[eiopa.VA_ROW], eiopa.LABEL_COLUMN) != "VA":
            raise Refusal(f"{account.name}, sheet {name} is not in EIOPA's layout: cell B10 should say VA.")
        header = Header(
            named[name], eiopa.NAME_ROW, CURVES, rows[eiopa.NAME_ROW], {"tenor": [eiopa.LABEL_COLUMN]}
        )
        places = range(eiopa.LABEL_COLUMN + 1, max(map(len, rows)))
        if table := table_by_currency(header, places, options, account, variant, stamps):
            table.stated |= {"variant": variant, "unit": "decimal"}
            yield table


def table_by_currency(
    header: Header,
    places: Sequence[int],
    options: Mapping[str, str],
    account: Account,
    variant: str = "",
    stamps: Sequence[Cell] = (),
) -> Table | None:
    """A sheet with VA only repeats the curve of a currency that has none, so it may give no table."""
    rows, above = header.sheet.rows, parameter_rows(header)
    codes = rows[header.index + 1] if above else ()
    stamps = [*stamps, *map("-".join, _DATE_IN_CODE.findall(" ".join(map(text_of, codes))))]
    days = [day for cell in (*stamps, options.get("date", "")) for day in dates.readings(cell).values()]
    columns = _currency_columns(header, places, codes, days[0].year if days else 9999, options, account)
    vas = next((rows[at] for at, label in above.items() if label == "va"), ())
    with_va = {place: own for place, own in columns.items() if not is_missing(cell_at(vas, place))}
    if not (columns := with_va if variant in eiopa.WITHOUT_VA or (with_va and not variant) else columns):
        return None
    names = [columns.get(place, "") for place in range(max(len(header.row), *(at + 1 for at in columns)))]
    table = read_table(
        replace(header, names=names, across="currency", across_places=list(columns)), account, above
    )
    table.unread = [column for column in table.unread if column.heading not in map(header.heading, places)]
    if with_va:
        table.stated["variant"] = "va"
    if stamps and days:
        table.stated |= {"date": str(days[0]), "unit": "decimal"}
    return table


def _currency_columns(
    header: Header,
    places: Sequence[int],
    codes: Sequence[Cell],
    year: int,
    options: Mapping[str, str],
    account: Account,
) -> dict[int, str]:
    """A column that is passed over is named, unless another currency's curve was asked for."""
    body = header.sheet.rows[max(parameter_rows(header), default=header.index) + 1 :]
    known = [area.in_year(year) for area in _AREAS]
    # Names have changed, and until 2015 the codes began with the currency.
    areas = {area.currency: area for area in known if not area.repeats}
    areas |= {key.upper(): area for area in known for key in (area.name, area.code)}
    read: dict[str, tuple[int, list[Cell]]] = {}
    passed_over = []
    for place in places:
        rates = [cell_at(row, place) for row in body]
        if not any(map(numerals.readings, rates)):
            continue
        name, code = text_of(cell_at(header.row, place)), text_of(cell_at(codes, place)).partition("_")[0]
        area = areas.get(name.upper()) or areas.get(code)
        named = [*sorted(currencies_named(name)), *filter(re.compile("[A-Z]{3}").fullmatch, (name, code))]
        currency = area.currency if area else next(iter(named), "")
        if not currency or (area and area.repeats) or read.setdefault(currency, (place, rates))[0] != place:
            passed_over.append((header.heading(place), currency, rates))
    asked = options.get("curve", "").upper().partition("-")[0]
    passed_over = [own for own in passed_over if asked not in read or own[1] == asked]
    start = f"Columns of {header.sheet.name or 'the table'} not read"
    if unknown := [name for name, currency, _ in passed_over if currency not in read]:
        account.warnings.append(f"{start}, as they give no currency a curve: {', '.join(unknown)}.")
    if unlike := [
        f"{name} ({own})" for name, own, rates in passed_over if own in read and rates != read[own][1]
    ]:
        account.warnings.append(f"{start}, though unlike their currency's: {', '.join(unlike)}.")
    if (repeating := len(passed_over) - len(unknown) - len(unlike)) and asked not in read:
        account.note(f"{start}, as they repeat their currency's: {repeating}.")
    return {place: currency for currency, (place, _) in read.items()}
