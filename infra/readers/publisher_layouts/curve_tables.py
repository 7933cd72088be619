"""Finding a curve's table: its maturities, down or across, and the columns that hold its figures."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ....core.curve_forms import CurveForm
from ..cell_types import Cell, OtherContent, Sheet, cell_at, plain
from ..cells_to_values import numerals
from ..cells_to_values.curve_words import NO_CURVE, forms_named
from ..cells_to_values.heading_words import currencies_named, names_amount, names_period
from ..kinds import CURVES, QUOTES, is_heading, stem_of
from ..options import chosen_columns
from ..tables_to_rows.body import read_table
from ..tables_to_rows.header_forms import Header
from ..tables_to_rows.headers import only_header, possible_headers
from ..tables_to_rows.table import Account, Table
from .term_structures import names_market, parameter_rows, table_by_currency

_RATE = re.compile(r"rate|yield|rfr|rente|waarde|zins|taux")
# Of several columns, the first of these is read. "" stands for a rate that does not say its form.
_PREFERRED = (CurveForm.SPOT, "", CurveForm.DISCOUNT, CurveForm.FORWARD)
_ROWS_SEEN = 20


def curve_tables(sheets: Sequence[Sheet], options: Mapping[str, str], account: Account) -> list[Table]:
    """One table, or in a release's workbook one for each variant."""
    options = {**options, "columns": re.sub(r"(^|,)\s*maturity:", r"\1tenor:", options.get("columns", ""))}
    headers = [header for sheet in sheets if (header := _header(sheet, options))]
    if not headers:
        raise OtherContent(
            f"{account.name} holds no published curves. Give a curves.csv, a Term_Structures workbook, or "
            "maturities with their spot rates, one-year forward rates or discount factors. If the file has "
            "those under other headings, name them with --as columns=maturity:HEADING, and in the same way "
            "spot_rate, forward_rate or discount_factor."
        )
    variants = [[header] for header in headers if "variant" in header.places]
    return [_table(choice, options, account) for choice in variants or [headers]]


def _table(headers: Sequence[Header], options: Mapping[str, str], account: Account) -> Table:
    if len(headers) == 1 and len(places := (header := headers[0]).places.get("rate_pct", ())) > 1:
        markets = [frozenset(currencies_named(header.row[place])) for place in places]
        are_apart = all(markets) and len(set(markets)) == len(markets)
        if are_apart or any(names_market(header.row[place]) for place in places):
            keys = {name: found for name, found in header.places.items() if name != "rate_pct"}
            if table := table_by_currency(replace(header, places=keys), places, options, account):
                return table
    header = only_header(headers, account.name, CURVES)
    return read_table(header, account, () if header.across else parameter_rows(header))


def _header(sheet: Sheet, options: Mapping[str, str]) -> Header | None:
    by_market = None
    for header in possible_headers(sheet, CURVES, options):
        if header.across:
            return header
        headings = list(enumerate(header.names))
        times = header.places.get("tenor") or [
            place for place, own in headings if names_period(own) or stem_of(own) in ("t", "time", "duration")
        ]
        if times and (found := _with_figures(header, times, options)):
            return found
        # Beside the names of countries, the heading over the maturities may say anything.
        first = next((place for place, own in headings if names_market(own)), 0)
        if first and not by_market and "currency" not in header.places:
            by_market = _with_figures(header, [first - 1], options)
    return by_market


def _with_figures(header: Header, times: Sequence[int], options: Mapping[str, str]) -> Header | None:
    """With the maturities at `times`, and under rate_pct each column that is as good as any."""
    keys = {name: found for name, found in header.places.items() if name != "rate_pct"} | {"tenor": times}
    chosen = chosen_columns(options["columns"])
    below = header.sheet.rows[header.index + 1 :][:_ROWS_SEEN]
    ranks: dict[int, int] = {}
    for place, heading in enumerate(header.names):
        if any(place in found for found in keys.values()) or not any(
            map(str.isalpha, text := plain(heading))
        ):
            continue
        forms = forms_named(text)
        is_rate = bool(_RATE.search(text)) or (QUOTES.field_headed(heading) is QUOTES.field("rate_pct"))
        if " ".join(plain(header.row[place]).split()) in chosen:
            ranks[place] = -1
        elif forms - {NO_CURVE} or (is_rate and not forms):
            ranks[place] = min(_PREFERRED.index(form) for form in _PREFERRED if form in (forms or {""}))
        elif (is_rate or _may_be_figures(heading)) and any(
            numerals.readings(cell_at(row, place)) for row in below
        ):
            ranks[place] = len(_PREFERRED) + bool(forms)
    if -1 not in ranks.values() and any(names_market(header.row[place]) for place in ranks):
        ranks = {place: 0 for place, rank in ranks.items() if rank == len(_PREFERRED)}
    best = [place for place, rank in ranks.items() if rank == min(ranks.values())]
    return replace(header, places={**keys, "rate_pct": best}) if best else None


def _may_be_figures(heading: Cell) -> bool:
    return not (names_amount(heading) or names_period(heading) or is_heading(heading))
