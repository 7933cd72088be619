"""Published spot rates: a curves.csv, or a workbook in EIOPA's layout, theirs or ours."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ....core.comparison import CurveKey, PublishedCurve
from ....core.errors import Refusal
from ....core.market.instruments import LONGEST_TENOR_YEARS
from ...documents import workbook_layout as eiopa
from ..bytes_to_cells.grid import read_grid
from ..cell_types import Cell, Cells, Sheet, cell_at, column_letters, is_blank, is_missing, plain, text_of
from ..cells_to_values import dates
from ..cells_to_values.columns import read_values
from ..cells_to_values.tenors_and_codes import parse_name
from ..kinds import DATE, Field, Layout, Number
from ..options import checked_options
from ..read import read_bytes
from ..tables_to_rows.headers import searched_rows
from ..tables_to_rows.table import Account, Column, Table


class _Entry(NamedTuple):
    """One rate as the file has it, and where."""

    date: Cell
    curve: Cell
    variant: Cell
    maturity: Cell
    spot_rate: Cell
    row: int
    heading: str


_FIELDS = (
    DATE,
    Field("curve", parse_name),
    Field("variant", parse_name),
    Field("maturity", Number(0, LONGEST_TENOR_YEARS, above_low=True)),
    Field("spot_rate", Number(-90, 100, "pct")),
)
_LAYOUT = Layout("curves", PublishedCurve, 4, _FIELDS)


def read_published(
    path: Path, options: Mapping[str, str] | None = None, tell: Callable[[str], None] = lambda remark: None
) -> list[PublishedCurve]:
    """Every curve of the file, in its order. `options` are the `--as` pairs; `tell` hears of any guess."""
    options, account = checked_options(options or {}), Account(str(path))
    grid = read_grid(read_bytes(path), account.name, options)
    sheets = grid.sheets
    named = {sheet.name: sheet for sheet in sheets}
    in_eiopa_layout = eiopa.SHEETS["base"] in named
    entries = list(_workbook(named, options, account) if in_eiopa_layout else _table(sheets, account))
    account.refuse_problems()
    if not entries:
        raise Refusal(f"{path} holds no spot rates. Check that it is the right file.")

    *cells, rows, headings = zip(*entries, strict=True)
    columns = {field.name: Column(field.name, own) for field, own in zip(_FIELDS, cells, strict=True)}
    columns["spot_rate"] = Column("spot_rate", cells[-1], "decimal", headings)
    table = Table(_LAYOUT, rows, columns, delimiter=sheets[0].delimiter)
    values = read_values(table, options, account).columns.values()
    account.refuse_problems()

    found: dict[CurveKey, dict[float, float]] = {}
    for row, date, curve, variant, maturity, rate_pct in zip(rows, *values, strict=True):
        rate = round(rate_pct / 100, 15)  # without the noise of the division
        if found.setdefault((date, curve, variant), {}).setdefault(maturity, rate) != rate:
            account.problem(row, f"{date} {curve} {variant} already has another rate at {maturity:g} years")
    account.refuse_problems()
    for remark in (*grid.notes, *account.notes, *account.warnings):
        tell(f"{path}: {remark}")
    return [
        PublishedCurve(*key, tuple(sorted(rates)), tuple(rates[maturity] for maturity in sorted(rates)))
        for key, rates in found.items()
    ]


def _table(sheets: Sequence[Sheet], account: Account) -> Iterator[_Entry]:
    """A row for each rate, as in curves.csv; or a row for each curve, with the maturities across."""
    sheet, header, names = _find_header(sheets, account.name)
    keys = [names.index(name) for name in ("date", "curve", "variant")]
    across = [(index, name) for index, name in enumerate(names) if name.isdecimal()]
    down = [names.index(name) for name in ("maturity", "spot_rate") if name in names]
    for number, row in enumerate(sheet.rows[header + 1 :], header + 2):
        if is_blank(row):
            continue
        # A decimal comma in a comma-separated file, or a download cut short, would give a wrong rate.
        if sheet.delimiter and (len(row) < len(names) or not is_blank(row[len(names) :])):
            account.problem(number, f"has {len(row)} cells, and the heading {len(names)}")
        date, curve, variant = (cell_at(row, index) for index in keys)
        if len(down) == 2:
            yield _Entry(
                date, curve, variant, cell_at(row, down[0]), cell_at(row, down[1]), number, "spot_rate"
            )
            continue
        for index, maturity in across:
            if (rate := cell_at(row, index)) != "":
                yield _Entry(date, curve, variant, maturity, rate, number, maturity)


def _find_header(sheets: Sequence[Sheet], name: str) -> tuple[Sheet, int, list[str]]:
    for sheet in sheets:
        for index, row in searched_rows(sheet):
            names = [plain(cell).replace(" ", "_") for cell in row]
            has_rates = {"maturity", "spot_rate"} <= set(names) or "1" in names
            if has_rates and {"date", "curve", "variant"} <= set(names):
                while not names[-1]:
                    names.pop()
                return sheet, index, names
    raise Refusal(
        f"{name} holds no published curves. Give a curves.csv, with the columns date, curve, variant, "
        f"maturity and spot_rate, or a Term_Structures workbook, with the sheet {eiopa.SHEETS['base']}."
    )


def _workbook(sheets: Mapping[str, Sheet], options: Mapping[str, str], account: Account) -> Iterator[_Entry]:
    """One column per currency. The sheets with VA only repeat a currency that has none."""
    stamp = _workbook_date(sheets, options, account)
    year = dates.parse_date(stamp).year
    for variant, name in eiopa.SHEETS.items():
        # EIOPA's shocks are formulas over its sheet of factors, and their saved values are stale.
        if name not in sheets or ("shock" in variant and eiopa.SHOCK_FACTORS_SHEET in sheets):
            continue
        rows = sheets[name].rows
        if len(rows) <= eiopa.FIRST_RATE_ROW or cell_at(rows[eiopa.VA_ROW], eiopa.LABEL_COLUMN) != "VA":
            raise Refusal(f"{account.name}, sheet {name} is not in EIOPA's layout: cell B10 should say VA.")
        for column, currency in _currency_columns(rows, year):
            if variant in eiopa.WITHOUT_VA and is_missing(cell_at(rows[eiopa.VA_ROW], column)):
                continue
            heading = f"{column_letters(column)} of {name}"
            for number, row in enumerate(rows[eiopa.FIRST_RATE_ROW :], eiopa.FIRST_RATE_ROW + 1):
                if not is_missing(rate := cell_at(row, column)):
                    yield _Entry(
                        stamp, currency, variant, cell_at(row, eiopa.LABEL_COLUMN), rate, number, heading
                    )


def _currency_columns(rows: Sequence[Cells], year: int) -> Iterator[tuple[int, str]]:
    areas = {key: area for area in (*eiopa.AREAS, *eiopa.FORMER_AREAS) for key in (area.name, area.code)}
    for column, name in enumerate(map(text_of, rows[eiopa.NAME_ROW])):
        code = text_of(cell_at(rows[eiopa.CODE_ROW], column)).partition("_")[0]  # some names have changed
        if area := areas.get(name) or areas.get(code):
            if not area.in_year(year).repeats:
                yield column, area.in_year(year).currency
        elif re.fullmatch("[A-Z]{3}", name):
            yield column, name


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
