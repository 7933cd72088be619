"""From a table's values to rows: each key once, and with the checks that span columns or rows."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from itertools import compress
from operator import itemgetter
from typing import Any

from ....core.errors import Refusal
from ....core.market.due_payments import added_up
from ....core.market.rows import PAR_YIELDS, PricedFlow, tenor_label
from ..cell_types import BadCell, Cell, counted, shown
from ..cells_to_values.heading_words import words_of
from ..cells_to_values.numerals import Figure
from ..cells_to_values.tenors_and_codes import PAR, parse_frequency
from ..kinds import (
    ADJUSTMENTS,
    BONDS,
    JUDGEMENTS,
    MACRO,
    PRICED_FLOWS,
    QUOTES,
    SPREAD_LAYOUTS,
    Layout,
    Number,
    stem_of,
)
from ..limits import MAX_TENORS
from .bond_lists import prepare_bonds, settle_bills, settle_prices
from .columns import Values, read_values
from .judgements import prepare_judgements, settled_judgements
from .spread_inputs import assume_units, check_rows
from .swap_lists import prepare_quotes
from .table import Account, Table
from .unit_doubts import tenor_warnings
from .unread_columns import settle_unread

_MACRO_RATE = Number(-100, 1000, "pct")
_INFLATION = Number(-100, 1e9, "pct")  # a hyperinflation runs to millions of per cent
_GDP = Number(0, 1e24, above_low=True)
_MISSING = {"quotes": "quote", "bonds": "price"}


def read_rows(table: Table, options: Mapping[str, str], account: Account) -> list[Any]:
    layout = table.layout
    values = _settled_values(table, options, account)
    columns: list[Sequence[Any]] = list(values.columns.values())
    numbers = table.row_numbers
    if dropped := values.bad | values.missing:
        kept = [entry not in dropped for entry in range(len(numbers))]
        numbers = list(compress(numbers, kept))
        columns = [list(compress(column, kept)) for column in columns]
    rows = list(map(layout.row_type._make, zip(*columns, strict=True)))
    if layout is PRICED_FLOWS:
        _check_one_price(rows, numbers, account)
    elif layout in SPREAD_LAYOUTS:
        check_rows(rows, numbers, account)
    elif layout is JUDGEMENTS:
        rows = settled_judgements(rows, numbers, account)
    elif layout is ADJUSTMENTS:
        _check_adjustments(rows, numbers, table, options, account)
    if len(set(map(hash, map(layout.key_of, rows)))) < len(rows):  # hashes take less memory than keys
        rows = (
            _added_up(rows, account) if layout is PRICED_FLOWS else _distinct(rows, numbers, layout, account)
        )
    account.refuse_problems()

    noun = _MISSING.get(layout.kind, "value")
    if not rows:
        raise Refusal(
            f"{account.name} has no {noun} at all: every one is empty, missing or left out.", account.notes
        )
    if values.missing:
        first = table.row_numbers[min(values.missing)]
        account.note(
            f"Left out: {counted(len(values.missing), f'missing {noun}')}, the first in row {first}."
        )
    if layout is QUOTES:
        _check_tenors(rows, account)
    return settle_prices(rows, table, options, account) if layout is BONDS else rows


def _settled_values(table: Table, options: Mapping[str, str], account: Account) -> Values:
    layout = table.layout
    if layout is BONDS:
        prepare_bonds(table, options, account)
    elif layout is JUDGEMENTS:
        prepare_judgements(table)
    elif layout is QUOTES:
        prepare_quotes(table, options, account)
    elif layout in SPREAD_LAYOUTS:
        assume_units(table, options)
    settle_unread(table, options, account)
    values = read_values(table, options, account)
    if layout is BONDS:
        prices = zip(*(values.columns[name] for name in layout.one_of), strict=True)
        values.missing.update(entry for entry, given in enumerate(prices) if given.count(None) == len(given))
    if layout is QUOTES:
        _compound_annually(table, values, account)
        _name_par_yields(table, values, account)
    elif layout is MACRO:
        _settle_macro_values(table, values, account)
    elif layout is BONDS:
        settle_bills(table, values, account)
    return values


def _check_adjustments(
    rows: Sequence[Any], numbers: Sequence[int], table: Table, options: Mapping[str, str], account: Account
) -> None:
    for name, meaning in (("cra_bp", "ask for the CRA to be derived"), ("va_bp", "give no VA curve")):
        if name not in {*table.columns, *options}:
            account.note(f"There is no column {name}, so these rows {meaning}.")
    for row, number in zip(rows, numbers, strict=True):
        if row.debt_share_pct is not None and not row.country:
            account.problem(number, "has a debt share, but no country. Fill that in, or empty the share")


def _added_up(flows: Sequence[PricedFlow], account: Account) -> list[PricedFlow]:
    """A coupon and a redemption may each have a row."""
    sums = [PricedFlow(*flow) for flow in added_up(flows)]
    account.note(f"Added up, since they fall at one time: {len(flows):,} payments into {len(sums):,}.")
    if twice := [flow for flow, count in Counter(flows).items() if count > 1]:
        account.doubt(
            f"Equal payments are added up, the first for {twice[0].id} at {twice[0].time:g} years",
            ". If a row was given twice, remove one.",
        )
    return sums


def _compound_annually(table: Table, values: Values, account: Account) -> None:
    compounding = values.columns.pop("compounding")
    instruments, rates = values.columns["instrument"], values.columns["rate_pct"]
    ways = set(compounding if "compounding" in table.columns else compounding[:1])
    column = table.columns["rate_pct"]
    is_headed_so = {"continuous", "continuously", "cont", "cc"} & set(words_of(column.heading_at(0)))
    is_said = is_headed_so or re.search(r"continuous(ly)?.compound", table.titles)
    if None in ways and is_said and "zero" in instruments:
        raise Refusal(
            f"{account.name} speaks of continuous compounding. "
            "Say which its zero rates have, with --as compounding=continuous or --as compounding=annual."
        )
    if "continuous" not in ways:
        return
    annual_pct = cache(lambda continuous_pct: 100 * math.expm1(continuous_pct / 100))
    given = [
        entry for entry, how in enumerate(compounding) if how == "continuous" and rates[entry] is not None
    ]
    zeros = [entry for entry in given if instruments[entry] == "zero"]
    values.columns["rate_pct"] = converted = list(rates)
    for entry in zeros:
        converted[entry] = annual_pct(rates[entry])
    if zeros:
        account.note(f"Converted from continuous to annual compounding: {counted(len(zeros), 'zero rate')}.")
    if others := len(given) - len(zeros):
        account.note(
            f"Continuous compounding applies to zero rates only: {counted(others, 'quote')} not converted."
        )


def _name_par_yields(table: Table, values: Values, account: Account) -> None:
    """A par yield's coupons a year become part of its instrument, so that no rule takes it for another."""
    frequencies, instruments = values.columns.pop("frequency"), values.columns["instrument"]
    if PAR not in instruments:
        if "frequency" in table.columns:
            account.note("The frequency is not read: a swap has that of its rule book, or of --set.")
        return
    names = {frequency: name for name, frequency in PAR_YIELDS.items()}

    @cache
    def named(frequency: Cell | None) -> str:
        with suppress(BadCell, KeyError):
            return names[parse_frequency(frequency or "")]
        raise Refusal(
            f"{account.name} has par yields, which need their coupons a year: 1, 2 or 4. "
            "Give them in a column frequency, or as in --as frequency=2."
        )

    pairs = zip(instruments, frequencies, strict=True)
    values.columns["instrument"] = [named(frequency) if own == PAR else own for own, frequency in pairs]


