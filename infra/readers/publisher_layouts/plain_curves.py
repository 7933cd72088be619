"""From a curve's table to spot rates: what its figures are, how they compound, and whose they are."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ....core.comparison import CurveKey, PublishedCurve
from ....core.curve_forms import CurveForm, annual_spot_rates
from ....core.errors import Refusal
from ..cell_types import Grid, OtherContent, counted, shown, text_of
from ..cells_to_values import numerals
from ..cells_to_values.curve_words import COMPOUNDINGS, NO_CURVE, OTHER_FORWARDS, forms_named, spelled
from ..cells_to_values.heading_words import CURRENCIES, currencies_named, word_set
from ..cells_to_values.tenors_and_codes import looks_like_tenor, parse_maturity
from ..kinds import CURVES, Number, stem_of
from ..options import CHOSEN_FORMS, chosen_columns
from ..tables_to_rows.columns import read_values, time_unit
from ..tables_to_rows.conventions import unit_in_titles
from ..tables_to_rows.sheets import chosen_sheets, note_choices
from ..tables_to_rows.table import Account, Table
from ..tables_to_rows.unread_columns import settle_unread
from .curve_tables import curve_table
from .market_downloads import publishers_table
from .term_structures import currency_of, workbook_tables

_NEEDED = {"date": "2026-06-30", "currency": "EUR"}
# Of rates without a unit, those within this span are decimals. As per cent, no curve has been so flat.
_DECIMALS = (-0.03, 0.15)
_FACTOR = Number(0, 300, "pct", above_low=True)
# A code for a tenor that has any other word is some vendor's ticker, and most tickers stand for par rates.
_PLAIN_WORDS = word_set("y yr yrs year years m mo month months w x t r rate rates yield rfr pct bp in")
_SETTLE = "Say which with --as rates=spot, --as rates=forward or --as rates=discount."
_TO_BOOTSTRAP = "Par rates and other quotes go to `longcurve curve`, which makes a curve of them."


def plain_curves(grid: Grid, options: Mapping[str, str], account: Account) -> list[PublishedCurve]:
    if not (tables := list(workbook_tables(grid.sheets, options, account))):
        sheets = chosen_sheets(grid, options, account.name)
        tables = [publishers_table(sheets, account, options) or curve_table(sheets, options, account)]
        note_choices(tables[0], grid, options, account)
    return [curve for table in tables for curve in _curves(table, options, account)]


def _curves(table: Table, options: Mapping[str, str], account: Account) -> list[PublishedCurve]:
    if "tenor" not in table.columns or "rate_pct" not in table.columns:
        raise OtherContent(f"{account.name} holds no published curves, but {table.layout.kind}.")
    # A curves.csv, and EIOPA's sheets, hold annual spot rates as decimals.
    is_published = not {"curve", "variant"}.isdisjoint({*table.columns, *table.stated})
    form = _form(table, options, account, is_published)
    is_published &= form is CurveForm.SPOT and _heading(table) in ("spotrate", "thevalues")
    _settle_compounding(table, form, options, account, is_published)
    _settle_unit(table, form, options, account, is_published)
    found, continuous = _figures(table, form, _completed(table, options, account), account, is_published)
    if not is_published or continuous:
        how = f", compounded {'continuously' if continuous else 'annually'}" * (
            form is not CurveForm.DISCOUNT
        )
        if form is CurveForm.FORWARD:
            edge = "starts" if any(values.get(0) for values in found.values()) else "ends"
            how += f", each for the year that {edge} at its maturity"
        account.note(f"Read as {form.plural}{how}. If not, use --as rates= or --as compounding=.")
    try:
        rates = {key: annual_spot_rates(values, form, continuous) for key, values in found.items()}
    except Refusal as refusal:
        raise Refusal(f"{account.name}: {refusal}") from None
    if not all(rates.values()) or not rates:
        raise Refusal(f"{account.name} holds no {form.plural} past time 0. Check that it is the right file.")
    return [PublishedCurve(*key, tuple(own), tuple(own.values())) for key, own in rates.items()]


def _heading(table: Table) -> str:
    return stem_of(table.columns["rate_pct"].heading)


def _labels(table: Table) -> list[str]:
    """What heads the figures, and the codes that stand for their tenors."""
    rates, tenors = table.columns["rate_pct"], table.columns["tenor"]
    codes = [text_of(cell) for cell in dict.fromkeys(tenors.cells) if not looks_like_tenor(cell)]
    return [*(rates.headings or [rates.heading]), *codes]


def _around(table: Table) -> str:
    """The titles, the sheet's name, and the first words in each column that is not read."""
    remarks = [text_of(cell) for column in table.unread for cell in dict.fromkeys(column.cells[:200])]
    return " ".join(
        [table.titles, table.sheet, *(own for own in remarks if any(map(str.isalpha, own)))]
    ).strip()


