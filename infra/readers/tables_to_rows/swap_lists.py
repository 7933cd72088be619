"""What a desk's list of quotes has in it: deposits and FRAs, and swaps by their dates."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from ....core.errors import Refusal
from ....core.text import some_of
from ..cell_types import plain
from ..cells_to_values import dates
from ..cells_to_values.curve_words import NO_CURVE, forms_named
from ..cells_to_values.heading_words import word_set
from ..cells_to_values.tenors_and_codes import PERIODS_A_YEAR, looks_like_tenor
from ..kinds import DATE, Field, stem_of
from .columns import read_values
from .table import Account, Column, Table

_MONEY_MARKET = word_set("deposit deposits depo cash fra fras future futures fut")
_STARTS = word_set("start startdate effective effectivedate valuedate settlement settlementdate")
_WEEK = dt.timedelta(days=7)


def prepare_quotes(table: Table, options: Mapping[str, str], account: Account) -> None:
    rates, kinds = table.columns["rate_pct"], table.columns.get("instrument")
    if (forms := forms_named(rates.heading)) and forms.isdisjoint({"spot", NO_CURVE}):
        raise Refusal(
            f"{account.name}: {rates.heading} holds forward rates or discount factors, which are no quotes. "
            "Such a curve goes to `longcurve value --curves`."
        )
    if not forms and forms_named(table.titles) in ({"forward"}, {"discount"}):
        account.doubt("The title speaks of forward rates or discount factors, which are no quotes", ".")
    if kinds and not _MONEY_MARKET.isdisjoint(map(plain, set(kinds.cells))):
        wanted = [plain(cell) not in _MONEY_MARKET for cell in kinds.cells]
        account.note(f"Left out, as no curve takes deposits, FRAs or futures: {_drop(table, wanted)}.")
    if any(dates.readings(cell) and not looks_like_tenor(cell) for cell in table.columns["tenor"].cells[:1]):
        _tenors_from_dates(table, options, account)


def _tenors_from_dates(table: Table, options: Mapping[str, str], account: Account) -> None:
    """A swap must start within a week of its quote, and run for whole months, give or take a week."""
    columns: dict[str, Column] = {
        name: table.columns[name] for name in ("date", "tenor") if name in table.columns
    }
    if start_column := next((own for own in table.unread if stem_of(own.heading) in _STARTS), None):
        columns["start"] = start_column
        table.unread.remove(start_column)
    fields = (DATE, Field("start", "date", if_empty=None), Field("tenor", "date"))
    dated = replace(table, layout=replace(table.layout, fields=fields), columns=columns)
    days, starts, ends = read_values(dated, options, account).columns.values()
    account.refuse_problems()
    month, tenors = dt.timedelta(PERIODS_A_YEAR["days"] / 12), []
    for day, start, end in zip(days, starts, ends, strict=True):
        months = round((term := end - (start or day)) / month)
        is_plain = months > 0 and max(abs(term - months * month), abs((start or day) - day)) < 1.1 * _WEEK
        tenors.append(f"{months}M" if is_plain else "")
    table.columns["tenor"] = replace(columns["tenor"], cells=tenors)
    if "date" in columns:  # the maturities may have settled its order of day and month
        table.columns["date"] = replace(columns["date"], cells=list(map(str, days)))
    account.note(f"Tenors are the whole months up to the dates under {columns['tenor'].heading}.")
    if not all(tenors):
        left_out = _drop(table, list(map(bool, tenors)))
        account.doubt(f"Left out, as not whole months long or not starting now: {left_out}", ".")


def _drop(table: Table, wanted: list[bool]) -> str:
    """Keep the wanted entries, and name the rows of the others."""
    rows = dict.fromkeys(
        f"row {row}" for row, keep in zip(table.row_numbers, wanted, strict=True) if not keep
    )
    table.keep(wanted)
    return some_of(rows, 20)
