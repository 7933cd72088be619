"""A curve that is a mere table of maturities and spot rates. It is read as zero quotes are."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ....core.comparison import CurveKey, PublishedCurve
from ....core.errors import Refusal
from ..cell_types import Grid, OtherContent, Sheet, text_of
from ..cells_to_values import dates, numerals
from ..cells_to_values.heading_words import CURRENCIES, currencies_named, names_amount, names_period, words_of
from ..kinds import QUOTES, stem_of
from ..tables_to_rows.body import read_table
from ..tables_to_rows.headers import find_header, searched_rows
from ..tables_to_rows.keyed_rows import read_rows
from ..tables_to_rows.sheets import chosen_sheets, note_choices
from ..tables_to_rows.table import Account, Column, Table
from .market_downloads import publishers_table

_NEEDED = {"date": "2026-06-30", "currency": "EUR"}
_NOT_SPOT = {"swap", "swaps", "par", "forward", "fwd", "discount", "df", "factor", "price"}
_SPOT = {"rate", "rates", "spot", "zero", "yield", "rfr", "rente", "waarde"}
# Of rates without a unit, those within this span are decimals. As per cent, no curve has been so flat.
_DECIMALS = (-0.03, 0.15)


def plain_curves(grid: Grid, options: Mapping[str, str], account: Account) -> list[PublishedCurve]:
    sheets = chosen_sheets(grid, options, account.name)
    rates: dict[CurveKey, dict[float, float]] = defaultdict(dict)
    readings = list(_readings(sheets, options))
    for own in readings:
        table = publishers_table(sheets, account, own) or _table(sheets, own, account)
        if table.layout is not QUOTES:
            raise _no_curve(account.name)
        note_choices(table, grid, own, account)
        table.unread = [
            column for column in table.unread if len(readings) == 1 or column.heading not in CURRENCIES
        ]
        for quote in read_rows(table, _completed(table, own, account), account):
            if quote.instrument != "zero":
                raise OtherContent(
                    f"{account.name} holds {quote.instrument} rates. `longcurve curve` makes spot rates."
                )
            key = (
                quote.date,
                options.get("curve", quote.currency) if len(readings) == 1 else quote.currency,
                options.get("variant", "base"),
            )
            if (
                rates[key].setdefault(quote.tenor_months / 12, rate := round(quote.rate_pct / 100, 15))
                != rate
            ):
                raise Refusal(
                    f"{account.name} holds two curves for {quote.currency} on {quote.date}. Keep one."
                )
    return [PublishedCurve(*key, *zip(*sorted(own.items()), strict=True)) for key, own in rates.items()]


def _readings(sheets: Sequence[Sheet], options: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """The options for each curve of the file. Here `Year` is a maturity, and `EUR` a column of rates."""
    given = re.sub(r"(^|,)\s*spot_rate:", r"\1rate:", options.get("columns", ""))
    chosen = [pair for pair in [re.sub(r"(^|,)\s*maturity:", r"\1tenor:", given)] if pair]
    for row in (row for sheet in sheets for _, row in searched_rows(sheet)):
        headings = [text_of(cell) for cell in row if cell != ""]
        fields = {field.name for cell in row if (field := QUOTES.field_headed(cell))}
        times = [own for own in headings if names_period(own) or stem_of(own) in ("t", "time")]
        if len(headings) < 2 or not (times or "tenor" in fields):
            continue
        if "tenor" not in fields and len(times) == 1 and "tenor:" not in "".join(chosen):
            chosen.append(f"tenor:{times[0]}")
        if "rate_pct" not in fields and not re.search(r"(^|,)\s*rate\w*:", given):
            codes = [own for own in headings if own in CURRENCIES]
            spot = [own for own in headings if _may_be_spot(own, is_alone=len(headings) == 2)]
            for code in codes:
                yield {**options, "currency": code, "columns": ",".join([*chosen, f"rate:{code}"])}
            if codes:
                return
            chosen += [f"rate:{own}" for own in spot]
        break
    yield {**options, "columns": ",".join(chosen)}


def _may_be_spot(heading: str, is_alone: bool) -> bool:
    """Beside the maturities alone, any heading will do that says nothing else."""
    words = set(words_of(heading))
    is_other = (
        QUOTES.field_headed(heading) or names_period(heading) or names_amount(heading) or words & _NOT_SPOT
    )
    is_named = is_alone and stem_of(heading) not in ("t", "time") and not dates.readings(heading)
    return not is_other and bool(words & _SPOT or is_named)


def _table(sheets: Sequence[Sheet], options: Mapping[str, str], account: Account) -> Table:
    supplied = {key: value for key, value in options.items() if key != "tenor"}
    try:
        header = find_header(sheets, account.name, {**_NEEDED, "instrument": "zero", **supplied}, QUOTES)
    except OtherContent as other:
        raise _no_curve(account.name, other.problems) from None
    table = read_table(header, account)
    if not header.across:  # a rate at time 0 discounts nothing
        table.keep([not re.fullmatch(r"0([.,]0*)?", text_of(cell)) for cell in table.columns["tenor"].cells])
    if not table.row_numbers:
        raise _no_curve(account.name)
    column = table.columns["rate_pct"]
    if _NOT_SPOT.intersection(words_of(column.heading)) and f":{column.heading}" not in options["columns"]:
        raise OtherContent(
            f"{account.name}: {column.heading} is no spot rate. `longcurve curve` makes spot rates."
        )
    if not (column.unit or "unit" in options) and _are_decimals(column):
        table.columns["rate_pct"] = replace(column, unit="decimal")
        if stem_of(column.heading) != "spotrate":
            account.note(f"No unit is named for {column.heading}: read as decimals. If not, use --as unit=.")
    return table


def _are_decimals(column: Column) -> bool:
    figures = [
        min(found.values(), key=lambda figure: abs(figure.value))
        for cell in set(column.cells)
        if (found := numerals.readings(cell))
    ]
    return all(_DECIMALS[0] < figure.value < _DECIMALS[1] and not figure.unit for figure in figures)


def _completed(table: Table, options: Mapping[str, str], account: Account) -> dict[str, str]:
    """With the currency that the curve's name or heading gives."""
    named = currencies_named(table.columns["rate_pct"].heading) & CURRENCIES
    name = options.get("curve", "").upper().partition("-")[0]
    completed = {"instrument": "zero", **options}
    if len(named) == 1 and "currency" not in table.columns:
        table.stated["currency"] = named.pop()
    elif name and not {"currency"} & {*options, *table.columns, *table.stated}:
        completed["currency"] = name if re.fullmatch("[A-Z]{3}", name) else "XXX"
    if lacking := [key for key in _NEEDED if key not in {*completed, *table.columns, *table.stated}]:
        remedy = " ".join(f"--as {key}={_NEEDED[key]}" for key in lacking)
        raise Refusal(
            f"{account.name} is a curve with no {' and no '.join(lacking)}. Supply that as in {remedy}."
        )
    return completed


def _no_curve(name: str, problems: Sequence[str] = ()) -> Refusal:
    return OtherContent(
        f"{name} holds no published curves. Give a table of maturities and spot rates, such as a curves.csv, "
        "or a Term_Structures workbook.",
        [
            problem.replace("rate_pct", "spot_rate").replace("column tenor", "column maturity")
            for problem in problems
        ],
    )
