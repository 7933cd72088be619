"""The public pages' charts and tables, made from published figures alone, never from inputs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby

import sqlalchemy as sa

from ....core.exhibits import Cell, Chart, Line, Mark, Table
from ....core.review.release import Release, Status
from ....core.series.figures import CurvePoint, csv_lines
from ....infra.database.public_releases import curves_of, fit_for_use_years, judgements_of, series_of
from ....infra.database.releases import points_of
from ....infra.documents.report_sections.curves import CHOSEN_MATURITIES, MATURITY_AXIS, RATE_AXIS
from ....infra.documents.typeset import number
from ..lookup import require_among
from ..rendering import curve_name

FIRST_CHOICE = "EUR"  # where the rule book names no lead


@dataclass(frozen=True)
class ShownCurve:
    release: Release
    curve: str
    variant: str
    points: list[CurvePoint]
    choices: dict[str, dict[str, int]]  # every curve of the release, with its variants; the lead first
    fit_for_use_years: int | None = None
    judgements: dict[str, list[str]] = field(default_factory=dict)  # the release's, each with its curves

    @property
    def name(self) -> str:
        warning = " (retracted)" * (self.release.status is Status.RETRACTED)
        return f"{curve_name(self.curve, self.variant)}, {self.release}{warning}"

    @property
    def query(self) -> dict[str, str]:
        return {"release": self.release.path, "curve": self.curve, "variant": self.variant}

    @property
    def variants(self) -> list[str]:
        return list(self.choices[self.curve])


def shown_curve(
    connection: sa.Connection, release: Release, curve: str = "", variant: str = ""
) -> ShownCurve:
    choices, usual = _choices(connection, release)
    curve, variant = curve or usual, variant or "base"
    require_among(curve, choices, release, "curve")
    require_among(variant, choices[curve], f"{release} {curve}", "variant")
    return _shown(connection, release, curve, variant, choices)


def nearest_curve(connection: sa.Connection, release: Release, curve: str, variant: str) -> ShownCurve:
    """For a form, which offers the curves of the release that was chosen before this one."""
    choices, usual = _choices(connection, release)
    curve = curve if curve in choices else usual
    variant = variant if variant in choices[curve] else "base"
    return _shown(connection, release, curve, variant, choices)


def default_curve(choices: Collection[str], lead: str | None = None) -> str:
    return next(name for name in (lead, FIRST_CHOICE, *choices) if name and name in choices)


def _choices(connection: sa.Connection, release: Release) -> tuple[dict[str, dict[str, int]], str]:
    """The release's curves in the order of a page, and the curve that a page opens with."""
    series, curves = series_of(connection, release), curves_of(connection, release)
    return {name: curves[name] for name in series.lead_first(curves)}, default_curve(curves, series.lead)


def _shown(
    connection: sa.Connection, release: Release, curve: str, variant: str, choices: dict[str, dict[str, int]]
) -> ShownCurve:
    points = points_of(connection, release, curve, variant)
    cautions = (fit_for_use_years(connection, release, curve), judgements_of(connection, release))
    return ShownCurve(release, curve, variant, points, choices, *cautions)


def per_cent(rate: str, decimals: int | None = None) -> str:
    """By default with every published digit."""
    return number(Decimal(rate).scaleb(2), decimals)


def change_bp(rate: str, before: str) -> Decimal:
    return (Decimal(rate) - Decimal(before)).scaleb(4)


def curve_chart(shown: ShownCurve) -> Chart:
    lines = [
        _line("Spot rate", shown.points, "spot_rate"),
        _line("One-year forward rate", shown.points, "forward_rate"),
    ]
    limit = shown.fit_for_use_years
    marks = [Mark("Not fit for use", x=limit)] if limit and limit < len(shown.points) else []
    return Chart(shown.name, MATURITY_AXIS, RATE_AXIS, lines, marks)


def comparison_chart(first: ShownCurve, second: ShownCurve, column: str) -> Chart:
    lines = [_line(shown.name, shown.points, column) for shown in (first, second)]
    return Chart(f"{first.name} beside {second.name}", MATURITY_AXIS, RATE_AXIS, lines)


def _line(label: str, points: Sequence[CurvePoint], column: str) -> Line:
    rates_pct = [float(getattr(point, column)) * 100 for point in points]
    return Line(label, [point.maturity for point in points], rates_pct)


def rates_table(shown: ShownCurve) -> Table:
    rows: list[list[Cell]] = [
        [point.maturity, per_cent(point.spot_rate), per_cent(point.forward_rate), point.discount_factor]
        for point in shown.points
    ]
    return Table(["Years", "Spot rate (%)", "Forward rate (%)", "Discount factor"], rows)


def comparison_table(first: ShownCurve, second: ShownCurve) -> Table:
    """At the maturities that both have."""
    rows: list[list[Cell]] = [
        [
            one.maturity,
            per_cent(one.spot_rate),
            per_cent(other.spot_rate),
            number(change_bp(one.spot_rate, other.spot_rate), 1, signed=True),
        ]
        for one, other in zip(first.points, second.points, strict=False)
    ]
    return Table(["Years", f"{first.name} (%)", f"{second.name} (%)", "Difference (bp)"], rows)


def comparison_csv(first: ShownCurve, second: ShownCurve) -> bytes:
    """At the maturities that both have, with the published digits."""
    own = ["release", "curve", "variant", "status", "spot_rate", "forward_rate", "discount_factor"]
    rows = (
        [
            one.maturity,
            *(*first.query.values(), first.release.status, *one[4:]),
            *(*second.query.values(), second.release.status, *other[4:]),
            f"{change_bp(one.spot_rate, other.spot_rate):zf}",
        ]
        for one, other in zip(first.points, second.points, strict=False)
    )
    return csv_lines(
        [["maturity", *own, *(f"other_{name}" for name in own), "difference_bp"], *rows]
    ).encode()


def chosen_rows(table: Table) -> Table:
    """Of a table by maturity."""
    rows = [row for row in table.rows if row[0] in CHOSEN_MATURITIES or row is table.rows[-1]]
    return Table(table.columns, rows, table.title)


@dataclass(frozen=True)
class Change:
    """What a correction did to one variant of one curve."""

    curve: str
    variant: str
    rates_changed: int
    largest: tuple[CurvePoint, CurvePoint] | None  # as it was, and as it is
    fate: str = ""  # if it is in one revision only


def changes(before: Sequence[CurvePoint], after: Sequence[CurvePoint]) -> list[Change]:
    old, new = (
        {key: list(own) for key, own in groupby(points, lambda point: (point.curve, point.variant))}
        for points in (before, after)
    )
    found = []
    for key in {**new, **old}:
        if key not in old or key not in new:
            found.append(
                Change(*key, len(new.get(key) or old[key]), None, "Added" if key in new else "Removed")
            )
            continue
        pairs = zip(old[key], new[key], strict=False)
        gaps = {(was, now): abs(change_bp(now.spot_rate, was.spot_rate)) for was, now in pairs}
        if changed := sum(map(bool, gaps.values())):
            found.append(Change(*key, changed, max(gaps, key=gaps.__getitem__)))
        elif extra := len(new[key]) - len(old[key]):
            found.append(Change(*key, abs(extra), None, f"Now ends at {len(new[key])} years"))
    return found
