"""What lists of bonds have in them: bills, linkers, prices in 32nds, and a yield beside a price."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from ....core.errors import Refusal
from ....core.market.price_and_yield import Gaps, price_gaps
from ....core.market.rows import Bond
from ..cell_types import Cell, counted, is_missing, is_vendors_gap, shown
from ..cells_to_values.bond_types import NO_COUPON, marked_cells
from ..cells_to_values.heading_words import word_set, words_of
from ..options import is_ignored
from .columns import Values
from .table import Account, Column, Table

PRICES = ("clean_price", "dirty_price")
_OF_A_PRICE, _OF_A_YIELD = (
    word_set("price px kurs koers prix"),
    word_set("yield yld ytm gry rendite rendement"),
)
_OF_EITHER = word_set(
    "mid bid ask asked offer last close closing market end of day gross redemption to maturity in pct"
)
_LONGEST_BILL_DAYS = 372
# 101-21, 101-21+, 101-216 and 101-21 3/4: 32nds, and then a half, eighths or a fraction of one.
_IN_32NDS = re.compile(r"(\d{1,3})[-:' ]([0-2]\d|3[01])(?:/32|(\+)|([0-7])| ([1-7]/[248]))?")
_FEWEST_TO_TELL = 8  # so many different decimals are all under .32 by chance once in 9,000 lists
_FEWEST_TO_INFER = 3  # with their yields; of fewer, a wrong price could fit by chance
_NAMED_AT_MOST = 5


def prepare_bonds(table: Table, options: Mapping[str, str], account: Account) -> None:
    """Before the cells are read, since a floater's may be unreadable."""
    _leave_out_marked(table, options, account)
    others = [column for column in table.unread if not is_ignored(column.heading, options)]
    if table.columns.keys().isdisjoint(PRICES):  # the yields will tell whether it is clean
        _take_the_only(table, "clean_price", [own for own in others if _is_some(_OF_A_PRICE, own.heading)])
    elif "yield_pct" not in table.columns:
        _take_the_only(table, "yield_pct", [own for own in others if _is_some(_OF_A_YIELD, own.heading)])
    for name in table.columns.keys() & PRICES:
        column = table.columns[name]
        if ticks := {cell: price for cell in set(column.cells) if (price := _from_ticks(cell))}:
            table.columns[name] = replace(column, cells=[ticks.get(cell, cell) for cell in column.cells])
            cell = next(cell for cell in column.cells if cell in ticks)
            account.note(f"Prices in {column.heading} are in 32nds: {shown(cell)} is {ticks[cell]:.10g}.")
    coupons = list(table.columns["coupon_pct"].cells)
    for entry, cell in enumerate(coupons):
        if cell == "" or (
            isinstance(cell, str) and not cell[-1].isdigit() and (is_missing(cell) or is_vendors_gap(cell))
        ):
            is_bill = any(NO_COUPON.intersection(words_of(column.cells[entry])) for column in others)
            coupons[entry] = 0.0 if is_bill else cell
    table.columns["coupon_pct"] = replace(table.columns["coupon_pct"], cells=coupons)


def _is_some(kind: frozenset[str], heading: str) -> bool:
    """Such as `Asked yield` or `PX_LAST`, which serve only to hold against the other of the two."""
    words = set(words_of(heading))
    return bool(words & kind) and words <= kind | _OF_EITHER


def _take_the_only(table: Table, name: str, columns: list[Column]) -> None:
    columns = [column for column in columns if "mid" in words_of(column.heading)] or columns
    if len(columns) == 1:
        table.columns[name] = columns[0]
        table.unread.remove(columns[0])


def _leave_out_marked(table: Table, options: Mapping[str, str], account: Account) -> None:
    marks: dict[int, str] = {}
    names = [table.columns[name] for name in ("id", "issuer") if name in table.columns]
    for column in (*table.unread, *names):
        if not is_ignored(column.heading, options) and (marked := marked_cells(column.heading, column.cells)):
            own = {
                at: marked[cell] for at, cell in enumerate(column.cells) if cell in marked and at not in marks
            }
            marks |= own
            for mark, count in Counter(own.values()).items():
                account.note(
                    f"Left out, by the column {shown(column.heading)}: {counted(count, f'{mark} bond')}."
                )
    if len(marks) == len(table.row_numbers):
        raise Refusal(
            f"{account.name} has no bond with fixed nominal payments. "
            "To fit these all the same, leave their mark unread with --as ignore=HEADING.",
            account.notes,
        )
    if marks:
        table.keep([entry not in marks for entry in range(len(table.row_numbers))])


