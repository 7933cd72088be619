"""Which row of which sheet is the header, and which kind of file it makes."""

import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ....core.errors import Refusal
from ..cell_types import (
    BadCell,
    Cell,
    Cells,
    OtherContent,
    Sheet,
    cell_at,
    column_letters,
    is_blank,
    plain,
    shown,
    text_of,
)
from ..cells_to_values import dates, numerals
from ..cells_to_values.heading_words import may_head_payments
from ..cells_to_values.tenors_and_codes import YEAR, looks_like_tenor, parse_indicator
from ..cells_to_values.tickers import Family, find_family
from ..kinds import (
    BONDS,
    CURVES,
    DATE,
    LAYOUTS,
    MACRO,
    PAYMENTS,
    QUOTES,
    SPREAD_LAYOUTS,
    TRANSITIONS,
    Layout,
    stem_of,
    without_unit,
)
from ..options import SUPPLIABLE, chosen_columns, is_ignored

_SEARCHED_ROWS, _SEARCHED_CELLS = 100, 200_000
_SHOWN_HEADINGS = 12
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
        return [needed for needed in _needed(self.layout) if known.isdisjoint(needed.split(" or "))]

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


def find_header(
    sheets: Sequence[Sheet], name: str, options: Mapping[str, str], wanted: Layout | None = None
) -> Header:
    """Of any kind of file, unless one is `wanted`."""
    if not wanted and any(sheet.name.startswith("RFR_spot") for sheet in sheets):
        raise _already_built(name)
    headers = [header for sheet in sheets if (header := _best_header(sheet, name, options, wanted))]
    complete = [header for header in headers if not header.lacks(options)]
    if complete:
        return only_header(complete, name, wanted)
    if wanted is PAYMENTS and (pairs := [own for sheet in sheets for own in _dated_amounts(sheet, options)]):
        return only_header(pairs, name, wanted)
    if headers:
        raise _incomplete(max(headers, key=Header.fit), name, options, wanted)
    first = next(((sheet, *found) for sheet in sheets for found in searched_rows(sheet)), None)
    if first is None:
        raise Refusal(f"{name} is empty. Export or fetch it again.")
    if wanted:
        raise _incomplete(Header(first[0], first[1], wanted, (), {}), name, options, wanted)
    raise Refusal(
        f"{name} has no header that names a known kind of file; it starts with {_listed(first[2])}. "
        "Give it one of these, or name its columns as in --as columns=rate_pct:Mid,tenor:Point.",
        [f"{layout.kind.replace('_', ' ')}: {', '.join(_needed(layout))}" for layout in LAYOUTS],
    )


def _already_built(name: str) -> Refusal:
    return OtherContent(
        f"{name} holds curves that were already built, not market data. "
        "Give it to `longcurve compare`, or to `longcurve value --curves`."
    )


def _needed(layout: Layout) -> list[str]:
    names = [field.name for field in layout.fields if not field.optional]
    return [*names, " or ".join(layout.one_of)] if layout.one_of else names


def _best_header(sheet: Sheet, name: str, options: Mapping[str, str], wanted: Layout | None) -> Header | None:
    chosen = chosen_columns(options.get("columns", ""))
    partial = []
    for index, row in searched_rows(sheet):
        names = _renamed(row, chosen, options)
        if not wanted and {"curve", "variant"} <= set(map(stem_of, names)):
            raise _already_built(name)
        layouts = [wanted] if wanted else LAYOUTS
        headers = [Header(sheet, index, layout, names, _places(names, layout)) for layout in layouts]
        headers = [header for header in headers if _may_be(header, name)]
        if any(map(_lists_bonds, headers)):
            headers = [header for header in headers if header.layout is BONDS or "amount" in header.found]
        headers += [wide for header in headers for wide in _wide_forms(header, options)]
        fewest = 1 if wanted else 2
        best = max((own for own in headers if len(own.found) >= fewest), key=Header.fit, default=None)
        if best and not best.lacks(options):
            return best
        if best and best.found == {"date", "currency"}:
            best = headers[0]  # most kinds have these two, and quotes are the likeliest
        partial += [best] if best else []
    return max(partial, key=Header.fit, default=None)


