"""`impact`: what a change of rules does to the curves."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import Refusal
from ...core.market.data import MarketData
from ..impact import ImpactQuestion, check_report_path, own_fund, write_report
from .arguments import FilePath, MonthLike, ReadAs, Source, as_month, as_text, read_market_files, tell
from .valuing import cash_flow_file


def impact(
    series: FilePath,
    *inputs: Source | Sequence[Source] | None,
    against: FilePath | None = None,
    rules_of: MonthLike | None = None,
    first: MonthLike | None = None,
    until: MonthLike | None = None,
    curve: str | None = None,
    liabilities: "Source | pd.Series[Any] | None" = None,
    report: FilePath | None = None,
    read_as: ReadAs = None,
    **settings: Any,
) -> pd.DataFrame:
    """The rows of `longcurve impact`: `inputs` are files or DataFrames, and other keywords are as `--set`.

    Without inputs it reads the store. `liabilities` puts your own fund into the PDF that `report` names.
    """
    if liabilities is not None and report is None:
        raise Refusal("The liabilities go into the report, so name its file too, as in report='impact.pdf'.")
    if path := None if report is None else Path(report).expanduser():
        check_report_path(path)
    fund = None if liabilities is None else cash_flow_file(liabilities, read_as)
    files = read_market_files(inputs, settings, read_as)
    ruling, start, end = (None if month is None else as_month(month) for month in (rules_of, first, until))
    question = ImpactQuestion(
        os.fspath(series),
        None if against is None else os.fspath(against),
        *(ruling, start, end, curve and curve.upper(), as_text(settings)),
    )
    result = question.answer(MarketData(row for file in files for row in file.rows) if files else None, tell)
    payments, curves, warnings = own_fund(fund, result) if fund else ([], [], [])
    for warning in (*result.warnings, *warnings):
        tell(warning)
    if path:
        write_report(path, result, payments, curves)
    frame = pd.read_csv(io.BytesIO(result.csv()), keep_default_na=False)
    return frame.astype({"date": "datetime64[ns]"})
