"""Columns that are left unread. Each is named, and one that could change the meaning refuses the file."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

from ....core.errors import Refusal
from ....core.text import some_of
from ..cell_types import Cell, is_missing, plain, shown
from ..cells_to_values import numerals
from ..cells_to_values.bond_types import FLOATING, marked_cells, unknown_types
from ..cells_to_values.heading_words import (
    CURRENCIES,
    currencies_named,
    currency_called,
    names_amount,
    period_named,
    word_set,
    words_of,
)
from ..kinds import ADJUSTMENTS, BONDS, MACRO, PAYMENTS, PRICED_FLOWS, QUOTES, stem_of
from ..options import chosen_columns, is_ignored
from .table import Account, Column, Table

_NAMED_AT_MOST, _KNOWN_NAMED_AT_MOST = 40, 6
_JUDGED_CELLS = 1000

# Beside payments, these number the rows or follow from the amounts. Any other figures may be an amount.
_LABELS = word_set(
    "no num number participant row line unnamed index step period member policy contract person "
    "employee fund scheme plan group segment cohort portfolio lob model point age birth accident "
    "underwriting year years of at date valuation as scenario 0"
)
_IDENTIFYING = word_set("id nr code key ref")
_DERIVED = word_set(
    "pv npv present discount discounted discounting df cumulative spot forward yield duration"
)
_OF_A_RATE = word_set("interest zero swap rate rates spread pct bp")
# Of these, a file of payments holds one at a time. Adding them up would count each payment several times.
_ALTERNATIVES = word_set(
    "scenario scenarios scen basis variant run simulation sim trial path stress shock sensitivity version "
    "valuation asof reporting unit units scale sign direction dr debit"
)
_ALTERNATIVE = re.compile(
    r"base|base ?(case|line)|best estimate|central|.*\b(stress|stressed|shock|up|down)\b.*|gross|net"
)
_RECEIPT = re.compile(
    r"premiums?|contributions?|receipts?|income|inflows?|in|assets?|recover(y|ies)|receive|credit|cr"
)
_TOTAL = re.compile(
    r"(.* )?(sub ?)?(totals?|totaal|summe)( .*)?|sum|all|all (members|groups|policies|lines)|combined"
)


def settle_unread(table: Table, options: Mapping[str, str], account: Account) -> None:
    _check_headings(table, options, account)
    for column in table.unread:
        if not is_ignored(column.heading, options):
            for doubt, remedy in _doubts(column, table, options):
                raise Refusal(
                    f"{account.name}, column {shown(column.heading)} {doubt}. "
                    f"{remedy}, or leave the column unread with --as 'ignore={column.heading[:200]}'."
                )
    if names := list(map(shown, [*(column.heading for column in table.unread), *table.known_unread])):
        most = _KNOWN_NAMED_AT_MOST if table.known_unread else _NAMED_AT_MOST
        account.note(f"Columns not read: {some_of(names, most)}.")


def is_time(column: Column) -> bool:
    """Whether, among payments, it says when."""
    field = PAYMENTS.field_headed(column.heading)
    return field is not None and field.name in PAYMENTS.one_of


def _check_headings(table: Table, options: Mapping[str, str], account: Account) -> None:
    """A heading such as `USD_10Y` names a currency as a column would."""
    given = options.get("currency", "").upper()
    if table.layout is QUOTES and given and "currency" not in {*table.columns, *table.stated}:
        rates = table.columns["rate_pct"]
        for heading in rates.headings or [rates.heading]:
            if (named := currencies_named(heading) & CURRENCIES) and given not in named:
                raise Refusal(
                    f"{account.name}, column {shown(heading)} is in {min(named)}, "
                    f"but --as says currency={given}. Correct one of the two."
                )


def _doubts(column: Column, table: Table, options: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """How the column could change the meaning, each with a way to settle it."""
    cells = [cell for cell in dict.fromkeys(column.cells) if not is_missing(cell)]
    if not cells or table.layout is MACRO:
        return
    texts = {plain(cell) for cell in islice(cells, _JUDGED_CELLS)}
    codes = set(map(currency_called, texts))
    if "" not in codes and "currency" not in table.columns and codes != {options.get("currency", "").upper()}:
        yield (
            f"holds currencies: {', '.join(sorted(codes))}",
            f"Read it, as codes such as EUR, with --as 'columns=currency:{column.heading}'",
        )
    if _gives_other_time_units(column, texts, table, options):
        yield "holds units of time", "Write each time with its unit, as in 6M, or say --as time_unit="
    is_said = "compounding" in table.columns or "compounding" in options
    if table.layout is QUOTES and not is_said and any(text.startswith("continuous") for text in texts):
        yield "speaks of continuous compounding", "Say --as compounding=continuous"
    # A million remarks, all different, are no marks.
    marked = marked_cells(column.heading, column.cells) if len(cells) <= _JUDGED_CELLS else {}
    for cell, mark in marked.items():
        if mark != FLOATING or table.layout in (BONDS, PRICED_FLOWS):  # every swap has a floating leg
            yield f"marks rows as {mark} ({shown(cell)}), and the curves are nominal", "Remove those rows"
    if table.layout is BONDS and (unknown := unknown_types(column.heading, column.cells)):
        listed = ", ".join(map(shown, unknown[:5]))
        yield f"has types that may be index-linked or floating: {listed}", "Remove such bonds"
    lacking = [name for name in ("cra_bp", "va_bp") if name not in {*table.columns, *options}]
    if table.layout is ADJUSTMENTS and lacking and _holds_figures(cells) and not _counts_rows(column):
        yield f"may be the {lacking[0]} that the file lacks", f"Say so with --as columns={lacking[0]}:HEADING"
    if "amount" in table.columns:
        yield from _payment_doubts(column, cells, table, options)


def _gives_other_time_units(
    column: Column, texts: set[str], table: Table, options: Mapping[str, str]
) -> bool:
    """As in `tenor,unit` over `6,months`. An M alone may well be millions."""
    times = table.columns.get("tenor") or table.columns.get("time")
    if not times or {"unit", "units"}.isdisjoint(words_of(column.heading)):
        return False
    units = {"months", "years"} if {"m", "y"} <= texts else set(map(period_named, texts))
    is_bare = any(map(numerals.readings, islice(times.cells, _JUDGED_CELLS)))
    return is_bare and not units <= {None, times.unit or options.get("time_unit", "years")}


def _payment_doubts(
    column: Column, cells: list[Cell], table: Table, options: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    words, amounts = set(words_of(column.heading)), table.columns["amount"]
    if table.layout is PRICED_FLOWS:  # an instrument's terms may well stand beside its payments
        may_be_amount = names_amount(column.heading) or bool(words & {"principal", "redemption"})
    else:
        may_be_amount = not (
            is_time(column)
            or words <= _LABELS
            or (words <= _OF_A_RATE and words != {"interest"})
            or words & _IDENTIFYING
            or words & _DERIVED
            or _counts_rows(column)
        )
        texts = {" ".join(words_of(cell)) for cell in cells if isinstance(cell, str)}
        listed = some_of(map(shown, cells), 4)
        is_dated = stem_of(column.heading).startswith("asof")
        is_choice = is_dated or (words & _ALTERNATIVES and "business" not in words)
        if len(cells) > 1 and (is_choice or any(map(_ALTERNATIVE.fullmatch, texts))):
            yield f"sets rows apart that may not add up: {listed}", "Keep the rows of one"
        if len(cells) > 1 and any(map(_TOTAL.fullmatch, texts)):
            yield "marks totals, which would be counted beside their parts", "Remove those rows"
        if (
            len(cells) > 1
            and any(map(_RECEIPT.fullmatch, texts))
            and not any(map(_is_negative, set(amounts.cells)))
        ):
            yield f"marks receipts ({listed}), but no amount is negative", "Give receipts a minus sign"
    is_chosen = chosen_columns(options.get("columns", "")).get(amounts.heading.lower()) == "amount"
    if may_be_amount and not is_chosen and _holds_figures(cells[:_JUDGED_CELLS]):
        yield (
            f"may be another amount, beside {shown(amounts.heading)}",
            "Say which holds the whole payment with --as columns=amount:HEADING",
        )


def _holds_figures(cells: list[Cell]) -> bool:
    figures = [next(iter(found.values())) for cell in cells if (found := numerals.readings(cell))]
    return 2 * len(figures) > len(cells) and any(figure.value for figure in figures)


def _is_negative(cell: Cell) -> bool:
    return any(figure.value < 0 for figure in numerals.readings(cell).values())


def _counts_rows(column: Column) -> bool:
    """As pandas and R number them, under no heading."""
    first = plain(column.cells[0])
    return first in ("0", "1") and all(
        plain(cell) == str(n) for n, cell in enumerate(column.cells, int(first))
    )
