"""A draft's page, its charts and files, and the supervisor's decision on it."""

import datetime as dt
from importlib.metadata import version
from typing import Annotated, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from ....core.errors import Refusal, Unavailable
from ....core.review.release import LONGEST_NOTE, Release
from ....flows.steps.access.accounts import Role
from ....flows.steps.releases import decide
from ....flows.steps.releases.stored import read_file
from ....infra.clock import now
from ....infra.database.public_releases import series_of
from ....infra.database.releases import find_releases, findings_of, get_release
from ....infra.documents.report_sections import curves as exhibits
from ....infra.documents.report_sections import market_data as exhibits_inputs
from ....infra.documents.report_sections import moves as exhibits_moves
from ....infra.documents.report_sections import review as exhibits_review
from ....infra.documents.report_sections import ufr as exhibits_ufr
from ..errors import NotFound, status_of
from ..lookup import require_among
from ..public.api import parse_moment
from ..rendering import chart_reply, file_reply, page
from ..site import Site, ThisSite, turn_to_draw
from .access import Posted, SignedIn, field
from .draft_exhibits import draft_charts, shown_quotes, ufr_of

# The page of a release on its way out reloads itself, but not for ever: that would keep a session alive.
_USUAL_PUBLICATION = dt.timedelta(minutes=2)
_RELOAD_SECONDS = 2

router = APIRouter(prefix="/drafts/{release_id}")


def _draft(site: ThisSite, _session: SignedIn, release_id: Annotated[int, Path(ge=1, lt=2**31)]) -> Release:
    try:
        with site.store.database.read() as connection:
            return get_release(connection, release_id)
    except sa.exc.NoResultFound:
        raise NotFound("There is no such draft.") from None


Draft = Annotated[Release, Depends(_draft)]


@router.get("")
def draft_page(request: Request, site: ThisSite, draft: Draft, curve: str = "") -> Response:
    return _page(request, site, draft, curve)


@router.get("/charts/{name}.svg", dependencies=[Depends(turn_to_draw, scope="function")])
def chart(request: Request, site: ThisSite, draft: Draft, name: str, curve: str) -> Response:
    dossier = site.dossier(draft.id)
    require_among(curve, dossier.built.curves, draft, "curve")
    charts = draft_charts(dossier, dossier.built.curves[curve])
    require_among(name, charts, draft, "chart")
    return chart_reply(request, charts[name], stacked=True)


@router.get("/files/{name}")
def file(site: ThisSite, draft: Draft, name: str) -> Response:
    require_among(name, draft.files, draft, "file")
    saved_as = f"draft-{draft.series}-{draft.month}-{draft.digest[:8]}-{name}"
    try:
        return file_reply(name, read_file(site.store, draft, name), saved_as)
    except Refusal as refusal:
        raise HTTPException(status_of(refusal, 409), str(refusal)) from None


@router.post("/{decision}")
def decide_on(
    request: Request,
    site: ThisSite,
    session: SignedIn,
    form: Posted,
    draft: Draft,
    decision: Literal["approve", "reject"],
) -> Response:
    session.require(Role.SUPERVISOR, decision)
    digest = field(form, "draft")
    if digest != draft.digest:
        raise HTTPException(400, "A decision must carry the full digest of the draft on the screen.")
    arguments = (site.store, draft.series, draft.month, session.user.name, field(form, "note"), digest)
    try:
        if decision == "approve":
            decided = decide.approve(*arguments, _release_time(field(form, "at")))
        else:
            decided = decide.reject(*arguments)
    except Refusal as refusal:
        # Read again, to show what someone else has just done to it.
        return _page(request, site, _draft(site, session, draft.id), "", refusal, form)
    return RedirectResponse(f"/review/drafts/{decided.id}", 303)


def _release_time(text: str) -> dt.datetime | None:
    try:
        moment = parse_moment(text) if text else None
    except ValueError as error:
        raise Refusal(str(error)) from None
    if moment and moment <= now():  # a slip of the hand, and a publication cannot be undone
        raise Refusal(
            f"{moment:%Y-%m-%d %H:%M} UTC has passed; it is now {now():%Y-%m-%d %H:%M} UTC. "
            "Give a later time, or none to publish at once."
        )
    return moment


def _page(
    request: Request,
    site: Site,
    draft: Release,
    curve: str,
    refusal: Refusal | None = None,
    typed: FormData | None = None,
) -> Response:
    with site.store.database.read() as connection:
        series, findings = series_of(connection, draft), findings_of(connection, draft)
        newest = find_releases(connection, draft.series, draft.month)[-1]
    dossier = fault = shown = None
    try:
        dossier = site.dossier(draft.id)
    except Unavailable:
        raise
    except Refusal as error:  # the findings can still be read, and the draft rejected
        fault = error
    if dossier and dossier.built.curves:
        require_among(curve or None, dossier.built.curves, draft, "curve")
        shown = dossier.built.curves[curve or next(iter(dossier.built.curves))]
    is_due = draft.is_due(now())
    is_overdue = is_due and now() - (draft.release_at or draft.decided_at or now()) > _USUAL_PUBLICATION
    reply = page(
        request,
        "review/draft.html",
        status_of(refusal, 409) if refusal else 200,
        draft=draft,
        series=series,
        findings=findings,
        newest=newest,
        dossier=dossier,
        fault=fault,
        shown=shown,
        charts=draft_charts(dossier, shown) if dossier and shown else {},
        shown_quotes=shown_quotes,
        ufr_of=ufr_of,
        is_due=is_due,
        is_overdue=is_overdue,
        now=now(),
        software_version=version("longcurve"),
        refusal=refusal,
        typed={name: field(typed or FormData(), name) for name in ("note", "at")},
        longest_note=LONGEST_NOTE,
        exhibits=exhibits,
        inputs=exhibits_inputs,
        moves=exhibits_moves,
        review=exhibits_review,
        ufr=exhibits_ufr,
    )
    if is_due and not (is_overdue or refusal):
        reply.headers["Refresh"] = str(_RELOAD_SECONDS)
    return reply
