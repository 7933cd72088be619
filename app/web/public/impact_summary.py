"""An edition's impact.csv, in one table."""

import re
from collections import defaultdict
from decimal import Decimal

from ....core.exhibits import Cell, Table
from ....core.months import Month, describe_months
from ....infra.documents.typeset import number

_BASE_ROW = re.compile(r"^(.{7})-..,([^,]+),base,([^,]+),[^,]*,[^,]*,(.+)$", re.MULTILINE)


def impact_summary(impact_csv: bytes) -> Table:
    """Each curve's largest change in a base rate, the largest first."""
    months, largest = defaultdict[str, set[str]](set), dict[str, tuple[Decimal, str, str]]()
    for month, curve, maturity, text in _BASE_ROW.findall(impact_csv.decode()):
        months[curve].add(month)
        if curve not in largest or abs(Decimal(text)) > abs(largest[curve][0]):
            largest[curve] = (Decimal(text), maturity, month)
    rows: list[list[Cell]] = [
        [
            curve,
            describe_months([Month.parse(each) for each in sorted(months[curve])]),
            number(change_bp, 1, signed=True),
            *((maturity, month) if change_bp else (None, None)),
        ]
        for curve, (change_bp, maturity, month) in sorted(largest.items(), key=lambda each: -abs(each[1][0]))
    ]
    columns = ["Curve", "Months compared", "Largest change (bp)", "At (years)", "In"]
    return Table(columns, rows, "The change in the spot rates without the VA")
