"""What the service last found of each series, and the questions that it asks to find it."""

import datetime as dt
from collections.abc import Collection, Mapping
from decimal import Decimal

import sqlalchemy as sa
from pydantic import BaseModel

from ...core.market.data import BONDS, PRICED_FLOWS
from ...core.months import Month
from .service_tables import surveys
from .tables import INPUT_ROWS, input_files

ADJUSTMENTS = "adjustments"
SPREADS = "spreads"  # stands for the currency of the fundamental spreads' inputs, which have none
# Currency, instrument and source. Bonds, priced cash flows and adjustments count as instruments here.
Market = tuple[str, str, str]
_INSTRUMENT_OF_KIND = {"bonds": BONDS, "priced_flows": PRICED_FLOWS, "adjustments": ADJUSTMENTS}


class _OfMonth(BaseModel, frozen=True):
    series: str
    month: Month
    release_id: int | None  # the month's newest when this was found; a newer one overtakes it


class Waiting(_OfMonth, frozen=True):
    lacks: list[str]


class Touched(_OfMonth, frozen=True):
    """A published month that new data bears on, and for which no correction is drafted."""

    why: str


class Proposal(BaseModel, frozen=True):
    series: str
    curve: str
    year: int
    previous_pct: Decimal
    benchmark_pct: Decimal
    ufr_pct: Decimal
    reason: str


class Survey(BaseModel):
    seen_work_id: int = 0
    waiting: list[Waiting] = []
    touched: list[Touched] = []
    undrafted: list[Month] = []  # those with data before the month that a new series starts with
    proposals: list[Proposal] = []
    problems: list[str] = []
    revised: list[str] = []  # published UFRs that today's data would not give
    ufr_digests: dict[int, str] = {}  # by year, of the UFRs that the series had published
    edition: int | None = None  # of its rule book


def read_surveys(connection: sa.Connection) -> dict[str, Survey]:
    rows = connection.execute(sa.select(surveys).order_by(surveys.c.series))
    return {row.series: Survey(seen_work_id=row.seen_work_id, **row.found) for row in rows}


def replace_surveys(connection: sa.Connection, by_series: Mapping[str, Survey]) -> None:
    connection.execute(surveys.delete())
    for series, survey in by_series.items():
        found = survey.model_dump(mode="json", exclude={"seen_work_id"})
        connection.execute(
            surveys.insert().values(series=series, seen_work_id=survey.seen_work_id, found=found)
        )


def last_days(connection: sa.Connection) -> dict[Month, dict[Market, dt.date]]:
    """For each month, the markets that have rows in use, and the last day of each."""
    found: dict[Month, dict[Market, dt.date]] = {}
    for kind in ("quotes", *_INSTRUMENT_OF_KIND):
        table = INPUT_ROWS[kind]
        implied = {"instrument": _INSTRUMENT_OF_KIND.get(kind, ""), "source": ""}
        labels = [table.c[name] if name in table.c else sa.literal(own) for name, own in implied.items()]
        query = sa.select(table.c.date, table.c.currency, *labels).join(input_files).distinct()
        in_use = query.where(input_files.c.withdrawn_at.is_(None))
        for day, currency, instrument, source in connection.execute(in_use):
            markets, market = found.setdefault(Month.of(day), {}), (currency, instrument, source)
            markets[market] = max(day, markets.get(market, day))
    return found


def months_of_files(connection: sa.Connection, file_ids: Collection[int]) -> dict[str, set[Month]] | None:
    """By currency. None if one holds macro series, which may bear on any month."""
    found: dict[str, set[Month]] = {}
    for file in connection.execute(sa.select(input_files.c.id, input_files.c.kind)).all():
        if file.id not in file_ids:
            continue
        if file.kind == "macro":
            return None
        table = INPUT_ROWS[file.kind]
        label = table.c.currency if "currency" in table.c else sa.literal(SPREADS)
        query = sa.select(label, table.c.date).where(table.c.file_id == file.id).distinct()
        for currency, day in connection.execute(query):
            found.setdefault(currency, set()).add(Month.of(day))
    return found
