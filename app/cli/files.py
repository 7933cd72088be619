"""Reading the files named on the command line."""

from collections.abc import Sequence
from pathlib import Path

from ...core.errors import Refusal
from ...core.market.data import MarketData
from ...core.market.rows import Payment
from ...infra.readers import InputFile, read_paths
from .common import parse_pairs, say, warn


def read_market(paths: Sequence[Path], as_pairs: list[str] | None) -> MarketData:
    files = read_paths(paths, parse_pairs(as_pairs, "--as"))
    for file in files:
        if file.kind == "liabilities":
            raise Refusal(f"{file.name} holds liabilities, which only `longcurve value` takes.")
        remark_on(file)
    return MarketData(row for file in files for row in file.rows if not isinstance(row, Payment))


def remark_on(file: InputFile) -> None:
    for note in file.notes:
        say(f"{file.name}: {note}")
    for warning in file.warnings:
        warn(f"{file.name}: {warning}")
