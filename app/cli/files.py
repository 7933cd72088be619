"""Reading the files named on the command line."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.errors import Refusal
from ...core.market.data import MarketData
from ...core.market.rows import Payment
from ...core.months import Month, describe_months
from ...infra.readers import InputFile, read_paths
from .common import parse_pairs, say, warn

if TYPE_CHECKING:
    from ...core.series.book import RuleBook


def read_market(paths: Sequence[Path], as_pairs: list[str] | None) -> MarketData:
    return market_of(read_files(paths, as_pairs))


def read_files(paths: Sequence[Path], as_pairs: list[str] | None) -> list[InputFile]:
    files = read_paths(paths, parse_pairs(as_pairs, "--as"))
    for file in files:
        if file.kind == "liabilities":
            raise Refusal(f"{file.name} holds liabilities, which only `longcurve value` takes.")
        remark_on(file)
    return files


def market_of(files: Sequence[InputFile]) -> MarketData:
    return MarketData(row for file in files for row in file.rows if not isinstance(row, Payment))


def remark_on(file: InputFile) -> None:
    for note in file.notes:
        say(f"{file.name}: {note}")
    for warning in file.warnings:
        warn(f"{file.name}: {warning}")


def months_with_prices(book: "RuleBook", data: MarketData, currency: str | None) -> list[Month]:
    quoted = sorted(
        {month for market in data.markets() for month in data.months(*market)}.union(data.judged_months())
    )
    covered = [
        month
        for month in quoted
        if currency in book.curves_in(month) or (not currency and book.curves_in(month))
    ]
    if not quoted:
        raise Refusal("The files hold no quotes or prices.")
    if covered and (outside := [month for month in quoted if month not in covered]):
        warn(f"Left out {describe_months(outside)}: {book.name} covers {book.coverage(currency)}.")
    return covered or quoted[-1:]  # which the rule book then refuses, with its range