def possible_headers(sheet: Sheet, layout: Layout, options: Mapping[str, str]) -> Iterator[Header]:
    """Each row as the header of a wide table, if it may be one, and then of a long one."""
    for index, row in searched_rows(sheet):
        names = _renamed(row, chosen_columns(options.get("columns", "")), options)
        header = Header(sheet, index, layout, names, _places(names, layout))
        yield from (*_wide_forms(header, options), header)


def _dated_amounts(sheet: Sheet, options: Mapping[str, str]) -> Iterator[Header]:
    """Two columns, one of dates and one of numbers, under headings that do not speak against payments."""
    for header in possible_headers(sheet, PAYMENTS, options):
        filled, below = _headed(header, lambda cell: not numerals.readings(cell)), header.below()
        amounts = [at for at in filled if numerals.readings(cell_at(below, at))]
        days = [at for at in filled if _is_date(cell_at(below, at)) and at not in amounts]
        if len(filled) == 2 and len(days) == len(amounts) == 1 and all(map(may_head_payments, header.names)):
            yield replace(header, places={"date": days, "amount": amounts}, is_inferred=True)
            return


def _may_be(header: Header, name: str) -> bool:
    """Quotes and bonds may have a sector too, so the spreads' inputs also need a step or an area."""
    if header.layout not in SPREAD_LAYOUTS:
        return True
    if "sector" not in header.places:
        return False
    stems = set(map(stem_of, header.names))
    if "cqs" in header.places and stems & {"figure", "downgrade"}:
        raise OtherContent(
            f"{name} holds fundamental spreads that were already worked out, not their inputs."
        )
    return "cqs" in header.places or "area" in stems


def _lists_bonds(header: Header) -> bool:
    """Their type, maturity and yield would pass for a quote's instrument, tenor and rate."""
    has_terms = header.layout is BONDS and {"coupon_pct", "maturity"} <= header.found
    return has_terms and _is_date(cell_at(header.below(), header.places["maturity"][0]))


def _renamed(row: Cells, chosen: Mapping[str, str], options: Mapping[str, str]) -> Cells:
    """A chosen column takes the field's name, from any other that had it. An ignored one loses its own."""
    if "ignore" in options:
        row = ["?" if is_ignored(text_of(cell), options) else cell for cell in row]
    texts = (" ".join(text_of(cell).lower().split()) for cell in row) if chosen else ()
    picked = {place: chosen[text] for place, text in enumerate(texts) if text in chosen}
    taken = {stem_of(name) for name in picked.values()}
    return [
        picked.get(place, "?" if taken and stem_of(cell) in taken else cell) for place, cell in enumerate(row)
    ]


def _places(names: Cells, layout: Layout) -> dict[str, list[int]]:
    """A field's own name goes before its everyday headings."""
    places: dict[str, list[int]] = {}
    for place, heading in enumerate(names):
        if field := layout.field_headed(heading):
            places.setdefault(field.name, []).append(place)
    return {
        name: [place for place in found if stem_of(names[place]) == layout.field(name).stem] or found
        for name, found in places.items()
    }


def tenor_heading(cell: Cell) -> str:
    text, unit = without_unit(cell)
    return f"{text} {unit}" if unit in ("years", "months") else text


def _is_tenor(cell: Cell) -> bool:
    return looks_like_tenor(tenor_heading(cell))


def _is_date(cell: Cell) -> bool:
    return bool(dates.readings(cell))


def _is_indicator(cell: Cell) -> bool:
    try:
        return bool(parse_indicator(cell))
    except BadCell:
        return False


def _wide_forms(header: Header, options: Mapping[str, str]) -> Iterator[Header]:
    if header.layout is MACRO:
        yield from _macro_forms(header, options)
    elif header.layout in SPREAD_LAYOUTS:
        is_long = header.layout is TRANSITIONS or "maturity" in header.places
        if not is_long and (places := _headed(header, _is_tenor)):
            yield replace(header, across="maturity", across_places=places)
    elif header.layout in (QUOTES, CURVES) and "rate_pct" not in header.places:
        yield from _wide_quotes(_decoded(header, options), ("tenor", _is_tenor), ("date", _is_date))
        yield from _wide_quotes(header, ("date", _is_date), ("tenor", _is_tenor))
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
        years = _headed(header, lambda cell: YEAR.fullmatch(plain(cell)) is not None)
        if years and "area" in {*options, *places}:
            yield replace(header, across="year", across_places=years)
    elif indicators := _headed(header, _is_indicator):
        yield replace(header, across="indicator", across_places=indicators)
    elif is_named:
        others = [at for at in _headed(header, bool) if [at] not in places.values()]
        if figures := [at for at in others if numerals.readings(cell_at(header.below(), at))]:
            yield replace(header, places={**places, "value": figures}, is_inferred=True)


