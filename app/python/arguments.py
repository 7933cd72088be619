"""What a notebook passes in. A DataFrame is written as CSV and read back, so it meets a file's checks."""

import datetime as dt
import os
import re
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import Refusal
from ...core.market.rows import KINDS
from ...core.months import Month
from ...infra.readers import InputFile, read_bytes, read_each, read_inputs

FilePath = str | os.PathLike[str]
Source = FilePath | pd.DataFrame
MonthLike = str | dt.date | pd.Period | Month
ReadAs = Mapping[str, object] | None  # what `--as` is to a command

_AS_FLAG = re.compile(r"--as (')?(\w+)=(.*?)(?(1)'|(?=[.,:]?(?:\s|$)))")


def as_month(month: MonthLike) -> Month:
    """`2026-06`, or any day of it."""
    if isinstance(month, dt.date) and not pd.isna(month):
        return Month.of(month)
    day = re.fullmatch(r"(\d{4}-\d\d)-[0-3]\d(T[0-9:.]+)?", str(month))
    return Month.parse(day[1] if day else str(month))


def listed(one_or_more: object) -> list[Any]:
    return list(one_or_more) if isinstance(one_or_more, list | tuple | Iterator) else [one_or_more]


def as_text(settings: Mapping[str, object] | None) -> dict[str, str]:
    """Keywords as `--set` and `--as` would give them."""
    return {key: _text(value) for key, value in (settings or {}).items()}


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{key}:{each}" for key, each in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_text, value))
    if isinstance(value, float):
        return f"{value:.15g}"  # without the noise of such as 3.3 - 0.15
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def content_of(
    source: Source, read_as: ReadAs, name: str = "the DataFrame"
) -> tuple[bytes, str, dict[str, str]]:
    """The bytes, the name for messages, and the options: what the readers take."""
    options = as_text(read_as)
    if isinstance(source, pd.DataFrame):
        csv = _with_index_as_columns(source).to_csv(index=False, lineterminator="\n").encode()
        known = {"delimiter": "comma", "decimal": "point", "encoding": "utf-8"}
        return csv, f"{name} (headings in row 1)", {**options, **known}
    if not isinstance(source, str | os.PathLike):
        raise Refusal(f"Give a file's path or a DataFrame, not a {type(source).__name__}.")
    path = Path(source).expanduser()
    return read_bytes(path), str(path), options


def read_source(source: Source, read_as: ReadAs, name: str = "the DataFrame") -> list[InputFile]:
    """A ZIP gives one for each kind of file in it."""
    files = read_inputs(*content_of(source, read_as, name))
    for file in files:
        for remark in (*file.notes, *file.warnings):
            tell(f"{file.name}: {remark}")
    return files


def read_market_files(inputs: Iterable[object], settings: dict[str, Any], read_as: ReadAs) -> list[InputFile]:
    """Inputs that are named by their kind, as in `quotes=`, are taken out of `settings`."""
    inputs = (*inputs, *(settings.pop(kind, None) for kind in KINDS))
    sources = [each for given in inputs for each in listed(given) if each is not None]
    with explaining_read_as():
        read = read_each(
            enumerate(sources, 1), lambda each: read_source(each[1], read_as, f"input {each[0]}")
        )
    files = [file for some in read for file in some]
    for file in files:
        if file.kind == "liabilities":
            raise Refusal(f"{file.name} holds liabilities, which go to `value` or `sensitivities`.")
    return files


def tell(remark: str) -> None:
    """What a command says on standard error, as a warning on the caller's own line."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = list(takewhile(lambda name: name.startswith(("longcurve.", "contextlib")), modules))
    warnings.warn(_in_python(remark), stacklevel=len(ours) + 1)


@contextmanager
def explaining_read_as() -> Iterator[None]:
    """The readers' advice is worded for the command line."""
    try:
        yield
    except Refusal as refusal:
        raise type(refusal)(_in_python(refusal.message), map(_in_python, refusal.problems)) from None


def _in_python(text: str) -> str:
    """With each `--as KEY=VALUE` as the argument that stands for it."""
    return _AS_FLAG.sub(r'read_as={"\2": "\3"}', text).replace("} read_as={", ", ")


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """An index with a name, or of dates, is data; any other only numbers the rows."""
    if isinstance(frame.columns, pd.MultiIndex):
        raise Refusal(
            "The DataFrame has several rows of headings. Stack it, so that each column has one name."
        )
    if frame.index.names == [None] and is_of_dates(frame.index):
        frame = frame.rename_axis("date")
    levels: list[Any] = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def is_of_dates(index: "pd.Index[Any]") -> bool:
    return index.inferred_type in ("datetime64", "datetime", "date", "period")