def _from_ticks(cell: Cell) -> float | None:
    if not (isinstance(cell, str) and (match := _IN_32NDS.fullmatch(cell))):
        return None
    whole, ticks, half, eighths, fraction = match.groups()
    part = Fraction(fraction or ("1/2" if half else f"{eighths or 0}/8"))
    return float(int(whole) + (int(ticks) + part) / 32)


def settle_bills(table: Table, values: Values, account: Account) -> None:
    """A short security without a coupon is a bill. Any other has lost its coupon."""
    columns = values.columns
    if None not in columns["coupon_pct"] and all(columns["frequency"]):
        return
    coupons, frequencies = columns["coupon_pct"], columns["frequency"] = (
        list(columns["coupon_pct"]),
        list(columns["frequency"]),
    )
    # A bill's yield is quoted to compare with those of the bonds beside it.
    usual = max(Counter(filter(None, frequencies)).most_common(1), default=(0, 0))[0]
    has_frequencies, bills = "frequency" in table.columns, 0
    for entry, (coupon, frequency) in enumerate(zip(coupons, frequencies, strict=True)):
        if entry in values.bad or entry in values.missing or (coupon is not None and frequency):
            continue
        days = (columns["maturity"][entry] - columns["date"][entry]).days
        longest_days = _LONGEST_BILL_DAYS * (2 * (not frequency) if has_frequencies else 1)
        if coupon or (coupon is None and days > longest_days):
            name = "frequency" if coupon else "coupon_pct"
            text = (
                "gives no coupons a year; fill it in"
                if coupon
                else "is empty; fill it in, with 0 for no coupon"
            )
            heading = table.columns[name].heading if name in table.columns else name
            account.problem(table.row_numbers[entry], text, heading)
            values.bad.add(entry)
            continue
        bills += coupon is None
        coupons[entry], frequencies[entry] = 0.0, usual if frequency is None else frequency
    if bills:
        account.note(f"Read as bills, since they have no coupon: {counted(bills, 'row')}.")


def settle_prices(
    bonds: list[Bond], table: Table, options: Mapping[str, str], account: Account
) -> list[Bond]:
    """The yields tell whether prices are in 32nds, whether a `price` is clean, and whether both are right."""
    confirmed: set[int] = set()  # bonds whose clean price their yield confirms
    for name in [name for name in PRICES if name in table.columns]:
        heading = table.columns[name].heading
        places = [at for at, bond in enumerate(bonds) if _has_both(bond, name)]
        field, gaps = _read_as_yields_say(bonds, places, name, heading, options, account)
        if gaps is None:
            continue
        off = {
            places[own]: float(gaps.at_yield[own]) for own in np.argsort(-gaps.sizes) if gaps.sizes[own] > 1
        }
        # An odd first coupon does this. The clean price suits the regular coupons that a bond is given here.
        if outvoted := [at for at in off if at in confirmed]:
            for at in outvoted:
                bonds[at] = bonds[at]._replace(dirty_price=None)
                del off[at]
            account.note(
                f"Read without the dirty price, which fits neither the clean price nor the yield: "
                f"{counted(len(outvoted), 'bond')}, such as {bonds[outvoted[0]].id}."
            )
        if off:
            worst = [
                f"{bonds[at].id} on {bonds[at].date} has {getattr(bonds[at], field):.10g}, "
                f"but {bonds[at].yield_pct:g}% gives {price:.3f}"
                for at, price in islice(off.items(), _NAMED_AT_MOST)
            ]
            account.doubt(
                f"Price and yield disagree for {len(off):,} of {counted(len(places), 'bond')}, in {heading}",
                f": {'; '.join(worst)}. The price is used. Check both, and the date and the coupons a year.",
            )
        confirmed = {*places} - off.keys()
    return bonds


