"""Central banks' and treasuries' yield curves. Each of a publisher's curves gets a source of its own."""

import re
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from ..cell_types import OtherContent, Sheet, cell_at, is_error, plain, text_of
from ..cells_to_values import dates
from ..kinds import QUOTES, stem_of
from ..tables_to_rows.body import read_table
from ..tables_to_rows.header_forms import Header
from ..tables_to_rows.table import Account, Column, Table

_ECB_KEY = r"yc\.b\.u2\.eur\.[\w.]+"
_ECB_SPOT_RATE = re.compile(r"\.g_n_([ac])\.sv_c_ym\.sr_(\w+)$")
_ECB_SOURCES = {"a": "ecb-aaa", "c": "ecb-all"}
_ECB = "the ECB, spot rates of the euro area's yield curve"
_BANK_OF_ENGLAND_SOURCES = {"nominal": "boe-gilts", "OIS": "boe-ois"}
_TREASURY_HEADINGS = {"date", "3 mo", "6 mo", "1 yr", "2 yr", "3 yr", "5 yr", "7 yr", "10 yr"}


class Candidate(NamedTuple):
    """A row that may be a publisher's header."""

    sheet: Sheet
    at: int
    names: list[str]  # its cells, in lower case
    options: Mapping[str, str]

    def matching(self, pattern: str) -> dict[int, str]:
        return {
            place: match[1] for place, name in enumerate(self.names) if (match := re.search(pattern, name))
        }

    def tenors_across(self, date: int, tenors: Mapping[int, str], publisher: str) -> Header:
        names = [tenors.get(place, "") for place in range(len(self.names))]
        return Header(self.sheet, self.at, QUOTES, names, {"date": [date]}, "tenor", list(tenors), publisher)


def federal_reserve(row: Candidate, account: Account) -> Table | None:
    if "date" not in row.names or not (tenors := row.matching(r"^sveny(\d\d)$")):
        return None
    publisher = "the Federal Reserve, zero-coupon Treasury yields"
    table = _zero_rates(row.tenors_across(row.names.index("date"), tenors, publisher), "USD", account)
    if len(row.names) > len(tenors) + 1:
        account.note("Read the zero-coupon yields (SVENY), not the par yields, forward rates or parameters.")
    return table


def us_treasury(row: Candidate, account: Account) -> Table | None:
    if not set(row.names) >= _TREASURY_HEADINGS:
        return None
    tenors = row.matching(r"^([\d.]+ (?:mo|month|yr))$")
    publisher = "the US Treasury, par yields with two coupons a year"
    if {"currency", "instrument"} <= row.options.keys():  # only the headings tell, and others may use them
        account.note(f"The headings are those of {publisher}. It is read as --as says.")
        return None
    table = read_table(row.tenors_across(row.names.index("date"), tenors, publisher), account)
    table.stated = {"currency": "USD", "instrument": "par-semi-annual", "unit": "pct"}
    table.likely_dates = dates.MONTH_FIRST
    return table


def ecb_portal(row: Candidate, account: Account) -> Table | None:
    """A column for each series."""
    keys = row.matching(rf"({_ECB_KEY})")
    days = [row.names.index(name) for name in ("date", "time_period", "time period") if name in row.names]
    if not (keys and days):
        return None
    spot = _ecb_spot_rates(keys, account)
    header = row.tenors_across(days[0], {at: own[1] for at, own in spot.items()}, _ECB)
    return _labelled(_zero_rates(header, "EUR", account), [own[0] for own in spot.values()], row, account)


def ecb_api(row: Candidate, account: Account) -> Table | None:
    """A row for each value."""
    stems = {stem_of(name): place for place, name in enumerate(row.names)}
    headings = {"tenor": ("key", "serieskey"), "date": ("date", "timeperiod"), "rate_pct": ("obsvalue",)}
    places = {name: [stems[stem] for stem in own if stem in stems][:1] for name, own in headings.items()}
    if not all(places.values()):
        return None
    cells = (plain(cell_at(line, places["tenor"][0])) for line in row.sheet.rows)
    keys = {at: key for at, key in enumerate(cells) if re.fullmatch(_ECB_KEY, key)}
    if not keys:
        return None
    spot = _ecb_spot_rates(keys, account)
    header = Header(row.sheet, row.at, QUOTES, row.sheet.rows[row.at], places, publisher=_ECB)
    table = _zero_rates(header, "EUR", account, keys.keys() - spot.keys())
    column = table.columns["tenor"]
    read = [
        spot.get(number - 1, ("", key)) for number, key in zip(table.row_numbers, column.cells, strict=True)
    ]
    table.columns["tenor"] = Column(column.heading, [tenor for _, tenor in read])
    return _labelled(table, [source for source, _ in read], row, account)


def _ecb_spot_rates(keys: Mapping[int, str], account: Account) -> dict[int, tuple[str, str]]:
    """The source and tenor of each key that is a spot rate's."""
    matches = {at: _ECB_SPOT_RATE.search(key) for at, key in keys.items()}
    spot = {at: (_ECB_SOURCES[match[1]], match[2]) for at, match in matches.items() if match}
    others = ", ".join(dict.fromkeys(key.upper() for at, key in keys.items() if at not in spot))
    if not spot:
        raise OtherContent(
            f"{account.name} holds the ECB's series {others}, but no spot rate. "
            "Download the series whose keys end like SR_10Y."
        )
    if others:
        account.note(f"Left out as not spot rates: {others}.")
    return spot


def bank_of_england(row: Candidate, account: Account) -> Table | None:
    filled = [place for place, name in enumerate(row.names) if name]
    if len(filled) < 2 or row.names[filled[0]] != "years:":
        return None
    lines, at = row.sheet.rows, row.at
    title = " ".join(text_of(cell) for line in lines[:at] for cell in line)
    curve = re.search(r"UK (?:implied )?([A-Za-z ]{1,30}?) spot curve(, short end)?", title)
    if not curve:
        return None
    source = _BANK_OF_ENGLAND_SOURCES.get(curve[1])
    if not source and "instrument" not in row.options:
        raise OtherContent(f"{account.name} holds the Bank of England's {curve[1]} curve, not nominal rates.")
    tenors = {place: row.names[place] for place in filled[1:]}
    header = row.tenors_across(filled[0], tenors, f"the Bank of England, {curve[0]}")
    # The Bank leaves a broken formula in the row between the maturities and the first date.
    is_broken = any(is_error(cell_at(line, filled[0])) for line in lines[at + 1 : at + 2])
    table = _zero_rates(header, "GBP", account, [at + 1] * is_broken)
    return _labelled(table, [source or f"boe-{curve[1].lower().replace(' ', '-')}"], row, account)


def _zero_rates(header: Header, currency: str, account: Account, left_out: Container[int] = ()) -> Table:
    table = read_table(header, account, left_out)
    table.stated = {"currency": currency, "instrument": "zero", "compounding": "continuous", "unit": "pct"}
    return table


def _labelled(table: Table, sources: Sequence[str], row: Candidate, account: Account) -> Table:
    """The entries take the sources in turn, unless the user names one."""
    if "source" not in row.options:
        table.columns["source"] = Column("source", [*sources] * (len(table.row_numbers) // len(sources)))
        account.note(f"Labelled with the source {', '.join(dict.fromkeys(sources))}.")
    return table
