"""The pages that anyone may see."""

import base64
import json
from typing import Annotated, Literal
from urllib.parse import urlencode

import sqlalchemy as sa
from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel

from ....core.review.release import PUBLIC, Release, Status
from ....core.review.subjects import MONTH, RULES
from ....flows.steps.releases.keys import known_keys
from ....flows.steps.releases.stored import SPREADS
from ....infra.database import public_releases
from ....infra.database.releases import find_releases, latest_published_before
from ..errors import NotFound
from ..lookup import newest_publication, publication_at, release_at
from ..rendering import FOR_EVER, STATIC_TYPES, chart_reply, file_reply, page, static_file
from ..site import Site, ThisSite, turn_to_draw
from . import curve_exhibits as curves
from . import explanation
from .archive import unless_damaged
from .frame import series_frame
from .notices import forerunners
from .replies import saved_name

RECENT_RELEASES = 8
HEADLINE_MATURITIES = (1, 10, 30, 60)

router = APIRouter(include_in_schema=False)


class Pair(BaseModel):
    release: str = ""
    curve: str = ""
    variant: str = ""
    other: str = ""
    other_curve: str = ""
    other_variant: str = ""


@router.get("/")
def home(request: Request, site: ThisSite) -> Response:
    with site.store.database.read() as connection:
        latest = public_releases.latest_of_each_series(connection)
        newest = {
            name: newest_publication(connection, name) for name in public_releases.series_names(connection)
        }
        context = {
            "about": {name: public_releases.series_of(connection, each) for name, each in newest.items()},
            "leads": [curves.shown_curve(connection, release) for release in latest],
            "without_curves": [each for each in newest.values() if each not in latest],
            "notices_on": public_releases.notices_by_release(connection),
            "documented": [
                name for name in newest if public_releases.find_published(connection, name, RULES)
            ],
            "notices": public_releases.subjects_of_notices(connection),
            "retracted": public_releases.without_figures(connection),
            "recent": public_releases.recently_published(
                connection, RECENT_RELEASES, with_announcements=True
            ),
        }
    return page(
        request,
        "home.html",
        **context,
        maturities=HEADLINE_MATURITIES,
        curves=curves,
        is_demo=site.store.is_demo,
    )


@router.get("/series/{path:path}")
def release_page(
    request: Request, site: ThisSite, path: str, curve: str = "", variant: str = "", month: str = ""
) -> Response:
    """A series' page is that of its latest release. Its form sends `month`, as 2026-06 or 2026-06/r1."""
    chosen = {name: value for name, value in (("curve", curve), ("variant", variant)) if value}
    with site.store.database.read() as connection:
        path = path.removesuffix("/")
        if "/" not in path:
            newest = newest_publication(connection, path)
            if newest.is_announcement:
                return RedirectResponse(f"/series/{path}/ufr", 303)
            if newest.kind is not MONTH or newest.status is not Status.PUBLISHED:
                return RedirectResponse(f"/series/{newest.path}", 303)
        release = release_at(connection, path)
        if month:
            other = release_at(connection, f"{release.series}/{month}")
            return RedirectResponse(f"/series/{other.path}?{urlencode(chosen)}".rstrip("?"), 303)
        history = find_releases(connection, release.series, statuses=PUBLIC)
        revisions = [each for each in history if each.month == release.month]
        corrected = revisions[release.revision - 2] if release.revision > 1 else None
        shown = curves.nearest_curve(connection, release, curve, variant)
        before = forerunners(connection, release)
        latest = public_releases.find_published(connection, release.series)
    told = explanation.explain(site.archive, shown, before)
    with site.store.database.read() as connection:
        cited = publication_at(connection, told.cited) if told.cited else None
    reply = page(
        request,
        "series/release.html",
        **series_frame(site, release),
        release=release,
        shown=shown,
        chosen=chosen,
        told=told,
        cited=cited,
        history=history,
        latest=latest,
        current=revisions[-1],
        corrected=corrected,
        curves=curves,
        explanation=explanation,
    )
    if told.is_cut_short:
        reply.headers["Cache-Control"] = "no-store"
    return reply


@router.get("/compare")
def compare(request: Request, site: ThisSite, asked: Annotated[Pair, Query()]) -> Response:
    with site.store.database.read() as connection:
        releases = find_releases(connection, statuses=PUBLIC)
        pair = _pair(connection, asked) if releases else None
        about = [public_releases.series_of(connection, shown.release) for shown in pair or ()]
        notices_on = public_releases.notices_by_release(connection)
    return page(
        request,
        "compare.html",
        releases=releases,
        pair=pair,
        about=about,
        notices_on=notices_on,
        asked=asked,
        curves=curves,
        is_demo=site.store.is_demo,
    )


