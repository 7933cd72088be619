"""term-structures.xlsx: a release in the cells where insurers' systems look for EIOPA's figures."""

import datetime as dt
import io
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import xlsxwriter

from ...core.errors import Refusal
from ...core.exhibits import Cell
from ...core.review.dossier import Dossier
from ...core.series.figures import CurvePoint, Parameter
from . import workbook_layout as layout
from .plain_workbook import VARIANT_TITLES, plain_workbook, write_paragraphs
from .report_sections.curves import all_curves, currency_curves, limits_of_use, ufr_in_words
from .workbook_layout import Area

_HEAD = {"bold": True, "font_color": "white", "bg_color": "#17365d", "align": "center"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": "#17365d"},
    "name": _HEAD,
    "code": {**_HEAD, "bold": False, "font_size": 8, "text_wrap": True, "valign": "top"},
    "parameter": {"bg_color": "#eef2f7", "align": "right"},
    "note": {"text_wrap": True, "valign": "top"},
    "rate": {"num_format": "0.000%"},
}


def release_workbook(dossier: Dossier) -> bytes:
    """In EIOPA's layout if the rule book asks for that, and otherwise in the plain one."""
    built, series, provenance = dossier.built, dossier.series, dossier.provenance
    notes = [ufr_in_words(curve) for curve in currency_curves(dossier) if curve.rule.blend]
    notes += limits_of_use(dossier)
    if profile := provenance.profile:
        notes += [*[f"Contact: {profile.contact}"] * bool(profile.contact), *profile.disclaimer_paragraphs]
    if series.workbook:
        return term_structures_workbook(built.points, built.parameters, provenance.publisher, notes)
    title = f"{series.title}, {dossier.month.last_day}, revision {dossier.revision}"
    notes.insert(
        0, f"The method follows {series.follows}. Longcurve, which computed the figures, is not its author."
    )
    points = [point for curve in all_curves(dossier) for point in curve.points()]
    return plain_workbook(points, built.parameters, title, provenance.publisher, notes)


def term_structures_workbook(
    points: Sequence[CurvePoint], parameters: Sequence[Parameter], publisher: str, notes: Sequence[str] = ()
) -> bytes:
    """One month's figures. Every column keeps its place, and is empty if the release lacks its curve."""
    dates = {point.date for point in points}
    if len(dates) != 1:
        raise Refusal(f"A workbook holds the curves of one month, not of {len(dates)}.")
    (date,) = dates
    rates: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for point in points:
        rates[point.curve, point.variant][point.maturity] = float(point.spot_rate)
    values: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for row in parameters:
        values[row.curve, row.variant][row.parameter] = float(row.value)

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # Dated by its figures and not by the clock, so that equal figures give equal bytes.
        created = dt.datetime.combine(date, dt.time(), dt.UTC)
        book.set_properties({"title": f"Term structures, {date}", "author": publisher, "created": created})
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        _write_front(book.add_worksheet(layout.FRONT_SHEET), styles, date, publisher, notes)
        columns = _columns(list(dict.fromkeys(curve for curve, _ in rates)), date.year)
        for variant, name in layout.SHEETS.items():
            sheet = _labelled_sheet(book.add_worksheet(name), styles, len(columns))
            for column, (area, curve) in enumerate(columns, layout.LABEL_COLUMN + 1):
                sheet.write_string(layout.NAME_ROW, column, area.name, styles["name"])
                has_va = (curve, "va") in rates
                shown = variant if has_va else layout.WITHOUT_VA.get(variant, variant)
                if (curve, shown) not in rates:
                    continue
                # Shocks on printed rates have no parameters of their own, and no alpha.
                unshocked = values[curve, "va" if shown in layout.WITHOUT_VA else "base"]
                own = values[curve, shown] or {key: unshocked[key] for key in unshocked if key != "alpha"}
                va = own.get("va_bp") if has_va else layout.NO_VA
                code, heading = _heading(area, date, own)
                heading.append(va if variant in layout.WITHOUT_VA else None)
                sheet.write_string(layout.CODE_ROW, column, code, styles["code"])
                sheet.write_column(layout.FIRST_PARAMETER_ROW, column, heading, styles["parameter"])
                for maturity, rate in rates[curve, shown].items():
                    if maturity <= layout.LONGEST_MATURITY:
                        sheet.write_number(layout.FIRST_RATE_ROW + maturity - 1, column, rate, styles["rate"])
    return content.getvalue()


