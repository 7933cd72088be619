"""Which row of which sheet is the header, and which kind of file it makes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ....core.errors import Refusal
from ....core.market.rows import ACTIONS
from ..cell_types import (
    Cells,
    OtherContent,
    Sheet,
    cell_at,
    column_letters,
    shown,
    text_of,
)
from ..cells_to_values import numerals
from ..cells_to_values.heading_words import may_head_payments
from ..kinds import (
    BONDS,
    JUDGEMENTS,
    LAYOUTS,
    PAYMENTS,
    SPREAD_LAYOUTS,
    Layout,
    stem_of,
)
from ..options import SUPPLIABLE, chosen_columns, is_ignored
from .header_forms import Header, columns_headed, is_date, needed_columns, other_forms, searched_rows

_SHOWN_HEADINGS = 12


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
        [f"{layout.kind.replace('_', ' ')}: {', '.join(needed_columns(layout))}" for layout in LAYOUTS],
    )


def _already_built(name: str) -> Refusal:
    return OtherContent(
        f"{name} holds curves that were already built, not market data. "
        "Give it to `longcurve compare`, or to `longcurve value --curves`."
    )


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
        is_judged = any(map(_lists_judgements, headers))
        headers = [header for header in headers if (header.layout is JUDGEMENTS) == is_judged]
        headers += [wide for header in headers for wide in other_forms(header, options)]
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
        yield from (*other_forms(header, options), header)


def _dated_amounts(sheet: Sheet, options: Mapping[str, str]) -> Iterator[Header]:
    """Just one column of dates and one of numbers, under headings that do not speak against payments."""
    for header in possible_headers(sheet, PAYMENTS, options):
        filled, below = columns_headed(header, lambda cell: not numerals.readings(cell)), header.below()
        amounts = [at for at in filled if numerals.readings(cell_at(below, at))]
        days = [at for at in filled if is_date(cell_at(below, at)) and at not in amounts]
        if len(days) == len(amounts) == 1 and all(may_head_payments(header.row[at]) for at in days + amounts):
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


def _lists_judgements(header: Header) -> bool:
    """Their tenor and rate would pass for a quote's. A vendor's quotes may have an action of their own."""
    if header.layout is not JUDGEMENTS or "action" not in header.places:
        return False
    stems, action = set(map(stem_of, header.names)), cell_at(header.below(), header.places["action"][0])
    return stem_of(action) in map(stem_of, ACTIONS) or ("reason" in stems and "instrument" not in stems)


def _lists_bonds(header: Header) -> bool:
    """Their type, maturity and yield would pass for a quote's instrument, tenor and rate."""
    has_terms = header.layout is BONDS and {"coupon_pct", "maturity"} <= header.found
    return has_terms and is_date(cell_at(header.below(), header.places["maturity"][0]))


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
