"""`longcurve cra`: the credit risk adjustment from daily fixings."""

from typing import Annotated

import typer

from ....core.errors import MissingInput, Refusal
from ....core.exhibits import Cell, Table
from ....core.market.credit_risk import CraRule, derive_cra
from ....infra.rule_books import common_book
from ..common import AsOption, Files, FormatOption, parse_month, print_table, warn
from ..files import read_market


def cra(
    files: Files,
    month: Annotated[str, typer.Option("--month", metavar="MONTH", help="The last of the twelve months.")],
    as_pairs: AsOption = None,
    output: FormatOption = None,
) -> None:
    """Derive the credit risk adjustment from a year of 3M ibor and 3M ois fixings."""
    last = parse_month(month)
    data, common = read_market(files, as_pairs), common_book()
    rule = CraRule.read(common.settings_in(last)["cra"], "The CRA rule")
    rows: list[list[Cell]] = []
    problems = []
    for currency, _, source in (market for market in data.markets() if market[1] == "ibor"):
        try:
            derived = derive_cra(rule, data, currency, last, common.about["calendar"], source)
            rows.append([last.last_day, currency, round(derived.half_spread_bp, 6), derived.cra_bp, source])
        except MissingInput as missing:
            problems.append(str(missing))
    if not rows:
        raise Refusal(
            "No CRA can be derived; state it instead.", problems or ["The files have no ibor fixings."]
        )
    for problem in problems:
        warn(problem)
    print_table(Table(["date", "currency", "half_spread_bp", "cra_bp", "source"], rows), output)
