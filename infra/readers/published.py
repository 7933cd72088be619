"""Published spot rates: a curves.csv, or a workbook in EIOPA's layout, theirs or ours."""

import csv
import datetime as dt
import gzip
import io
from collections.abc import Mapping
from pathlib import Path

from ...core.comparison import PublishedCurve
from ..documents import workbook_layout as layout
from .inputs import read_bytes


def read_published(path: Path, options: Mapping[str, str] | None = None) -> list[PublishedCurve]:
    content = read_bytes(path)
    if content[:2] == b"PK":
        return _workbook(content)
    text = (gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content).decode("utf-8-sig")
    found: dict[tuple[str, str, str], dict[float, float]] = {}
    for row in csv.DictReader(io.StringIO(text)):
        rates = found.setdefault((row["date"], row["curve"], row["variant"]), {})
        if "spot_rate" in row:
            rates[float(row["maturity"])] = float(row["spot_rate"])
        else:
            rates.update({float(key): float(row[key]) for key in row if key.isdigit() and row[key]})
    return [
        PublishedCurve(dt.date.fromisoformat(date), curve, variant, tuple(rates), tuple(rates.values()))
        for (date, curve, variant), rates in found.items()
    ]


def _workbook(content: bytes) -> list[PublishedCurve]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    stamp = str(book.get_sheet_by_index(0).to_python()[0][0]).split("-")
    date = dt.date(*map(int, stamp if len(stamp[0]) == 4 else stamp[::-1]))
    areas = {area.name: area.in_year(date.year) for area in (*layout.AREAS, *layout.FORMER_AREAS)}
    curves = []
    for variant in ("base", "va"):
        rows = book.get_sheet_by_name(layout.SHEETS[variant]).to_python(skip_empty_area=False)
        for column in list(zip(*rows, strict=True))[2:]:
            area, rates = areas[layout.FORMER_NAMES.get(column[1], column[1])], column[10:160]
            if not area.repeats and rates[0] != "" and (variant == "base" or column[9] != layout.NO_VA):
                curves.append(PublishedCurve(date, area.currency, variant, tuple(range(1, 151)), rates))
    return curves
