"""A draft's page, its charts and files, and the supervisor's decision on it."""

import datetime as dt
from importlib.metadata import version
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from ....core.errors import Refusal
from ....core.review.findings import Severity, grouped
from ....core.review.release import LONGEST_NOTE, Release, Status, checked_note
from ....flows.steps.access.accounts import Role
from ....flows.steps.releases import decide
from ....flows.steps.releases.holds import REMEDY
from ....flows.steps.releases.stored import read_file
from ....infra.clock import now
from ....infra.database.public_releases import series_of
from ....infra.database.releases import findings_of, get_release
from ....infra.documents.report_sections.review import findings_table
from ..errors import NotFound, status_of
from ..lookup import require_among
from ..public.api import parse_moment
from ..rendering import chart_reply, file_reply, page
from ..site import Site, ThisSite, turn_to_draw
from .access import Posted, Session, SignedIn, field
from .announcement import announcement_charts, announcement_evidence
from .draft_exhibits import draft_charts, month_evidence
from .standing import standing_of

# The page of a release on its way out reloads itself, but not for ever: that would keep a session alive.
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
def chart(request: Request, site: ThisSite, draft: Draft, name: str, curve: str = "") -> Response:
    if draft.is_announcement:
        charts = announcement_charts(site, draft)
    else:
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


@router.post("/confirm")
def confirm(request: Request, site: ThisSite, session: SignedIn, form: Posted, draft: Draft) -> Response:
    """What an approval would make public. It records nothing."""
    _require_supervisor_of(session, form, draft, "approve")
    if field(form, "back"):
        return _page(request, site, draft, typed=form)
    context = _context(site, draft)
    try:
        _require_current(draft)
        note, release_at = _approval(draft, form)
        draft.require_approvable(session.user.name, note, context["findings"])
        if context["standing"].outdated:
            raise Refusal("Its inputs have changed since it was built. A preparer must build it again.")
    except Refusal as refusal:
        return _page(request, site, draft, refusal=refusal, typed=form)
    return page(
        request, "review/confirm.html", **context, note=note, at=field(form, "at"), release_at=release_at
    )


@router.post("/{decision}")
def decide_on(
    request: Request,
    site: ThisSite,
    session: SignedIn,
    form: Posted,
    draft: Draft,
    decision: Literal["approve", "reject"],
) -> Response:
    _require_supervisor_of(session, form, draft, decision)
    who = (site.store, draft.series, draft.month, session.user.name)
    try:
        _require_current(draft)
        if decision == "approve":
            note, release_at = _approval(draft, form)
            decided = decide.approve(*who, note, draft.digest, release_at, only_if_current=True)
        else:
            decided = decide.reject(*who, field(form, "reason") or field(form, "note"), draft.digest)
    except Refusal as refusal:
        if decision == "reject":  # or a private reason that came as `note` would reappear as the public one
            form = FormData(reason=field(form, "reason") or field(form, "note"))
        # Read again, to show what someone else has just done to it.
        return _page(request, site, _draft(site, session, draft.id), refusal=refusal, typed=form)
    return RedirectResponse(f"/review/drafts/{decided.id}", 303)


def _require_supervisor_of(session: Session, form: FormData, draft: Release, deed: str) -> None:
    session.require(Role.SUPERVISOR, deed)
    if field(form, "draft") != draft.digest:
        raise HTTPException(400, "A decision must carry the full digest of the draft on the screen.")


def _require_current(draft: Release) -> None:
    """The digest does not tell: a rejected draft that is built again may well have the same one."""
    if draft.status is Status.REPLACED:
        raise Refusal(f"This is not the current draft of {draft}: it has been replaced. Review the new one.")


def _approval(draft: Release, form: FormData) -> tuple[str | None, dt.datetime | None]:
    """Its note, and its time of release."""
    note = checked_note(field(form, "note"))
    if draft.supersedes and draft.status is Status.IN_REVIEW and not note:
        raise Refusal("A correction needs a note, which tells the public what was wrong.")
    return note, _release_time(field(form, "at"))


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


def _context(site: Site, draft: Release) -> dict[str, Any]:
    """What the page and the confirmation of any draft show."""
    with site.store.database.read() as connection:
        series, findings = series_of(connection, draft), findings_of(connection, draft)
    return {
        "draft": draft,
        "here": f"/review/drafts/{draft.id}",
        "series": series,
        "findings": findings,
        "blocking": grouped(findings, Severity.BLOCKING),
        "warnings": grouped(findings, Severity.WARNING),
        "standing": standing_of(site.store, draft),
        "now": now(),
    }


def _page(
    request: Request,
    site: Site,
    draft: Release,
    curve: str = "",
    refusal: Refusal | None = None,
    typed: FormData | None = None,
) -> Response:
    context = _context(site, draft)
    template, evidence = (
        announcement_evidence(site, draft) if draft.is_announcement else month_evidence(site, draft, curve)
    )
    reply = page(
        request,
        template,
        status_of(refusal, 409) if refusal else 200,
        **context,
        **{"fault": None, "dossier": None, "sheets": {}, **evidence},
        refusal=refusal,
        typed={name: field(typed or FormData(), name) for name in ("note", "at", "reason")},
        findings_table=findings_table,
        hold_remedy=REMEDY,
        longest_note=LONGEST_NOTE,
        software_version=version("longcurve"),
    )
    if context["standing"].is_leaving and not (context["standing"].is_overdue or refusal):
        reply.headers["Refresh"] = str(_RELOAD_SECONDS)
    return reply
