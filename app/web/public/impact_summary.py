"""An edition's impact.csv, in one table."""

import re
from collections import defaultdict

from ....core.exhibits import Cell, Table
from ....core.months import Month, describe_months
from ....infra.documents.typeset import number
from ..rendering import variant_name

_ROW = re.compile(r"^(.{7})-..,([^,]+),([^,]+),([^,]+),[^,]*,[^,]*,(.+)$", re.MULTILINE)


def impact_summary(impact_csv: bytes) -> Table:
    """Each curve's largest change in a base rate, or else in any variant. The largest comes first."""
    months, largest = defaultdict[str, set[str]](set), dict[str, tuple[bool, float, float, str, str, str]]()
    for month, curve, variant, maturity, text in _ROW.findall(impact_csv.decode()):
        months[curve].add(month)
        change_bp = float(text)
        rank = (variant == "base" and change_bp != 0, abs(change_bp))
        if curve not in largest or rank > largest[curve][:2]:
            largest[curve] = (*rank, change_bp, variant, maturity, month)
    rows: list[list[Cell]] = [
        [
            curve if is_base or not change_bp else f"{curve}, {variant_name(variant)}",
            describe_months([Month.parse(each) for each in sorted(months[curve])]),
            number(change_bp, 1, signed=True),
            *((maturity, month) if change_bp else (None, None)),
        ]
        for curve, (is_base, _, change_bp, variant, maturity, month) in sorted(
            largest.items(), key=lambda each: -each[1][1]
        )
    ]
    columns = ["Curve", "Months compared", "Largest change (bp)", "At (years)", "In"]
    return Table(columns, rows, "The change in the base spot rates, unless another variant is named")