@router.get("/compare.csv")
def comparison_file(site: ThisSite, asked: Annotated[Pair, Query()]) -> Response:
    with site.store.database.read() as connection:
        pair = _pair(connection, asked)
    names = (saved_name(shown.release.path, shown.curve, shown.variant) for shown in pair)
    return file_reply("compare.csv", curves.comparison_csv(*pair), f"{'-beside-'.join(names)}.csv")


@router.get("/data")
def data(request: Request, site: ThisSite) -> Response:
    with site.store.database.read() as connection:
        latest = public_releases.latest_of_each_series(connection)
        newest = max(latest, key=lambda release: (release.month, release.published_at), default=None)
        example = curves.shown_curve(connection, newest) if newest else None
        keys = list(known_keys(connection))
        has_announcements = bool(public_releases.announcements_in_force(connection))
    signer = json.loads(newest.manifest)["signature"]["key_id"] if newest and newest.manifest else None
    return page(
        request,
        "data.html",
        example=example,
        parameters=_parameters_to_show(site, example) if example else ["ufr_pct"],
        with_spreads=next((release for release in latest if SPREADS in release.files), None),
        has_announcements=has_announcements,
        keys=keys,
        signer=signer,
        origin=site.origin(request),
        is_demo=site.store.is_demo,
    )


def _parameters_to_show(site: Site, example: curves.ShownCurve) -> list[str]:
    """Some that the example's curve has: not every method has a UFR."""
    terms = (unless_damaged(site.archive.terms, example.release) or {}).get(example.curve)
    return [name for name in ("ufr_pct", "va_bp") if getattr(terms, name, None) is not None] or [
        "last_liquid_point"
    ]


@router.get("/logo")
def logo(site: ThisSite) -> Response:
    """Pages name it with its digest. As a page of its own, too, an SVG may run and fetch nothing."""
    kind, is_there, picture = site.profile().logo.removeprefix("data:").partition(";base64,")
    if not is_there:
        raise NotFound
    return Response(base64.b64decode(picture), headers=FOR_EVER, media_type=kind)


@router.get("/charts/curve.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def curve_chart(request: Request, site: ThisSite, release: str, curve: str, variant: str) -> Response:
    with site.store.database.read() as connection:
        shown = curves.shown_curve(connection, release_at(connection, release), curve, variant)
    return chart_reply(request, curves.curve_chart(shown))


@router.get("/charts/moves.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def moves_chart(request: Request, site: ThisSite, release: str, curve: str, variant: str) -> Response:
    with site.store.database.read() as connection:
        shown = curves.shown_curve(connection, release_at(connection, release), curve, variant)
        earlier = latest_published_before(connection, shown.release.series, shown.release.as_month)
    move = explanation.move_of(site.archive, shown, earlier) if earlier else None
    if move is None:
        raise NotFound
    return chart_reply(request, explanation.move_chart(move), stacked=True)


@router.get("/charts/compare-{rate}.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def comparison_chart(
    request: Request, site: ThisSite, rate: Literal["spot", "forward"], asked: Annotated[Pair, Query()]
) -> Response:
    with site.store.database.read() as connection:
        pair = _pair(connection, asked)
    return chart_reply(request, curves.comparison_chart(*pair, f"{rate}_rate"))


@router.get("/static/{name}")
async def static(name: str) -> Response:
    if name not in STATIC_TYPES:
        raise NotFound
    return Response(static_file(name), headers=FOR_EVER, media_type=STATIC_TYPES[name])


def _pair(connection: sa.Connection, asked: Pair) -> tuple[curves.ShownCurve, curves.ShownCurve]:
    release = release_at(connection, asked.release or _last_published(connection))
    first = curves.nearest_curve(connection, release, asked.curve, asked.variant)
    other = release_at(connection, asked.other) if asked.other else _counterpart(connection, release)
    curve, variant = asked.other_curve or first.curve, asked.other_variant or first.variant
    return first, curves.nearest_curve(connection, other, curve, variant)


def _last_published(connection: sa.Connection) -> str:
    """The series that published a month last; or that very release, if the series has none in force."""
    for release in public_releases.recently_published(connection, 1):
        return release.series if public_releases.find_published(connection, release.series) else release.path
    return ""


def _counterpart(connection: sa.Connection, release: Release) -> Release:
    """The month before, or else another series."""
    others = (each for each in public_releases.latest_of_each_series(connection) if each.id != release.id)
    return latest_published_before(connection, release.series, release.as_month) or next(others, release)
