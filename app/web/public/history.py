"""The page of one curve over the months, and its charts."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import pairwise
from math import nan
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import Field
from starlette.exceptions import HTTPException

from ....core.exhibits import Chart, Line, Mark
from ....core.months import Month
from ....core.review.release import PUBLIC, Release
from ....core.review.terms import Change, Terms, changes_between
from ....core.series.figures import VARIANTS, curve_differences
from ....infra.database import public_releases
from ....infra.database.releases import find_releases, points_of
from ....infra.documents.report_sections.curves import RATE_AXIS
from ..lookup import published_release
from ..rendering import chart_reply, in_years, page
from ..site import Site, ThisSite, turn_to_draw
from . import curve_exhibits as curves
from . import explanation, notices
from .archive import unless_damaged
from .frame import series_frame
from .over_time import require_maturities
from .queries import Filled, period, whole_years

USUAL_MATURITIES = (1, 10, 30, 60)
MOST_MATURITIES = 6  # with the UFR and the corrections, a chart has colours for no more
MOST_LABELLED_MARKS = 3
SPANS_YEARS = (1, 5, 10)

router = APIRouter(include_in_schema=False)


class Choice(Filled):
    curve: str = ""
    variant: str = ""
    maturity: str = ""
    first: Annotated[str, Field(alias="from")] = ""
    until: str = ""


@dataclass(frozen=True)
class Entry:
    """One month."""

    release: Release
    spot_rates: dict[int, str]  # by maturity; empty if the month lacks the variant
    terms: Terms | None  # None if the month's parameters cannot be read
    changes: list[Change]  # since the month before
    corrected_in: list[int] = field(default_factory=list)  # the revisions that changed this curve's rates
    va_corrected_in: list[int] = field(default_factory=list)  # and those that changed its VA
    judgements: list[str] = field(default_factory=list)  # those that the curve rests on, in words

    @property
    def va_bp(self) -> Decimal | None:
        return self.terms.va_bp if self.terms else None

    @property
    def ufrs_pct(self) -> dict[str, Decimal]:
        return self.terms.ufrs_pct if self.terms else {}

    @property
    def date(self) -> dt.date:
        return self.release.period.last_day

    def spot_rate_pct(self, years: int) -> Decimal | None:
        return Decimal(self.spot_rates[years]).scaleb(2) if years in self.spot_rates else None


@dataclass(frozen=True)
class CurveHistory:
    latest: Release
    curve: str
    variant: str
    maturities: list[int]
    entries: list[Entry]  # of the chosen period, oldest first
    asked: Choice
    # What the form offers.
    curves: list[str]
    variants: list[str]
    months: list[Month]
    fit_for_use_years: int | None = None  # as the latest month's rules state it

    @property
    def query(self) -> dict[str, str]:
        chosen = {
            "curve": self.curve,
            "variant": self.variant,
            "maturity": ",".join(map(str, self.maturities)),
        }
        return chosen | {
            name: text for name, text in (("from", self.asked.first), ("until", self.asked.until)) if text
        }

    @property
    def spans(self) -> dict[str, str]:
        """The first month of each usual period that would leave something out."""
        starts = {in_years(years): self.months[-1].plus(-12 * years) for years in SPANS_YEARS}
        return {name: str(start) for name, start in starts.items() if start > self.months[0]}

    @property
    def has_va(self) -> bool:
        return any(entry.va_bp is not None for entry in self.entries)

    @property
    def has_ufr(self) -> bool:
        return any(entry.ufrs_pct for entry in self.entries)

    @property
    def has_blend(self) -> bool:
        return any(len(entry.ufrs_pct) > 1 for entry in self.entries)

    @property
    def unreadable(self) -> list[str]:
        return [str(entry.release.month) for entry in self.entries if entry.terms is None]


@router.get("/series/{series}/history")
def history_page(
    request: Request, site: ThisSite, series: str, asked: Annotated[Choice, Query()]
) -> Response:
    """A slip in the form gives the form again, as it was filled in."""
    status, slip = 200, ""
    try:
        shown = curve_history(site, series, asked)
    except HTTPException as error:
        status, slip = error.status_code, error.detail
        shown = replace(
            curve_history(site, series, Choice(curve=asked.curve, variant=asked.variant)), asked=asked
        )
    context: dict[str, Any] = {"curves": curves, "explanation": explanation, "notices": notices}
    context |= series_frame(site, shown.latest)
    reply = page(request, "series/history.html", status, shown=shown, slip=slip, **context)
    if shown.unreadable:
        reply.headers["Cache-Control"] = "no-store"  # so that a restored file shows at once
    return reply


@router.get("/charts/history/{series}/rates.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def rates_chart(request: Request, site: ThisSite, series: str, asked: Annotated[Choice, Query()]) -> Response:
    shown = curve_history(site, series, asked)
    entries = shown.entries
    lines = [
        dated_line(in_years(years), {entry.date: entry.spot_rate_pct(years) for entry in entries})
        for years in shown.maturities
    ]
    for name in sorted({name for entry in entries for name in entry.ufrs_pct}):
        ufrs_pct = {entry.date: entry.ufrs_pct.get(name) for entry in entries}
        lines.append(dated_line("Second UFR" if name.endswith("-blend") else "UFR", ufrs_pct, "steps"))
    if corrected := [entry for entry in entries if entry.corrected_in]:
        rates_pct = {entry.date: entry.spot_rate_pct(shown.maturities[0]) for entry in corrected}
        lines.append(dated_line("Corrected", rates_pct, "points"))
    title = f"{series} {shown.curve}: spot rates"
    return chart_reply(request, Chart(title, "", RATE_AXIS, lines, _marks(entries, corrected)))


@router.get("/charts/history/{series}/va.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def va_chart(request: Request, site: ThisSite, series: str, asked: Annotated[Choice, Query()]) -> Response:
    shown = curve_history(site, series, asked)
    line = dated_line("VA", {entry.date: entry.va_bp for entry in shown.entries})
    corrected = [entry for entry in shown.entries if entry.va_corrected_in]
    title = f"{series} {shown.curve}: volatility adjustment"
    return chart_reply(request, Chart(title, "", "Basis points", [line], _marks(shown.entries, corrected)))


def terms_by_month(site: Site, series: str) -> list[tuple[Release, dict[str, Terms]]]:
    """Each month's revision in force, oldest first. A damaged month has no terms."""
    with site.store.database.read() as connection:
        releases = public_releases.whole_releases(connection, public_releases.in_force(connection, series))
    site.archive.fetch(releases)
    return [(release, unless_damaged(site.archive.terms, release) or {}) for release in releases]


