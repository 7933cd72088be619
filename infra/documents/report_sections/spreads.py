"""The fundamental spreads, at chosen steps and maturities."""

import datetime as dt
from math import ceil

from ....core.exhibits import Cell, Chart, Line, Table
from ....core.market.rows import CORPORATE_SECTORS, GOVERNMENT, STEPS
from ....core.series.spreads.file import Spread, spread_differences
from ....core.series.spreads.monthly import MonthSpreads
from ..typeset import Grouped, grouped, listed, sentence_case, side_by_side

MATURITIES = (1, 5, 10, 20, 30)
MATURITY = 10  # of the tables that compare currencies and governments
CHOSEN_STEPS = (2, 3)
_FIGURES = {"PD": "default_bp", "CoD": "downgrade_bp", "FS": "spread_bp"}


def currencies(spreads: MonthSpreads) -> list[str]:
    return list(dict.fromkeys(row.area for row in spreads.rows if row.sector != GOVERNMENT))


def matrices_by_origin(spreads: MonthSpreads) -> dict[tuple[dt.date, bool], list[str]]:
    """The sectors, by their matrix's date and whether it is derived."""
    sectors: dict[tuple[dt.date, bool], list[str]] = {}
    for sector, matrix in spreads.matrices.items():
        sectors.setdefault((matrix.date, matrix.is_derived), []).append(sector)
    return sectors


def parts_table(spreads: MonthSpreads, currency: str) -> Grouped:
    """A bond with one year to run is repaid in full whatever its step by then, so it has no CoD."""
    own = {row[2:5]: row for row in spreads.rows if row.area == currency}
    shown = {years: [name for name in _FIGURES if (name, years) != ("CoD", 1)] for years in MATURITIES}
    rows: list[list[Cell]] = [
        [
            f"{sentence_case(sector)} {step}",
            *(getattr(own[sector, step, years], _FIGURES[name]) for years in shown for name in shown[years]),
        ]
        for sector in CORPORATE_SECTORS
        for step in STEPS
    ]
    groups = [(f"{years} year{'s' * (years > 1)}", names) for years, names in shown.items()]
    return grouped([("", ["Sector and step"]), *groups], rows, f"Corporate bonds in {currency}, in bp")


def currencies_table(spreads: MonthSpreads) -> Table | None:
    names = currencies(spreads)[1:]
    own = {row[1:4]: row.spread_bp for row in spreads.rows if row.maturity == MATURITY}
    chosen = [(sector, step) for sector in CORPORATE_SECTORS for step in CHOSEN_STEPS]
    table = Table(
        ["Currency", *(f"{sector[0].upper()}{step}" for sector, step in chosen)],
        [[name, *(own[name, sector, step] for sector, step in chosen)] for name in names],
        f"Corporate bonds in the other currencies: the fundamental spread at {MATURITY} years, in bp",
    )
    return side_by_side(table, min(3, ceil(len(names) / 2))) if names else None


def governments_chart(spreads: MonthSpreads) -> Chart | None:
    """Of those that have a spread at that maturity, the widest first."""
    rows = sorted((row for row in _governments(spreads) if row.spread_bp), key=lambda row: -row.spread_bp)
    bars = Line("Fundamental spread", [row.area for row in rows], [row.spread_bp for row in rows], "bars")
    title = f"Government bonds: the fundamental spread at {MATURITY} years"
    return Chart(title, "", "bp", [bars]) if rows else None


def governments_at_zero(spreads: MonthSpreads) -> str:
    return listed([row.area for row in _governments(spreads) if not row.spread_bp])


def change_in_words(old: list[Spread], new: list[Spread]) -> str:
    """For a correction. Empty if no spread changed."""
    if not (differences := spread_differences(old, new)):
        return ""
    if not (old and new):
        return f"The fundamental spreads are {'added' if new else 'removed'}."
    return f"Rows of the fundamental spreads changed: {len(differences):,}, first {differences[0]}."


def _governments(spreads: MonthSpreads) -> list[Spread]:
    return [row for row in spreads.rows if row.sector == GOVERNMENT and row.maturity == MATURITY]
