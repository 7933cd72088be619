"""A preparer's upload, the stored input files, and withdrawing one."""

import json
import re
from collections.abc import AsyncIterator
from typing import Annotated

import typer
from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.responses import RedirectResponse
from markupsafe import Markup
from starlette.datastructures import FormData, UploadFile

from ....core.errors import Refusal
from ....core.market.rows import MacroValue
from ....core.months import Month
from ....core.review.release import LONGEST_NOTE
from ....flows.steps.access.accounts import Role
from ....flows.steps.inputs.ingest import ingest, read_arrivals, withdraw
from ....flows.steps.inputs.order import require_agreement
from ....flows.steps.inputs.preview import preview_ingest, preview_withdrawal, unused_rows
from ....flows.steps.releases.cautions import too_early_rows
from ....flows.steps.releases.holds import holds
from ....infra.database import audit
from ....infra.database.saved_results import save_result, saved_result
from ....infra.database.stored_inputs import StoredFile, stored_files
from ....infra.database.tables import input_files
from ...cli.common import parse_pairs
from ..errors import NotFound, status_of
from ..rendering import file_reply, page, render
from ..site import Site, ThisSite
from . import blank_files
from .access import Posted, SignedIn, checked_form, field
from .carried import Carried, carried, redirect_carrying, shown

FILES_LISTED = 100

Digest = Annotated[str, Path(pattern="^[0-9a-f]{64}$")]

router = APIRouter()
router.include_router(blank_files.router)


async def _upload_form(request: Request, site: ThisSite, session: SignedIn) -> AsyncIterator[FormData]:
    session.require(Role.PREPARER, "upload")
    async with checked_form(request, session.token, site.settings.max_upload_bytes) as form:
        yield form


@router.get("/inputs")
def inputs_page(
    request: Request, site: ThisSite, result: Annotated[str, Query(pattern="^[0-9a-f]{32}$|^$")] = ""
) -> Response:
    left = carried(request, site)
    with site.store.database.read() as connection:
        files = sorted(stored_files(connection), key=lambda file: -file.sequence)
        outcome = saved_result(connection, request.state.session.user.name, result)
    reply = page(
        request,
        "review/inputs.html",
        left.status,
        options=left.typed.get("as", ""),
        refusal=left.refusal,
        outcome=Markup(outcome or ""),  # rendered by `upload`, with every value escaped
        templates=blank_files.TEMPLATES.values(),
        files=files[:FILES_LISTED],
        file_count=len(files),
        most_bytes=site.settings.max_upload_bytes,
        is_demo=site.store.is_demo,
    )
    return shown(request, site, reply)


@router.post("/inputs")
def upload(
    request: Request, site: ThisSite, session: SignedIn, form: Annotated[FormData, Depends(_upload_form)]
) -> Response:
    chosen = [file for file in form.getlist("files") if isinstance(file, UploadFile)]
    files = [(file.filename, file.file.read()) for file in chosen if file.filename]
    options = field(form, "as")
    try:
        if not files:
            raise Refusal("Choose a file.")
        arrivals = read_arrivals(files, _options(options))
        require_agreement([arrival.read for arrival in arrivals])
        preview = preview_ingest(site.store, arrivals)
        cautions = [[*too_early_rows(each.read.rows), *unused_rows(site.store, each)] for each in arrivals]
        stored = None if field(form, "dry_run") else ingest(site.store, arrivals, session.user.name)
    except Refusal as refusal:
        left = Carried(refusal, {"as": options}, status=status_of(refusal))
        return redirect_carrying(request, site, "/review/inputs", left)
    months = {
        Month.of(row.date) for each in arrivals for row in each.read.rows if not isinstance(row, MacroValue)
    }
    html = render(
        request,
        "review/upload_result.html",
        arrivals=arrivals,
        stored=stored,
        preview=preview,
        cautions=cautions,
        months=sorted(months),
        held=_held(site),
    )
    with site.store.database.write() as connection:
        key = save_result(connection, session.user.name, html.encode("ascii", "xmlcharrefreplace").decode())
    return redirect_carrying(request, site, f"/review/inputs?result={key}", Carried(typed={"as": options}))


@router.get("/inputs/{digest}")
def input_file(site: ThisSite, digest: Digest) -> Response:
    """As it arrived. It is served as a download of no type, whatever its name says."""
    file = _readings(site, digest)[0]
    if (content := site.store.storage.read(file.key)) is None:
        raise NotFound
    return file_reply(digest, content, file.name)


@router.get("/files/{digest}")
def file_page(request: Request, site: ThisSite, digest: Digest) -> Response:
    return shown(request, site, _file_page(request, site, digest, carried(request, site)))


@router.post("/files/{digest}/withdraw")
def withdraw_file(
    request: Request, site: ThisSite, session: SignedIn, form: Posted, digest: Digest
) -> Response:
    session.require(Role.PREPARER, "withdraw a file")
    try:
        withdraw(site.store, digest, field(form, "reason"), session.user.name)
    except Refusal as refusal:
        left = Carried(refusal, {"reason": field(form, "reason")}, status=status_of(refusal))
        return redirect_carrying(request, site, f"/review/files/{digest}", left)
    return RedirectResponse(f"/review/files/{digest}", 303)


def _readings(site: Site, digest: str) -> list[StoredFile]:
    """One for each set of reading options under which these bytes gave other rows."""
    with site.store.database.read() as connection:
        files = stored_files(connection, input_files.c.sha256 == digest)
    if not files:
        raise NotFound("There is no such input file.")
    return files


def _file_page(request: Request, site: Site, digest: str, left: Carried) -> Response:
    readings = _readings(site, digest)
    in_use = [file for file in readings if not file.withdrawn_at]
    with site.store.database.read() as connection:
        withdrawals = audit.entries(connection, audit.has_action("withdrew"))
    return page(
        request,
        "review/file.html",
        left.status,
        readings=in_use or readings,
        is_in_use=bool(in_use),
        withdrawal=next((entry for entry in withdrawals if entry.details.get("sha256") == digest), None),
        preview=preview_withdrawal(site.store, in_use or readings),
        held=_held(site),
        options_of=lambda file: json.loads(file.options),
        refusal=left.refusal,
        remark=left.remark,
        typed=left.typed.get("reason", ""),
        longest_note=LONGEST_NOTE,
    )


def _held(site: Site) -> list[int]:
    return [hold.release.id for hold in holds(site.store)]


def _options(text: str) -> dict[str, str]:
    """From `currency=EUR source=dutch`. A value may hold spaces, as a sheet's name does."""
    text = re.sub(r"(^|\s)--as\s", " ", text).strip()
    try:
        return parse_pairs(re.split(r"\s+(?=\w+=)", text) if text else [], "--as")
    except typer.BadParameter as error:
        raise Refusal(f"Reading options: {error.message}.") from None