def curve_history(site: Site, series: str, asked: Choice) -> CurveHistory:
    """As on a release's page, a curve or variant that the series lacks gives way to the usual one."""
    start, end = period(asked.first, asked.until)
    maturities = whole_years(asked.maturity) if asked.maturity else list(USUAL_MATURITIES)
    if len(maturities) > MOST_MATURITIES:
        raise HTTPException(
            400, f"Choose at most {MOST_MATURITIES} maturities. /api/v1/history gives them all."
        )
    with site.store.database.read() as connection:
        latest = published_release(connection, series)
        about = public_releases.series_of(connection, latest)
        current = public_releases.curves_of(connection, latest)
    every = terms_by_month(site, series)
    names = about.lead_first(sorted({*current, *(name for _, terms in every for name in terms)}))
    curve = asked.curve if asked.curve in names else curves.default_curve(current, about.lead)
    with site.store.database.read() as connection:
        months = {
            name: public_releases.in_force(connection, series, None, (curve, name)) for name in VARIANTS
        }
        variant = asked.variant if months.get(asked.variant) else "base"
        points = public_releases.points_by_release(connection, months[variant], curve, variant, maturities)
        fit_for_use_years = public_releases.fit_for_use_years(connection, latest, curve)
        judgements = {release.id: public_releases.judgements_of(connection, release) for release, _ in every}
    found = {point[0] for own in points.values() for point in own}
    if asked.maturity:
        require_maturities(maturities, found, curve)
    with_curve = {month.id for own in months.values() for month in own}
    having = [(release, terms) for release, terms in every if release.id in with_curve]
    entries = [
        Entry(
            release,
            {point[0]: point[1] for point in points.get(release.id, ())},
            terms.get(curve),
            [each for each in changes_between(before, terms) if each.curve == curve],
            *_corrections(site, release, curve, variant),
            [words for words, judged in judgements[release.id].items() if curve in judged],
        )
        for (release, terms), before in zip(having, [{}, *(terms for _, terms in having)], strict=False)
        if start <= release.period.last_day <= end
    ]
    variants = [name for name in VARIANTS if months[name]]
    offered = (names, variants, [release.as_month for release, _ in having])
    return CurveHistory(latest, curve, variant, sorted(found), entries, asked, *offered, fit_for_use_years)


def dated_line(
    label: str,
    values: Mapping[dt.date, Decimal | None],
    style: Literal["solid", "steps", "dashed", "points"] = "solid",
) -> Line:
    """With a gap where a day has no value."""
    return Line(
        label, list(values), [nan if each is None else float(each) for each in values.values()], style
    )


def _corrections(site: Site, release: Release, curve: str, variant: str) -> tuple[list[int], list[int]]:
    """The month's revisions that changed these rates, and those that changed the curve's VA."""
    if not release.supersedes:
        return [], []
    with site.store.database.read() as connection:
        revisions = find_releases(connection, release.series, release.month, PUBLIC)
        points = {each.id: points_of(connection, each, curve, variant) for each in revisions}
    of_rates, of_va = [], []
    for was, now in pairwise(revisions):
        if curve_differences(points[was.id], points[now.id]):
            of_rates.append(now.revision)
        before, after = ((unless_damaged(site.archive.terms, each) or {}).get(curve) for each in (was, now))
        if before and after and before.va_bp != after.va_bp:
            of_va.append(now.revision)
    return of_rates, of_va


def _marks(entries: list[Entry], corrected: list[Entry]) -> list[Mark]:
    """Many labels would collide. Then a line is a change of method, and a correction has only its dot."""
    changed = [entry for entry in entries if any(change.kind == "method" for change in entry.changes)]
    corrected = [entry for entry in corrected if entry not in changed]
    if len(changed) + len(corrected) > MOST_LABELLED_MARKS:
        return [Mark("", x=entry.date) for entry in changed]
    labelled = (("Method changed", changed), ("Corrected", corrected))
    return [Mark(label, x=entry.date) for label, own in labelled for entry in own]
