"""Publishers' own downloads. Each is known by its layout, which says what the columns leave unsaid."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ....core.errors import Refusal
from ....core.market.rows import MacroValue
from ..cell_types import Cell, Sheet, cell_at, counted, is_missing, plain, text_of
from ..cells_to_values import dates, numerals
from ..kinds import BONDS, DATE, Field, Layout, Number, is_heading
from ..tables_to_rows.body import read_table
from ..tables_to_rows.header_forms import Header, searched_rows
from ..tables_to_rows.table import Account, Column, Table
from .yield_curves import Candidate, bank_of_england, ecb_api, ecb_portal, federal_reserve, us_treasury


class Observation(NamedTuple):
    date: dt.date
    value: float


# FRED's series, before its quarters become years.
US_GDP = Layout(
    "macro", Observation, 1, (DATE, Field("value", Number(0, 1e18, above_low=True), if_empty="skip"))
)

_QUARTERS = (1, 4, 7, 10)


def publishers_table(
    sheets: Sequence[Sheet], account: Account, options: Mapping[str, str] | None = None
) -> Table | None:
    readers = (
        _fred,
        federal_reserve,
        us_treasury,
        ecb_portal,
        ecb_api,
        bank_of_england,
        _tradeweb,
        _bundesbank,
    )
    # The Bank of England's sheet for the short end repeats tenors of the whole curve, so it comes last.
    for sheet in sorted(sheets, key=lambda sheet: "short end" in sheet.name):
        for index, row in searched_rows(sheet):
            candidate = Candidate(sheet, index, [plain(cell) for cell in row], options or {})
            for reader in readers:
                if table := reader(candidate, account):
                    return table
    return None


def _fred(candidate: Candidate, account: Account) -> Table | None:
    sheet, index, names, _ = candidate
    series = [place for place, name in enumerate(names) if re.fullmatch(r"gdp[a-z0-9_]{0,12}", name)]
    days = [place for place, name in enumerate(names) if name in ("date", "observation_date")]
    # Beside a country or a currency, it is somebody's own table.
    if not (len(series) == len(days) == 1 and sum(map(is_heading, names)) == 1):
        return None
    if not re.fullmatch(r"gdpa?(_\d{8})?", names[series[0]]):
        raise Refusal(
            f"{account.name} holds FRED's series {names[series[0]].upper()}, not the level of nominal GDP. "
            "Download GDPA or GDP."
        )
    places = {"date": days, "value": series}
    publisher = "FRED, nominal GDP of the United States"
    return read_table(Header(sheet, index, US_GDP, sheet.rows[index], places, publisher=publisher), account)


def yearly_gdp(
    table: Table, rows: Sequence[Observation], options: Mapping[str, str], account: Account
) -> list[MacroValue]:
    """A quarter's figure is at an annual rate, so a year's is the mean of its four."""
    for row in rows:
        if row.date.day != 1 or row.date.month not in _QUARTERS:
            raise Refusal(
                f"{account.name}: {row.date} is not a quarter's first day, by which FRED dates GDP."
            )
    for key, own in (("area", "US"), ("indicator", "nominal_gdp")):
        if options.get(key, own).lower() != own.lower():
            account.overruled(key, options)
    years = defaultdict(list)
    for row in rows:
        years[row.date.year].append(Decimal(repr(row.value)))
    is_annual = all(row.date.month == 1 for row in rows) and (
        len(rows) > 1 or table.columns["value"].heading.upper().startswith("GDPA")
    )
    complete = {year: values for year, values in years.items() if is_annual or len(values) == len(_QUARTERS)}
    if not complete:
        raise Refusal(f"{account.name} has no year with all four quarters of GDP. Download a longer period.")
    if not is_annual:
        account.note(f"Quarterly GDP is averaged over {counted(len(complete), 'complete year')}.")
    if incomplete := [
        f"{year} ({len(values)} of 4 quarters)" for year, values in years.items() if year not in complete
    ]:
        account.note(f"Left out as incomplete: {', '.join(incomplete)}.")
    return [
        MacroValue(year, "US", "nominal_gdp", sum(values, Decimal()) / len(values))
        for year, values in complete.items()
    ]


def _tradeweb(candidate: Candidate, account: Account) -> Table | None:
    sheet, index, names, _ = candidate
    headings = {
        "date": "close of business date",
        "id": "isin",
        "coupon_pct": "coupon",
        "maturity": "maturity",
        "clean_price": "clean price",
        "dirty_price": "dirty price",
        "yield_pct": "yield",
    }
    if not {"gilt name", "type", *headings.values()} <= set(names):
        return None
    places = {name: [names.index(heading)] for name, heading in headings.items()}
    header = Header(
        sheet, index, BONDS, sheet.rows[index], places, publisher="Tradeweb, closing prices of gilts"
    )
    types = (text_of(cell_at(row, names.index("type"))).lower() for row in sheet.rows)
    others = {at: kind for at, kind in enumerate(types) if at > index and kind not in ("conventional", "")}
    table = read_table(header, account, others)
    table.known_unread = [heading for heading in table.known_unread if heading.lower() != "type"]
    if others:
        listed = ", ".join(f"{count} {kind[:40]}" for kind, count in Counter(others.values()).most_common(10))
        account.note(f"Read conventional gilts only. Left out: {listed}.")
    table.stated = {"currency": "GBP", "frequency": "2", "unit": "pct", "dates": dates.DAY_FIRST}
    _drop_ex_dividend_prices(table, account)
    return table


def _drop_ex_dividend_prices(table: Table, account: Account) -> None:
    """Such a dirty price lacks the next coupon, which the bond's cash flows include. The clean one serves."""
    clean, dirty = table.columns["clean_price"], table.columns["dirty_price"]
    ex_dividend = [
        0 < _price(paid) < _price(quoted) for paid, quoted in zip(dirty.cells, clean.cells, strict=True)
    ]
    if any(ex_dividend):
        cells = ["" if drop else cell for cell, drop in zip(dirty.cells, ex_dividend, strict=True)]
        table.columns["dirty_price"] = Column(dirty.heading, cells)
        account.note(f"Ex-dividend, so read without the dirty price: {counted(sum(ex_dividend), 'gilt')}.")


def _price(cell: Cell) -> Decimal:
    return min((figure.value for figure in numerals.readings(cell).values()), default=Decimal())


def _bundesbank(candidate: Candidate, account: Account) -> None:
    series = candidate.matching(r"^bbsis\.\w\.i\.zst\.([bt]\d)\.[\w.]*\.a$")
    if not series:
        return
    place, code = min(series.items())
    days = [row for row in candidate.sheet.rows[candidate.at + 1 :] if row and dates.readings(row[0])]
    given = [text_of(row[0]) for row in days if not is_missing(cell_at(row, place))]
    period = f", {given[0]} to {given[-1]}" if given else ""
    parameter = f"{'Beta' if code[0] == 'b' else 'Tau'}{code[1]}"
    raise Refusal(
        f"{account.name} holds one parameter of the Bundesbank's Svensson model, {parameter}, not quotes "
        f"({counted(len(given), 'value')}{period}). It gives no curve: supply yields by maturity."
    )
