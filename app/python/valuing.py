"""Cash flows on a curve: `read_curve`, `value` and `insurer_va`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...core import insurer_va as own_va
from ...core.curves.curve import Curve
from ...core.errors import Refusal
from ...core.liabilities import KEY_TENORS, Valuation, beyond_fit_for_use, key_rate_changes, value_liabilities
from ...core.market.payments import Payments, refuse_row_numbers
from ...core.series.choosing import choose_curve, choose_published
from ...infra.home import configured_home
from ...infra.readers import InputFile, read_liabilities
from ...infra.readers.publisher_layouts.spot_rates import published_curves
from ...infra.rule_books import load_series_or_file
from ..cash_flows import payments_on_curve, read_cash_flows
from ..curve_sources import CurveSource
from .arguments import (
    FilePath,
    MonthLike,
    ReadAs,
    Source,
    as_month,
    as_text,
    content_of,
    explaining_read_as,
    is_of_dates,
    tell,
)

CashFlows = Source | Payments


@explaining_read_as()
def read_curve(
    file: Source,
    curve: str | None = None,
    variant: str = "base",
    *,
    month: MonthLike | None = None,
    read_as: ReadAs = None,
    fitted: bool = False,
) -> Curve:
    """From any file or address that `longcurve value` takes, such as one of EIOPA's workbooks.

    `fitted=True` gives the method's own curve, from the parameters.csv beside a release's file.
    """
    asked = None if month is None else as_month(month)
    # A table of maturities and rates alone takes its name and date from these.
    supplied = {"curve": curve and curve.upper(), "date": asked and str(asked.last_day)}
    options = {key: text for key, text in supplied.items() if text} | as_text(read_as)
    if isinstance(file, str | os.PathLike):
        source = CurveSource(os.fspath(file))
        chosen = choose_published(source.read(options, tell), source.name, curve, variant, asked)
        return source.curve(chosen, fitted=fitted)
    if fitted:
        raise Refusal("A table of rates has no fitted curve. Give the release's folder, or use `connect`.")
    content, name, options = content_of(file, options)
    return choose_curve(published_curves(content, name, options, tell), name, curve, variant, asked)


def value(
    cash_flows: CashFlows, curve: Curve, assets: float | None = None, *, read_as: ReadAs = None
) -> Valuation:
    """`cash_flows` is a DataFrame or a file with time and amount, or a Series of amounts by time.

    Times are years. Dates will do as well, on a curve that has a date.
    """
    return value_liabilities(payments_for(cash_flows, curve, read_as), curve, assets)


def key_rates(
    cash_flows: CashFlows, curve: Curve, tenors: ArrayLike = KEY_TENORS, *, read_as: ReadAs = None
) -> "pd.Series[float]":
    """The change in value for +1 bp on the spot rate at each tenor. It needs no quotes.

    Each bump falls in a straight line to 0 at the tenors on either side. The first and the last hold flat
    beyond their ends, so the changes add up to about that of `curve.shifted(1)`.
    """
    changes = key_rate_changes(payments_for(cash_flows, curve, read_as), curve, tenors)
    return pd.Series(changes, index=pd.Index(np.asarray(tenors), name="tenor"), name="change_for_1_bp")


def insurer_va(
    assets: CashFlows,
    liabilities: CashFlows,
    curve: Curve,
    spread_bp: float,
    *,
    series: FilePath = "eiopa",
    **settings: object,
) -> own_va.InsurerVa | own_va.InsurerVaWithMacro:
    """From the cash flows of the fixed-income assets and of the best estimate, on the base curve.

    `spread_bp` is the risk-corrected spread. Keywords are as `--set`, such as an approved `factor_pct=80`.
    With `country_spread_bp` and `debt_share_pct`, the result also has the macro VA.
    """
    rule = own_va.VaRule.of(load_series_or_file(str(series), configured_home()), as_text(settings))
    flows = [payments_for(each, curve, None) for each in (assets, liabilities)]
    if curve.name.partition(" ")[2] not in ("", "base"):
        raise Refusal(f"The VA is worked out on the base curve, not on {curve.name}.")
    return own_va.insurer_va(flows[0], flows[1], curve, spread_bp, rule)


@explaining_read_as()
def payments_for(cash_flows: CashFlows, curve: Curve, read_as: ReadAs) -> Payments:
    """Tables and files go through the readers, and their dates count from the curve's."""
    if not isinstance(curve, Curve):
        raise Refusal(f"The cash flows come first, and then a Curve, not a {type(curve).__name__}.")
    if not isinstance(cash_flows, pd.Series | pd.DataFrame | str | os.PathLike):
        cash_flows = list(cash_flows) if isinstance(cash_flows, Iterator) else cash_flows  # it is read twice
        for warning in beyond_fit_for_use(cash_flows, curve):
            tell(warning)
        return cash_flows
    file = cash_flow_file(cash_flows, read_as)
    payments, warnings = payments_on_curve(file, curve)
    for warning in warnings:
        tell(f"{file.name}: {warning}")
    return payments


@explaining_read_as()
def cash_flow_file(cash_flows: "Source | pd.Series[Any]", read_as: ReadAs) -> InputFile:
    if isinstance(cash_flows, str | os.PathLike):
        file = read_cash_flows(str(Path(cash_flows).expanduser()), as_text(read_as))
    else:
        table = _as_table(cash_flows) if isinstance(cash_flows, pd.Series) else cash_flows
        file = read_liabilities(*content_of(table, read_as, "the cash flows"))
    for remark in (*file.notes, *file.warnings):
        tell(f"{file.name}: {remark}")
    return file


def _as_table(amounts: "pd.Series[Any]") -> pd.DataFrame:
    index = amounts.index
    refuse_row_numbers(index)
    if "amount" in index.names:
        raise Refusal("This Series is by amount. Give the amounts as its values, and the times as its index.")
    if is_of_dates(index):
        index = index.rename("date")
    elif index.nlevels == 1 and index.name is None:
        if amounts.name is not None and index.inferred_type == "integer":  # as a table's column would be
            tell(
                f"The index of {amounts.name!r}, {index.min()} to {index.max()}, is read as years. If it "
                "numbers a table's rows, give the whole table; if not, name it with .rename_axis('time')."
            )
        index = index.rename("time")
    return amounts.set_axis(index).rename("amount").reset_index()
