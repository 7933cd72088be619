"""The page of one curve over the months, and its charts."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from math import nan
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import Field

from ....core.exhibits import Chart, Line, Mark
from ....core.months import Month
from ....core.review.release import Release
from ....core.review.terms import Change, Terms, changes_between
from ....core.series.figures import VARIANTS
from ....infra.database import public_releases
from ....infra.documents.report_sections.curves import RATE_AXIS
from ..lookup import published_release
from ..rendering import chart_reply, page
from ..site import Site, ThisSite, turn_to_draw
from . import curve_exhibits as curves
from . import explanation, notices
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
    first: str = Field("", alias="from")
    until: str = ""


@dataclass(frozen=True)
class Entry:
    """One month."""

    release: Release
    spot_rates: dict[int, str]  # by maturity; empty if the month lacks the variant
    terms: Terms
    changes: list[Change]  # since the month before

    @property
    def date(self) -> dt.date:
        return self.release.month.last_day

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
        starts = {_years(years): self.months[-1].plus(-12 * years) for years in SPANS_YEARS}
        return {name: str(start) for name, start in starts.items() if start > self.months[0]}

    @property
    def has_va(self) -> bool:
        return any(entry.terms.va_bp is not None for entry in self.entries)

    @property
    def has_ufr(self) -> bool:
        return any(entry.terms.ufr_pct is not None for entry in self.entries)


@router.get("/series/{series}/history")
def history_page(
    request: Request, site: ThisSite, series: str, asked: Annotated[Choice, Query()]
) -> Response:
    shown = curve_history(site, series, asked)
    with site.store.database.read() as connection:
        about = public_releases.series_of(connection, shown.latest)
    helpers: dict[str, Any] = {"curves": curves, "explanation": explanation, "notices": notices}
    return page(
        request, "series/history.html", series=about, shown=shown, is_demo=site.store.is_demo, **helpers
    )


@router.get("/charts/history/{series}/rates.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def rates_chart(request: Request, site: ThisSite, series: str, asked: Annotated[Choice, Query()]) -> Response:
    shown = curve_history(site, series, asked)
    entries = shown.entries
    lines = [
        dated_line(_years(years), {entry.date: entry.spot_rate_pct(years) for entry in entries})
        for years in shown.maturities
    ]
    if shown.has_ufr:
        lines.append(dated_line("UFR", {entry.date: entry.terms.ufr_pct for entry in entries}, "steps"))
    if corrected := [entry for entry in entries if entry.release.supersedes]:
        rates_pct = {entry.date: entry.spot_rate_pct(shown.maturities[0]) for entry in corrected}
        lines.append(dated_line("Corrected", rates_pct, "points"))
    title = f"{series} {shown.curve}: spot rates"
    return chart_reply(request, Chart(title, "", RATE_AXIS, lines, _marks(entries)))


@router.get("/charts/history/{series}/va.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def va_chart(request: Request, site: ThisSite, series: str, asked: Annotated[Choice, Query()]) -> Response:
    shown = curve_history(site, series, asked)
    line = dated_line("VA", {entry.date: entry.terms.va_bp for entry in shown.entries})
    title = f"{series} {shown.curve}: volatility adjustment"
    return chart_reply(request, Chart(title, "", "Basis points", [line], _marks(shown.entries)))


def terms_by_month(site: Site, series: str) -> list[tuple[Release, dict[str, Terms]]]:
    """Each month's revision in force, oldest first."""
    with site.store.database.read() as connection:
        releases = public_releases.whole_releases(connection, public_releases.in_force(connection, series))
    site.archive.fetch(releases)
    return [(release, site.archive.terms(release)) for release in releases]


def curve_history(site: Site, series: str, asked: Choice) -> CurveHistory:
    """As on a release's page, a curve or variant that the series lacks gives way to the usual one."""
    start, end = period(asked.first, asked.until)
    maturities = whole_years(asked.maturity) if asked.maturity else list(USUAL_MATURITIES)
    if len(maturities) > MOST_MATURITIES:
        raise HTTPException(
            400, f"Choose at most {MOST_MATURITIES} maturities. /api/v1/history gives them all."
        )
    with site.store.database.read() as connection:
        published_release(connection, series)
    every = terms_by_month(site, series)
    names = sorted({name for _, terms in every for name in terms})
    curve = asked.curve if asked.curve in names else curves.default_curve(sorted(every[-1][1]))
    having = [(release, terms[curve]) for release, terms in every if curve in terms]
    with site.store.database.read() as connection:
        months = {
            name: public_releases.in_force(connection, series, None, (curve, name)) for name in VARIANTS
        }
        variant = asked.variant if months.get(asked.variant) else "base"
        points = public_releases.points_by_release(connection, months[variant], curve, variant, maturities)
    found = {point[0] for own in points.values() for point in own}
    if asked.maturity:
        require_maturities(maturities, found, curve)
    entries = [
        Entry(
            release,
            {point[0]: point[1] for point in points.get(release.id, ())},
            terms,
            list(changes_between({curve: having[place - 1][1]} if place else {}, {curve: terms})),
        )
        for place, (release, terms) in enumerate(having)
        if start <= release.month.last_day <= end
    ]
    variants = [name for name in VARIANTS if months[name]]
    offered = (names, variants, [release.month for release, _ in having])
    return CurveHistory(every[-1][0], curve, variant, sorted(found), entries, asked, *offered)


def dated_line(
    label: str,
    values: Mapping[dt.date, Decimal | None],
    style: Literal["solid", "steps", "dashed", "points"] = "solid",
) -> Line:
    """With a gap where a day has no value."""
    return Line(
        label, list(values), [nan if each is None else float(each) for each in values.values()], style
    )


def _years(count: int) -> str:
    return f"{count} year{'s' * (count > 1)}"


def _marks(entries: list[Entry]) -> list[Mark]:
    """Many labels would collide. Then a line is a change of method, and a correction has only its dot."""
    changed = [entry for entry in entries if any(change.kind == "method" for change in entry.changes)]
    corrected = [entry for entry in entries if entry.release.supersedes and entry not in changed]
    if len(changed) + len(corrected) > MOST_LABELLED_MARKS:
        return [Mark("", x=entry.date) for entry in changed]
    labelled = (("Method changed", changed), ("Corrected", corrected))
    return [Mark(label, x=entry.date) for label, own in labelled for entry in own]
