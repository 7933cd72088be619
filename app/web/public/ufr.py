"""A series' UFR page: the values in force, what is announced, and the history."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import isnan

from fastapi import APIRouter, Depends, Request, Response

from ....core.exhibits import Chart
from ....core.review.release import PUBLIC, Release
from ....core.series.rules import MonthRules
from ....core.series.yearly import AnnouncedUfr, ufr_name, yearly_ufrs
from ....core.ufr.rule import Revision
from ....flows.steps.releases.stored import read_sources, rules_and_data
from ....infra.database import public_releases
from ....infra.database.releases import find_announcements
from ..errors import NotFound
from ..lookup import newest_publication
from ..rendering import chart_reply, page
from ..site import Site, ThisSite, turn_to_draw
from . import notices
from .archive import unless_damaged
from .curve_exhibits import default_curve
from .frame import series_frame
from .history import dated_line, terms_by_month

router = APIRouter(include_in_schema=False)


@dataclass(frozen=True)
class SeriesUfrs:
    """Each UFR is named by its currency, or as EUR-blend for the second curve of a blend."""

    months: list[tuple[Release, dict[str, Decimal]]]  # oldest first
    announcements: list[tuple[Release, dict[str, AnnouncedUfr]]]  # each year's latest revision, oldest first
    damaged: Sequence[Release] = ()  # those of both whose UFRs cannot be read

    @property
    def publications(self) -> list[tuple[Release, Collection[str]]]:
        """The months and then the announcements, each with the names of its UFRs."""
        return [*self.months, *self.announcements]

    @property
    def names(self) -> list[str]:
        return sorted({name for _, ufrs in self.publications for name in ufrs})

    @property
    def latest_year(self) -> int:
        """Of the monthly releases."""
        return self.months[-1][0].period.year if self.months else 0

    @property
    def in_force(self) -> dict[str, Decimal]:
        return self.months[-1][1] if self.months else {}

    @property
    def current(self) -> list[tuple[Release, dict[str, AnnouncedUfr]]]:
        """The announcements for the latest release's year and after."""
        return [each for each in self.announcements if each[0].period.year >= self.latest_year]

    @property
    def current_names(self) -> list[str]:
        return sorted({*self.in_force, *(name for _, ufrs in self.current for name in ufrs)})

    @property
    def next_year(self) -> int:
        """The year after that of the latest month or, where there is no month, of the latest announcement."""
        return (self.latest_year or self.announcements[-1][0].period.year) + 1

    def had(self, name: str) -> bool:
        return bool(self.months_with(name))

    def months_with(self, name: str) -> list[tuple[Release, dict[str, Decimal]]]:
        return [(release, ufrs) for release, ufrs in self.months if name in ufrs]

    def last_with(self, name: str) -> Release:
        having = (release for release, ufrs in self.publications if name in ufrs)
        return max(having, key=lambda release: release.month)


@router.get("/series/{series}/ufr")
def ufr_page(request: Request, site: ThisSite, series: str, curve: str = "", variant: str = "") -> Response:
    """The variant is only handed on to the series' other pages."""
    with site.store.database.read() as connection:
        newest = newest_publication(connection, series)
        every_announcement = find_announcements(connection, series, PUBLIC)
    ufrs, frame = _series_ufrs(site, series), series_frame(site, newest)
    name = _chosen(ufrs, curve, frame["series"].lead)
    newest_rules = _rules(site, newest) if ufrs.publications else None
    is_announced = any(release.period.year >= ufrs.next_year for release, _ in ufrs.announcements)
    reply = page(
        request,
        "series/ufr.html",
        **frame,
        awaited=ufrs.next_year if newest_rules and yearly_ufrs(newest_rules) and not is_announced else None,
        partner=name and _partner(ufrs, name),
        ufrs=ufrs,
        name=name,
        chosen={"curve": curve or None, "variant": variant or None},
        years=_years(site, ufrs, name) if name else [],
        rule=_rule(site, ufrs.last_with(name), name) if name else "",
        every_announcement=every_announcement,
        notices=notices,
    )
    if ufrs.damaged:
        reply.headers["Cache-Control"] = "no-store"  # so that a restored file shows at once
    return reply


