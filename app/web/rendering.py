"""Pages from templates/web. Every value is escaped, so users' text stays text."""

import datetime as dt
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from fastapi import Request
from fastapi.responses import HTMLResponse, Response

from ...core.exhibits import Chart, Table
from ...core.months import Month
from ...core.review.release import Release
from ...core.text import printable
from ...core.ufr.rule import percent
from ...infra.clock import iso
from ...infra.digests import sha256
from ...infra.documents import typeset
from ...infra.documents.report_sections.curves import VARIANT_NAMES
from ...infra.storage.base import content_type

PHONE_CHART_INCHES = 3.6
STATIC_TYPES = {
    "site.css": "text/css",
    "review.css": "text/css",
    "public.css": "text/css",
    "charts.js": "text/javascript",
    "icon.svg": "image/svg+xml",
}
FOR_EVER = {"Cache-Control": "public, max-age=31536000, immutable"}
_STATUS_NAMES = {"in_review": "In review", "approved": "Approved, on its way out"}
_TIME_UNITS = (("days", 86400), ("hours", 3600), ("minutes", 60), ("s", 1))


def page(request: Request, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    return HTMLResponse(render(request, template, **context), status)


def render(request: Request, template: str, **context: Any) -> str:
    profile = request.app.state.site.profile()
    common = {
        "publisher": profile.name,
        "profile": profile,
        "logo": profile.logo and _url("/logo", v=sha256(profile.logo)[:12]),
        "path": request.scope["path"],
        "session": getattr(request.state, "session", None),
    }
    return _templates().get_template(template).render(common | context)


def chart_reply(request: Request, chart: Chart, *, stacked: bool = False) -> Response:
    """With `narrow` in the query it is drawn for a phone, where a shrunken one could not be read."""
    from ...infra.documents.charts import WIDTH_INCHES, chart_svg

    width_inches = PHONE_CHART_INCHES if "narrow" in request.query_params else WIDTH_INCHES
    return Response(
        chart_svg(chart, titled=False, stacked=stacked, width_inches=width_inches, interactive=True),
        media_type="image/svg+xml",
    )


def file_reply(name: str, content: bytes, saved_as: str, headers: dict[str, str] | None = None) -> Response:
    shown = "inline" if name.endswith((".pdf", ".json")) else "attachment"
    encoded = quote(saved_as, safe="")
    called = f'filename="{saved_as}"' if encoded == saved_as else f"filename*=UTF-8''{encoded}"
    return Response(
        content, 200, {"Content-Disposition": f"{shown}; {called}", **(headers or {})}, content_type(name)
    )


@cache
def static_file(name: str) -> bytes:
    return (files("longcurve.templates") / "web" / name).read_bytes()


def variant_name(variant: str) -> str:
    return VARIANT_NAMES.get(variant, typeset.sentence_case(variant))


def curve_name(curve: str, variant: str) -> str:
    return curve + f" ({variant_name(variant)})" * (variant != "base")


def in_years(count: int) -> str:
    return f"{count} year{'s' * (count != 1)}"


def release_name(release: Release) -> str:
    period = release.kind.title.format(subject=release.month)
    if isinstance(release.month, Month):
        period = typeset.month_name(release.month)
    if not release.kind.column:
        return f"{period}, {release.kind.noun} {release.revision}".removeprefix(f"{release.kind.noun}, ")
    return period + f", revision {release.revision}" * (release.revision > 1)


def _revision_name(release: Release) -> str:
    """Of a month or an announcement, with its revision even if that is the first."""
    return release_name(release) + ", revision 1" * (release.revision == 1)


def _moment(moment: dt.datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def _duration(time: dt.timedelta) -> str:
    seconds = max(time.total_seconds(), 0)
    unit, length = next(each for each in _TIME_UNITS if seconds >= 2 * each[1] or each[1] == 1)
    return f"{seconds // length:.0f}\xa0{unit}"


def _day(day: dt.date) -> str:
    return f"{day.day} {typeset.month_name(Month.of(day))}"


def _size(size_bytes: int) -> str:
    if size_bytes < 1000:
        return f"{size_bytes}\xa0bytes"
    if size_bytes < 999_500:
        return f"{size_bytes / 1e3:.0f}\xa0kB"
    return f"{round(size_bytes / 1e6, 1):g}\xa0MB"


def _url(path: str, **query: Any) -> str:
    given = {name: value for name, value in query.items() if value is not None}
    return f"{path}?{urlencode(given, safe='/,')}" if given else path


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("longcurve.templates", "web"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(
        curve_name=curve_name,
        number=typeset.number,
        printed_table=typeset.printed_table,
        url=_url,
        static=lambda name: _url(f"/static/{name}", v=sha256(static_file(name))[:12]),
    )
    environment.filters.update(
        duration=_duration,
        day=_day,
        in_years=in_years,
        iso=iso,
        listed=typeset.listed,
        media_type=lambda name: content_type(name).partition(";")[0],
        moment=_moment,
        month_name=typeset.month_name,
        percent=percent,
        release_name=release_name,
        revision_name=_revision_name,
        sentence_case=typeset.sentence_case,
        size=_size,
        status_name=lambda status: _STATUS_NAMES.get(status, typeset.sentence_case(status)),
        variant_name=variant_name,
        xml_text=lambda text: printable(text, " ", lines=True),
    )
    environment.tests["table"] = lambda value: isinstance(value, Table)
    return environment