def _columns(curves: Collection[str], year: int) -> list[tuple[Area, str]]:
    """Each column, with the curve that fills it: the country's own, or else its currency's."""
    columns = []
    for area in (area.in_year(year) for area in (*layout.AREAS, *layout.FORMER_AREAS)):
        own = f"{area.currency}-{area.code}"
        if area.currency in curves or area not in layout.FORMER_AREAS:
            columns.append((area, own if own in curves else area.currency))
    placed = {curve for _, curve in columns}
    return columns + [(Area(curve, curve, curve), curve) for curve in curves if curve not in placed]


def _heading(area: Area, date: dt.date, values: Mapping[str, float]) -> tuple[str, list[Cell]]:
    """The column's code, and its parameters down to the CRA."""
    frequency, ufr_pct = values.get("frequency"), values.get("ufr_pct")
    point = values.get("first_smoothing_point", values.get("last_liquid_point"))
    convergence = values["convergence_point"] - point if point and "convergence_point" in values else None
    # EIOPA's CRA row includes the currency adjustment.
    cra_bp = values.get("cra_bp", 0) + values.get("currency_adjustment_bp", 0)
    if "currency_adjustment_bp" in values or (area.repeats and area.currency != "EUR"):
        instrument = "PEE"  # another area's quotes
    else:
        instrument = "GOV" if not frequency else "SWP" if cra_bp else "OIS"
    code = f"{'UK' if area.code == 'GB' else area.code}_{date:%d_%m_%Y}_{instrument}"
    for name, value, spec in (("LLP", point, "g"), ("EXT", convergence, "g"), ("UFR", ufr_pct, ".2f")):
        if value is not None:
            code += f"_{name}_{value:{spec}}"
    return code, [frequency, point, convergence, ufr_pct, values.get("alpha"), cra_bp]


def _labelled_sheet(sheet: Any, styles: Mapping[str, Any], columns: int) -> Any:
    sheet.hide_gridlines(2)
    sheet.freeze_panes(layout.FIRST_RATE_ROW, layout.LABEL_COLUMN + 1)
    sheet.set_column(0, 0, 2)
    sheet.set_column(layout.LABEL_COLUMN, layout.LABEL_COLUMN + columns, 15)
    sheet.set_row(layout.CODE_ROW, 36)
    sheet.write_column(layout.NAME_ROW, layout.LABEL_COLUMN, ["Main menu", None], styles["name"])
    labels = [*layout.PARAMETER_LABELS, *range(1, layout.LONGEST_MATURITY + 1)]
    sheet.write_column(layout.FIRST_PARAMETER_ROW, layout.LABEL_COLUMN, labels, styles["parameter"])
    return sheet


def _write_front(
    sheet: Any, styles: Mapping[str, Any], date: dt.date, publisher: str, notes: Sequence[str]
) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 12)
    sheet.set_column(1, 1, 30)
    sheet.write_string(0, 0, date.isoformat())
    sheet.write_string(2, 1, f"Term structures at {date}", styles["title"])
    sheet.write_string(3, 1, publisher)
    sheet.write_string(4, 1, "Made with Longcurve in the layout of EIOPA's workbook. Longcurve is not EIOPA.")
    sheet.write_string(5, 1, "Rates are annually compounded. The UFR is in per cent, the CRA and VA in bp.")
    for row, (variant, name) in enumerate(layout.SHEETS.items(), 7):
        sheet.write_url(row, 1, f"internal:{name}!A1", string=name)
        sheet.write_string(row, 2, VARIANT_TITLES[variant])
    sheet.set_column(2, 2, 90)
    write_paragraphs(sheet, 8 + len(layout.SHEETS), 2, notes, styles["note"])