def _form(table: Table, options: Mapping[str, str], account: Account, is_published: bool) -> CurveForm:
    """The figures' own heading goes before `--as`, which covers several files, and that before a title."""
    kinds = table.columns["instrument"].cells if "instrument" in table.columns else ()
    kinds = [*map(text_of, set(kinds)), *filter(None, [table.stated.get("instrument")])]
    if quoted := [kind for kind in kinds if not forms_named(kind) - {NO_CURVE}]:
        raise OtherContent(f"{account.name} holds {min(quoted)} rates. {_TO_BOOTSTRAP}")
    labels, around = [*_labels(table), *kinds], _around(table)
    own = {form for label in labels for form in forms_named(label)}
    chosen = [CHOSEN_FORMS.get(stem_of(name)) for name in chosen_columns(options.get("columns", "")).values()]
    given = options.get("rates") or next(filter(None, chosen), None)
    if not given and (instrument := options.get("instrument")) and not (own - {NO_CURVE} or is_published):
        if not (given := min(forms_named(instrument) - {NO_CURVE}, default=None)):
            raise OtherContent(f"{account.name} holds {instrument} rates, as --as says. {_TO_BOOTSTRAP}")
    said = own if len(own) == 1 and NO_CURVE not in own else {given} if given else own or forms_named(around)
    if is_published and not own and not forms_named(around):
        said = {CurveForm.SPOT}
    evidence = shown(next((label for label in labels if forms_named(label)), around))
    if said == {NO_CURVE}:
        otherwise = "" if own else " If the figures are spot rates all the same, say --as rates=spot."
        raise OtherContent(
            f"{account.name} speaks of {evidence}, which is no curve. {_TO_BOOTSTRAP}{otherwise}"
        )
    if len(said) > 1:
        raise Refusal(f"{account.name} speaks of {evidence}, and so of several kinds of figure. {_SETTLE}")
    form = CurveForm(said.pop() if said else _unsaid_form(table, account))
    if form is CurveForm.FORWARD and OTHER_FORWARDS.search(text := spelled(" ".join([*labels, around]))):
        raise OtherContent(
            f"{account.name} speaks of {shown(text)}. Only one-year forward rates make a curve."
        )
    if options.get("rates", form) != form:
        account.overruled("rates", options)
    return form


def _unsaid_form(table: Table, account: Account) -> CurveForm:
    """Spot rates, unless the codes or the figures raise a doubt."""
    codes = _labels(table)[not table.columns["tenor"].headings :] if "currency" not in _across(table) else []
    for code in codes:
        if {word for word in spelled(code).split() if word.isalpha()} - _PLAIN_WORDS - _CURRENCY_WORDS:
            if not looks_like_tenor(code) and not looks_like_tenor(stem_of(code)):
                raise Refusal(
                    f"{account.name} does not say what {shown(code)} stands for. {_TO_BOOTSTRAP} "
                    f"Or are they a curve already? {_SETTLE}"
                )
    numbers = _bare_numbers(table)
    if numbers and table.columns["rate_pct"].unit not in numerals.UNIT_NAMES and not unit_in_titles(table):
        if any(
            0.8 < numbers[0] / one < 1.2 and 0 < min(numbers) <= max(numbers) < 1.5 * one for one in (1, 100)
        ):
            raise Refusal(f"{account.name} may hold rates or discount factors. {_SETTLE}")
    return CurveForm.SPOT


def _across(table: Table) -> list[str]:
    return [name for name, column in table.columns.items() if column.header_row]


_CURRENCY_WORDS = {code.lower() for code in CURRENCIES}


def _bare_numbers(table: Table) -> list[float]:
    """Empty if any figure shows its unit."""
    found = [numerals.readings(cell).values() for cell in dict.fromkeys(table.columns["rate_pct"].cells)]
    figures = [min(own, key=lambda figure: abs(figure.value)) for own in found if own]
    return [] if any(figure.unit for figure in figures) else [float(figure.value) for figure in figures]


def _settle_compounding(
    table: Table, form: CurveForm, options: Mapping[str, str], account: Account, is_published: bool
) -> None:
    """As with the form, a heading goes before `--as`, and that before a title."""
    if form is CurveForm.DISCOUNT or "compounding" in {*table.columns, *table.stated}:
        return
    own, around = (
        [way for way, pattern in COMPOUNDINGS.items() if pattern.search(spelled(text))]
        for text in (" ".join(_labels(table)), _around(table))
    )
    said = own or ([options["compounding"]] if "compounding" in options and not is_published else around)
    if "other" in said or len(said) > 1:
        raise Refusal(
            f"{account.name} speaks of a compounding that is not just annual, or just continuous. Convert "
            "any other rates. If they are one of those two, say which with --as compounding=."
        )
    table.stated["compounding"] = said[0] if said else "annual"