def _read_as_yields_say(
    bonds: list[Bond],
    places: list[int],
    name: str,
    heading: str,
    options: Mapping[str, str],
    account: Account,
) -> tuple[str, Gaps | None]:
    """Rewrite a column of prices in the way that fits best. Gives its field, and its gaps at `places`."""
    given = sorted({price for bond in bonds if (price := getattr(bond, name)) is not None})
    as_32nds = {price: _from_decimal_ticks(price) for price in given}
    fields = _fields(name, heading, options)
    # The plain way comes first.
    ways = [(field, prices) for prices in _notations(as_32nds, heading, options, account) for field in fields]
    checked = [bonds[at] for at in places]
    gaps = [
        price_gaps(checked, [prices[getattr(bond, name)] for bond in checked], field == "dirty_price")
        for field, prices in (ways if checked else ())
    ]
    best = _best(gaps)
    field, prices = ways[best]
    if len(fields) > 1 and not checked and given:
        raise Refusal(
            f"{account.name} has no yield to tell whether {heading} is clean or dirty. "
            f"Say so with --as columns=clean_price:{heading} or --as columns=dirty_price:{heading}."
        )
    if len(fields) > 1:
        account.note(f"{heading} is read as the {field.replace('_', ' ')}, which is nearest to the yields.")
    if changed := [price for price in given if prices[price] != price]:
        account.note(f"Prices in {heading} are in 32nds: {changed[-1]:.10g} is {prices[changed[-1]]:.10g}.")
    elif not checked and "prices" not in options and _look_like_32nds(as_32nds):
        account.doubt(
            f"No price in {heading} has decimals above .31, as if they were 32nds",
            ". Say which they are, with --as prices=32nds or --as prices=decimal.",
        )
    if changed or field != name:
        bonds[:] = [bond._replace(**_moved(name, field, prices.get(getattr(bond, name)))) for bond in bonds]
    return field, gaps[best] if gaps else None


def _fields(name: str, heading: str, options: Mapping[str, str]) -> Sequence[str]:
    is_open = _is_some(_OF_A_PRICE, heading) and f"{name}:" not in options.get("columns", "")
    return PRICES if is_open else [name]


def _notations(
    as_32nds: Mapping[float, float | None], heading: str, options: Mapping[str, str], account: Account
) -> list[dict[float, float]]:
    as_written = {price: price for price in as_32nds}
    converted = {price: own for price, own in as_32nds.items() if own is not None}
    if options.get("prices") != "32nds":
        may_be = len(converted) == len(as_written) >= _FEWEST_TO_INFER and "prices" not in options
        return [as_written] + [converted] * may_be
    if impossible := sorted(as_written.keys() - converted.keys()):
        raise Refusal(
            f"{account.name}: {impossible[0]:.10g} in {heading} is not in 32nds, as --as prices says."
        )
    return [converted]


def _from_decimal_ticks(price: float) -> float | None:
    """101.216 for 101-216."""
    return _from_ticks(f"{price:.3f}".replace(".", "-")) if round(price, 3) == price else None


def _look_like_32nds(as_32nds: Mapping[float, float | None]) -> bool:
    decimals = {round(price % 1, 3) for price in as_32nds}
    return None not in as_32nds.values() and len(decimals) >= _FEWEST_TO_TELL


def _has_both(bond: Bond, name: str) -> bool:
    """A callable bond's yield may be to its call."""
    return (
        None not in (getattr(bond, name), bond.yield_pct) and bond.maturity > bond.date and not bond.callable
    )


def _best(gaps: Sequence[Gaps]) -> int:
    """Another way than the plain one must fit clearly better, and well."""
    typical = [float(np.quantile(own.sizes, 0.75)) for own in gaps]
    best = min(range(len(gaps)), key=typical.__getitem__, default=0)
    return best if best and typical[best] < min(typical[0] / 3, 1) and typical[0] > 0.5 else 0


def _moved(name: str, field: str, price: float | None) -> dict[str, Any]:
    return {name: None} | {field: price}
