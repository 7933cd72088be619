"""A draft's page, its charts and files, and the supervisor's decision on it."""

import datetime as dt
from collections.abc import Mapping
from importlib.metadata import version
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from ....core.errors import Refusal
from ....core.review.findings import Severity, grouped
from ....core.review.policy import require_approval
from ....core.review.release import LONGEST_NOTE, PUBLIC, Release, Status, checked_note
from ....core.review.subjects import ANNOUNCEMENT, EDITION, MONTH, NOTICE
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
from .carried import Carried, carried, redirect_carrying, shown
from .draft_exhibits import draft_charts, month_evidence
from .editions import edition_evidence
from .notices import notice_evidence
from .situation import situation_of

# The page of a release on its way out reloads itself, but not for ever: that would keep a session alive.
_RELOAD_SECONDS = 2
# For each kind: the template of its page, and what that needs besides what every draft's has.
_EVIDENCE = {
    MONTH.noun: month_evidence,
    ANNOUNCEMENT.noun: announcement_evidence,
    EDITION.noun: edition_evidence,
    NOTICE.noun: notice_evidence,
}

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
    charts = announcement_charts(site, draft) if draft.is_announcement else {}
    if draft.kind is MONTH:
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
    """On to what an approval would make public. It records nothing."""
    _require_supervisor_of(session, form, draft, "approve")
    typed = {name: field(form, name) for name in ("note", "at")}
    target = f"{_address(draft)}#decision" if field(form, "back") else f"{_address(draft)}/confirm"
    return redirect_carrying(request, site, target, Carried(typed=typed))


@router.get("/confirm")
def confirmation(request: Request, site: ThisSite, session: SignedIn, draft: Draft) -> Response:
    session.require(Role.SUPERVISOR, "approve")
    typed, context = carried(request, site).typed, _context(site, draft)
    if not typed:
        return RedirectResponse(_address(draft), 303)
    try:
        _require_current(draft)
        note, release_at = _approval(draft, typed)
        verdict = context["situation"].verdict
        if draft.status in (Status.APPROVED, *PUBLIC) and not verdict.awaits_approval:
            raise Refusal(f"{draft} had been approved by {draft.decided_by}, and that approval stands.")
        require_approval(draft, verdict, session.user.name, note, context["findings"])
    except Refusal as refusal:
        return _back(request, site, draft, refusal, typed)
    return page(request, "review/confirm.html", **context, note=note, at=typed["at"], release_at=release_at)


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
    # A private reason that came as `note` must not reappear as the public one.
    typed = {"reason": field(form, "reason") or field(form, "note")}
    try:
        if decision == "approve":
            typed = {name: field(form, name) for name in ("note", "at")}
        _require_current(draft)
        if decision == "approve":
            note, release_at = _approval(draft, typed)
            decided = decide.approve(*who, note, draft.digest, release_at)
            if passed_over := decided.passes_over(session.user.name, note):
                raise Refusal(passed_over)
        else:
            saw_approval = field(form, "seen") in ("", Status.APPROVED)
            decided = decide.reject(*who, typed["reason"], draft.digest, may_call_back=saw_approval)
    except Refusal as refusal:
        return _back(request, site, draft, refusal, typed)
    return RedirectResponse(_address(decided), 303)


def _address(draft: Release) -> str:
    return f"/review/drafts/{draft.id}"


def _back(
    request: Request, site: Site, draft: Release, refusal: Refusal, typed: Mapping[str, str]
) -> Response:
    left = Carried(refusal, typed, status=status_of(refusal, 409))
    return redirect_carrying(request, site, _address(draft), left)


def _require_supervisor_of(session: Session, form: FormData, draft: Release, deed: str) -> None:
    session.require(Role.SUPERVISOR, deed)
    if field(form, "draft") != draft.digest:
        raise HTTPException(400, "A decision must carry the full digest of the draft on the screen.")


def _require_current(draft: Release) -> None:
    """The digest does not tell: a rejected draft that is built again may well have the same one."""
    if draft.status is Status.REPLACED:
        raise Refusal(f"This is not the current draft of {draft}: it has been replaced. Review the new one.")


def _approval(draft: Release, typed: Mapping[str, str]) -> tuple[str | None, dt.datetime | None]:
    """Its note, and its time of release."""
    note = checked_note(typed.get("note"))
    if draft.is_correction and draft.status is Status.IN_REVIEW and not note:
        raise Refusal("A correction needs a note, which tells the public what was wrong.")
    return note, _release_time(typed.get("at", ""))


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
        "here": _address(draft),
        "series": series,
        "findings": findings,
        "blocking": grouped(findings, Severity.BLOCKING),
        "warnings": grouped(findings, Severity.WARNING),
        "situation": situation_of(site.store, draft),
        "now": now(),
    }


def _page(request: Request, site: Site, draft: Release, curve: str) -> Response:
    context, left = _context(site, draft), carried(request, site)
    template, evidence = _EVIDENCE[draft.kind.noun](site, draft, curve)
    reply = page(
        request,
        template,
        left.status,
        **context,
        **{"fault": None, "dossier": None, "sheets": {}, **evidence},
        refusal=left.refusal,
        remark=left.remark,
        typed={name: left.typed.get(name, "") for name in ("note", "at", "reason")},
        findings_table=findings_table,
        hold_remedy=REMEDY,
        longest_note=LONGEST_NOTE,
        software_version=version("longcurve"),
    )
    if context["situation"].is_leaving and not (context["situation"].is_overdue or left.refusal):
        reply.headers["Refresh"] = str(_RELOAD_SECONDS)
    return shown(request, site, reply)