def _settle_unit(
    table: Table, form: CurveForm, options: Mapping[str, str], account: Account, is_published: bool
) -> None:
    column = table.columns["rate_pct"]
    if column.unit in numerals.UNIT_NAMES or "unit" in table.stated:
        return
    if not is_published:
        low, high = (0, 3) if form is CurveForm.DISCOUNT else _DECIMALS
        numbers, is_told = _bare_numbers(table), "unit" in options and form is not CurveForm.DISCOUNT
        if is_told or not numbers or min(numbers) <= low or max(numbers) >= high:
            return
        if form is not CurveForm.DISCOUNT and _heading(table) != "spotrate":
            if unit_in_titles(table):
                return
            account.note(f"No unit is named for {column.heading}: read as decimals. If not, use --as unit=.")
    table.columns["rate_pct"] = replace(column, unit="decimal")


def _completed(table: Table, options: Mapping[str, str], account: Account) -> dict[str, str]:
    """With the currency that the heading or the curve's name gives."""
    rates, name = table.columns["rate_pct"], options.get("curve", "").upper().partition("-")[0]
    named = {own for heading in rates.headings or [rates.heading] for own in currency_of(heading)}
    completed = {key: text for key, text in options.items() if key not in ("curve", "instrument", "tenor")}
    if "currency" in _across(table) or "curve" in table.columns:
        completed.pop("currency", None)
    elif len(named) == 1 and "currency" not in {*table.columns, *table.stated}:
        table.stated["currency"] = named.pop()
    elif name and "currency" not in {*options, *table.columns, *table.stated}:
        completed["currency"] = name if name.isalpha() and len(name) == 3 else "XXX"
    known = {*completed, *table.columns, *table.stated, *["currency"] * ("curve" in table.columns)}
    if lacking := [key for key in _NEEDED if key not in known]:
        remedy = " ".join(f"--as {key}={_NEEDED[key]}" for key in lacking)
        raise Refusal(
            f"{account.name} is a curve with no {' and no '.join(lacking)}. Supply that as in {remedy}."
        )
    return completed | {"asked": options.get("curve", "")}


def _figures(
    table: Table, form: CurveForm, options: Mapping[str, str], account: Account, is_published: bool
) -> tuple[dict[CurveKey, dict[float, float]], bool]:
    """Each curve's decimals by maturity, and whether they compound continuously."""
    *keys, tenor, rate = CURVES.fields
    if any(map(looks_like_tenor, set((tenors := table.columns["tenor"]).cells))):
        unit = tenors.unit or options.get("time_unit")
        tenor = replace(tenor, holds=partial(parse_maturity, bare_unit=time_unit(replace(tenors, unit=unit))))
    rate = replace(rate, holds=_FACTOR) if form is CurveForm.DISCOUNT else rate
    rate = replace(rate, if_empty="refuse") if is_published and not _across(table) else rate
    table.layout = replace(CURVES, fields=(*keys, tenor, rate))
    table.unread = [
        own for own in table.unread if not (is_published and stem_of(own.heading) in CHOSEN_FORMS)
    ]
    settle_unread(table, options, account)
    values = read_values(table, options, account)
    account.refuse_problems()
    if values.missing and not is_published:
        first = table.row_numbers[min(values.missing)]
        account.note(f"Left out: {counted(len(values.missing), 'missing value')}, the first in row {first}.")
    # `--curve` names the file's one curve, unless that name is another currency's.
    currencies, asked = set(values.columns["currency"]), options["asked"]
    fits = len(currencies) == 1 and asked.upper().partition("-")[0] not in CURRENCIES - currencies
    found: dict[CurveKey, dict[float, float]] = {}
    for entry, (date, currency, curve, variant, _, _, months, rate_pct) in enumerate(
        zip(*values.columns.values(), strict=True)
    ):
        if entry not in values.missing and entry not in values.bad:
            key = (date, curve or (fits and asked) or currency, variant or "base")
            value, years = round(rate_pct / 100, 15), months / 12  # without the noise of the division
            if found.setdefault(key, {}).setdefault(years, value) != value:
                text = f"{' '.join(map(str, key))} already has another rate at {years:g} years"
                account.problem(table.row_numbers[entry], f"{text}. Keep one of the two")
    account.refuse_problems()
    if len(ways := set(values.columns["compounding"])) > 1:
        raise Refusal(f"{account.name} has rates of two compoundings. Give each a file of its own.")
    return found, ways == {"continuous"}