def _stems(header: Header, stems: Container[str]) -> list[int]:
    return _headed(header, lambda cell: stem_of(cell) in stems)


def _decoded(header: Header, options: Mapping[str, str]) -> Header:
    """With tenors in place of the codes that hold them, if no heading is a plain tenor."""
    if "tenor" in header.places or any(
        _is_tenor(cell) or _is_date(cell) for cell in header.row if cell != ""
    ):
        return header
    codes = {
        place: tenor_heading(cell)
        for place, cell in enumerate(header.names)
        if cell == header.row[place] and isinstance(cell, str) and not header.layout.field_headed(cell)
    }
    family = find_family(list(codes.values()), options)
    if not family or (family.doubt and _headed(header, _is_tenor)):  # those that --as named are enough
        return header
    names = [family.tenors.get(codes.get(place, ""), cell) for place, cell in enumerate(header.names)]
    return replace(header, names=names, family=family)


def _headed(header: Header, test: Callable[[Cell], bool]) -> list[int]:
    return [place for place, cell in enumerate(header.names) if cell != "" and test(cell)]


def _wide_quotes(
    header: Header, across: tuple[str, Callable[[Cell], bool]], down: tuple[str, Callable[[Cell], bool]]
) -> Iterator[Header]:
    spread = _headed(header, across[1])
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


def only_header(headers: Sequence[Header], name: str, wanted: Layout | None) -> Header:
    """Refuses a choice of sheets or of columns."""
    if len(headers) > 1:
        titles = ", ".join(repr(header.sheet.name) for header in headers)
        raise Refusal(f"{name} has a table on each of the sheets {titles}. Choose one with --as sheet=NAME.")
    [header] = headers
    where = f"{name}, row {header.index + 1}"
    if header.family and header.family.doubt:
        raise Refusal(f"{where}: {header.family.doubt}.")
    for field, places in header.places.items():
        if len(places) > 1:
            rivals = " and ".join(
                f"{column_letters(place)} ({shown(header.row[place])})" for place in places[:5]
            )
            field = stem_of(field) if wanted else field
            raise Refusal(
                f"{where}: columns {rivals} could each be {field}. "
                f"Remove one, or choose with --as columns={field}:HEADING."
            )
    return header


def _incomplete(header: Header, name: str, options: Mapping[str, str], wanted: Layout | None) -> Refusal:
    examples = {
        "date": "2026-06-30",
        "currency": "EUR",
        "instrument": "swap",
        "tenor": "10Y",
        "frequency": "1",
    }

    def remedy(lacking: str) -> str:
        if lacking in SUPPLIABLE and not (wanted and lacking == "tenor"):
            return f"supply it as in --as {lacking}={examples.get(lacking, 'VALUE')}"
        fields = [stem_of(field) if wanted else field for field in lacking.split(" or ")]
        return "name it with " + " or ".join(f"--as columns={field}:HEADING" for field in fields[:2])

    shortened = (lacking.partition(" or year")[0] for lacking in header.lacks(options))
    remedies = [f"no column {lacking}: add it, or {remedy(lacking)}" for lacking in shortened]
    where = f"{name}, sheet {header.sheet.name!r}" if header.sheet.name else name
    kind = header.layout.kind.replace("_", " ")
    verdict = f"is not {kind} as it stands:" if wanted else f"looks like {kind}, but"
    message = f"{where} {verdict} its header in row {header.index + 1} has only {_listed(header.row)}."
    return (OtherContent if wanted else Refusal)(message, remedies)


def _listed(row: Cells) -> str:
    cells = [cell for cell in row if cell != ""]
    return ", ".join(map(shown, cells[:_SHOWN_HEADINGS])) + ", ..." * (len(cells) > _SHOWN_HEADINGS)