def _settle_macro_values(table: Table, values: Values, account: Account) -> None:
    column, settled = table.columns["value"], []
    for entry, (indicator, figure) in enumerate(
        zip(values.columns["indicator"], values.columns["value"], strict=True)
    ):
        try:
            settled.append(None if None in (indicator, figure) else _macro_value(indicator, figure))
        except BadCell as error:
            settled.append(None)
            values.bad.add(entry)
            account.problem(
                table.row_numbers[entry], f"{shown(column.cells[entry])} {error}", column.heading_at(entry)
            )
    values.columns["value"] = settled
    if "area" in table.columns and stem_of(table.columns["area"].heading) == "countrycode":
        values.columns["area"] = list(map(cache(_two_letters), values.columns["area"]))


def _two_letters(country: str) -> str:
    """The World Bank's KOR is a rule book's KR. A group of countries keeps its code."""
    import holidays

    if re.fullmatch("[A-Z]{3}", country or ""):
        with suppress(NotImplementedError):
            return holidays.country_holidays(country).country
    return country


def _macro_value(indicator: str, figure: Figure) -> Decimal:
    is_rate = indicator.endswith("_pct")
    if figure.unit and not is_rate:
        raise BadCell(f"is a rate, but {indicator} is an amount")
    value = figure.to("pct", "pct")
    (_INFLATION if indicator == "inflation_pct" else _MACRO_RATE if is_rate else _GDP).checked(float(value))
    return value


def _distinct(rows: Sequence[Any], numbers: Sequence[int], layout: Layout, account: Account) -> list[Any]:
    first_of: dict[tuple[Any, ...], int] = {}
    repeats = 0
    for entry, row in enumerate(rows):
        first = first_of.setdefault(layout.key_of(row), entry)
        if rows[first] != row:
            account.problem(numbers[entry], _conflict(row, rows[first], numbers[first], layout))
        elif first != entry:
            repeats += 1
    if repeats:
        account.note(f"Read once: {counted(repeats, 'row')} given again.")
    return [rows[entry] for entry in first_of.values()]


def _conflict(row: Any, first: Any, first_number: int, layout: Layout) -> str:
    key = [
        tenor_label(value) if name == "tenor_months" else str(value)
        for name, value in zip(layout.key_fields, layout.key_of(row), strict=True)
        if value not in ("", None) and (name, value) != ("tenor_months", 0)
    ]
    name, ours, theirs = next(
        item for item in zip(row._fields, row, first, strict=True) if item[1] != item[2]
    )
    ours, theirs = ("empty" if value is None else value for value in (ours, theirs))
    return f"{' '.join(key)} has {name} {ours} here, but {theirs} in row {first_number}. Keep one of the two"


def _check_one_price(flows: Sequence[Any], numbers: Sequence[int], account: Account) -> None:
    first_of: dict[tuple[Any, ...], tuple[float, int]] = {}
    for flow, number in zip(flows, numbers, strict=True):
        price, first = first_of.setdefault((flow.date, flow.currency, flow.id), (flow.price, number))
        if flow.price != price:
            account.problem(
                number,
                f"{flow.id} has price {flow.price} here, but {price} in row {first}. "
                "Give the price of the whole instrument with each of its payments",
            )


def _check_tenors(quotes: Sequence[Any], account: Account) -> None:
    tenors = set(map(itemgetter(3), quotes))
    account.warnings += tenor_warnings(tenors)
    if len(tenors) <= MAX_TENORS:
        return
    curves = Counter((quote.date, quote.currency, quote.instrument, quote.source) for quote in quotes)
    (date, currency, instrument, _), count = curves.most_common(1)[0]
    if count > MAX_TENORS:
        raise Refusal(
            f"{account.name} has {count:,} tenors for {currency} {instrument} on {date}, "
            f"over the limit of {MAX_TENORS:,} for one curve. Keep those that the market quotes."
        )