@router.get("/charts/history/{series}/ufr.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def ufr_chart(request: Request, site: ThisSite, series: str, curve: str) -> Response:
    ufrs = _series_ufrs(site, series)
    if curve not in ufrs.names:
        raise NotFound
    years = _years(site, ufrs, curve)
    coming = [
        year for year in years if year.year > ufrs.latest_year and _is_announced(ufrs, year.year, curve)
    ]
    lines = [
        dated_line("UFR", _steps(ufrs, [year for year in years if year not in coming], curve), "steps"),
        dated_line("Benchmark", {_january(year.year): year.benchmark_pct for year in years}, "dashed"),
        dated_line("Announced", {_january(year.year): year.ufr_pct for year in coming}, "points"),
    ]
    if partner := _partner(ufrs, curve):
        lines.append(dated_line(f"UFR of {partner}", _steps(ufrs, [], partner), "steps"))
    drawn = [line for line in lines if not all(map(isnan, line.y))]
    return chart_reply(request, Chart(f"{series} {curve}: the UFR", "", "Per cent a year", drawn))


def _series_ufrs(site: Site, series: str) -> SeriesUfrs:
    with site.store.database.read() as connection:
        newest_publication(connection, series)
        announcements = public_releases.announcements_in_force(connection, series)
    months = terms_by_month(site, series)
    announced = [(each, unless_damaged(site.archive.announced, each) or []) for each in announcements]
    return SeriesUfrs(
        [
            (release, {name: pct for own in terms.values() for name, pct in own.ufrs_pct.items()})
            for release, terms in months
        ],
        [(release, {row.curve: row for row in rows}) for release, rows in announced],
        [release for release, contents in (*months, *announced) if not contents],
    )


def _partner(ufrs: SeriesUfrs, name: str) -> str | None:
    """The other UFR of a blend."""
    other = name.removesuffix("-blend") if name.endswith("-blend") else f"{name}-blend"
    return other if other in ufrs.names else None


def _chosen(ufrs: SeriesUfrs, curve: str, lead: str | None) -> str | None:
    """A country's curve has its currency's UFR."""
    usual = default_curve(ufrs.current_names or ufrs.names, lead) if ufrs.names else None
    return next((name for name in (curve, curve.partition("-")[0]) if name in ufrs.names), usual)


def _years(site: Site, ufrs: SeriesUfrs, name: str) -> list[Revision]:
    """The path of a yearly rule as the latest report has it, but with what each year itself published."""
    with site.store.database.read() as connection:
        path = {year.year: year for year in public_releases.ufr_path(connection, ufrs.last_with(name), name)}
        if len(path) < 2 and not any(name in rows for _, rows in ufrs.announcements):
            return []
        # Of each year its announcement, or else its last month.
        deciding = {release.period.year: release for release, own in ufrs.publications if name in own}
        for release in deciding.values():
            path |= {year.year: year for year in public_releases.ufr_path(connection, release, name)[-1:]}
    return [path[year] for year in sorted(path)]


def _steps(ufrs: SeriesUfrs, years: list[Revision], name: str) -> dict[dt.date, Decimal | None]:
    """A yearly UFR holds from January. A month counts where it differs, and the last one ends the line."""
    by_year = {year.year: year.ufr_pct for year in years}
    steps: dict[dt.date, Decimal | None] = {_january(year): pct for year, pct in by_year.items()}
    last = None
    for release, own in (month for month in ufrs.months if month[0] not in ufrs.damaged):
        pct, year = own.get(name), release.period.year
        held = last[1] if last and last[0] == year else by_year.get(year)
        is_another = pct is None or held is None or abs(pct - held) > Decimal("1e-9")
        if is_another or year not in by_year or release is ufrs.months[-1][0]:
            steps[release.period.last_day] = pct
        last = (year, pct)
    return dict(sorted(steps.items()))


def _is_announced(ufrs: SeriesUfrs, year: int, name: str) -> bool:
    return any(release.period.year == year and name in rows for release, rows in ufrs.announcements)


def _january(year: int) -> dt.date:
    return dt.date(year, 1, 1)


def _rules(site: Site, release: Release) -> MonthRules | None:
    return unless_damaged(lambda each: rules_and_data(read_sources(site.store, each))[0], release)


def _rule(site: Site, release: Release, name: str) -> str:
    if (rules := _rules(site, release)) is None:
        return ""
    for curve in rules.curves.values():
        for fit in curve.fits:
            if ufr_name(curve, fit) == name and fit.ufr:
                return fit.ufr.describe()
    return "It is estimated each month, together with the curve."
