"""From a file's bytes to its rows."""

import csv
import datetime as dt
import gzip
import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from ...core.errors import Refusal
from ...core.market.rows import KINDS, Payment

MAX_FILE_BYTES = 200_000_000
_COLUMNS = {
    "quotes": "date currency instrument tenor rate_pct",
    "adjustments": "date currency cra_bp va_bp",
    "bonds": "date currency id coupon_pct maturity frequency",
    "priced_flows": "date currency id price time amount",
    "macro": "year area indicator value",
    "liabilities": "time amount",
}
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["date", "maturity"], dt.date.fromisoformat),
    **dict.fromkeys(["currency", "instrument", "source", "country", "id", "issuer", "indicator"], str),
    **dict.fromkeys(["year", "frequency"], int),
    "tenor_months": lambda text: int(text[:-1]) * {"Y": 12, "M": 1}[text[-1]],
    "area": lambda text: "all" if text.lower() == "all" else text.upper(),
    "value": Decimal,
    "callable": lambda text: text.lower() in ("true", "yes", "1"),
}


@dataclass(frozen=True)
class InputFile:
    name: str
    kind: str  # a key of KINDS, or "liabilities"
    rows: list[Any]  # of the kind's row type, each key once
    understood: tuple[str, ...] = ()  # how the file was read
    notes: tuple[str, ...] = ()  # what every command tells its user
    warnings: tuple[str, ...] = ()  # doubts that must reach the release


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from None


def read_paths(paths: Iterable[Path], options: Mapping[str, str]) -> list[InputFile]:
    return [read_input(read_bytes(path), str(path), options) for path in paths]


def read_input(content: bytes, name: str, options: Mapping[str, str]) -> InputFile:
    try:
        text = (gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content).decode("utf-8-sig")
        records = [{**options, **record} for record in csv.DictReader(io.StringIO(text))]
        kind = next(kind for kind, names in _COLUMNS.items() if set(names.split()) <= set(records[0]))
        row_type: Any = KINDS.get(kind, Payment)
        rows = [row_type(*(_field(record, field) for field in row_type._fields)) for record in records]
    except (ValueError, LookupError, ArithmeticError, StopIteration) as error:
        raise Refusal(f"{name} is not an input file: {error}") from None
    return InputFile(name, kind, list(dict.fromkeys(rows)), (f"{len(rows)} rows of {kind}",))


def _field(record: Mapping[str, str], field: str) -> Any:
    text = record.get("tenor" if field == "tenor_months" else field) or ""
    if not text:
        return "" if field in ("source", "country") else None
    return _PARSERS.get(field, float)(text)
