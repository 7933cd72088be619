"""A row as a header, and the other forms that its table may have: with tenors, dates or years across."""

import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ..cell_types import (
    BadCell,
    Cell,
    Cells,
    Sheet,
    cell_at,
    column_letters,
    is_blank,
    plain,
    text_of,
)
from ..cells_to_values import dates, numerals
from ..cells_to_values.tenors_and_codes import YEAR, looks_like_tenor, parse_indicator
from ..cells_to_values.tickers import Family, find_family
from ..kinds import (
    CURVES,
    DATE,
    MACRO,
    PAYMENTS,
    QUOTES,
    SPREAD_LAYOUTS,
    TRANSITIONS,
    Layout,
    stem_of,
    without_unit,
)
from ..options import SUPPLIABLE

_SEARCHED_ROWS, _SEARCHED_CELLS = 100, 200_000
_ENDS = ("maturitydate", "enddate", "end", "terminationdate")
_DAYS = (DATE.stem, *DATE.headings.split(), "period", "time", "timeperiod")


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    index: int
    layout: Layout
    names: Cells  # the headings, with those that `--as columns` chose under their proper names
    places: Mapping[str, Sequence[int]]  # the columns that could be each field
    across: str = ""  # the field whose values head the columns of a wide table
    across_places: Sequence[int] = ()
    publisher: str = ""
    family: Family | None = None  # if its tenors are inside codes
    is_inferred: bool = False  # its cells told what the columns are, and not their headings

    @property
    def row(self) -> Cells:
        return self.sheet.rows[self.index]

    @property
    def spread(self) -> str:
        """The field that fills the body of a wide table."""
        return "rate_pct" if self.layout is QUOTES else self.layout.fields[-1].name

    @property
    def found(self) -> set[str]:
        return {*self.places, *((self.across, self.spread) if self.across else ())}

    def heading(self, place: int, longest: int = 40) -> str:
        text = " ".join(text_of(cell_at(self.row, place)).split())
        return text if text.isprintable() and 0 < len(text) <= longest else column_letters(place)

    def lacks(self, options: Mapping[str, str]) -> list[str]:
        known = self.found | (set(options) - ({"date"} if self.layout is PAYMENTS else set()))
        return [needed for needed in needed_columns(self.layout) if known.isdisjoint(needed.split(" or "))]

    def fit(self) -> tuple[int, int]:
        return len(self.found) - len(self.lacks(dict.fromkeys(SUPPLIABLE, ""))), -len(self.lacks({}))

    def below(self) -> Cells:
        """The first row of data, which may follow further lines of headings."""
        rows = islice(self.sheet.rows, self.index + 1, self.index + 1 + _SEARCHED_ROWS)
        return next((row for row in rows if re.search(r"\d", "".join(map(text_of, row)))), ())


def searched_rows(sheet: Sheet) -> Iterator[tuple[int, Cells]]:
    """The rows that may be the header, with their indexes."""
    cells = 0
    filled = ((index, row) for index, row in enumerate(sheet.rows) if not is_blank(row))
    for index, row in islice(filled, _SEARCHED_ROWS):
        yield index, row
        if (cells := cells + len(row)) > _SEARCHED_CELLS:
            return


def needed_columns(layout: Layout) -> list[str]:
    names = [field.name for field in layout.fields if not field.optional]
    return [*names, " or ".join(layout.one_of)] if layout.one_of else names


def tenor_heading(cell: Cell) -> str:
    text, unit = without_unit(cell)
    return f"{text} {unit}" if unit in ("years", "months") else text


def _is_tenor(cell: Cell) -> bool:
    return looks_like_tenor(tenor_heading(cell))


def is_date(cell: Cell) -> bool:
    return bool(dates.readings(cell))


def _is_indicator(cell: Cell) -> bool:
    try:
        return bool(parse_indicator(cell))
    except BadCell:
        return False


