"""From the tables of a file of curves to annual spot rates."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ....core.comparison import CurveKey, PublishedCurve
from ....core.curve_forms import CurveForm, annual_spot_rates
from ....core.errors import Refusal
from ..cell_types import Grid, OtherContent, counted
from ..cells_to_values.heading_words import CURRENCIES
from ..cells_to_values.tenors_and_codes import PERIODS_A_YEAR, looks_like_tenor, parse_maturity
from ..kinds import CURVES, QUOTES, Layout, Number, stem_of
from ..options import CHOSEN_FORMS
from ..tables_to_rows.columns import Values, read_values
from ..tables_to_rows.sheets import chosen_sheets, note_choices
from ..tables_to_rows.table import Account, Table
from ..tables_to_rows.unread_columns import settle_unread
from .curve_meaning import Evidence
from .curve_tables import curve_tables
from .market_downloads import publishers_table
from .term_structures import currencies_of, workbook_tables

_NEEDED = {"date": "2026-06-30", "currency": "EUR"}
_FACTOR = Number(0, 300, "pct", above_low=True)


def plain_curves(grid: Grid, options: Mapping[str, str], account: Account) -> list[PublishedCurve]:
    if not (tables := list(workbook_tables(grid.sheets, options, account))):
        sheets = chosen_sheets(grid, options, account.name)
        download = publishers_table(sheets, account, options)
        tables = [download] if download else curve_tables(sheets, options, account)
        if tables[0].layout not in (QUOTES, CURVES):
            raise OtherContent(f"{account.name} holds no published curves, but {tables[0].layout.kind}.")
        tables[0].columns.pop("source", None)  # a publisher's label, which only quotes keep
        if "variant" not in tables[0].columns:
            note_choices(tables[0], grid, options, account)
    return [curve for table in tables for curve in _curves(table, options, account)]


def _curves(table: Table, options: Mapping[str, str], account: Account) -> list[PublishedCurve]:
    evidence = Evidence(table, options, account)
    evidence.settle_unit(form := evidence.form())
    if form is not CurveForm.DISCOUNT:
        evidence.settle_compounding()
    table.layout = _layout(table, form, options, evidence.is_publication)
    if evidence.is_publication:  # its other figures follow from its spot rates
        table.unread = [column for column in table.unread if stem_of(column.heading) not in CHOSEN_FORMS]
        if "curve" in options:  # and whoever asks for one curve need not hear of its parameters
            table.unread = []
    settle_unread(table, supplied := _completed(table, options, account), account)
    values = read_values(table, supplied, account)
    account.refuse_problems()
    found = _by_curve(table, values, options.get("curve", ""), account)
    if len(ways := set(values.columns["compounding"])) > 1:
        raise Refusal(f"{account.name} has rates of two compoundings. Give each a file of its own.")
    if (continuous := "continuous" in ways) or not evidence.is_publication:
        how = (
            ""
            if form is CurveForm.DISCOUNT
            else f", compounded {'continuously' if continuous else 'annually'}"
        )
        if form is CurveForm.FORWARD:
            edge = "starts" if any(own.get(0) for own in found.values()) else "ends"
            how += f", each for the year that {edge} at its maturity"
        account.note(f"Read as {form.plural}{how}. If not, use --as rates= or --as compounding=.")
        if values.missing:
            account.note(f"Left out: {counted(len(values.missing), 'missing value')}.")
    try:
        rates = {key: annual_spot_rates(own, form, continuous) for key, own in found.items()}
    except Refusal as refusal:
        raise Refusal(f"{account.name}: {refusal}") from None
    if not (rates and all(rates.values())):
        raise Refusal(f"{account.name} holds no {form.plural} past time 0. Check that it is the right file.")
    return [PublishedCurve(*key, tuple(own), tuple(own.values())) for key, own in rates.items()]


def _layout(table: Table, form: CurveForm, options: Mapping[str, str], is_publication: bool) -> Layout:
    *keys, tenor, rate = CURVES.fields
    if any(map(looks_like_tenor, set((tenors := table.columns["tenor"]).cells))):  # and not tickers
        unit = tenors.unit if tenors.unit in PERIODS_A_YEAR else options.get("time_unit", "years")
        tenor = replace(tenor, holds=partial(parse_maturity, bare_unit=unit))
    if form is CurveForm.DISCOUNT:
        rate = replace(rate, holds=_FACTOR)
    elif is_publication and not table.columns["rate_pct"].headings:
        rate = replace(rate, if_empty="refuse")
    return replace(CURVES, fields=(*keys, tenor, rate))


def _completed(table: Table, options: Mapping[str, str], account: Account) -> dict[str, str]:
    """The options that supply columns, with the currency that the heading or the curve's name gives."""
    rates, name = table.columns["rate_pct"], options.get("curve", "").upper().partition("-")[0]
    named = {own for heading in rates.headings or [rates.heading] for own in currencies_of(heading)}
    completed = {key: text for key, text in options.items() if key not in ("curve", "instrument", "tenor")}
    if is_named := not {"currency", "curve"}.isdisjoint(table.columns):
        completed.pop("currency", None)
    elif len(named) == 1:
        table.stated.setdefault("currency", named.pop())
    elif name and "currency" not in table.stated:
        completed.setdefault("currency", name if name.isalpha() and len(name) == 3 else "XXX")
    known = {*completed, *table.columns, *table.stated, *["currency"] * is_named}
    if lacking := [key for key in _NEEDED if key not in known]:
        remedy = " ".join(f"--as {key}={_NEEDED[key]}" for key in lacking)
        raise Refusal(
            f"{account.name} is a curve with no {' and no '.join(lacking)}. Supply that as in {remedy}."
        )
    return completed


def _by_curve(
    table: Table, values: Values, name: str, account: Account
) -> dict[CurveKey, dict[float, float]]:
    """Decimals by maturity. `name` is for a file's only curve, unless that is another currency's."""
    currencies = set(values.columns["currency"])
    if len(currencies) > 1 or name.upper().partition("-")[0] in CURRENCIES - currencies:
        name = ""
    found: dict[CurveKey, dict[float, float]] = {}
    rows = zip(table.row_numbers, *values.columns.values(), strict=True)
    for row, date, currency, curve, variant, _, _, months, value_pct in rows:
        if None not in (months, value_pct):
            key, years = (date, curve or name or currency, variant or "base"), months / 12
            value = round(value_pct / 100, 15)  # without the noise of the division
            if found.setdefault(key, {}).setdefault(years, value) != value:
                text = f"{' '.join(map(str, key))} already has another rate at {years:g} years"
                account.problem(row, f"{text}. Keep one of the two")
    account.refuse_problems()
    return found
