"""Published spot rates: a curves.csv, or a workbook in EIOPA's layout, theirs or ours."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ....core.comparison import CurveKey, PublishedCurve
from ....core.errors import Refusal
from ....core.market.instruments import LONGEST_TENOR_YEARS
from ...documents import workbook_layout as eiopa
from ..bytes_to_cells.archive import is_archive, read_members
from ..bytes_to_cells.grid import read_bytes
from ..cell_types import (
    Cell,
    Grid,
    OtherContent,
    Sheet,
    cell_at,
    column_letters,
    is_blank,
    is_missing,
    plain,
    shown,
    text_of,
)
from ..cells_to_values import dates, numerals
from ..cells_to_values.tenors_and_codes import parse_name
from ..kinds import DATE, Field, Layout, Number
from ..options import checked_options, supplied_value
from ..tables_to_rows.columns import read_values
from ..tables_to_rows.headers import searched_rows
from ..tables_to_rows.sheets import opened
from ..tables_to_rows.table import Account, Column, Table
from .plain_curves import plain_curves


class _Entry(NamedTuple):
    """One rate as the file has it, and where."""

    date: Cell
    curve: Cell
    variant: Cell
    maturity: Cell
    spot_rate: Cell
    row: int
    heading: str


def _curve_name(cell: Cell) -> str:
    """A currency is one curve however it is typed."""
    code = re.fullmatch(r"([a-z]{3}(-[a-z]{2})?)\.?", plain(cell))
    return code[1].upper() if code else parse_name(cell)


def _variant_name(cell: Cell) -> str:
    word = plain(cell).removesuffix(".")
    return word if word in eiopa.SHEETS else parse_name(cell)


_FIELDS = (
    DATE,
    Field("curve", _curve_name),
    Field("variant", _variant_name),
    Field("maturity", Number(0, LONGEST_TENOR_YEARS, above_low=True)),
    Field("spot_rate", Number(-90, 100, "pct")),
)
_KEYS = ("date", "curve", "variant")
_MATURITY = re.compile(r"\d+(\.\d+)?")
_LAYOUT = Layout("curves", PublishedCurve, 4, _FIELDS)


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
        curves = _laid_out(grid, checked, account) or (may_be_plain and plain_curves(grid, checked, account))
        if not curves:
            raise OtherContent(f"{member} is no curves.csv or Term_Structures workbook.")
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


def _laid_out(grid: Grid, options: Mapping[str, str], account: Account) -> list[PublishedCurve]:
    """None unless the file has one of the published layouts."""
    sheets = grid.sheets
    named = {sheet.name: sheet for sheet in sheets}
    if eiopa.SHEETS["base"] in named:
        entries = list(_workbook(named, options, account))
    elif header := _find_header(sheets):
        entries = list(_table(*header, options, account))
    else:
        return []
    account.refuse_problems()
    if not entries:
        raise Refusal(f"{account.name} holds no spot rates. Check that it is the right file.")

    *cells, rows, headings = zip(*entries, strict=True)
    columns = {field.name: Column(field.name, own) for field, own in zip(_FIELDS, cells, strict=True)}
    columns["spot_rate"] = Column("spot_rate", cells[-1], "decimal", headings)
    table = Table(_LAYOUT, rows, columns, delimiter=sheets[0].delimiter)
    reading = {key: value for key, value in options.items() if key not in _KEYS}
    if "date" in options and {dates.readings(cell).get(dates.DAY_FIRST) for cell in set(cells[0])} != {
        supplied_value("date", options["date"])
    }:
        account.overruled("date", options)
    values = read_values(table, reading, account).columns.values()
    account.refuse_problems()

    found: dict[CurveKey, dict[float, float]] = {}
    for row, date, curve, variant, maturity, rate_pct in zip(rows, *values, strict=True):
        rate = round(rate_pct / 100, 15)  # without the noise of the division
        if found.setdefault((date, curve, variant), {}).setdefault(maturity, rate) != rate:
            account.problem(row, f"{date} {curve} {variant} already has another rate at {maturity:g} years")
    account.refuse_problems()
    return [
        PublishedCurve(*key, tuple(sorted(rates)), tuple(rates[maturity] for maturity in sorted(rates)))
        for key, rates in found.items()
    ]


def _table(
    sheet: Sheet, header: int, names: list[str], options: Mapping[str, str], account: Account
) -> Iterator[_Entry]:
    """A row for each rate, as in curves.csv; or a row for each curve, with the maturities across."""
    supplied = {"variant": "base", "curve": options.get("currency", "").upper(), **options}
    if lacking := [key for key in _KEYS if key not in names and not supplied.get(key)]:
        raise Refusal(
            f"{account.name} has no column {lacking[0]}. Add it, or supply it with --as {lacking[0]}=."
        )
    down = [names.index(name) for name in ("maturity", "spot_rate") if name in names]
    across = [
        (index, name) for index, name in enumerate(names) if len(down) < 2 and _MATURITY.fullmatch(name)
    ]
    read = {
        *_KEYS,
        "maturity",
        "spot_rate",
        "forward_rate",
        "discount_factor",
        *(name for _, name in across),
        "",
    }
    if unread := [
        shown(cell) for cell, name in zip(sheet.rows[header], names, strict=False) if name not in read
    ]:
        account.note(f"Columns not read: {', '.join(unread)}.")
    for number, row in enumerate(sheet.rows[header + 1 :], header + 2):
        if is_blank(row):
            continue
        # A decimal comma in a comma-separated file, or a download cut short, would give a wrong rate.
        if sheet.delimiter and (len(row) < len(names) or not is_blank(row[len(names) :])):
            account.problem(number, f"has {len(row)} cells, and the heading {len(names)}")
        date, curve, variant = (
            cell_at(row, names.index(key)) if key in names else supplied[key] for key in _KEYS
        )
        if len(down) == 2:
            yield _Entry(
                date, curve, variant, cell_at(row, down[0]), cell_at(row, down[1]), number, "spot_rate"
            )
            continue
        for index, maturity in across:
            if (rate := cell_at(row, index)) != "":
                yield _Entry(date, curve, variant, maturity, rate, number, maturity)


def _find_header(sheets: Sequence[Sheet]) -> tuple[Sheet, int, list[str]] | None:
    for sheet in sheets:
        for index, row in searched_rows(sheet):
            names = [plain(cell).replace(" ", "_") for cell in row]
            has_rates = {"maturity", "spot_rate"} <= set(names) or "1" in names
            if has_rates and {"curve", "variant"} & set(names):
                while not names[-1]:
                    names.pop()
                return sheet, index, names
    return None


def _workbook(sheets: Mapping[str, Sheet], options: Mapping[str, str], account: Account) -> Iterator[_Entry]:
    """One column per currency. The sheets with VA only repeat a currency that has none."""
    stamp = _workbook_date(sheets, options, account)
    year = dates.parse_date(stamp).year
    for variant, name in eiopa.SHEETS.items():
        if name not in sheets:
            continue
        if "shock" in variant and eiopa.SHOCK_FACTORS_SHEET in sheets:
            account.note("The shocked sheets are not read: they are formulas, whose saved values are stale.")
            continue
        rows = sheets[name].rows
        if len(rows) <= eiopa.FIRST_RATE_ROW or cell_at(rows[eiopa.VA_ROW], eiopa.LABEL_COLUMN) != "VA":
            raise Refusal(f"{account.name}, sheet {name} is not in EIOPA's layout: cell B10 should say VA.")
        for column, currency in _currency_columns(sheets[name], year, account):
            if variant in eiopa.WITHOUT_VA and is_missing(cell_at(rows[eiopa.VA_ROW], column)):
                continue
            heading = f"{column_letters(column)} of {name}"
            for number, row in enumerate(rows[eiopa.FIRST_RATE_ROW :], eiopa.FIRST_RATE_ROW + 1):
                if not is_missing(rate := cell_at(row, column)):
                    yield _Entry(
                        stamp, currency, variant, cell_at(row, eiopa.LABEL_COLUMN), rate, number, heading
                    )


def _currency_columns(sheet: Sheet, year: int, account: Account) -> list[tuple[int, str]]:
    """A column that is passed over is named, unless it only repeats its currency's."""
    rows, known = sheet.rows, [area.in_year(year) for area in (*eiopa.AREAS, *eiopa.FORMER_AREAS)]
    # Names have changed, and until 2015 the codes began with the currency.
    areas = {area.currency: area for area in known if not area.repeats}
    areas |= {key: area for area in known for key in (area.name, area.code)}
    columns: dict[str, int] = {}
    passed_over = []
    for column in range(eiopa.LABEL_COLUMN + 1, max(map(len, rows))):
        rates = [cell_at(row, column) for row in rows[eiopa.FIRST_RATE_ROW :]]
        if all(isinstance(rate, str) and not numerals.readings(rate) for rate in rates):
            continue
        name = text_of(cell_at(rows[eiopa.NAME_ROW], column))
        code = text_of(cell_at(rows[eiopa.CODE_ROW], column)).partition("_")[0]
        area = areas.get(name) or areas.get(code)
        currency = area.currency if area else next(filter(re.compile("[A-Z]{3}").fullmatch, (name, code)), "")
        if not currency or (area and area.repeats) or columns.setdefault(currency, column) != column:
            passed_over.append((name or column_letters(column), currency, rates))
    if unknown := [name for name, currency, _ in passed_over if currency not in columns]:
        account.warnings.append(
            f"Columns of {sheet.name} not read, as they give no currency a curve: {', '.join(unknown)}."
        )
    if differing := [
        f"{name} ({currency})"
        for name, currency, rates in passed_over
        if currency in columns
        and rates != [cell_at(row, columns[currency]) for row in rows[eiopa.FIRST_RATE_ROW :]]
    ]:
        account.warnings.append(
            f"Columns of {sheet.name} not read, though unlike their currency's: {', '.join(differing)}."
        )
    if repeating := len(passed_over) - len(unknown) - len(differing):
        account.note(f"Columns of {sheet.name} not read, as they repeat their currency's: {repeating}.")
    return [(column, currency) for currency, column in columns.items()]


def _workbook_date(sheets: Mapping[str, Sheet], options: Mapping[str, str], account: Account) -> str:
    front = sheets[eiopa.FRONT_SHEET].rows if eiopa.FRONT_SHEET in sheets else []
    codes = [cell for row in sheets[eiopa.SHEETS["base"]].rows[eiopa.CODE_ROW :][:1] for cell in row]
    in_codes = re.findall(r"_(\d\d?)_(\d\d?)_(\d{4})_", " ".join(map(text_of, codes)))
    for cell in (cell_at(front[0], 0) if front else "", *map("-".join, in_codes), options.get("date", "")):
        if date := dates.readings(cell).get(dates.DAY_FIRST):
            return date.isoformat()
    raise Refusal(
        f"{account.name} gives no date in cell A1 of {eiopa.FRONT_SHEET}. Give it as --as date=2026-06-30."
    )