def other_forms(header: Header, options: Mapping[str, str]) -> Iterator[Header]:
    if header.layout is MACRO:
        yield from _macro_forms(header, options)
    elif header.layout in SPREAD_LAYOUTS:
        is_long = header.layout is TRANSITIONS or "maturity" in header.places
        if not is_long and (places := columns_headed(header, _is_tenor)):
            yield replace(header, across="maturity", across_places=places)
    elif header.layout in (QUOTES, CURVES) and "rate_pct" not in header.places:
        yield from _wide_quotes(_decoded(header, options), ("tenor", _is_tenor), ("date", is_date))
        yield from _wide_quotes(header, ("date", is_date), ("tenor", _is_tenor))
    elif header.layout is QUOTES and "tenor" not in header.places and (ends := _stems(header, _ENDS)):
        yield replace(header, places={**header.places, "tenor": ends})


def _macro_forms(header: Header, options: Mapping[str, str]) -> Iterator[Header]:
    """Indicators or years across. Once an indicator is named, a date is a year and any figures its values."""
    places = dict(header.places)
    if "area" not in places and (areas := _stems(header, ["countrycode"]) or _stems(header, ["countryname"])):
        places["area"] = areas
    is_named = "indicator" in {*options, *places}
    if "year" not in places and is_named and (days := _stems(header, _DAYS)):
        places["year"] = days
    header = replace(header, places=places)
    if "value" in places:
        yield header
    elif "year" not in places:
        years = columns_headed(header, lambda cell: YEAR.fullmatch(plain(cell)) is not None)
        if years and "area" in {*options, *places}:
            yield replace(header, across="year", across_places=years)
    elif indicators := columns_headed(header, _is_indicator):
        yield replace(header, across="indicator", across_places=indicators)
    elif is_named:
        others = [at for at in columns_headed(header, bool) if [at] not in places.values()]
        if figures := [at for at in others if numerals.readings(cell_at(header.below(), at))]:
            yield replace(header, places={**places, "value": figures}, is_inferred=True)


def _stems(header: Header, stems: Container[str]) -> list[int]:
    return columns_headed(header, lambda cell: stem_of(cell) in stems)


def _decoded(header: Header, options: Mapping[str, str]) -> Header:
    """With tenors in place of the codes that hold them, if no heading is a plain tenor."""
    if "tenor" in header.places or any(_is_tenor(cell) or is_date(cell) for cell in header.row if cell != ""):
        return header
    codes = {
        place: tenor_heading(cell)
        for place, cell in enumerate(header.names)
        if cell == header.row[place] and isinstance(cell, str) and not header.layout.field_headed(cell)
    }
    family = find_family(list(codes.values()), options)
    if not family or (family.doubt and columns_headed(header, _is_tenor)):  # those that --as named are enough
        return header
    names = [family.tenors.get(codes.get(place, ""), cell) for place, cell in enumerate(header.names)]
    return replace(header, names=names, family=family)


def columns_headed(header: Header, test: Callable[[Cell], bool]) -> list[int]:
    return [place for place, cell in enumerate(header.names) if cell != "" and test(cell)]


def _wide_quotes(
    header: Header, across: tuple[str, Callable[[Cell], bool]], down: tuple[str, Callable[[Cell], bool]]
) -> Iterator[Header]:
    spread = columns_headed(header, across[1])
    if not spread:
        return
    places = {name: found for name, found in header.places.items() if name != across[0]}
    if down[0] not in places:
        # The corner of such a table is often empty, or holds a title: the cells below it tell.
        below = header.below()
        corners = [
            place
            for place in range(spread[0])
            if down[1](cell_at(below, place)) and not any(map(str.isdigit, text_of(header.names[place])))
        ]
        is_one_day = all(text_of(header.names[place])[-1].isalpha() for place in spread) and len(spread) > 1
        if corners:
            places = {name: found for name, found in places.items() if corners[-1] not in found}
            places[down[0]] = corners[-1:]
        elif not (is_one_day or "curve" in places):
            return
    yield replace(header, places=places, across=across[0], across_places=spread)
